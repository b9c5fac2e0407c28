import pytest

from icdcore.cli import main
from icdcore.examples import simulate_ecg

FEATURES = {"amplitude_uv", "area_uv_ms", "duration_beats", "magnitude"}


@pytest.fixture
def strip(save):
    return save(simulate_ecg(duration_s=80, rate_hz=250).recording.only(["I", "II"]), "strip.csv")


def test_the_same_keys_whether_or_not_it_can_be_measured(run, save, strip, sinus):
    long, short = run("alternans", strip, save(sinus))
    assert (long["twa_uv"], list(long["leads"]), long["mma"]) == (0, ["I", "II"], "negative")
    assert (short["twa_uv"], list(short["leads"])) == (None, [f"V{n}" for n in range(1, 7)])
    assert "too short" in short["warnings"][0]
    for lead, measured in ((long["leads"]["I"], True), (short["leads"]["V1"], False)):
        values = [lead["eamf"][wave][key] for wave in ("p", "qrs", "t") for key in FEATURES]
        values += [lead["spectral"]["v_alt_uv"], lead["spectral"]["k"], lead["mma_uv"]]
        assert {value is not None for value in values} == {measured}


def test_options(run, strip):
    (found,) = run("alternans", strip, "--add-uv", 60, "--use-leads", "ii", "--start-s", 10, "--windows")
    assert (found["twa_uv"], found["simulated"]) == (pytest.approx(60, rel=0.1), True)
    assert len(found["windows"]) == found["eamf_windows"] == found["leads"]["II"]["suitable_windows"] > 10
    assert "outside the recording" in run("alternans", strip, "--start-s", 99, status=1)[0]["error"]


def test_text(strip, capsys):
    assert main(["alternans", str(strip), "--add-uv", "40", "--add-to", "p"]) == 0
    text = capsys.readouterr().out
    assert "No T-wave alternans above the noise" in text
    assert "P alternans: " in text
    assert "Simulated: 40" in text
