"""What a reader should know about a measurement before trusting it."""

from icdcore.ecg import atrial
from icdcore.ecg.prepare import Prepared
from icdcore.ecg.results import Measurements
from icdcore.recording import Ints


def caveats(result: Measurements, prepared: Prepared, intervals: Ints) -> tuple[str, ...]:
    assert result.median is not None and result.hr_bpm is not None and result.qrs_ms is not None
    warnings = []
    lead_s = result.beats.times_s - prepared.spike_times_s[:, None][:200]
    if int(((lead_s > 0) & (lead_s < 0.35)).any(axis=1).sum()) > 2:
        warnings.append(
            "Pacing spikes were found and cut out; intervals start at the wave, not at the spike."
        )
    if prepared.mains_hz:
        warnings.append(f"Mains hum at {prepared.mains_hz:g} Hz was filtered out before measuring.")
    if result.pr_ms is None:
        hint = (
            ", and the rhythm is irregular, as in atrial fibrillation"
            if atrial.is_irregular(intervals)
            else ""
        )
        warnings.append(f"No conducted P wave was found{hint}, so there is no PR interval.")
    if result.qt_ms is None:
        warnings.append("The T wave is too flat, or too close to the next beat, to find its end.")
    elif result.qtc_ms is not None and not 300 <= result.qtc_ms <= 600:
        warnings.append(f"A QTc of {result.qtc_ms:.0f} ms is extreme. Check the T end on the median beat.")
    if result.median.beat_count < 3 or result.beats.dominant.mean() < 0.6:
        warnings.append(
            f"Only {result.beats.dominant.sum()} of {len(result.beats.dominant)} beats share the measured "
            "shape. Check that the median beat is the patient's usual one."
        )
    if not (30 <= result.hr_bpm <= 220 and 55 <= result.qrs_ms <= 230):
        warnings.append(
            f"A rate of {result.hr_bpm:.0f} bpm with a QRS of {result.qrs_ms:.0f} ms is unusual. "
            "Check the sampling rate and the boundaries."
        )
    return tuple(warnings)
