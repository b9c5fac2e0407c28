"""What on the ECG speaks against an S-ICD, even if a vector passes."""

from collections.abc import Mapping, Sequence

import numpy as np

from icdcore.ecg import atrial
from icdcore.ecg.results import Beats, Measurements

CANNOT = (
    "An S-ICD gives no lasting pacing for bradycardia, no antitachycardia pacing and no resynchronisation."
)
SLOW_BPM, LONG_PR_MS, WIDE_QRS_MS = 50, 200, 120
_ESCAPE_BPM = 60
_DROPPED_BEAT, _PREMATURE = 1.7, 0.85
# In a long recording, a finding in fewer strips is more often a slip of measurement.
_SHARE_OF_STRIPS = 0.1

Cautions = Mapping[str, str]  # a sentence for each kind


def of_strip(measured: Measurements) -> Cautions:
    rate, pr, qrs = measured.hr_bpm or np.nan, measured.pr_ms, measured.qrs_ms or np.nan
    regular = not atrial.is_irregular(np.diff(measured.beats.times_s))
    found = {}
    if measured.paced:
        found["paced"] = (
            "Pacing spikes: the patient may depend on a pacemaker. An S-ICD may count unipolar spikes, and "
            "both paced and own beats must be screened."
        )
    if round(rate) < SLOW_BPM:
        found["slow"] = f"Marked bradycardia, {rate:.0f} bpm: consider whether pacing will be needed."
    if pr and pr > LONG_PR_MS and not measured.paced:
        found["pr"] = f"Long PR, {pr:.0f} ms: AV block may progress to a need for pacing."
    if pr is None and regular and rate < _ESCAPE_BPM and not measured.paced:
        found["escape"] = "A slow, regular rhythm without a conducted P wave: rule out complete AV block."
    if regular and _drops_a_beat(measured.beats):
        found["pause"] = (
            "A pause as long as a dropped beat: rule out second-degree AV block and sinus arrest."
        )
    if qrs >= WIDE_QRS_MS and not measured.doubted("qrs_ms"):
        found["wide"] = (
            f"Wide QRS, {qrs:.0f} ms: consider resynchronisation, and the risk of double counting."
        )
    return found


def _drops_a_beat(beats: Beats) -> bool:
    """The pause after a premature beat does not count."""
    intervals = np.diff(beats.times_s)
    usual = np.median(intervals)
    on_time = (intervals[:-1] > _PREMATURE * usual) & beats.dominant[1:-1]
    return bool(np.any(on_time & (intervals[1:] > _DROPPED_BEAT * usual)))


def gathered(strips: Sequence[Cautions]) -> tuple[str, ...]:
    """Those of a recording's strips, and last what an S-ICD cannot do."""
    found = []
    for kind in dict.fromkeys(kind for strip in strips for kind in strip):
        texts = [strip[kind] for strip in strips if kind in strip]
        if len(texts) >= _SHARE_OF_STRIPS * len(strips):
            how_often = f" Seen in {len(texts)} of {len(strips)} strips." if len(strips) > 1 else ""
            found.append(texts[len(texts) // 2] + how_often)
    return (*found, CANNOT)
