"""The headline verdict and the paper's discriminants on the public episodes, one patient left out."""

from collections.abc import Callable
from typing import Any

import numpy as np

from icdcore.episodes import Review, bundled_model
from icdcore.episodes.discriminant import METHODS
from icdcore.episodes.statistics import Errors
from validation.datasets import PublicEpisode, public_episodes
from validation.episode_folds import held_out, tally, whole_model
from validation.episode_models import cohort

OVERLAP_BPM, CUT_OFF_BPM = (150, 190), 170


def _sensed_bpm(review: Review) -> float:
    assert review.episode.criteria is not None
    return review.episode.criteria.rate_bpm


def run() -> dict[str, Any]:
    pairs = [(e, held_out(c.episode, e.patient)) for e, c in zip(public_episodes(), cohort(), strict=True)]
    truth = np.array([e.appropriate for e, _ in pairs])

    def among(test: Callable[[PublicEpisode, Review], bool]) -> dict[str, Any]:
        return tally((e.appropriate, review) for e, review in pairs if test(e, review))

    def of_rhythm(rhythm: str) -> dict[str, Any]:
        return among(lambda e, _: e.rhythm == rhythm)

    def cut_off(rates_bpm: list[float]) -> dict[str, float]:
        called = np.array(rates_bpm) >= CUT_OFF_BPM
        return {"sensitivity": float(called[truth].mean()), "specificity": float(1 - called[~truth].mean())}

    def rates(errors: Errors) -> dict[str, float]:
        return {key: getattr(errors, key) for key in ("wdce", "aer", "false_negatives", "false_positives")}

    low, high = OVERLAP_BPM
    return {
        "patients": len({e.patient for e, _ in pairs}),
        "all": among(lambda *_: True),
        "overlap": {
            "rough": among(lambda e, _: low <= e.rough_bpm <= high),
            "sensed": among(lambda _, review: low <= _sensed_bpm(review) <= high),
        },
        "rhythms": {rhythm: of_rhythm(rhythm) for rhythm in dict.fromkeys(e.rhythm for e, _ in pairs)},
        "database_left_out": tally((e.appropriate, held_out(r.episode, e.database)) for e, r in pairs),
        "cut_off": {
            "rough": cut_off([e.rough_bpm for e, _ in pairs]),
            "sensed": cut_off([_sensed_bpm(review) for _, review in pairs]),
        },
        "windows": {
            name: {
                method: {
                    "training": rates(window.errors(method)),
                    "held_out": rates(window.errors(method, held_out=True)),
                }
                for method in METHODS
            }
            for name, window in whole_model().windows.items()
        },
        "table1": {method: rates(bundled_model("table1").windows["1"].errors(method)) for method in METHODS},
    }
