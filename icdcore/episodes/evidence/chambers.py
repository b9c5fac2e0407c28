"""V:A: which chamber is faster, and in a 1:1 rhythm, which one led."""

import numpy as np

from icdcore.episodes.episode import Episode
from icdcore.episodes.events.atria import FIBRILLATION_BPM, Atria, Leader, Relation
from icdcore.episodes.evidence.classifier import Evidence
from icdcore.episodes.evidence.clue import (
    ANY,
    CONDUCTED,
    VENTRICULAR,
    Caveat,
    Clue,
    Decider,
    Rhythm,
    weigh,
)
from icdcore.episodes.evidence.regularity import is_regular
from icdcore.episodes.measures.criteria import Criteria
from icdcore.notice import doubt

_V_FASTER, _A_FASTER, _NAMES = 10.0, 3.0, 6.0
# Against VT.
_ONE_TO_ONE = {Leader.ATRIA: 6.0, Leader.TOGETHER: 3.5, None: 1.5, Leader.VENTRICLES: -4.0}
_LED = {
    Leader.ATRIA: "and the atria sped up first, as in SVT",
    Leader.TOGETHER: "at the same moment, as in AV-nodal re-entry",
    Leader.VENTRICLES: "and the ventricles sped up first, as in VT that conducts backwards",
    None: "as in SVT, or VT that conducts backwards",
}
_WHOLE_RATIO = 0.08
_WIDE_1_TO_1 = doubt(
    "review.one_to_one",
    "A 1:1 tachycardia with these complexes may be VT that conducts backwards, or SVT with aberrant "
    "conduction. The onset would show which chamber led.",
)
_ATRIA_LED = doubt("review.findings_conflict", "The findings conflict: the atria sped up first, as in SVT.")
_DUAL = doubt(
    "review.dual_tachycardia",
    "The ventricles beat regularly and apart from the faster atria: VT may run during an atrial arrhythmia.",
)


def clue(episode: Episode, criteria: Criteria, waveform: Evidence | None) -> Clue:
    if (atria := episode.atria) is None:
        why = "no clear atrial events" if episode.atrial_channel else "no atrial channel or intervals"
        return Clue(Decider.V_TO_A, None, why)
    words = f"atria at {atria.atrial_bpm:.0f} bpm; "
    regular = is_regular(criteria)
    if atria.relation == Relation.V_FASTER:
        # Oversensed events outnumber the atria too, so this says nothing against those.
        meaning = words + "the ventricles outrun the atria, as only VT or VF does"
        return Clue(Decider.V_TO_A, atria.relation, meaning, weigh((CONDUCTED, -_V_FASTER)), CONDUCTED)
    if atria.relation == Relation.A_FASTER:
        return _atria_faster(atria, regular, words)

    wide = waveform is not None and waveform.appropriate and not criteria.matches
    caveats: tuple[Caveat, ...] = ()
    if atria.leader in (None, Leader.TOGETHER):
        caveats = (Caveat(_WIDE_1_TO_1, ANY if wide else VENTRICULAR),)
    elif atria.leader == Leader.ATRIA:
        caveats = (Caveat(_ATRIA_LED, VENTRICULAR),)
    return Clue(
        Decider.V_TO_A,
        atria.relation,
        f"{words}one atrial beat for each ventricular, {_LED[atria.leader]}",
        weigh((VENTRICULAR, -_ONE_TO_ONE[atria.leader]), (Rhythm.AF, -_NAMES), (Rhythm.VF, -_NAMES)),
        frozenset({Rhythm.AF} if regular else ()),
        caveats=caveats,
    )


def _atria_faster(atria: Atria, regular: bool, words: str) -> Clue:
    ratio, steps_s = atria.atrial_bpm / atria.ventricular_bpm, np.diff(atria.beats_s[-12:])
    organised = np.median(np.abs(np.diff(steps_s))) < _WHOLE_RATIO * np.median(steps_s)
    conducted = not regular or (organised and abs(ratio - round(ratio)) < _WHOLE_RATIO)
    flutters = atria.atrial_bpm >= FIBRILLATION_BPM
    return Clue(
        Decider.V_TO_A,
        atria.relation,
        words
        + f"the atria are faster, as in {'AF or flutter' if flutters else 'an atrial tachycardia or block'}",
        weigh(
            (VENTRICULAR, -_A_FASTER * conducted),
            (Rhythm.SINUS_TACHYCARDIA, -_NAMES),
            (Rhythm.SVT, -_NAMES * (flutters and not organised)),
        ),
        caveats=() if conducted else (Caveat(_DUAL, CONDUCTED),),
    )
