import pytest

from icdcore import cohorts
from icdcore.examples import simulate_episode
from tests.cli.test_commands import TYPED
from tests.release.pin import alternating


def without_file(answer):
    return {key: value for key, value in answer[0].items() if key != "file"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ("info", "--channels I,II --start-s 2"),
        ("measure", "--correct qt_ms=410 --correct pr_ms=none"),
        ("score", "--correct t_mv.V2=1.2"),
        ("screen", "--side right --filter high-pass --high-pass-hz 5 --overrule right,supine,primary=fail"),
        ("episode", "--channel V2 --therapy-s 30 --add-beat-s 29.2 --model table1 --miss-cost 4"),
        ("episode", "--rr-ms 300,310,300,305,300,310,300,305,300"),
        ("alternans", "--use-leads V2,V3 --add-uv 30 --add-to qrs"),
    ],
)
def test_a_saved_case_answers_as_its_flags_did(run, save, tmp_path, command, flags):
    path, case = save(alternating()), tmp_path / "one.icdcase"
    run("save", path, *flags.split(), "--out", case)
    expected = without_file(run(command, path, *flags.split()))
    assert without_file(run(command, case)) == expected
    # The same flags also override a case that was saved without them.
    run("save", path, "--out", case)
    assert without_file(run(command, case, *flags.split())) == expected


def test_a_flag_overrides_one_choice_and_leaves_the_rest(run, save, sinus, tmp_path):
    case = tmp_path / "one.icdcase"
    flags = (
        "--correct t_end_ms=410 --correct pr_ms=200 --to sicd --posture standing --filter device --shift-ms 8"
    )
    run("save", save(sinus), *flags.split(), "--out", case)
    (measured,) = run("measure", case, "--correct", "qt_ms=380")
    assert (measured["qt_ms"], measured["pr_ms"], measured["corrected"]) == (380, 200, ["pr_ms", "qt_ms"])
    row = run("screen", case, "--filter", "none")[0]["table"][0]
    assert (row["filter"], row["shift_ms"]) == ("none", 8)
    run("transform", case, "--out", tmp_path / "a.csv")
    run("transform", save(sinus), "--to", "sicd", "--posture", "standing", "--out", tmp_path / "b.csv")
    assert (tmp_path / "a.csv").read_bytes() == (tmp_path / "b.csv").read_bytes()


def test_a_stretch_of_a_case_keeps_the_therapy_in_its_place(run, save, tmp_path):
    first, second = tmp_path / "a.icdcase", tmp_path / "b.icdcase"
    run("save", save(simulate_episode("vt").recording), "--therapy-s", 18, "--out", first)
    run("save", first, "--start-s", 5, "--out", second)
    assert run("episode", second)[0]["therapy_s"] == 13


def test_typed_values_alone(run, tmp_path):
    run("save", *TYPED, "--out", case := tmp_path / "one.icdcase")
    assert run("score", case)[0]["lasso"]["score"] == -0.321
    assert run("score", case, "--hr-bpm", 80)[0]["lasso"]["score"] == -0.481
    assert list(run("report", case, "--out", tmp_path / "r.pdf")[0]["answers"]) == ["Eligibility scores"]
    assert "holds no recording" in run("screen", case, status=1)[0]["error"]


@pytest.mark.parametrize(
    "flags",
    ["--therapy-s 99", "--correct qt_ms=0.4", "--qt-ms 0.4", "--channel X", "--overrule left,supine,x=pass"],
)
def test_an_impossible_choice_is_not_saved(run, save, sinus, tmp_path, flags):
    run("save", save(sinus), *flags.split(), "--out", case := tmp_path / "one.icdcase", status=1)
    assert not case.exists()


def test_a_batch_takes_cases_beside_recordings(run, save, sinus, tmp_path):
    run("save", save(sinus), "--correct", "qt_ms=444", "--out", tmp_path / "ecg.icdcase")
    (tmp_path / "cut.icdcase").write_bytes((tmp_path / "ecg.icdcase").read_bytes()[:500])
    done = cohorts.batch("measure", tmp_path, out := tmp_path / "out.csv", jobs=1)
    table = cohorts.read_table(out.read_bytes()).set_index("file")
    assert float(table.loc["ecg.icdcase", "qt_ms"]) == 444 != float(table.loc["ecg.csv", "qt_ms"])
    assert "cut short" in done.failures["cut.icdcase"]
