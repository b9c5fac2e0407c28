"""Onset: VT, SVT and noise start at once, and sinus tachycardia creeps up."""

from icdcore.episodes.episode import Episode
from icdcore.episodes.evidence.clue import VENTRICULAR, Clue, Decider, Rhythm, ramp, weigh
from icdcore.episodes.evidence.grounds import Need, has
from icdcore.episodes.measures.criteria import Criteria

_SUDDEN, _GRADUAL = 0.5, 2.0
# Enough to choose a name between sinus tachycardia and SVT.
_NAMES = 2.0
# Above these, SVT is the likelier name: when the rate was seen to creep up, and when it was not.
_SINUS_UP_TO_BPM, _SINUS_WITHOUT_ONSET_BPM, _EITHER_BPM = 190, 135, 10


def clue(episode: Episode, criteria: Criteria) -> Clue:
    limit_bpm = _SINUS_UP_TO_BPM if criteria.sudden is False else _SINUS_WITHOUT_ONSET_BPM
    not_sinus = 1 if criteria.sudden else ramp(criteria.rate_bpm, limit_bpm, limit_bpm + _EITHER_BPM)
    not_svt = 0 if criteria.sudden else ramp(criteria.rate_bpm, limit_bpm, limit_bpm - _EITHER_BPM)
    names = (Rhythm.SINUS_TACHYCARDIA, -_NAMES * not_sinus), (Rhythm.SVT, -_NAMES * not_svt)
    if criteria.onset is None:
        return Clue(Decider.ONSET, None, "no slower beats from before the episode", weigh(*names))

    if criteria.sudden:
        word, weight = "sudden", _SUDDEN
    elif criteria.gradual:
        word, weight = "gradual", -_GRADUAL * (has(episode, Need.FAR_FIELD) or has(episode, Need.CLEAR_BEATS))
    else:
        word, weight = "a small step" if criteria.stable else "gradual", 0
    change = f"intervals shorten by {max(criteria.onset, 0):.0%} within four beats"
    return Clue(Decider.ONSET, word, change, weigh((VENTRICULAR | {Rhythm.NOISE}, weight), *names))
