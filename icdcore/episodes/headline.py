"""The headline verdict, its reasons, and the doubts that send it for review."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from icdcore.episodes.classifier import NEAR_BOUNDARY, Evidence
from icdcore.episodes.criteria import Criteria
from icdcore.episodes.discriminant import Verdict
from icdcore.episodes.episode import Episode
from icdcore.episodes.oversensing import Flag
from icdcore.episodes.strip import named_far_field
from icdcore.leads import listed

TACHYCARDIA_BPM = 100
# Faster than this, irregular intervals are as likely VF as anything harmless.
VF_ZONE_MS = 260
MIN_INTERVALS = 8

_SINUS_RANGE_BPM, _VT_ZONE_BPM = 140, 170
_BROAD_HZ = 8.5
_LONGEST_SILENCE_S = 3.0
_FLAGS = {
    Flag.DOUBLE_COUNTING: "Beats were counted twice, by their T wave or the second half of a wide QRS.",
    Flag.NOISE: "There is noise, which can both mimic and hide VT or VF.",
    Flag.OVERCOUNTING: "The device counted more events than the trace shows, as with lead noise. "
    "Check that the intervals are of this episode.",
}


class Basis(StrEnum):
    """What decided the verdict."""

    CLASSIFIER = "classifier"
    INTERVALS = "intervals"
    NO_TACHYCARDIA = "no tachycardia"
    NONE = "none"


@dataclass(frozen=True)
class Headline:
    verdict: Verdict | None
    basis: Basis
    reasons: tuple[str, ...]
    doubts: tuple[str, ...]


def decide(episode: Episode, evidence: Evidence | None, others: Mapping[str, Verdict | None]) -> Headline:
    """`others` are the paper's verdicts, by the name to call them."""
    criteria = episode.criteria
    if criteria is None or (evidence is None and len(episode.rr_ms) < MIN_INTERVALS):
        cure = f"Give at least {MIN_INTERVALS} intervals, or 3 s of signal with 4 beats, before the therapy."
        return Headline(None, Basis.NONE, (), (f"There are too few beats to judge. {cure}",))

    looks_ventricular = evidence is not None and evidence.appropriate
    if _is_slow(episode, criteria) and not looks_ventricular:
        return _no_tachycardia(episode, criteria)
    if evidence is None or (episode.near_field and not episode.flags):
        return _from_intervals(episode, criteria)

    verdict = Verdict.of(evidence.appropriate)
    doubts = [*_model_doubts(evidence, verdict, others), *_sensing_doubts(episode, verdict)]
    if verdict == Verdict.INAPPROPRIATE:
        doubts += _signs_of_vt(episode, criteria)
    elif criteria.rate_bpm < TACHYCARDIA_BPM:
        doubts.append(
            "The waveform looks ventricular although few beats were counted: it may be undersensed VF."
        )
    reasons = [f"{text[0].upper()}{text[1:]}." for text in evidence.main_findings()]
    if Flag.DOUBLE_COUNTING in episode.flags:
        reasons.insert(0, f"{_FLAGS[Flag.DOUBLE_COUNTING]} The true rate is {criteria.rate_bpm:.0f} bpm.")
    if criteria.matches == (verdict == Verdict.INAPPROPRIATE) and not episode.flags:
        reasons.append(
            f"The complexes {'match' if criteria.matches else 'differ from'} those before the episode."
        )
    return Headline(verdict, Basis.CLASSIFIER, tuple(reasons), tuple(doubts))


def _is_slow(episode: Episode, criteria: Criteria) -> bool:
    """The last eight intervals are asked too, so that slow beats before a short run do not dilute it."""
    last_bpm = 60 / np.median(np.diff(episode.true_beats_s[-9:]))
    return bool(max(criteria.rate_bpm, last_bpm) < TACHYCARDIA_BPM + 0.5)


def _no_tachycardia(episode: Episode, criteria: Criteria) -> Headline:
    reasons = [f"The heart rate before this moment is {criteria.rate_bpm:.0f} bpm."]
    reasons += [_FLAGS[Flag.DOUBLE_COUNTING]] * (Flag.DOUBLE_COUNTING in episode.flags)
    doubts = [*_sensing_doubts(episode, Verdict.INAPPROPRIATE)]
    beats_s = episode.true_beats_s
    short = np.diff(beats_s) < 60 / _SINUS_RANGE_BPM
    # A short interval that is at least the seventh among the last eight.
    if len(fast := np.flatnonzero(short & (np.convolve(short, np.ones(8))[: len(short)] >= 7))):
        doubts.append(
            f"A fast run ends at {beats_s[fast[-1] + 1]:.1f} s. If the therapy came then, "
            + ("mark it there." if episode.strip else "end the list there.")
        )
    return Headline(Verdict.INAPPROPRIATE, Basis.NO_TACHYCARDIA, tuple(reasons), tuple(doubts))


