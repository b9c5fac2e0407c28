"""FHIR components that follow one another in time, and those that only look so."""

import json
from itertools import pairwise

import numpy as np
import pytest

from icdcore import io
from icdcore.examples import Heart, simulate_ecg
from validation.writers.registry_files import fhir_observation

ECG = simulate_ecg(Heart("af", 84)).recording
NO_LEAD = {"code": {"text": "ECG"}}


def components(leads, *edges_s):
    return [
        part
        for span_s in pairwise(edges_s)
        for part in fhir_observation(ECG.only(leads).between(*span_s))["component"]
    ]


def draft(*observations):
    entries = [{"resource": fhir_observation(ECG.only(["I"])) | {"component": one}} for one in observations]
    return io.read_draft({"a.json": json.dumps({"resourceType": "Bundle", "entry": entries}).encode()})


def assert_whole(found, leads):
    recording = found.complete()
    np.testing.assert_allclose(recording.signals_mv, ECG.only(leads).signals_mv, atol=0.001)
    assert [one.code for one in recording.warnings] == ["leads.blocks_joined"]


@pytest.mark.parametrize("leads", [["I"], ["I", "V1"]])
@pytest.mark.parametrize("edges_s", [(0, 5, 10), (0, 3, 6, 9, 10), range(11)])
def test_a_lead_in_consecutive_components_is_one_signal(leads, edges_s):
    assert_whole(draft(components(leads, *edges_s)), leads)
    assert_whole(draft(*(components([lead], *edges_s) for lead in leads)), leads)


def test_each_component_keeps_its_own_scale():
    first, second = components(["I"], 0, 5, 10)
    second["valueSampledData"] |= {"origin": {"value": 0, "unit": "uV"}, "factor": 1}
    assert_whole(draft([first, second]), ["I"])


def test_components_that_name_no_lead_are_told_by_their_beats():
    assert_whole(draft([part | NO_LEAD for part in components(["II"], 0, 4, 7, 10)]), ["II"])
    assert draft([part | NO_LEAD for part in components(["I", "II", "V1"], 0, 10)]).values.shape == (3, 5000)


@pytest.mark.parametrize(
    ("leads", "extra", "extra_s"),
    [(["I", "II"], ["I", "II"], (1, 2.2)), (["I", "II"], ["II"], (0, 9)), (["I"], ["I"], (0, 10))],
    ids=["median beats", "rhythm strip", "copy"],
)
def test_a_second_view_of_the_same_seconds_is_not_joined(leads, extra, extra_s):
    found = draft(components(leads, 0, 10) + components(extra, *extra_s))
    assert (found.values.shape[1], found.warnings) == (5000, ())


def test_a_watch_writes_30_s_as_three_components(data):
    recording = io.read(data / "faults" / "confident" / "watch_A00613_3x10.json")
    assert (recording.leads, recording.duration_s) == (("I",), pytest.approx(30, abs=0.01))
