from pathlib import PurePosixPath

import pytest

from icdcore import ReadError, episodes, physionet
from tests.mirror import SOURCES, put_databases, put_record, serving


def test_a_record_is_fetched_with_progress_and_credit(mirror, sinus):
    put_record(mirror, "twa20", sinus)
    seen = []
    recording = physionet.fetch_record("twa20", seen.append)
    assert recording.signals_mv == pytest.approx(sinus.signals_mv, abs=0.001)
    assert (0 < seen[0] < 1, seen[-1], "Moody" in recording.name) == (True, 1, True)


def test_a_missing_record_and_a_dead_server_are_told_apart(mirror, monkeypatch):
    with pytest.raises(ReadError, match="error 404"):
        physionet.fetch_record("cu01")
    with serving(mirror) as address:
        monkeypatch.setenv("ICDCORE_PHYSIONET", address)
    with pytest.raises(ReadError, match="cannot be reached"):
        physionet.fetch_record("cu01")


def test_the_validation_data_is_checked_and_resumes(mirror, tmp_path):
    put_databases(mirror)
    count = sum(len(source["records"].split()) for source in SOURCES.values())
    out = tmp_path / "data"
    assert physionet.fetch_validation_data(out) == count == len(list(out.glob("*/*.hea")))
    (out / "ludb" / "1.hea").write_text("cut short")
    assert physionet.fetch_validation_data(out) == 1
    (out / "mitdb" / "100.hea").unlink()
    (mirror / "mitdb/1.0.0/100.hea").write_text("wrong")
    with pytest.raises(ReadError, match="damaged"):
        physionet.fetch_validation_data(out)


def test_the_lists_fit_the_real_recordings(data, mirror):
    for folder, source in SOURCES.items():
        assert set(source["records"].split()) <= {path.stem for path in (data / folder).glob("*.hea")}
    for name, record in physionet.RECORDS.items():
        path = PurePosixPath(record.path)
        (mirror / path.parent).parent.mkdir(parents=True)
        (mirror / path.parent).symlink_to(next(data.glob(f"*/{name}.hea")).parent)
    fetched = {name: physionet.fetch_record(name) for name in physionet.RECORDS}
    verdicts = [episodes.review(episodes.measure_episode(fetched[name])).verdict for name in ("cu01", "209")]
    assert verdicts == ["appropriate", "inappropriate"]