def _from_intervals(episode: Episode, criteria: Criteria) -> Headline:
    """A device's own logic: rate, then stability. It cannot see an SVT, so it is always reviewed."""
    interval_ms = 60_000 / criteria.rate_bpm
    in_vf_zone = min(interval_ms, float(np.median(episode.rr_ms[-10:]))) < VF_ZONE_MS
    rhythm = (
        f"The rate is {criteria.rate_bpm:.0f} bpm, and intervals change by {criteria.stability_ms:.0f} ms "
        "from beat to beat"
    )
    verdict: Verdict | None
    if episode.flags:
        verdict = None if in_vf_zone else Verdict.INAPPROPRIATE
        reason = (
            "Several intervals are too short for heartbeats, as with lead noise or very fast VF."
            if Flag.NOISE in episode.flags
            else "Short and long intervals alternate, as when T waves or wide complexes are counted twice."
        )
    elif criteria.stable and criteria.rate_bpm < _SINUS_RANGE_BPM and not criteria.sudden:
        verdict = None
        reason = f"{rhythm}: without a sudden onset, that fits sinus tachycardia as well as slow VT."
    elif criteria.stable:
        verdict, reason = Verdict.APPROPRIATE, f"{rhythm}: stable, as in VT, though also in SVT."
    elif in_vf_zone:
        verdict, reason = Verdict.APPROPRIATE, f"{rhythm}: very fast and unstable, as in VF."
    else:
        verdict, reason = (
            Verdict.INAPPROPRIATE,
            f"{rhythm}: unstable, as in AF, though also in polymorphic VT.",
        )
    doubt = (
        f"{_near_field(episode)} Only its intervals were judged."
        if episode.near_field
        else "Intervals alone cannot tell VT from SVT, or VF from noise. Add at least 3 s of the electrogram."
    )
    return Headline(verdict, Basis.INTERVALS, (reason,), (doubt,))


def _near_field(episode: Episode) -> str:
    return (
        f"{episode.channel} looks like a near-field channel, unlike anything in the training data. "
        "Choose a far-field or surface channel if there is one."
    )


def _model_doubts(
    evidence: Evidence, verdict: Verdict, others: Mapping[str, Verdict | None]
) -> Iterator[str]:
    against = [name for name, other in others.items() if other not in (verdict, None)]
    # One voice for VT is enough; it takes both to question it.
    if len(against) > (verdict == Verdict.APPROPRIATE):
        opposite = Verdict.of(verdict == Verdict.INAPPROPRIATE)
        yield f"The models disagree: {listed(against)} say{'s' * (len(against) == 1)} {opposite}."
    if NEAR_BOUNDARY[0] < evidence.margin < NEAR_BOUNDARY[1]:
        yield "The episode lies near the classifier’s boundary."
    if evidence.unfamiliar:
        yield "The episode is unlike any in the training data."


def _sensing_doubts(episode: Episode, verdict: Verdict) -> Iterator[str]:
    yield from (_FLAGS[flag] for flag in episode.flags if flag != Flag.DOUBLE_COUNTING)
    if Flag.DOUBLE_COUNTING in episode.flags and verdict == Verdict.APPROPRIATE:
        yield "The rhythm looks ventricular, but its true rate may be below the programmed zone."
    if episode.near_field:
        yield _near_field(episode)
    if (silence_s := episode.therapy_s - episode.true_beats_s[-1]) > _LONGEST_SILENCE_S:
        yield f"Nothing was sensed in the last {silence_s:.0f} s: that may be asystole or fine VF."


def _signs_of_vt(episode: Episode, criteria: Criteria) -> Iterator[str]:
    """The training data hold little slow or narrow VT, so a device's criteria get the last word on it."""
    assert episode.features is not None
    if 60_000 / criteria.rate_bpm < VF_ZONE_MS:
        yield f"At {criteria.rate_bpm:.0f} bpm the rhythm is in the VF zone."
    elif criteria.stable and not named_far_field(episode.channel or ""):
        yield (
            "The rhythm is regular, and the channel’s name does not say that it is far-field. "
            "On a near-field channel, VT looks narrow too."
        )
    elif criteria.matches:
        return
    elif episode.features["sharpness_hz"] < _BROAD_HZ:
        yield "The complexes are broad, and no earlier beats show that they are the usual ones."
    elif criteria.stable and criteria.morphology:
        yield "The rhythm is regular and its complexes differ from those before the episode, as in VT."
    elif criteria.stable and criteria.rate_bpm >= _VT_ZONE_BPM:
        yield "The rhythm is fast and regular, with no earlier beats to compare: VT is not excluded."
