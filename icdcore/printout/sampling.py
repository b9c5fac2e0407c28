"""From a stretch of a row to a piece of signal, and to a line on the page."""

import numpy as np
import scipy

from icdcore.printout import checks, pieces
from icdcore.printout.layout import Cell
from icdcore.printout.pieces import Piece
from icdcore.printout.result import Line
from icdcore.printout.rows import STEPS_A_MM, Row, steps
from icdcore.recording import Floats

# Where the pen changes lead, this much is taken from just beside it; and more under a thick separator.
_EDGE_MM, _SEPARATOR_MM, _BROKEN = 0.3, 0.7, 0.4
_HELD_MM, _CALM_MM, _FINER = 3.0, 1.0, 4


def piece_of(row: Row, cell: Cell, origin_mm: float, mm_per_s: float, mm_per_mv: float) -> Piece:
    """Time counts from `origin_mm`."""
    x_mm, heights = _finer(*_inner(row, cell))
    return pieces.sampled(cell.lead, (x_mm - origin_mm) / mm_per_s, heights / mm_per_mv)


def _finer(x_mm: Floats, heights: Floats) -> tuple[Floats, Floats]:
    """Straight lines between the pixels would cut the corners of a QRS complex."""
    places, known = np.linspace(x_mm[0], x_mm[-1], _FINER * len(x_mm)), np.isfinite(heights)
    curve = scipy.interpolate.CubicSpline(x_mm[known], heights[known])(places)
    return places, np.where(np.isfinite(np.interp(places, x_mm, heights)), curve, np.nan)


def _inner(row: Row, cell: Cell) -> tuple[Floats, Floats]:
    """A pulse or a margin may take up a column's start; a narrower loss is filled from beside it."""
    part = steps(
        cell.first_mm + _hidden_mm(row, cell.first_mm, 1), cell.last_mm - _hidden_mm(row, cell.last_mm, -1)
    )
    heights = -row.depth_mm[part]
    x_mm = (part.start + np.arange(len(heights)) + 0.5) / STEPS_A_MM
    known = np.flatnonzero(np.isfinite(heights))
    x_mm, heights = (values[known[0] : known[-1] + 1] for values in (x_mm, heights))
    # Within a complex, the last height says nothing of what follows.
    before_mm, after_mm = (
        _HELD_MM if np.ptp(end) < _CALM_MM else 2 * _SEPARATOR_MM for end in (heights[:4], heights[-4:])
    )
    first = cell.first_mm if x_mm[0] - cell.first_mm < before_mm else x_mm[0] - 0.01
    last = cell.last_mm - 0.04 if cell.last_mm - x_mm[-1] < after_mm else x_mm[-1] + 0.01
    return np.concatenate([[first], x_mm, [last]]), np.pad(heights, 1, "edge")


def _hidden_mm(row: Row, edge_mm: float, inwards: int) -> float:
    """Nothing is hidden where the row itself begins or ends."""
    if not np.isfinite(row.depth_mm[steps(*sorted(edge_mm - inwards * np.array([_EDGE_MM, 1])))]).any():
        return 1 / STEPS_A_MM
    broken = row.breaks[steps(*sorted([edge_mm, edge_mm + inwards * _SEPARATOR_MM]))] > _BROKEN
    return max(_EDGE_MM, float(broken.sum() + 1) / STEPS_A_MM)


def line_of(row: Row, lead: str, page: int, first_mm: float, last_mm: float) -> Line:
    part = steps(first_mm, last_mm)
    depth_mm = row.depth_mm[part]
    x_mm = (part.start + np.arange(len(depth_mm)) + 0.5) / STEPS_A_MM
    return Line(lead, page, x_mm, depth_mm, row.trust[part] < checks.UNSURE)
