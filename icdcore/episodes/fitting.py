"""Fit the score model and the headline classifier to labelled episodes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import spatial
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import LeaveOneGroupOut

from icdcore.episodes.classifier import Classifier
from icdcore.episodes.discriminant import METHODS, Discriminant, threshold
from icdcore.episodes.episode import Episode
from icdcore.episodes.features import FEATURES, as_row
from icdcore.episodes.metrics import METRICS
from icdcore.episodes.score_model import Reference, ScoreModel, WindowModel
from icdcore.episodes.statistics import Summary
from icdcore.episodes.windows import WINDOWS
from icdcore.recording import Origin

# Built into the classifier's intercept: missing VT or VF counts as two needless shocks.
MISS_COST = 2.0


@dataclass(frozen=True)
class Labelled:
    episode: Episode
    appropriate: bool
    patient: str
    rhythm: str


def fit_score_model(cohort: Sequence[Labelled], title: str, origin: Origin, limits: str) -> ScoreModel:
    return ScoreModel(title, origin, limits, True, {name: _fit_window(cohort, name) for name in WINDOWS})


def _fit_window(cohort: Sequence[Labelled], name: str) -> WindowModel:
    usable = [(c, w) for c in cohort if (w := c.episode.windows.get(name)) and w.nld_score is not None]
    scores = np.array([(w.rr_score, w.nld_score) for _, w in usable])
    truth = np.array([c.appropriate for c, _ in usable])

    held_out = {method: np.empty(len(usable)) for method in METHODS}
    for train, test in LeaveOneGroupOut().split(scores, groups=[c.patient for c, _ in usable]):
        fold = Discriminant.fit(scores[train], truth[train])
        for method in METHODS:
            held_out[method][test] = fold.log_odds(scores[test], method)

    def summary(metric: str, label: bool) -> Summary:
        values = [v for c, w in usable if c.appropriate == label and (v := w.metrics[metric]) is not None]
        return Summary(len(values), float(np.mean(values)), float(np.std(values, ddof=1)))

    return WindowModel(
        Discriminant.fit(scores, truth),
        {metric: (summary(metric, True), summary(metric, False)) for metric in METRICS},
        Reference(scores, truth, tuple(c.rhythm for c, _ in usable), held_out),
    )


def fit_classifier(cohort: Sequence[Labelled], origin: Origin, limits: str) -> Classifier:
    usable = [(c, as_row(c.episode.features)) for c in cohort if c.episode.features]
    rows = np.array([row for _, row in usable])
    mean, scale = rows.mean(axis=0), rows.std(axis=0)
    known = (rows - mean) / scale
    fitted = LogisticRegression(class_weight="balanced", tol=1e-8).fit(
        known, [c.appropriate for c, _ in usable]
    )

    patients = np.array([c.patient for c, _ in usable])
    to_others = np.where(patients[:, None] == patients, np.inf, spatial.distance.cdist(known, known))
    reach = float(np.quantile(to_others.min(axis=1), 0.99))
    intercept = float(fitted.intercept_[0]) - threshold(MISS_COST)
    return Classifier(origin, limits, tuple(FEATURES), mean, scale, fitted.coef_[0], intercept, reach, known)
