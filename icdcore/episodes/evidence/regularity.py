"""Regularity: AF is irregular throughout, and so is VF. Ectopic beats leave the others regular."""

import numpy as np

from icdcore.episodes.episode import Episode
from icdcore.episodes.evidence.classifier import Evidence
from icdcore.episodes.evidence.clue import CONDUCTED, Clue, Decider, Rhythm, ramp, weigh
from icdcore.episodes.evidence.grounds import Need, has
from icdcore.episodes.evidence.rate import SINUS_RANGE_BPM
from icdcore.episodes.measures.criteria import STABLE_MS, Criteria
from icdcore.recording import Floats

_REGULAR_SHARE = 0.07
# The change from beat to beat, as a share of the cycle, from which AF is the likelier name.
_AF_FROM, _EITHER, _NAMES = 0.04, 0.01, 3.0
_RECENT, _SAME_SHARE, _MOST_OF_THEM, _LONGEST_PATTERN = 24, 0.05, 0.6, 5
_INTERVALS_AT_MOST = 3.5
# Irregular beats of one shape are more often AF with a block than VT, however wide they look.
_WIDE_AF, _ONE_SHAPE = 2.0, (0.93, 0.98)
# On a bipole, VT and SVT change by up to 7% from beat to beat, with the jitter of our own sensing.
_BEYOND_JITTER = (0.06, 0.14)
# Faster and irregular, it is more likely VF whose small beats went unsensed.
_AF_UP_TO_BPM = (230, 185)


def regular_ms(criteria: Criteria) -> float:
    """At very high rates, a change that a device calls stable is a large part of the cycle."""
    return min(STABLE_MS, _REGULAR_SHARE * criteria.cycle_ms)


def is_regular(criteria: Criteria) -> bool:
    return criteria.stability_ms <= regular_ms(criteria)


def clue(episode: Episode, criteria: Criteria, intervals: Evidence | None) -> Clue:
    """`intervals` is their classifier's word on VT or VF against AF, if there is no waveform to weigh."""
    regular, share = is_regular(criteria), criteria.stability_ms / criteria.cycle_ms
    meaning = f"intervals change by {criteria.stability_ms:.0f} ms from beat to beat"
    not_af, only_af = ramp(share, _AF_FROM, _AF_FROM - _EITHER), ramp(share, _AF_FROM, _AF_FROM + _EITHER)
    if only_af and _has_a_pattern(np.diff(episode.true_beats_s[-_RECENT - 1 :])):
        meaning, not_af, only_af = f"{meaning}, in a pattern, as with ectopic beats", 1, 0
    if has(episode, Need.FAR_FIELD) or episode.atria:
        for_af = only_af * _despite_its_width(episode, criteria) - _NAMES * not_af
        weights = weigh((Rhythm.AF, for_af), (CONDUCTED - {Rhythm.AF}, -_NAMES * only_af))
    # Irregularity alone must otherwise show AF, and missed or miscounted beats would feign it. In the sinus
    # range it only chooses a name.
    elif not has(episode, Need.CLEAR_BEATS) and criteria.rate_bpm >= SINUS_RANGE_BPM:
        meaning += "" if regular else f", but {Need.CLEAR_BEATS.value}"
        weights = weigh((Rhythm.AF, -_INTERVALS_AT_MOST))
    else:
        weights = weigh((Rhythm.AF, _by_the_intervals(episode, criteria, intervals) - _NAMES * not_af))
    return Clue(Decider.REGULARITY, "regular" if regular else "irregular", meaning, weights)


def _like_af(criteria: Criteria) -> float:
    """Say, from 0 to 1, how far sensed beats are too irregular for VT and too slow for VF."""
    share = criteria.stability_ms / criteria.cycle_ms
    return ramp(share, *_BEYOND_JITTER) * ramp(criteria.rate_bpm, *_AF_UP_TO_BPM)


def _despite_its_width(episode: Episode, criteria: Criteria) -> float:
    if not (has(episode, Need.FAR_FIELD) and episode.views[0].clear):
        return 0.0
    return _WIDE_AF * ramp(criteria.alike or 0, *_ONE_SHAPE) * _like_af(criteria)


def _by_the_intervals(episode: Episode, criteria: Criteria, intervals: Evidence | None) -> float:
    """Weigh AF against VT. The classifier learnt from a device's intervals, which are steadier than ours."""
    if intervals is None:
        return -_INTERVALS_AT_MOST
    at_most = _INTERVALS_AT_MOST * (1 if episode.from_device else 2 * _like_af(criteria) - 1)
    return float(np.clip(-intervals.margin, -_INTERVALS_AT_MOST, at_most))


def _has_a_pattern(rr_s: Floats) -> bool:
    """Most intervals keep to one cycle, alone or as an early beat with its pause; or they repeat in turn."""
    if len(rr_s) < 2 * _LONGEST_PATTERN + 2:
        return False
    slack_s, pairs_s = _SAME_SHARE * np.median(rr_s), (rr_s[1:] + rr_s[:-1]) / 2
    cycles_s = rr_s[:, None]
    alone = np.abs(rr_s - cycles_s) < slack_s
    made_up = (np.abs(pairs_s - cycles_s) < slack_s) & (rr_s[:-1] < cycles_s - 4 * slack_s)
    kept = alone | np.pad(made_up, ((0, 0), (0, 1))) | np.pad(made_up, ((0, 0), (1, 0)))
    in_turn = (np.mean(np.abs(rr_s[n:] - rr_s[:-n]) < slack_s) for n in range(2, _LONGEST_PATTERN + 1))
    return bool(max(kept.mean(axis=1).max(), *in_turn) >= _MOST_OF_THEM)
