"""Each measured value's clinical name, unit and possible range."""

import math
from dataclasses import dataclass

from icdcore.errors import InputError


@dataclass(frozen=True)
class Quantity:
    label: str
    unit: str
    low: float
    high: float
    decimals: int

    def text(self, value: float | None) -> str:
        return "not measurable" if value is None else f"{value:.{self.decimals}f} {self.unit}".strip()

    def check(self, value: float) -> float:
        """The value, if a patient could have it; else an error that names the likely slip."""
        if self.low <= value <= self.high:
            return value
        cure = "Check the value."
        if math.isfinite(value):
            if self.unit == "ms" and self.low <= value * 1000 <= self.high:
                cure = f"It looks like seconds: enter {value * 1000:g}."
            elif self.unit == "mV" and 50 <= abs(value) <= self.high * 1000:
                cure = f"It looks like µV: enter {value / 1000:g}."
            elif self.unit == "mV" and self.high < abs(value) < 50:
                cure = f"If that is mm at 10 mm/mV, enter {value / 10:g}."
            elif self.low <= -value <= self.high:
                cure = "Enter its size, without the sign."
        found, allowed = (
            f"{value:g} {self.unit}".strip(),
            f"{self.low:g} to {self.high:g} {self.unit}".strip(),
        )
        raise InputError(f"{self.label} of {found} is outside the possible range, {allowed}. {cure}")


_GLOBAL = {
    "hr_bpm": Quantity("Heart rate", "bpm", 20, 300, 0),
    "pr_ms": Quantity("PR", "ms", 40, 500, 0),
    "qrs_ms": Quantity("QRS", "ms", 30, 300, 0),
    "qt_ms": Quantity("QT", "ms", 150, 800, 0),
    "qtc_ms": Quantity("QTc", "ms", 200, 900, 0),
    "t_max_mv": Quantity("Tmax", "mV", 0.01, 4, 2),
    "r_over_t_max": Quantity("R/Tmax", "", 0.05, 200, 1),
}


def quantity(name: str) -> Quantity:
    """The quantity behind a flat name such as `qt_ms` or `t_mv.V1`."""
    kind, _, lead = name.partition(".")
    if kind == "qrs_mv" and lead:
        return Quantity(f"QRS amplitude in {lead}", "mV", 0.02, 12, 2)
    if kind == "t_mv" and lead:
        return Quantity(f"T amplitude in {lead}", "mV", -4, 4, 2)
    if name not in _GLOBAL:
        raise InputError(f"No value is named '{name}'. Use {', '.join(_GLOBAL)}, qrs_mv.LEAD or t_mv.LEAD.")
    return _GLOBAL[name]
