"""Morphology: a complex that is the patient's own came down the usual path."""

from icdcore.episodes.episode import Episode
from icdcore.episodes.evidence.clue import CONDUCTED, VENTRICULAR, Caveat, Clue, Decider, Rhythm, ramp, weigh
from icdcore.episodes.evidence.grounds import Need, has
from icdcore.episodes.evidence.rate import VF_ZONE_MS
from icdcore.episodes.measures.criteria import MATCHING, Criteria
from icdcore.notice import Notice, doubt

_SAME, _SAME_MATCH = 6.5, (MATCHING - 0.04, MATCHING + 0.02)
_CHANGED, _CHANGED_MATCH = 4.0, (0.84, 0.6)
BIPOLE_MATCHING = 0.93
# On a bipole, four in ten VTs look like the usual beat, and the usual beat itself may change in a day.
_SAME_ON_A_BIPOLE, _SAME_BIPOLE_MATCH = 1.1, (BIPOLE_MATCHING, 0.98)
_CHANGED_ON_A_BIPOLE, _CHANGED_BIPOLE_MATCH = 3.0, (0.92, 0.74)
# Beats of many shapes may be noise, which does not match either.
_ONE_SHAPE = (0.82, 0.92)
# Some stretch of each wave of VF fits any template.
_NO_CHANCE_MATCH = (0.75, 0.88)
_VT_ZONE_BPM = 170
_NOTHING_TO_COMPARE = doubt(
    "review.fast_and_regular",
    "The rhythm is fast and regular, with no earlier beats to compare: a narrow VT is not excluded.",
)
_UNLIKE = doubt("review.unlike_earlier_beats", "The complexes differ from the patient’s usual beat.")


def clue(episode: Episode, criteria: Criteria) -> Clue:
    def unless_atria(notice: Notice, holds: bool) -> tuple[Caveat, ...]:
        return (
            (Caveat(notice, CONDUCTED),) if holds and episode.has_waveform and episode.atria is None else ()
        )

    if (found := criteria.morphology) is None:
        why = "no earlier beats or baseline to compare with" if episode.strip else "no signal"
        fast = criteria.steady and criteria.rate_bpm >= _VT_ZONE_BPM
        return Clue(Decider.MORPHOLOGY, None, why, caveats=unless_atria(_NOTHING_TO_COMPARE, fast))
    one_shape = ramp(criteria.alike or 0, *_ONE_SHAPE)
    if has(episode, Need.FAR_FIELD):
        # Without slow waves, beats of different widths look more alike.
        same = _SAME * ramp(found.match, *_SAME_MATCH) * (1 if has(episode, Need.SLOW_WAVES) else 0.5)
        same *= ramp(criteria.alike or 1, *_NO_CHANCE_MATCH)
        changed = _CHANGED * ramp(found.match, *_CHANGED_MATCH) * one_shape
        word = "unchanged" if criteria.matches else "similar" if criteria.resembles else "changed"
    else:
        # The median beat of VF matches by chance.
        same = _SAME_ON_A_BIPOLE * ramp(found.match, *_SAME_BIPOLE_MATCH) * one_shape
        changed = _CHANGED_ON_A_BIPOLE * ramp(found.match, *_CHANGED_BIPOLE_MATCH) * one_shape
        differs = found.match < _CHANGED_BIPOLE_MATCH[0]
        word = "unchanged" if found.match >= BIPOLE_MATCHING else "changed" if differs else "similar"
    if found.rate_bpm >= 60_000 / VF_ZONE_MS:
        same = 0
    return Clue(
        Decider.MORPHOLOGY,
        word,
        f"{max(found.match, 0):.0%} match with the {found.compared_with}",
        weigh((VENTRICULAR, changed - same), (Rhythm.NOISE, changed)),
        caveats=unless_atria(_UNLIKE, criteria.differs),
    )
