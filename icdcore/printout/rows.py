"""What is on a flat page, in millimetres from its top left, whether it was drawn or photographed."""

from dataclasses import dataclass, field

import numpy as np
import scipy

from icdcore.recording import Floats

STEPS_A_MM = 8
# The flattest lead still moves by more than this; a ruled line does not.
_RULED_MM = 0.3


@dataclass(frozen=True, eq=False)
class Row:
    """One line across the page: its `depth_mm` at each step, or NaN; and its `trust` there, from 0 to 1.

    `breaks` is the evidence at each step of a change of lead: a separator, a jump or a gap. `labels_mm` are
    the places where a short text begins beside it, and `stray_mm` the length of stroke near each step that no
    row follows.
    """

    depth_mm: Floats
    trust: Floats
    breaks: Floats
    labels_mm: tuple[float, ...] = ()
    stray_mm: Floats | None = None

    @property
    def level_mm(self) -> float:
        return float(np.nanmedian(self.depth_mm))

    @property
    def span_mm(self) -> tuple[float, float]:
        known = np.flatnonzero(np.isfinite(self.depth_mm))
        return known[0] / STEPS_A_MM, (known[-1] + 1) / STEPS_A_MM

    @property
    def is_ruled(self) -> bool:
        """A frame, an edge of the paper, or the line that a device's markers stand on."""
        known = self.depth_mm[np.isfinite(self.depth_mm)]
        swings = np.abs(known - scipy.ndimage.median_filter(known, 6 * STEPS_A_MM, mode="nearest"))
        return bool(np.quantile(swings, 0.985) < _RULED_MM)

    def between(self, first_mm: float, last_mm: float) -> Floats:
        """Heights, which point up."""
        return -self.depth_mm[steps(first_mm, last_mm)]


@dataclass(frozen=True)
class Pulse:
    """A calibration pulse. A stepped one has a `second_mm` height, for the chest leads."""

    left_mm: float
    level_mm: float
    width_mm: float
    height_mm: float
    second_mm: float | None = None


@dataclass(frozen=True, eq=False)
class Page:
    """Without a `grid`, the millimetres are a guess. `marker_levels_mm` are those of a device's marker rows."""

    rows: list[Row]
    pulses: list[Pulse] = field(default_factory=list)
    grid: bool = True
    marker_levels_mm: tuple[float, ...] = ()


def steps(first_mm: float, last_mm: float) -> slice:
    return slice(max(round(first_mm * STEPS_A_MM), 0), max(round(last_mm * STEPS_A_MM), 0))
