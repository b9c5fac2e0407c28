"""Put a measured episode to the paper's discriminants and to the headline classifier."""

from dataclasses import dataclass

from icdcore.episodes.classifier import Classifier, Evidence, bundled_classifier
from icdcore.episodes.discriminant import METHODS, Verdict, threshold
from icdcore.episodes.episode import Episode
from icdcore.episodes.headline import VF_ZONE_MS, Basis, decide
from icdcore.episodes.score_model import ScoreModel, bundled_model
from icdcore.episodes.windows import Window
from icdcore.leads import listed


@dataclass(frozen=True, eq=False)
class Review:
    """`verdict` is None when it cannot say. `calls` has the paper's verdict for each computed window and
    each of `lda` and `qda`. `evidence` is the classifier's, where there was signal for it."""

    episode: Episode
    verdict: Verdict | None
    basis: Basis
    reasons: tuple[str, ...]
    review_reasons: tuple[str, ...]
    calls: dict[str, dict[str, Verdict | None]]
    evidence: Evidence | None
    model: ScoreModel
    classifier: Classifier
    miss_cost: float
    warnings: tuple[str, ...]

    @property
    def needs_review(self) -> bool:
        return bool(self.review_reasons)

    @property
    def holds_tachycardia(self) -> bool:
        """One that starts suddenly or looks ventricular, so that this is no resting ECG."""
        criteria = self.episode.criteria
        sudden = criteria is not None and criteria.sudden and self.basis != Basis.NO_TACHYCARDIA
        return sudden or self.verdict == Verdict.APPROPRIATE


def review(episode: Episode, model: ScoreModel | None = None, miss_cost: float = 1.0) -> Review:
    """Was the therapy appropriate?

    Args:
        episode: From `measure_episode`.
        model: Gives the paper's LDA and QDA, which never change the verdict; by default the one fitted on
            public data.
        miss_cost: The cost of a withheld shock, in needless ones. It shifts `calls` alone.

    Returns:
        The `verdict`, which is None when it cannot say, its reasons, and why it `needs_review`.

    Raises:
        InputError: The cost is not above 0.
    """
    return review_with(episode, model or bundled_model(), bundled_classifier(), miss_cost)


def review_with(
    episode: Episode, model: ScoreModel, classifier: Classifier, miss_cost: float = 1.0
) -> Review:
    threshold(miss_cost)
    calls = {
        name: {method: _call(model, name, window, method, miss_cost) for method in METHODS}
        for name, window in episode.windows.items()
    }
    warnings = episode.warnings
    if withheld := [name for name in calls if name in model.windows and None in calls[name].values()]:
        warnings += (
            f"No verdict for {listed(withheld)}: intervals under {VF_ZONE_MS} ms are never called "
            "inappropriate without the electrogram, because VF is irregular too.",
        )

    evidence = classifier.weigh(episode.features) if episode.features else None
    headline = decide(episode, evidence, _second_opinions(episode, model))
    return Review(
        episode,
        headline.verdict,
        headline.basis,
        headline.reasons,
        headline.doubts,
        calls,
        evidence,
        model,
        classifier,
        miss_cost,
        warnings,
    )


def _second_opinions(episode: Episode, model: ScoreModel) -> dict[str, Verdict | None]:
    """At equal costs, on window 1 or, failing that, on the last short window."""
    for name in ("1", "2D"):
        if window := episode.windows.get(name):
            return {f"{m.upper()} on window {name}": _call(model, name, window, m, 1.0) for m in METHODS}
    return {}


def _call(model: ScoreModel, name: str, window: Window, method: str, miss_cost: float) -> Verdict | None:
    if name not in model.windows:
        return None
    verdict = model.windows[name].discriminant.verdict(window.rr_score, window.nld_score, method, miss_cost)
    may_be_vf = window.nld_score is None and (window.metrics["mean_rr_ms"] or 0) < VF_ZONE_MS
    return None if may_be_vf and verdict == Verdict.INAPPROPRIATE else verdict
