import pytest

from icdcore import cohorts
from icdcore.cohorts.rows import ANALYSES
from icdcore.cohorts.simulated import simulated_table
from icdcore.models.tasks import TEMPLATES
from validation import files


def training(visitor, task):
    visitor.app.session_state["cohort-step"] = "Train and validate"
    return visitor.go("cohorts").set("radio", "Task", task)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_each_analysis_has_a_simulated_cohort(visitor, analysis):
    visitor.go("cohorts").set("radio", "Analysis", analysis).click("Run a simulated")
    assert "12 recordings." in visitor.text
    assert "badge[Simulated]" in visitor.text
    assert "Not analysed" not in visitor.text


@pytest.mark.parametrize("task", TEMPLATES)
def test_a_simulated_model_is_marked_where_it_is_used(visitor, task):
    visitor.click("Simulated: T-wave alternans")
    training(visitor, task).click("Train on a simulated")
    assert "says nothing about real ones" in visitor.text
    visitor.click("Use it on")
    assert visitor.app.title[0].value != "Cohorts"
    assert "says nothing about real ones" in visitor.text


def test_a_bad_upload_keeps_the_recordings_and_the_results(visitor, sinus):
    visitor.go("cohorts").upload(files.text_files(sinus) | {"empty.csv": b""}).click("Run")
    assert "Not analysed: 1" in visitor.upload({"cut.zip": b"PK\3\4 cut short"}).text
    assert visitor.app.error
    assert "Recordings ready: 2" in visitor.go("home").go("cohorts").text


def test_a_single_class_is_refused_and_the_table_stays(visitor):
    table = simulated_table("episodes", 40).assign(site="A")
    training(visitor, "episodes").app.file_uploader[0].set_value(
        ("t.csv", table.to_csv().encode(), "text/csv")
    )
    assert visitor.run().widget("selectbox", "Positive class").value == "App"
    assert "single class" in visitor.set("selectbox", "Outcome", "site").click("Train").text
    assert "does best in 40" in visitor.set("selectbox", "Outcome", "therapy").click("Train").text


def test_a_model_of_scores_alone_loads_and_a_foreign_file_changes_nothing(visitor):
    table = (
        simulated_table("episodes", 40)
        .iloc[:, :4]
        .set_axis(["patient", "y", "rr_score", "nld_score"], axis=1)
    )
    model = cohorts.train("episodes", table, "y").model.to_json().encode()
    visitor.click("Simulated: VT").go("episode")
    for content in (model, b"{}"):
        visitor.widget("file_uploader", "A model file").set_value(("m.json", content, "application/json"))
        assert "your cohort of 40 patients" in visitor.run().text
    assert "not a model" in visitor.text
