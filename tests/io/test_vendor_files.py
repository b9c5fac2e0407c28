"""Real and specified files that were once misread, against the values that come with them."""

import numpy as np
import pytest

from icdcore import ReadError, ecg, io

# A file's details to give; then its rate, samples, count of leads, and the first of II's span in mV.
VENDORS = {
    "carto_real.txt": ({}, 1000, 2500, 12, 0.279),
    "carto_built.txt": ({}, 1000, 2500, 12, 0.98),
    "mixedsignals.hea": ({}, 249.89, 57600, 3, 2.22),
    "ecgkit_header_struct.mat": ({}, 250, 10000, 12, 18.9),
    "opensignals_bitalino.txt": ({}, 1000, 8000, 1, 0.77),
    "index_column.csv": ({"rate_hz": 512, "unit": "uv"}, 512, 5120, 1, 0.715),
    "schiller_sema_1.xml": ({}, 500, 5000, 12, 1.1),
    "cardiosoft.xml": ({}, 500, 5000, 12, 0.475),
    "openecg_PFE105_high.scp": ({}, 500, 5000, 12, 1.86),
    "nihon_kohden.mwf": ({}, 250, 15000, 2, 0.798),
    "deepecg.npy": ({"rate_hz": 500, "unit": "uv"}, 500, 5000, 12, 0.248),
    "code15_1.mat": ({"unit": "mv"}, 400, 2934, 12, 1.515),
    "leading_nan.csv": ({"rate_hz": 249.89, "unit": "mv"}, 249.89, 3500, 3, 1.96),
    "polar_sensor_logger.txt": ({}, 130, 1300, 1, 1.03),
}
LIKE_THE_CONTROL = (
    "wfdb_4_per_frame.hea wfdb_frames_invalid.hea wfdb_1hz_frames.hea wfdb_gain_capital_e.hea "
    "wfdb_length_zero.hea wfdb_null_signal.hea pdf_minus_avr_row.pdf dicom_4x3_groups.dcm "
    "dicom_pressure_first.dcm dicom_channel_offset.dcm dicom_big_endian.dcm muse_lead_offsets.xml "
    "muse_two_rhythm_blocks.xml philips_upsampled.xml philips_downsampled.xml philips_plain.xml "
    "philips_103_compressflag_false.xml philips_unsigned.xml aecg_two_rates.xml aecg_minute_precision.xml "
    "mat_filter_struct.mat bdf_biosemi_labels.bdf"
)


@pytest.mark.parametrize("name", VENDORS)
def test_a_vendors_file(data, name):
    details, *shape, span_mv = VENDORS[name]
    recording = io.read(data / "faults" / "vendors" / name, **details)
    assert [recording.rate_hz, recording.samples, len(recording.leads)] == shape
    spans = recording.peak_to_peak_mv()
    assert spans.get("II", spans[recording.leads[0]]) == pytest.approx(span_mv, rel=0.02)


@pytest.mark.parametrize("name", LIKE_THE_CONTROL.split())
def test_a_file_built_to_its_specification_measures_as_its_control(data, name):
    found, control = (
        ecg.measure(io.read(data / "faults" / "specifications" / n)) for n in (name, "control.dcm")
    )
    for value in ("hr_bpm", "qrs_ms", "qt_ms"):
        assert getattr(found, value) == pytest.approx(getattr(control, value), abs=6)
    assert found.t_mv.get("V1", control.t_mv["V1"]) == pytest.approx(control.t_mv["V1"], abs=0.02)


def test_compressed_scp_is_close_to_its_original(data):
    folder = data / "faults" / "vendors"
    original = io.read(folder / "openecg_PFE105_reference_uV_500Hz.csv", rate_hz=500, unit="uv")
    error = io.read(folder / "openecg_PFE105_high.scp").signals_mv - original.signals_mv
    assert np.abs(error[:, 20:-20]).max() < 0.1
    assert error.std() < 0.02


def test_the_rest_of_the_specified_files(data):
    folder = data / "faults" / "specifications"
    assert io.read(folder / "dicom_lead_qt_first.dcm").device_values["qt_ms"] == 390
    assert np.isfinite(io.read(folder / "pdf_clipped_columns.pdf").signals_mv).sum(1) == pytest.approx(
        1250, abs=5
    )
    assert io.readers.open_draft(data / "faults" / "vendors" / "opensignals.h5").missing == ("unit",)
    with pytest.raises(ReadError, match=r"Kardia.*PDF"):
        io.read(data / "faults" / "vendors" / "kardia_1.atc")
