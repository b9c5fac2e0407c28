"""A median beat cut down to a few points a wave, so that beats of any rate and width line up."""

import numpy as np

from icdcore.ecg.results import Boundaries, MedianBeat
from icdcore.recording import Floats

P, QRS, T = np.s_[..., :8], np.s_[..., 8:32], np.s_[..., 32:44]
POINTS = 44
_P_MS = 112.0
_USUAL_ST_T_MS = 280.0
_BASELINE_MS = (-22.0, -6.0)


def outline(median: MedianBeat, bounds: Boundaries) -> Floats:
    """A row for each of the beat's leads, in mV. Where there is no P wave, its points are zero."""
    onset, end = bounds.qrs_onset_ms, bounds.qrs_end_ms
    points = np.zeros((len(median.leads), POINTS))
    baseline = _means(median, onset + _BASELINE_MS[0], onset + _BASELINE_MS[1], 1)
    points[QRS] = _means(median, onset, end, points[QRS].shape[1]) - baseline
    points[T] = _means(median, end, bounds.t_end_ms or end + _USUAL_ST_T_MS, points[T].shape[1]) - baseline
    if (start := bounds.p_onset_ms) is not None:
        count = points[P].shape[1]
        wave = _means(median, start, min(start + _P_MS, onset), count)
        # The P wave may ride on the last T wave, so its level runs from just before it to the PR segment.
        before = _means(median, start - 16, start, 1)
        share = np.linspace(0, min(1, _P_MS / max(onset - start, 1)), count)
        points[P] = wave - before - (baseline - before) * share
    return points


def _means(median: MedianBeat, start_ms: float, end_ms: float, count: int) -> Floats:
    """Over `count` equal parts of a stretch."""
    times_ms = median.times_ms
    edges_ms = np.arange(count + 1) * ((end_ms - start_ms) / count) + start_ms
    edges_ms[-1] = end_ms
    edges = np.interp(edges_ms, times_ms, np.arange(len(times_ms), dtype=float)).round().astype(np.intp)
    sums = np.add.reduceat(median.signals_mv[:, : edges[-1] + 1], edges, axis=1)[:, :-1]
    return np.asarray(sums / np.maximum(edges[1:] - edges[:-1], 1))
