"""Rate: what is too slow to be a tachycardia, and what is too fast to be harmless."""

import numpy as np

from icdcore.episodes.episode import Episode
from icdcore.episodes.evidence.clue import (
    CONDUCTED,
    MISCOUNTED,
    TACHYCARDIAS,
    VENTRICULAR,
    Caveat,
    Clue,
    Decider,
    Rhythm,
    ramp,
    weigh,
)
from icdcore.episodes.evidence.grounds import Need, has
from icdcore.episodes.measures.criteria import Criteria
from icdcore.notice import doubt

TACHYCARDIA_BPM = 100
# Faster than this, irregular intervals are as likely VF as anything harmless, and devices do not
# discriminate.
VF_ZONE_MS = 260
SLOWEST_VF_BPM, SINUS_RANGE_BPM = 130, 125

_SLOW, _SLOW_AND_ALIKE, _ALIKE = 3.0, 5.0, (0.8, 0.92)
_SINUS_RANGE, _SINUS_RANGE_BPM = 1.5, (140, 115)
_VT_ZONE, _VT_ZONE_BPM = 1.5, (170, 230)
_WIDE_SINUS_BPM = 135
# Without a waveform the rate says more. Nine in ten VTs on ICD leads are faster than 132 bpm, and nine in ten
# sinus rhythms slower than 110. Between the two ramps it says nothing.
_BLIND_SINUS, _BLIND_SINUS_BPM = 4.0, (SINUS_RANGE_BPM, 105)
_BLIND_VT, _BLIND_VT_BPM = 2.0, (144, 175)
# A list of intervals is of a rhythm that the device counted in one of its zones.
_DETECTED_FROM_BPM = SINUS_RANGE_BPM
_REGULAR = frozenset({Rhythm.SVT, Rhythm.SINUS_TACHYCARDIA})
_UNCLEAR = Caveat(
    doubt(
        "review.unclear_beats",
        "The beats do not stand clear of what lies between them, so small ones may have gone unsensed.",
    ),
    frozenset({Rhythm.NO_TACHYCARDIA}),
)
_SLOW_AND_WIDE = Caveat(
    doubt(
        "review.slow_and_wide",
        "At this rate, wide complexes can also be sinus rhythm with a block. Compare an earlier ECG.",
    ),
    VENTRICULAR,
)


def is_slow(episode: Episode, criteria: Criteria) -> bool:
    """The last eight intervals are asked too, so that slow beats before a short run do not dilute it."""
    last_bpm = 60 / np.median(np.diff(episode.true_beats_s[-9:]))
    return bool(max(criteria.rate_bpm, last_bpm) < TACHYCARDIA_BPM + 0.5)


def in_vf_zone(episode: Episode, criteria: Criteria) -> bool:
    last_ms = 1000 * float(np.median(np.diff(episode.true_beats_s[-11:])))
    return min(criteria.cycle_ms, last_ms) < VF_ZONE_MS


def clue(episode: Episode, criteria: Criteria) -> Clue:
    bpm = criteria.rate_bpm
    words = Decider.RATE, f"{bpm:.0f} bpm", f"a cycle of {criteria.cycle_ms:.0f} ms"
    if is_slow(episode, criteria):
        # VF may be counted slowly, but its beats are not alike.
        weight = _SLOW + _SLOW_AND_ALIKE * ramp(1 if criteria.alike is None else criteria.alike, *_ALIKE)
        seen_whole = has(episode, Need.SLOW_WAVES) or has(episode, Need.CLEAR_BEATS)
        return Clue(
            *words,
            weigh((TACHYCARDIAS, -weight)),
            TACHYCARDIAS,
            frozenset({Rhythm.NO_TACHYCARDIA}),
            () if seen_whole else (_UNCLEAR,),
        )

    rules_out = {Rhythm.VF} if bpm < SLOWEST_VF_BPM else set()
    if not has(episode, Need.FAR_FIELD):
        if in_vf_zone(episode, criteria):
            rules_out |= CONDUCTED if episode.marching else CONDUCTED | MISCOUNTED
        return Clue(*words, _without_a_waveform(episode, criteria), frozenset(rules_out))
    weights = weigh(
        (VENTRICULAR, -_SINUS_RANGE * ramp(bpm, *_SINUS_RANGE_BPM)),
        (CONDUCTED, -_VT_ZONE * ramp(bpm, *_VT_ZONE_BPM)),
    )
    unsure = bpm < _WIDE_SINUS_BPM and not (criteria.differs or episode.atria)
    return Clue(*words, weights, frozenset(rules_out), caveats=(_SLOW_AND_WIDE,) if unsure else ())


def _without_a_waveform(episode: Episode, criteria: Criteria) -> dict[Rhythm, float]:
    """Weigh VT against the regular rhythms. Against AF, the rate is counted with the regularity."""
    # One unsensed beat lowers the mean rate, and not the median.
    bpm = max(criteria.rate_bpm, float(60 / np.median(np.diff(episode.true_beats_s[-13:]))))
    from_bpm = _BLIND_VT_BPM[0] if episode.strip else _DETECTED_FROM_BPM
    fast = _VT_ZONE * ramp(bpm, *_VT_ZONE_BPM)
    return weigh(
        (VENTRICULAR, -_BLIND_SINUS * ramp(bpm, *_BLIND_SINUS_BPM)),
        (_REGULAR, -_BLIND_VT * ramp(bpm, from_bpm, _BLIND_VT_BPM[1]) - fast),
        (Rhythm.AF, -fast),
    )
