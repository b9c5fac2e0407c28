"""A report's printed intervals, in place of the traced ones that they fit."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from icdcore.account import IntervalRow
from icdcore.recording import Bools, Floats, Ints

# A trace has a point every 5 ms, and is not sensed at the same point of each beat.
_FITS_MS = 24.0
# A number stands at its interval's middle, end or start.
_PLACES = (0.5, 1.0, 0.0)
_MOSTLY = 0.5


def fitted(beats_s: Floats, rows: Sequence[IntervalRow]) -> tuple[Floats, int]:
    """The printed interval for each of the beats' own, or NaN; and how many that were printed do not fit."""
    printed_ms, misfits = np.full(max(len(beats_s) - 1, 0), np.nan), 0
    if not len(printed_ms) or not rows:
        return printed_ms, misfits
    place = max(_PLACES, key=lambda place: round(sum(_closeness(beats_s, row, place) for row in rows), 1))
    for _, of_strip in groupby(rows, lambda row: row.strip):
        # The ventricles' row is the lowest, unless a pacing lead's lies under it.
        matched = [_matched(beats_s, row, place) for row in reversed(list(of_strip))]
        at, ms, fits = next((one for one in matched if one[2].sum() >= _MOSTLY * len(one[2]) > 0), matched[0])
        # A few that fit among many that do not, fit by chance.
        fits &= fits.sum() >= _MOSTLY * len(fits)
        printed_ms[at[fits]] = ms[fits]
        misfits += int(np.sum(~fits))
    return printed_ms, misfits


def _matched(beats_s: Floats, row: IntervalRow, place: float) -> tuple[Ints, Floats, Bools]:
    """For each number that lies among the beats: its interval, its value and whether they fit."""
    rr_s, at_s = np.diff(beats_s), np.array(row.at_s)
    middles_s = at_s + (0.5 - place) * np.array(row.ms) / 1000
    inside = (middles_s > beats_s[0]) & (middles_s < beats_s[-1])
    at, ms = np.searchsorted(beats_s, middles_s[inside]) - 1, np.array(row.ms)[inside]
    return at, ms, np.abs(1000 * rr_s[at] - ms) <= _FITS_MS


def _closeness(beats_s: Floats, row: IntervalRow, place: float) -> float:
    """In a steady rhythm any neighbour fits, so the numbers' distance from their places counts too."""
    at, ms, fits = _matched(beats_s, row, place)
    rr_s = np.diff(beats_s)
    away_s = np.abs(np.array(row.at_s)[:, None] - (beats_s[at] + place * rr_s[at])).min(
        axis=0, initial=np.inf
    )
    return float(np.sum((2 - np.abs(1000 * rr_s[at] - ms) / _FITS_MS - 2 * away_s / rr_s[at])[fits]))
