"""Bring a recording to the one form that all measuring works on."""

from dataclasses import dataclass

import numpy as np

from icdcore.ecg import filters, pacing
from icdcore.errors import AnalysisError
from icdcore.leads import CHEST, LIMB, TWELVE
from icdcore.recording import Bools, Floats, Ints, Recording

RATE_HZ = 500.0
MS_PER_SAMPLE = 1000 / RATE_HZ
MIN_DURATION_S = 2.0
_FLAT_MV = 1e-6


def samples(ms: float) -> int:
    return round(ms / MS_PER_SAMPLE)


# The PR segment, whose level is each beat's zero: 6 to 22 ms before the QRS onset.
PR_CENTRE, _PR_HALF = samples(14), samples(8)


def pr_level(beat_mv: Floats, onset: int) -> Floats:
    centre = np.array([onset - PR_CENTRE])
    return filters.windows(beat_mv, centre, _PR_HALF, _PR_HALF + 1).mean(axis=(-2, -1))


def remove_baseline(signals_mv: Floats, onsets: Ints) -> Floats:
    return filters.remove_baseline(signals_mv, np.unique(onsets) - PR_CENTRE, _PR_HALF)


@dataclass(frozen=True, eq=False)
class Prepared:
    """Every lead at `RATE_HZ`, with gaps bridged, and pacing spikes and mains hum taken out."""

    signals_mv: Floats
    gaps: Bools
    live: Bools  # leads that hold any signal
    timing_rows: Ints  # the leads that beats and boundaries are found on
    spike_times_s: Floats
    mains_hz: float | None

    @property
    def blind(self) -> Bools:
        """Samples at which no timing lead has a signal."""
        return np.asarray(self.gaps[self.timing_rows].all(axis=0))


def prepare(recording: Recording) -> Prepared:
    if recording.duration_s < MIN_DURATION_S:
        raise AnalysisError(
            f"The recording lasts {recording.duration_s:.2g} s, and measuring needs {MIN_DURATION_S:g} s. "
            "Check the sampling rate, or open a longer one."
        )
    gaps = np.isnan(recording.signals_mv)
    signals = filters.bridge_gaps(recording.signals_mv)
    live = np.ptp(signals, axis=1) > _FLAT_MV
    if not live.any():
        raise AnalysisError("Every lead is flat or empty. Check the electrodes or the export, and try again.")
    rows = _timing_rows(recording.leads, live)
    spikes = pacing.find_spikes(signals[rows], recording.rate_hz)
    pulses = pacing.in_several_leads(signals[rows], spikes)
    signals = pacing.cut_spikes(signals, spikes, recording.rate_hz)
    if recording.rate_hz != RATE_HZ:
        signals = filters.resample(signals, recording.rate_hz, RATE_HZ)
        nearest = np.round(np.arange(signals.shape[1]) * recording.rate_hz / RATE_HZ).astype(np.intp)
        gaps = np.take(gaps, nearest, axis=1, mode="clip")
    signals, mains_hz = filters.remove_mains(signals, RATE_HZ)
    return Prepared(signals, gaps, live, rows, pulses / recording.rate_hz, mains_hz)


def _timing_rows(leads: tuple[str, ...], live: Bools) -> Ints:
    """The independent standard leads when there are several; else whatever there is."""
    names = [name for name, is_live in zip(leads, live, strict=True) if is_live]
    if sum(name in TWELVE for name in names) > 3:
        names = [n for n in LIMB if n in names][:2] + [n for n in CHEST if n in names]
    return np.array([leads.index(name) for name in names], dtype=np.intp)
