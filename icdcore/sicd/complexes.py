"""Cut a recording of S-ICD vectors into the beats that screening lays under a profile."""

from dataclasses import dataclass

import numpy as np

from icdcore.ecg import filters
from icdcore.ecg.prepare import MS_PER_SAMPLE, RATE_HZ, prepare, remove_baseline, samples
from icdcore.ecg.results import Measurements
from icdcore.errors import AnalysisError
from icdcore.recording import Bools, Floats, Recording

_BEFORE, _AFTER = samples(400), samples(640)
TIMES_MS = np.arange(-_BEFORE, _AFTER) * MS_PER_SAMPLE
_CLEARANCE_MS = 30.0


@dataclass(frozen=True, eq=False)
class Complexes:
    """One vector's beats, a row each over `TIMES_MS`, from the PR baseline.

    `judged` marks the samples that count: a beat from the previous T end to its own.
    """

    beats_mv: Floats
    judged: Bools
    onsets_s: Floats
    ectopic_mv: Floats
    qrs_ms: float
    qt_ms: float


def cut_complexes(
    vectors: Recording, measured: Measurements, band_hz: tuple[float, float] | None
) -> dict[str, Complexes]:
    """`measured` gives the timing, and may come from other leads recorded at the same time."""
    if measured.boundaries is None or measured.qrs_ms is None:
        raise AnalysisError("No recurring heartbeat was found, so there is nothing to screen. Record again.")
    # A T wave too flat to have an end is judged over a generous QT for the rate.
    qt_ms = measured.qt_ms or 460 * (60 / (measured.hr_bpm or 60)) ** 0.5
    onsets_s = measured.beats.zero_times_s + measured.boundaries.qrs_onset_ms / 1000
    onsets, dominant = np.round(onsets_s * RATE_HZ).astype(np.intp), measured.beats.dominant

    prepared = prepare(vectors)
    signals = prepared.signals_mv
    if band_hz:
        signals = filters.band_forward(signals, RATE_HZ, *band_hz)
    beats_mv = filters.windows(remove_baseline(signals, onsets[dominant]), onsets, _BEFORE, _AFTER)

    judged = _judged(onsets_s * 1000, dominant, qt_ms)
    whole = (onsets >= samples(30)) & (onsets + samples(qt_ms) <= signals.shape[1])
    gaps = filters.windows(prepared.gaps, onsets, _BEFORE, _AFTER)
    result = {}
    for name, rows, gap in zip(vectors.leads, beats_mv, gaps, strict=True):
        used = dominant & whole & ~(gap & judged).any(axis=1)
        if not used.any():
            raise AnalysisError(f"The {name} vector holds no whole beat. Open a recording without gaps.")
        ectopic = rows[~dominant & whole]
        result[name] = Complexes(rows[used], judged[used], onsets_s[used], ectopic, measured.qrs_ms, qt_ms)
    return result


def _judged(onsets_ms: Floats, dominant: Bools, qt_ms: float) -> Bools:
    intervals = np.diff(onsets_ms)
    # An ectopic beat is wider: it starts sooner and its T wave ends later than the dominant timing says.
    slack = np.where(dominant, 0.0, 100.0)
    # Nothing before the first beat is judged: it may hold the T wave of a beat that was cut off.
    first = np.append(0, slack[:-1] - intervals + qt_ms + _CLEARANCE_MS)
    last = np.minimum(np.append(intervals - slack[1:] / 2 - _CLEARANCE_MS, np.inf), qt_ms)
    return (np.minimum(first, 0)[:, None] <= TIMES_MS) & (last[:, None] >= TIMES_MS)
