"""What is on a flat page, in millimetres from its top left, whether it was drawn or photographed."""

from dataclasses import dataclass, field

import numpy as np
import scipy

from icdcore.printout.printed import Printed
from icdcore.recording import Floats

STEPS_A_MM = 8
_SLANT = 0.4


@dataclass(frozen=True, eq=False)
class Row:
    """One line across the page: its `depth_mm` at each step, or NaN; and its `trust` there, from 0 to 1.

    `breaks` is the evidence at each step of a change of lead: a separator, a jump or a gap. `labels_mm` are
    the places where a short text begins beside it, and `stray_mm` the length of stroke near each step that no
    row follows. `error_mm` is how far off the depth is likely to be.
    """

    depth_mm: Floats
    trust: Floats
    breaks: Floats
    labels_mm: tuple[float, ...] = ()
    stray_mm: Floats | None = None
    error_mm: Floats | None = None

    @property
    def level_mm(self) -> float:
        return float(np.nanmedian(self.depth_mm))

    @property
    def span_mm(self) -> tuple[float, float]:
        known = np.flatnonzero(np.isfinite(self.depth_mm))
        return int(known[0]) / STEPS_A_MM, int(known[-1] + 1) / STEPS_A_MM

    @property
    def liveliness(self) -> float:
        """The share of it that slants. A frame, or a marker row with its ticks, is only ever level or
        upright.
        """
        moves = np.diff(self.depth_mm) * STEPS_A_MM
        sure = np.minimum(self.trust[1:], self.trust[:-1]) > 0.4
        slanting = sum(
            scipy.ndimage.binary_opening(sure & (sign * moves > _SLANT), np.ones(3)).sum() for sign in (1, -1)
        )
        return float(slanting / np.isfinite(moves).sum())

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
    """Without a `grid`, the millimetres are a guess. `ruled_levels_mm` are those of frames and other straight
    lines, and `marker_levels_mm` those among them that are a device's marker rows.
    """

    rows: list[Row]
    pulses: list[Pulse] = field(default_factory=list)
    grid: bool = True
    ruled_levels_mm: tuple[float, ...] = ()
    marker_levels_mm: tuple[float, ...] = ()
    printed: Printed = field(default_factory=Printed)

    @property
    def has_markers(self) -> bool:
        return bool(self.marker_levels_mm)


def steps(first_mm: float, last_mm: float) -> slice:
    return slice(max(round(first_mm * STEPS_A_MM), 0), max(round(last_mm * STEPS_A_MM), 0))
