"""A file's content before the details that it leaves out have been supplied."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from icdcore.errors import InputError, MissingDetailsError, ReadError
from icdcore.io.montage import arrange
from icdcore.io.units import mv_per_unit
from icdcore.leads import ELECTRODES, INDEPENDENT, TWELVE, canonical, listed
from icdcore.recording import Floats, Recording

_USUAL_ORDER = {8: INDEPENDENT, 12: TWELVE, 15: TWELVE + ELECTRODES}
_USUAL_RATES_HZ = (128, 200, 250, 256, 360, 500, 512, 1000, 1024, 2000)
_DETAIL_WORDS = {"rate_hz": "sampling rate", "unit": "amplitude unit"}


@dataclass(frozen=True, eq=False)
class Draft:
    """Samples as stored, a row a channel. A detail is None where the file does not state it."""

    values: Floats
    name: str
    file_format: str
    rate_hz: float | None
    mv_per_value: tuple[float | None, ...]
    labels: tuple[str, ...] | None
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.values.shape[1] < 2 or not np.isfinite(self.values).any():
            raise ReadError("The file holds no signal. Export the recording again, with its waveforms.")

    @property
    def missing(self) -> tuple[str, ...]:
        """Which of `rate_hz`, `unit` and `leads` the file leaves out."""
        absent = {
            "rate_hz": self.rate_hz is None,
            "unit": None in self.mv_per_value,
            "leads": self.labels is None,
        }
        return tuple(detail for detail, is_absent in absent.items() if is_absent)

    @property
    def suggested_rate_hz(self) -> float:
        """The rate that makes this a 10 s ECG if that is a usual one, else the commonest rate."""
        ten_seconds = self.values.shape[1] / 10
        return float(next((r for r in _USUAL_RATES_HZ if abs(ten_seconds / r - 1) < 0.01), 500))

    @property
    def suggested_unit(self) -> str:
        """An ECG spans about 1 mV or 1000 µV, so its range tells the two apart."""
        spans = [np.ptp(row[np.isfinite(row)]) for row in self.values if np.isfinite(row).any()]
        return "uv" if np.median(spans) > 30 else "mv"

    @property
    def suggested_leads(self) -> tuple[str, ...]:
        count = len(self.values)
        return self.labels or _USUAL_ORDER.get(count) or tuple(f"Channel {n + 1}" for n in range(count))

    def complete(
        self,
        *,
        rate_hz: float | None = None,
        unit: str | None = None,
        leads: Sequence[str] | None = None,
        screening_ecg: bool = False,
    ) -> Recording:
        """The recording, in mV.

        `rate_hz` and `unit` serve only where the file is silent, and are then required. `leads`
        renames the channels; unnamed ones are taken in the usual order, with a warning.
        `screening_ecg` says that leads I, II and III were recorded at the S-ICD positions.
        """
        given = {"rate_hz": rate_hz, "unit": unit}
        if needed := tuple(d for d in self.missing if d in given and given[d] is None):
            raise MissingDetailsError(
                f"The file does not state its {' or '.join(_DETAIL_WORDS[d] for d in needed)}.", needed
            )
        factor = None if unit is None else mv_per_unit(unit)
        if unit is not None and factor is None:
            raise InputError(f"The unit '{unit}' is not a voltage. Use uv or mv.")
        if leads is not None and (len(leads) != len(self.values) or not all(n.strip() for n in leads)):
            raise InputError(
                f"The file has {len(self.values)} channels, but {sum(bool(n.strip()) for n in leads)} "
                "lead names were given. Give one name a channel, in the file's order."
            )

        warnings = list(self.warnings)
        if rate_hz is not None and self.rate_hz is not None and abs(rate_hz / self.rate_hz - 1) > 1e-3:
            warnings.append(f"The file states {self.rate_hz:g} Hz, so {rate_hz:g} Hz was not used.")
        if leads is None and self.labels is None and len(self.values) in _USUAL_ORDER:
            warnings.append(f"The file names no leads; they were taken as {listed(self.suggested_leads)}.")

        factors = np.array([factor if f is None else f for f in self.mv_per_value])
        recording = Recording(
            self.values * factors[:, None],
            float(self.rate_hz or rate_hz or 0),
            _distinct([canonical(name) for name in leads or self.suggested_leads]),
            name=self.name,
            file_format=self.file_format,
            warnings=tuple(warnings),
        )
        return arrange(recording, screening_ecg=screening_ecg)


def _distinct(labels: Sequence[str]) -> tuple[str, ...]:
    """Number repeated labels: Holter files often call every channel `ECG`."""
    return tuple(
        f"{label} #{labels[: n + 1].count(label)}" if labels.count(label) > 1 else label
        for n, label in enumerate(labels)
    )
