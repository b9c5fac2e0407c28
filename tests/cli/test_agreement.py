"""The `agreement` command."""

import pytest

from icdcore.cli import main
from icdcore.examples import EXAMPLES


@pytest.fixture
def table(tmp_path):
    def table(header, *rows):
        lines = [f"file,{header}", *(f"{n}.csv,{row}" for n, row in enumerate(rows))]
        (tmp_path / "rows.csv").write_text("\n".join(lines))
        return tmp_path / "rows.csv"

    return table


def test_a_batch_is_checked_against_the_outcomes_that_it_joined(run, save, sinus, tmp_path, capsys):
    (tmp_path / "ecgs").mkdir()
    for name, recording in (("a", sinus), ("b", EXAMPLES["tall-t"].load()), ("c", sinus)):
        save(recording, f"ecgs/{name}.csv")
    (clinic := tmp_path / "clinic.csv").write_text("file,clinic\na,pass\nb,fail\nc,fail\n")
    rows = tmp_path / "rows.csv"
    run("batch", "screen", tmp_path / "ecgs", "--outcomes", clinic, "--out", rows, "--jobs", 1)

    (answer,) = run("agreement", rows)
    first = answer["outcomes"][0]
    assert (answer["label"], answer["paired"], answer["notices"]) == ("clinic", [], [])
    assert (first["title"], first["counts"]) == ("Pre-screen, left", {"tp": 1, "fn": 0, "fp": 1, "tn": 1})
    assert (first["specificity"]["value"], first["disagreements"][0]["file"]) == (0.5, "c.csv")

    assert main(["agreement", str(rows)]) == 0
    text = capsys.readouterr().out
    assert "Against the column 'clinic'" in text and "50% (9% to 91%)" in text and "c.csv" in text


def test_flags_choose_the_column_its_words_and_the_side(run, table):
    rows = table("left.eligible,right.eligible,source,seen", "no,yes,derived,good", "no,no,derived,bad")
    assert "--positive" in run("agreement", rows, "--label", "seen", status=1)[0]["error"]
    (answer,) = run("agreement", rows, "--label", "seen", "--positive", "good", "--side", "right")
    assert answer["outcomes"][0]["counts"] == {"tp": 1, "fn": 0, "fp": 0, "tn": 1}


def test_episodes_and_a_figure_that_cannot_be_estimated(run, table):
    rows = table("verdict,therapy", "appropriate,App", "inappropriate,App")
    first = run("agreement", rows, "--label", "therapy")[0]["outcomes"][0]
    assert (first["sensitivity"]["value"], first["specificity"], first["kappa"]) == (0.5, None, None)


def test_paired_recordings_need_no_outcome(run, table):
    (answer,) = run("agreement", table("left.eligible,derived.eligible,recorded.eligible", "no,yes,no"))
    assert (answer["label"], answer["outcomes"], answer["paired"][0]["counts"]["fp"]) == (None, [], 1)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (("left.eligible,standing_predicted", "yes,yes", "no,no"), "--outcomes"),
        (("hr_bpm,clinic", "70,pass", "80,fail"), "screen or episode batch"),
        (("left.eligible,clinic", ",pass", ",fail"), "No recording has both"),
    ],
)
def test_a_table_that_cannot_be_checked_says_why(run, table, cells, cause):
    assert cause in run("agreement", table(*cells), status=1)[0]["error"]
