"""Follow one trace from left to right.

A pen that moves steadily to the right leaves one unbroken run of ink in each column, and each run
touches the next. The path is the chain of runs with the fewest and smallest breaks.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from icdcore.printout.ink import Ink
from icdcore.recording import Bools, Floats, Ints

_MAX_RUNS = 40
# What a column of ink earns, and what each pixel of a jump costs.
_GAIN, _JUMP = 1.0, 0.6
_LONGEST_SKIP = 0.06


@dataclass(frozen=True, eq=False)
class Path:
    """The pen's row in each column from `first`. `seen` is False where it was bridged, and `share` is the
    part of the box's ink that it explains."""

    first: int
    rows: Floats
    seen: Bools
    doubtful: Bools
    pen_px: float
    share: float


def follow(ink: Ink, inside: Bools) -> Path | None:
    """None without any ink."""
    columns, tops, bottoms = _runs(ink.mask)
    if len(columns) < 10:
        return None
    chain = _best_chain(columns, tops, bottoms, ink.hidden, np.inf)
    if len(columns) > 1.05 * len(chain):
        # Among other ink, go again knowing the pen: a frame or a letter is drawn with a thicker one.
        chain = _best_chain(
            columns, tops, bottoms, ink.hidden, float(np.quantile((bottoms - tops)[chain], 0.3))
        )
    columns, tops, bottoms = columns[chain], tops[chain], bottoms[chain]
    upper, lower = _edges(ink.strength, columns, tops, bottoms)
    pen_px = max(float(np.quantile(lower - upper, 0.12)), 1.0)
    crossed = _crossed(ink.mask, columns, tops, bottoms, pen_px)
    own = ~_bars(tops, bottoms, crossed, pen_px)

    every = np.arange(columns[0], columns[-1] + 1)
    seen = np.isin(every, columns)
    upper, lower = (np.interp(every, columns[own], edge[own]) for edge in (upper, lower))
    rows = _centre(upper, lower, pen_px)

    padded = np.pad(inside, ((1, 1), (0, 0)))
    cut_off = ~padded[tops, columns] | ~padded[bottoms + 1, columns]
    jumped = np.append(
        False, np.maximum(tops[1:] - bottoms[:-1], tops[:-1] - bottoms[1:]) > 4 * pen_px * np.diff(columns)
    )
    doubtful = scipy.ndimage.binary_opening(~seen, np.ones(max(round(2 * pen_px), 3)))
    if ink.hidden.mean() < 0.02:  # marker lines, and not a black grid
        doubtful |= ink.hidden[every]
    doubtful[columns - columns[0]] |= cut_off | jumped | crossed | ~own
    return Path(int(columns[0]), rows, seen, doubtful, pen_px, float((bottoms - tops).sum() / ink.mask.sum()))


def _runs(mask: Bools) -> tuple[Ints, Ints, Ints]:
    """Each run's column, first row, and row after its last. Columns crowded with runs are left out."""
    columns, rows = np.nonzero(np.diff(mask.T, axis=1, prepend=False, append=False))
    columns, tops, bottoms = columns[::2], rows[::2], rows[1::2]
    kept = np.bincount(columns, minlength=1)[columns] <= _MAX_RUNS
    return columns[kept], tops[kept], bottoms[kept]


