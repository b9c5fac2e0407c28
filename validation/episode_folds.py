"""Review a public episode with models that never saw its patient, and count the outcomes."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from icdcore.episodes import Episode, Review, ScoreModel, Verdict
from icdcore.episodes.classifier import Classifier
from icdcore.episodes.discriminant import Discriminant
from icdcore.episodes.judgement import review_with
from validation.episode_models import classifier, cohort, score_model


@cache
def whole_model() -> ScoreModel:
    return score_model(cohort())


@cache
def _models_without(prefix: str) -> tuple[ScoreModel, Classifier]:
    training = [c for c in cohort() if not f"{c.patient}/".startswith(f"{prefix}/")]
    windows = {}
    for name, window in whole_model().windows.items():
        known = [
            (w.rr_score, w.nld_score, c.appropriate) for c in training if (w := c.episode.windows.get(name))
        ]
        rows = np.array(known)
        windows[name] = replace(window, discriminant=Discriminant.fit(rows[:, :2], rows[:, 2] == 1))
    return replace(whole_model(), windows=windows), classifier(training)


def held_out(episode: Episode, without: str) -> Review:
    """`without` names the patient, as database/record, or the whole database to leave out of the fit."""
    return review_with(episode, *_models_without(without))


def tally(pairs: Iterable[tuple[bool, Review]]) -> dict[str, Any]:
    """From each episode's label and review. No verdict counts as a wrong one."""
    rows = [(label, r.verdict == Verdict.of(label), r.needs_review) for label, r in pairs]
    truth, right, reviewed = np.array(rows).T
    masks = {
        "appropriate": truth,
        "detected": truth & right,
        "inappropriate": ~truth,
        "spared": ~truth & right,
        "reviewed": reviewed,
        "missed_unreviewed": truth & ~right & ~reviewed,
    }
    return {name: int(mask.sum()) for name, mask in masks.items()}
