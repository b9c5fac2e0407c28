"""The targets hold on the public episodes, and the bundled models are what the script fits today."""

import json

import numpy as np
import pandas as pd
import pytest

from icdcore import stored
from tests.stated import recomputed
from validation import episode_folds, episode_models
from validation.episode_stress import MUST_HOLD


def test_the_headline_and_the_papers_method(data):
    found = recomputed("episodes")
    whole = found["all"]
    assert whole["detected"] / whole["appropriate"] >= 0.98
    assert whole["spared"] / whole["inappropriate"] >= 0.90
    assert whole["reviewed"] / (whole["appropriate"] + whole["inappropriate"]) <= 0.25
    assert found["windows"]["1"]["qda"]["held_out"]["aer"] <= 0.12


def test_changed_signals(data):
    found = recomputed("episode_stress")
    for name in MUST_HOLD:
        assert found[name]["same"] >= 0.97 * found["Unchanged"]["same"], name


def test_controls(data):
    found = recomputed("episode_controls")
    assert found["resting"]["appropriate"] == 0
    assert found["sensing"]["f1"] > 0.98


def test_a_fold_never_holds_its_own_patient(data):
    cohort = episode_models.cohort()
    for left_out in ("vfdb/422", "mitdb/207", "cudb"):
        own = [c for c in cohort if left_out in (c.patient, c.patient.split("/")[0])]
        review = episode_folds.held_out(own[0].episode, left_out)
        fitted = review.model.windows["1"].discriminant
        assert len(review.classifier.known) == len(cohort) - len(own)
        assert fitted.appropriate.count + fitted.inappropriate.count == len(cohort) - len(own)


def test_the_bundled_models_are_up_to_date(data):
    for name, text in episode_models.fit().items():
        fresh, kept = (
            pd.json_normalize(json.loads(t)).iloc[0]
            for t in (text, stored.bundled(name.removesuffix(".json")))
        )
        assert list(fresh.index) == list(kept.index)
        for key, value in fresh.items():
            if np.asarray(value).dtype == float:
                assert np.allclose(value, kept[key], rtol=0.02, atol=0.02), "run `make validate`"
            elif "summaries" in key:
                assert value == [pytest.approx(summary, rel=0.02) for summary in kept[key]]
            else:
                assert value == kept[key]