def _best_chain(columns: Ints, tops: Ints, bottoms: Ints, hidden: Bools, pen_px: float) -> list[int]:
    starts = np.searchsorted(columns, np.arange(len(hidden) + 1))
    scores, centres, covers = np.full(len(columns), _GAIN), (tops + bottoms) / 2, np.cumsum(hidden)
    previous, reach = np.full(len(columns), -1), max(round(_LONGEST_SKIP * len(hidden)), 8)
    for column in np.unique(columns):
        now, before = (
            slice(starts[column], starts[column + 1]),
            slice(starts[max(column - reach, 0)], starts[column]),
        )
        if before.start == before.stop:
            continue
        breaks = np.maximum(
            np.maximum(tops[now, None] - bottoms[before], tops[before] - bottoms[now, None]), 0
        )
        # The pen may have moved unseen in the columns between, and as far as it likes under a marker line.
        price = np.where(covers[column] > covers[columns[before]], _JUMP / 60, _JUMP) / np.sqrt(
            column - columns[before]
        )
        # Other things being equal, a line that moves beats a ruled one, and going straight on beats a detour.
        moves = np.abs(centres[now, None] - centres[before])
        totals = scores[before] - price * breaks - 0.003 * moves
        totals += np.where(moves > 0, 0.05, -0.3 * (bottoms - tops > pen_px + 1)[now, None])
        best = totals.argmax(axis=1)
        gains = totals[np.arange(len(best)), best]
        scores[now] += np.maximum(gains, 0)
        previous[now] = np.where(gains > 0, before.start + best, -1)
    chain = [int(scores.argmax())]
    while previous[chain[-1]] >= 0:
        chain.append(int(previous[chain[-1]]))
    return chain[::-1]


def _edges(strength: Floats, columns: Ints, tops: Ints, bottoms: Ints) -> tuple[Floats, Floats]:
    """Each run's upper and lower edge, to a fraction of a pixel from the grey at its ends."""
    padded = np.pad(np.minimum(strength, 1), ((1, 1), (0, 0)))
    upper = tops + 1 - padded[tops + 1, columns] - padded[tops, columns]
    lower = bottoms - 1 + padded[bottoms, columns] + padded[bottoms + 1, columns]
    return upper, np.maximum(lower, upper)


def _centre(upper: Floats, lower: Floats, pen_px: float) -> Floats:
    """The pen's centre. On a slope it is midway; at a sharp tip it is just inside the outer edge."""
    width = round(pen_px) // 2 * 2 + 1
    highest = scipy.ndimage.maximum_filter1d(upper, width) + pen_px / 2
    lowest = scipy.ndimage.minimum_filter1d(lower, width) - pen_px / 2
    rows = (highest + lowest) / 2
    span = 2 * width + 1
    peak = (upper == scipy.ndimage.minimum_filter1d(upper, span)) & (
        upper + pen_px < scipy.ndimage.uniform_filter1d(rows, span)
    )
    trough = (lower == scipy.ndimage.maximum_filter1d(lower, span)) & (
        lower - pen_px > scipy.ndimage.uniform_filter1d(rows, span)
    )
    rows[peak & ~trough] = upper[peak & ~trough] + pen_px / 2
    rows[trough & ~peak] = lower[trough & ~peak] - pen_px / 2
    return rows - 0.5


def _crossed(mask: Bools, columns: Ints, tops: Ints, bottoms: Ints, pen_px: float) -> Bools:
    """Where other ink, such as a letter, touches the trace."""
    own = np.zeros_like(mask)
    for column, top, bottom in zip(columns, tops, bottoms, strict=True):
        own[top:bottom, column] = True
    reach = round(pen_px) + 1
    foreign = mask & ~scipy.ndimage.maximum_filter(own, 2 * reach + 1)
    touching = scipy.ndimage.binary_propagation(own, np.ones((3, 3)), mask) & foreign
    near = scipy.ndimage.maximum_filter(touching, 2 * reach + 3) & own
    return np.asarray(near.any(axis=0)[columns])


def _bars(tops: Ints, bottoms: Ints, crossed: Bools, pen_px: float) -> Bools:
    """Upright strokes of a frame or a letter: tall, square-ended, joined to other ink, and with the trace
    going on level at both sides."""
    bars = np.zeros(len(tops), dtype=bool)
    edges = np.flatnonzero(np.diff(bottoms - tops > 4 * pen_px + 2, prepend=False, append=False))
    for first, last in zip(edges[::2], edges[1::2], strict=True):
        part = slice(first, last)
        if first > 0 and last < len(tops) and 1 < last - first <= 4 * pen_px + 2 and crossed[part].any():
            square = max(np.ptp(tops[part]), np.ptp(bottoms[part])) <= 2
            bars[part] = square and abs(tops[first - 1] - tops[last]) <= 2 * pen_px
    return bars
