"""Files of our own making, written without the code under test."""

from io import BytesIO

import numpy as np
from pydicom import Dataset
from pydicom.dataset import FileMetaDataset
from pydicom.uid import ExplicitVRLittleEndian, generate_uid

PATIENT = "Testname"
_SCP_CODES = {"I": 1, "II": 2, "III": 61, "aVR": 62, "aVL": 63, "aVF": 64} | {
    f"V{n}": n + 2 for n in range(1, 7)
}


def microvolts(recording):
    return np.round(recording.signals_mv * 1000).astype("<i2")


def text_file(recording, header=True):
    lines = [",".join(recording.leads)] * header + [
        ",".join(map(str, row)) for row in microvolts(recording).T
    ]
    return "\n".join(lines).encode()


def text_files(recording):
    lines = [",".join(["time (s)", *(f"{lead} (uV)" for lead in recording.leads)])]
    lines += [
        ",".join(map(str, [n / recording.rate_hz, *row])) for n, row in enumerate(microvolts(recording).T)
    ]
    return {"ecg.csv": "\n".join(lines).encode()}


def wfdb_files(recording, gain="1000/mV", signal_file="ecg.dat"):
    header = [f"ecg {len(recording.leads)} {recording.rate_hz:g} {recording.samples} 25:61 1999-13-45"]
    header += [f"{signal_file} 16 {gain} 16 0 0 0 0 {lead}" for lead in recording.leads]
    return {
        "ecg.hea": "\n".join([*header, f"# {PATIENT}"]).encode(),
        "ecg.dat": microvolts(recording).T.tobytes(),
    }


def _dataset(**elements):
    dataset = Dataset()
    dataset.update(elements)
    return dataset


def dicom_files(recording, unit="uV", baseline=0, padding=0):
    """The median beat comes first and the lead names mislead, so only a careful reader gets it right."""
    scale = {"uV": 1, "mV": 0.001}[unit]

    def group(stored, originality):
        channels = [
            _dataset(
                ChannelSourceSequence=[
                    _dataset(CodeValue=f"5.6.3-9-{_SCP_CODES[lead]}", CodeMeaning="Ableitung")
                ],
                ChannelSensitivity=scale,
                ChannelSensitivityUnitsSequence=[_dataset(CodeValue=unit)],
                ChannelBaseline=baseline * scale,
            )
            for lead in recording.leads
        ]
        item = _dataset(
            WaveformOriginality=originality,
            NumberOfWaveformChannels=len(stored),
            NumberOfWaveformSamples=stored.shape[1],
            SamplingFrequency=recording.rate_hz,
            ChannelDefinitionSequence=channels,
            WaveformBitsAllocated=16,
            WaveformSampleInterpretation="SS",
        )
        item.add_new("WaveformPaddingValue", "OW", np.int16(padding).tobytes())
        item.add_new("WaveformData", "OW", (stored - baseline).T.tobytes())
        return item

    stored = microvolts(recording)
    dataset = _dataset(
        PatientName=PATIENT,
        SOPClassUID="1.2.840.10008.5.1.4.1.1.9.1.1",
        SOPInstanceUID=generate_uid(entropy_srcs=["test"]),
        WaveformSequence=[group(stored[:, :100], "DERIVED"), group(stored, "ORIGINAL")],
    )
    dataset.file_meta = FileMetaDataset()
    dataset.file_meta.TransferSyntaxUID = ExplicitVRLittleEndian
    dataset.save_as(buffer := BytesIO(), enforce_file_format=True)
    return {"ecg.dcm": buffer.getvalue()}
