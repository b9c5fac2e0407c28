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
    value = "regular" if regular else "irregular"
    if has(episode, Need.FAR_FIELD) or episode.atria:
        weights = weigh((Rhythm.AF, -_NAMES * not_af), (CONDUCTED - {Rhythm.AF}, -_NAMES * only_af))
        if has(episode, Need.FAR_FIELD) and episode.views[0].clear:
            one_shape = ramp(criteria.alike or 0, *_ONE_SHAPE) * ramp(criteria.rate_bpm, *_AF_UP_TO_BPM)
            weights[Rhythm.AF] += _WIDE_AF * only_af * one_shape * ramp(share, *_BEYOND_JITTER)
        return Clue(Decider.REGULARITY, value, meaning, weights)
    # Irregularity alone must then show AF, and missed or miscounted beats would feign it.
    # In the sinus range, it only chooses a name.
    is_timed = has(episode, Need.CLEAR_BEATS) or criteria.rate_bpm < SINUS_RANGE_BPM
    if intervals is None or not is_timed:
        meaning += f", but {Need.CLEAR_BEATS.value}" * (not is_timed and not regular)
        return Clue(Decider.REGULARITY, value, meaning, weigh((Rhythm.AF, -_INTERVALS_AT_MOST)))
    at_most = _INTERVALS_AT_MOST
    if not episode.from_device:
        at_most *= 2 * ramp(share, *_BEYOND_JITTER) * ramp(criteria.rate_bpm, *_AF_UP_TO_BPM) - 1
    weight = np.clip(-intervals.margin, -_INTERVALS_AT_MOST, at_most)
    return Clue(Decider.REGULARITY, value, meaning, weigh((Rhythm.AF, weight - _NAMES * not_af)))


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
