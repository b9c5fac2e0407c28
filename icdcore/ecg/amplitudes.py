"""From a median beat and its boundaries to the reported values."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from icdcore.ecg import filters
from icdcore.ecg.prepare import pr_level, samples
from icdcore.ecg.results import Boundaries, LeadWaves, Measurements, MedianBeat
from icdcore.leads import TWELVE


def with_values(base: Measurements, bounds: Boundaries, given: Mapping[str, float]) -> Measurements:
    """Fill in every value that follows from the boundaries, except those that are `given`."""
    assert base.median is not None
    waves = _waves(base.median, bounds)
    qrs_mv: dict[str, float | None] = {}
    t_mv: dict[str, float | None] = {}
    for lead in base.median.leads:
        found = waves.get(lead) if base.calibrated else None
        qrs_mv[lead] = given.get(f"qrs_mv.{lead}", found.highest[1] - found.lowest[1] if found else None)
        t_mv[lead] = given.get(f"t_mv.{lead}", found.t_peak[1] if found and found.t_peak else None)

    sizes = {lead: abs(value) for lead, value in t_mv.items() if value is not None}
    sizes = {lead: size for lead, size in sizes.items() if lead in TWELVE} or sizes
    t_max_lead = max(sizes, key=sizes.__getitem__, default=None)
    t_max_mv = given.get("t_max_mv", sizes[t_max_lead] if t_max_lead else None)
    ratio = None
    if t_max_mv and t_max_lead in waves:
        high, low = waves[t_max_lead].highest[1], waves[t_max_lead].lowest[1]
        # A corrected QRS amplitude scales the lead's peak with it.
        ratio = max(high, -low) * (qrs_mv[t_max_lead] or 0) / max(high - low, 1e-12) / t_max_mv

    hr_bpm = given.get("hr_bpm", base.hr_bpm)
    qt_ms = None if bounds.t_end_ms is None else bounds.t_end_ms - bounds.qrs_onset_ms
    return replace(
        base,
        boundaries=bounds,
        waves=waves,
        hr_bpm=hr_bpm,
        pr_ms=None if bounds.p_onset_ms is None else bounds.qrs_onset_ms - bounds.p_onset_ms,
        qrs_ms=bounds.qrs_end_ms - bounds.qrs_onset_ms,
        qt_ms=qt_ms,
        qtc_ms=given.get("qtc_ms", qt_ms * (hr_bpm / 60) ** 0.5 if qt_ms and hr_bpm else None),
        qrs_mv=qrs_mv,
        t_mv=t_mv,
        t_max_mv=t_max_mv,
        t_max_lead=t_max_lead,
        r_over_t_max=given.get("r_over_t_max", ratio),
    )


def _waves(median: MedianBeat, bounds: Boundaries) -> dict[str, LeadWaves]:
    onset, end = median.index(bounds.qrs_onset_ms), median.index(bounds.qrs_end_ms)
    baselines = pr_level(median.signals_mv, onset)
    beat = median.signals_mv - baselines[:, None]
    highest, lowest = (
        onset + beat[:, onset : end + 1].argmax(axis=1),
        onset + beat[:, onset : end + 1].argmin(axis=1),
    )

    t_peaks: list[tuple[float, float] | None] = [None] * len(beat)
    if bounds.t_end_ms is not None:
        last = median.index(bounds.t_end_ms)
        # The first quarter after the J point is ST segment, whose shift is not a T wave.
        first = end + (last - end) // 4
        t_waves = filters.smooth(beat[:, first : last + 1], samples(14))
        tops = np.abs(t_waves).argmax(axis=1)
        t_peaks = [(float(median.times_ms[first + k]), float(t_waves[n, k])) for n, k in enumerate(tops)]

    return {
        lead: LeadWaves(
            float(baselines[n]),
            (float(median.times_ms[highest[n]]), float(beat[n, highest[n]])),
            (float(median.times_ms[lowest[n]]), float(beat[n, lowest[n]])),
            t_peaks[n],
        )
        for n, lead in enumerate(median.leads)
        if np.isfinite(baselines[n])
    }
