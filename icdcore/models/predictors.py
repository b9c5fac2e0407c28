"""A fitted classifier as plain numbers, which predict without scikit-learn and are safe to load."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from icdcore.recording import Floats


@dataclass(frozen=True, eq=False)
class Predictor:
    """An empty input becomes `fill`; then inputs are centred by `mean` and divided by `scale`.

    A case is called positive from the one of its `thresholds` that `rule` names, or from 0 without it.
    The score is log-odds, except for an SVM.
    """

    kind: str
    fill: Floats
    mean: Floats
    scale: Floats
    parameters: Mapping[str, Any]
    thresholds: Mapping[str, float]
    rule: str = "liu"

    @property
    def gives_odds(self) -> bool:
        return self.kind != "svm"

    @property
    def threshold(self) -> float:
        return self.thresholds.get(self.rule, 0.0)

    def scores(self, values: Floats) -> Floats:
        standard = (np.where(np.isnan(values), self.fill, values) - self.mean) / self.scale
        return _KINDS[self.kind](
            standard, **{name: np.asarray(value) for name, value in self.parameters.items()}
        )


def _linear(rows: Floats, weights: Floats, intercept: Floats) -> Floats:
    return rows @ weights + intercept


def _bayes(rows: Floats, means: Floats, variances: Floats) -> Floats:
    negative, positive = (
        -(((rows - m) ** 2 / v + np.log(v)).sum(axis=1)) / 2 for m, v in zip(means, variances, strict=True)
    )
    return np.asarray(positive - negative)


def _svm(rows: Floats, vectors: Floats, weights: Floats, intercept: Floats, gamma: Floats) -> Floats:
    distances = (rows**2).sum(axis=1)[:, None] + (vectors**2).sum(axis=1) - 2 * rows @ vectors.T
    return np.asarray(np.exp(-gamma * distances) @ weights + intercept)


def _tree(rows: Floats, left: Any, right: Any, inputs: Any, cuts: Floats, shares: Floats) -> Floats:
    nodes = np.zeros(len(rows), dtype=int)
    for _ in range(len(left)):
        # scikit-learn compares in single precision.
        lower = rows[np.arange(len(rows)), np.maximum(inputs[nodes], 0)].astype(np.float32) <= cuts[nodes]
        nodes = np.where(left[nodes] < 0, nodes, np.where(lower, left[nodes], right[nodes]))
    share = np.clip(shares[nodes], 0.01, 0.99)
    return np.asarray(np.log(share / (1 - share)))


_KINDS: dict[str, Any] = {"linear": _linear, "bayes": _bayes, "svm": _svm, "tree": _tree}
