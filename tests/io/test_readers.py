import csv
import tempfile
from dataclasses import replace

import numpy as np
import pytest

from icdcore import IcdError, MissingDetailsError, ReadError, io
from icdcore.io.readers import READERS
from icdcore.leads import INDEPENDENT, TWELVE
from tests import files

WRITERS = {"DICOM": files.dicom_files, "WFDB": files.wfdb_files, "delimited text": files.text_files}


@pytest.fixture(params=[reader.FORMAT for reader in READERS])
def writer(request):
    return WRITERS[request.param]


def test_every_reader_gives_the_signal_back_and_nothing_about_the_patient(writer, sinus, tmp_path):
    written = writer(sinus)
    for name, content in written.items():
        (tmp_path / name).write_bytes(content)
    for recording in (io.read_draft(written).complete(), io.read(tmp_path / next(iter(written)))):
        assert (recording.rate_hz, recording.leads, recording.warnings) == (500, TWELVE, ())
        np.testing.assert_allclose(recording.signals_mv, sinus.signals_mv, atol=0.0006)
        assert files.PATIENT not in repr(recording)


def test_the_format_is_told_by_content(writer, sinus):
    (_, content), *others = writer(sinus).items()
    assert io.read_draft({"lying.pdf": content, **dict(others)}).complete().samples == sinus.samples


def test_eight_leads_in_any_order_complete_to_twelve(writer, sinus):
    eight = sinus.with_leads({name: sinus.lead(name) for name in reversed(INDEPENDENT)})
    recording = io.read_draft(writer(eight)).complete()
    assert (recording.leads, recording.computed_leads) == (TWELVE, ("III", "aVR", "aVL", "aVF"))
    np.testing.assert_allclose(recording.signals_mv, sinus.signals_mv, atol=0.002)


def test_a_damaged_file_gives_a_recording_or_our_own_error(writer, sinus):
    random, refused = np.random.default_rng(1), 0
    sound = writer(replace(sinus, signals_mv=sinus.signals_mv[:, :150]))
    for _ in range(120):
        name = random.choice(list(sound))
        content = bytearray(sound[name])
        if random.random() < 0.4:
            del content[random.integers(len(content)) :]
        else:
            for at in random.integers(min(len(content), 1500), size=3):
                content[at] = random.integers(256)
        try:
            io.read_draft(sound | {name: bytes(content)}).complete(rate_hz=500, unit="uv")
        except IcdError:
            refused += 1
    assert refused > 20


@pytest.mark.parametrize("options", [{"unit": "mV"}, {"baseline": 300}, {"padding": 0}])
def test_dicom_units_baselines_and_zero_padding(sinus, options):
    recording = io.read_draft(files.dicom_files(sinus, **options)).complete()
    np.testing.assert_allclose(recording.signals_mv, sinus.signals_mv, atol=0.0006)


def test_dicom_padding_is_a_gap(sinus):
    signals = sinus.signals_mv.copy()
    signals[2, 10:20] = -32
    recording = io.read_draft(
        files.dicom_files(replace(sinus, signals_mv=signals), padding=-32000)
    ).complete()
    assert np.array_equal(np.isnan(recording.signals_mv), signals == -32)


def test_wfdb_without_a_gain_is_flagged(sinus):
    assert "no gain" in io.read_draft(files.wfdb_files(sinus, gain="0")).complete().warnings[0]


@pytest.mark.parametrize(
    ("keep", "message"), [("ecg.hea", "needs its signal file ecg.dat"), ("ecg.dat", r"\.hea")]
)
def test_half_a_wfdb_record_names_the_other_half(sinus, keep, message):
    with pytest.raises(ReadError, match=message):
        io.read_draft({keep: files.wfdb_files(sinus)[keep]})


def test_a_wfdb_header_cannot_reach_outside_its_folder(sinus, tmp_path):
    (tmp_path / "inner").mkdir()
    for signal_file in ("../ecg.dat", str(tmp_path / "ecg.dat")):
        written = files.wfdb_files(sinus, signal_file=signal_file)
        (tmp_path / "ecg.dat").write_bytes(written["ecg.dat"])
        (tmp_path / "inner" / "ecg.hea").write_bytes(written["ecg.hea"])
        with pytest.raises(ReadError, match="needs its signal file"):
            io.read(tmp_path / "inner" / "ecg.hea")


def test_wfdb_leaves_nothing_on_disk(sinus, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    written = files.wfdb_files(sinus)
    io.read_draft(written)
    with pytest.raises(ReadError, match="cut short"):
        io.read_draft(written | {"ecg.dat": written["ecg.dat"][:999]})
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("content", "message"), [(b"", "empty"), (b"%PDF-1.4", "none of the formats"), (b"a,b\nc,d", "No table")]
)
def test_what_is_no_recording_says_so(content, message):
    with pytest.raises(ReadError, match=message):
        io.read_draft({"file": content})


def test_two_recordings_at_once_are_refused(sinus):
    with pytest.raises(ReadError, match="one at a time"):
        io.read_draft({"a": files.text_file(sinus), "b": files.text_file(sinus)})


def test_vendor_samples_match_their_reference(data):
    with (data / "formats" / "expected.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["file"].endswith((".dcm", ".hea"))]
    assert len(rows) >= 4
    for row in rows:
        recording = io.read(data / "formats" / row["file"])
        assert (recording.rate_hz, recording.samples) == (float(row["fs_hz"]), int(row["n_samples"]))
        assert recording.peak_to_peak_mv()[row["p2p_lead"]] == pytest.approx(float(row["p2p_mv"]), rel=0.01)


def test_the_paired_layout_names_its_leads_but_not_its_rate(data, paired):
    assert paired.leads == (*TWELVE, "a1", "a2", "a3")
    np.testing.assert_allclose(
        paired.signals_mv.T * 1000, np.loadtxt(data / "paired" / "15leads.txt", skiprows=6)
    )
    with pytest.raises(MissingDetailsError):
        io.read(data / "paired" / "15leads.txt")
