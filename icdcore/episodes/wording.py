"""A review in sentences, the same on the page and the command line."""

from icdcore.episodes.criteria import Criteria
from icdcore.episodes.discriminant import Verdict
from icdcore.episodes.headline import Basis
from icdcore.episodes.judgement import Review
from icdcore.episodes.oversensing import Flag

NOT_AT_REST = (
    "This recording seems to hold a tachycardia: see Episode review. The rate, intervals and amplitudes "
    "here assume one steady rhythm, and do not describe it."
)
_CAUSES = {
    Flag.DOUBLE_COUNTING: "T-wave oversensing or double counting",
    Flag.OVERCOUNTING: "oversensing by the device",
    Flag.NOISE: "noise",
}


def verdict_sentence(review: Review) -> str:
    prefix, criteria = "Needs review. " * review.needs_review, review.episode.criteria
    if review.verdict is None or criteria is None:
        return f"{prefix}No verdict can be given."
    rate = f"{criteria.rate_bpm:.0f} bpm"
    cause = next((text for flag, text in _CAUSES.items() if flag in review.episode.flags), None)
    if review.basis == Basis.NO_TACHYCARDIA:
        signs = f" There are signs of {cause}." if cause else ""
        return f"{prefix}No tachycardia ({rate}), so a therapy here would be inappropriate.{signs}"

    if review.verdict == Verdict.APPROPRIATE:
        finding = f"looks like VT or VF, at {rate}"
    else:
        finding = f"looks like {cause}" if cause else f"does not look like VT or VF, at {rate}"
    verdict = f"Leans {review.verdict}" if review.needs_review else review.verdict.capitalize()
    return (
        f"{prefix}{verdict}: {'by its intervals, ' * (review.basis == Basis.INTERVALS)}the episode {finding}."
    )


def criteria_in_words(criteria: Criteria) -> dict[str, tuple[str, str]]:
    """Each criterion's value, and what it says."""
    absent = ("none", "no beats from before the episode")
    onset, shape = criteria.onset, criteria.morphology
    return {
        "Rate": (f"{criteria.rate_bpm:.0f} bpm", f"mean interval {60_000 / criteria.rate_bpm:.0f} ms"),
        "Onset": absent if onset is None else (f"{onset:.0%}", "sudden" if criteria.sudden else "gradual"),
        "Stability": (f"{criteria.stability_ms:.0f} ms", "stable" if criteria.stable else "unstable"),
        "Morphology match": (absent if onset is None else ("none", "no signal from before the episode"))
        if shape is None
        else (f"{max(shape.match, 0):.0%}", f"{'like' if criteria.matches else 'unlike'} the earlier beats"),
    }
