from dataclasses import replace

import numpy as np
import pytest

from icdcore import sicd
from icdcore.examples import EXAMPLES
from icdcore.ui.navigation import PAGES
from tests import files
from tests.journeys import FIRST_EXAMPLE


@pytest.mark.parametrize("page", list(PAGES)[1:])
def test_an_empty_page_offers_an_example(visitor, page):
    assert "####" not in visitor.go(page).text
    assert "####" in visitor.click(FIRST_EXAMPLE[page]).text
    assert visitor.text.count("not a medical device") == 1


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_works_on_every_page(visitor, name):
    visitor.click(EXAMPLES[name].title)
    for page in PAGES:
        assert not visitor.go(page).app.error
        assert "steady rhythm" not in visitor.text
        assert ("badge[Simulated]" in visitor.text) == (name != "real")


@pytest.mark.parametrize(
    "spoil",
    [
        lambda r: replace(r, signals_mv=r.signals_mv * 0),
        lambda r: replace(r, signals_mv=r.signals_mv[:, :300]),
        lambda r: replace(r, signals_mv=np.random.default_rng(0).normal(size=(12, 5000))),
        lambda r: r.with_leads({"V2": r.lead("V2")}),
        lambda r: r.with_leads({"primary": r.lead("V5")}),
    ],
    ids=["flat", "short", "noise", "one lead", "one vector"],
)
def test_an_unusable_recording_is_explained_on_every_page(visitor, sinus, spoil):
    visitor.upload(files.text_files(spoil(sinus)))
    for page in PAGES:
        assert "ecg.csv" in visitor.go(page).text
    assert "Type " in visitor.go("calculator").text


def test_missing_details_are_asked_for(visitor, sinus):
    visitor.upload({"bare.csv": files.text_file(sinus, header=False)})
    assert "does not state its sampling rate or amplitude unit or lead names" in visitor.text
    assert "heart rate of 35 bpm" in visitor.set("number_input", "Sampling rate", 250.0).text
    assert "12 channels, but 2" in visitor.set("text_input", "Lead names", "I, II").text
    visitor.set("text_input", "Lead names", ", ".join(sinus.leads)).set(
        "number_input", "Sampling rate", 500.0
    )
    assert visitor.click("Open recording").metric("Heart rate") == "70 bpm"


def test_a_bad_or_cancelled_upload_loses_nothing(visitor, sinus):
    visitor.click("Simulated: sinus").set("number_input", "T end", 440.0)
    assert "file is empty" in visitor.upload({"empty.csv": b""}).text
    visitor.upload({"bare.csv": files.text_file(sinus)}).click("Cancel")
    assert visitor.metric("QT") == "440 ms"


def test_a_wfdb_record_may_come_in_two_drops(visitor, sinus):
    header, signal = ({name: content} for name, content in files.wfdb_files(sinus).items())
    assert "needs its signal file" in visitor.upload(header).text
    assert visitor.upload(signal).metric("Heart rate") == "70 bpm"


def test_a_correction_reaches_the_calculator_and_can_be_undone(visitor):
    automatic = visitor.click("Simulated: sinus").metric("QT")
    assert "Not applied" in visitor.set("number_input", "T end", 10.0).text
    visitor.set("number_input", "T end", 440.0).set("selectbox", "Measurement", "qt_ms")
    visitor.set("number_input", "Value", 450.0)
    assert visitor.widget("number_input", "T end").value == 450
    assert visitor.go("calculator").widget("number_input", "QT").value == 450
    assert "Corrected by you" in visitor.text
    assert visitor.go("home").click("Undo all").metric("QT") == automatic


def test_typed_values_are_scored_and_a_slip_is_not(visitor):
    visitor.go("calculator")
    for label, value in {"Heart rate": 70, "QT": 0.43, "Tmax": 0.6, "T in V1": 0.1, "QRS in V3": 1.5}.items():
        visitor.set("number_input", label, value)
    assert "looks like seconds" in visitor.text
    assert not visitor.app.metric
    assert visitor.set("number_input", "QT", 430).go("home").go("calculator").metric("Score") == "-0.321"
    for name in ("qrs_v3_mv", "hr_bpm"):
        assert (
            visitor.set("selectbox", "Probability against", name).widget("selectbox", "Map it").value != name
        )


def test_nothing_of_one_patient_passes_to_the_next(visitor, sinus):
    visitor.click("Simulated: tall").go("calculator").set("number_input", "T in V1", 0.33)
    visitor.go("screening").click("Mark as pass").set("selectbox", "Profile", "A")
    assert "your overruling" in visitor.go("home").text
    visitor.upload(files.text_files(sinus.with_leads({n: sinus.lead(n) for n in sinus.leads if n != "V1"})))
    assert visitor.go("calculator").widget("number_input", "T in V1").value is None
    visitor.go("home").click("Simulated: sinus").go("screening")
    assert "overruling" not in visitor.text
    assert visitor.widget("selectbox", "Profile").value == "Automatic"


def test_a_carts_screening_ecg_supine_and_standing(visitor, sinus):
    def upload_as_cart(gain):
        vectors = sicd.to_sicd(sinus)
        visitor.upload(
            files.text_files(replace(vectors, signals_mv=gain * vectors.signals_mv, leads=("III", "II", "I")))
        )
        visitor.set("checkbox", "This is an S-ICD screening", True).click("Open recording")

    upload_as_cart(1)
    assert "Recorded vectors, supine only. On the left, primary" in visitor.go("screening").text
    upload_as_cart(0.05)
    assert "Recorded vectors. On the left, no vector passes (small QRS)" in visitor.text
    assert "supine only" in visitor.click("Remove the standing").text
    assert "A 12-lead reconstruction" in visitor.go("transform").text
