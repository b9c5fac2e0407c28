"""DICOM waveform objects. Only the rhythm signal is taken; nothing about the patient is."""

import warnings
from io import BytesIO
from typing import Any

import numpy as np

from icdcore.errors import ReadError
from icdcore.io.draft import Draft
from icdcore.io.units import mv_per_unit
from icdcore.io.upload import Upload
from icdcore.leads import INDEPENDENT, LIMB

FORMAT = "DICOM"

# SCP-ECG lead numbers, which end both the SCPECG codes (5.6.3-9-n) and the MDC codes (2:n).
_LEAD_NUMBERS = dict(enumerate(INDEPENDENT, 1)) | dict(enumerate(LIMB[2:], 61))
_LEAD_CODES = {f"{prefix}{n}": name for n, name in _LEAD_NUMBERS.items() for prefix in ("5.6.3-9-", "2:")}


def recognises(content: bytes) -> bool:
    return content[128:132] == b"DICM"


def read(upload: Upload) -> Draft:
    # pydicom's warnings quote the file's values, which must not reach a log.
    with warnings.catch_warnings(action="ignore"):
        try:
            return _read(upload)
        except ReadError:
            raise
        except Exception as error:  # pydicom parses lazily and raises many types on a damaged file
            raise ReadError("The DICOM file is damaged or cut short. Export it again.") from error


def _read(upload: Upload) -> Draft:
    from pydicom import dcmread
    from pydicom.waveforms import multiplex_array

    dataset = dcmread(BytesIO(upload.content))
    groups = list(dataset.get("WaveformSequence", []))
    if not groups:
        raise ReadError(
            "The DICOM file holds no waveform; it may be a picture of the ECG or a report. "
            "Export it as a DICOM waveform."
        )
    index = max(range(len(groups)), key=lambda n: _rhythm_rank(groups[n]))
    group = groups[index]
    channels = group.ChannelDefinitionSequence
    stored = multiplex_array(dataset, index, as_raw=True).T
    values = np.array([_physical(row, channel) for row, channel in zip(stored, channels, strict=True)])

    # Some carts declare 0 as the padding value, which would turn every true zero into a gap.
    padding = group.get("WaveformPaddingValue") or b""
    if any(padding) and len(padding) >= stored.itemsize:
        values[stored == np.frombuffer(padding, stored.dtype, count=1)[0]] = np.nan

    return Draft(
        values,
        upload.name,
        FORMAT,
        float(group.get("SamplingFrequency") or 0) or None,
        tuple(map(_mv_per_value, channels)),
        tuple(_label(channel, n) for n, channel in enumerate(channels, 1)),
    )


def _rhythm_rank(group: Any) -> tuple[bool, float]:
    """Median beats are derived and short; the rhythm is original and long."""
    seconds = group.NumberOfWaveformSamples / float(group.get("SamplingFrequency") or 1)
    return group.get("WaveformOriginality") == "ORIGINAL", seconds


def _physical(stored: Any, channel: Any) -> Any:
    gain = float(channel.get("ChannelSensitivity") or 1)
    gain *= float(channel.get("ChannelSensitivityCorrectionFactor") or 1)
    return stored * gain + float(channel.get("ChannelBaseline") or 0)


def _mv_per_value(channel: Any) -> float | None:
    units = channel.get("ChannelSensitivityUnitsSequence")
    return mv_per_unit(str(units[0].CodeValue)) if units and channel.get("ChannelSensitivity") else None


def _label(channel: Any, number: int) -> str:
    source = (channel.get("ChannelSourceSequence") or [{}])[0]
    by_code = _LEAD_CODES.get(source.get("CodeValue", ""))
    return str(by_code or channel.get("ChannelLabel") or source.get("CodeMeaning") or f"Channel {number}")
