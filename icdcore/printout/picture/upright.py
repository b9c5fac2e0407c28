"""Which way up a page with level rows lies."""

import numpy as np
import scipy

from icdcore.printout.layout import PER_S
from icdcore.printout.rows import Page, Row
from icdcore.printout.twelve_lead import lay_out

_PULSE_ON_ROW_MM, _A_REPORT = 5.0, 2.0
_T_WAVE_S = (0.12, 0.36)


def uprightness(page: Page) -> float:
    """To compare with that of the same page turned round: its layout fits, its pulses stand on its rows, and
    its T waves follow their QRS complexes. A device prints its markers under its traces.
    """
    if not page.rows:
        return 0.0
    if page.has_markers:
        return _A_REPORT + (max(page.marker_levels_mm) > page.rows[-1].level_mm)
    laid = lay_out(page, None)
    pulses = [
        any(abs(pulse.level_mm - row.level_mm) < _PULSE_ON_ROW_MM for pulse in page.pulses)
        for row in page.rows
    ]
    forwards = np.mean([_forwards(row) for row in page.rows])
    return float((max(laid.placed.evidence, 0) if laid else 0) + np.mean(pulses) + 1.5 * forwards)


def _forwards(row: Row) -> float:
    """From −1 to 1: how much more the trace moves after each complex than before it."""
    known = np.flatnonzero(np.isfinite(row.depth_mm))
    depth = np.interp(np.arange(known[0], known[-1]), known, row.depth_mm[known])
    steepness = scipy.ndimage.gaussian_filter1d(np.abs(np.gradient(depth)), 0.02 * PER_S)
    beats, _ = scipy.signal.find_peaks(steepness, 0.4 * np.quantile(steepness, 0.99), distance=0.25 * PER_S)
    moves = np.abs(scipy.ndimage.gaussian_filter1d(depth, 0.025 * PER_S, order=1))
    lags = np.arange(*(round(seconds * PER_S) for seconds in _T_WAVE_S))
    after, before = (np.take(moves, beats[:, None] + sign * lags, mode="clip").sum() for sign in (1, -1))
    return float((after - before) / (after + before + 1e-9))
