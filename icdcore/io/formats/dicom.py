"""DICOM waveform objects. Only the rhythm signal is taken; nothing about the patient is."""

from io import BytesIO
from typing import Any

import numpy as np

from icdcore import limits
from icdcore.errors import ReadError
from icdcore.io.channels import Channel
from icdcore.io.draft import Draft
from icdcore.io.units import is_other_unit, mv_per_unit
from icdcore.io.upload import Upload
from icdcore.leads import SCP_LEADS

FORMAT = "DICOM"

# The SCPECG codes (5.6.3-9-n) and the MDC codes (2:n) both end in SCP-ECG's lead number.
_LEAD_CODES = {f"{prefix}{n}": name for n, name in SCP_LEADS.items() for prefix in ("5.6.3-9-", "2:")}
_VALUES = {
    "ventricular heart rate": "hr_bpm",
    "heart rate": "hr_bpm",
    "rr interval": "rr_ms",
    "pr interval": "pr_ms",
    "qrs duration": "qrs_ms",
    "qt interval": "qt_ms",
    "qtc interval": "qtc_ms",
}
_DEFLATED = b"1.2.840.10008.1.2.1.99"


def recognises(content: bytes) -> bool:
    return content[128:132] == b"DICM"


def read(upload: Upload) -> Draft:
    from pydicom import dcmread
    from pydicom.waveforms import multiplex_array

    content = upload.content
    if _DEFLATED in content[:1024]:  # pydicom would unpack it without a limit
        limits.inflate(
            content[144 + int.from_bytes(content[140:144], "little") :],
            limits.unpacked_limit(len(content)),
            -15,
        )
    dataset = dcmread(BytesIO(content))
    groups = list(dataset.get("WaveformSequence", []))
    if not groups:
        raise ReadError(
            "The DICOM file holds no waveform; it may be a picture of the ECG or a report. "
            "Export it as a DICOM waveform."
        )
    index = max(range(len(groups)), key=lambda n: _rhythm_rank(groups[n]))
    group = groups[index]
    stored = multiplex_array(dataset, index, as_raw=True).T
    # Some carts declare 0 as the padding value, which would turn every true zero into a gap.
    padding = group.get("WaveformPaddingValue") or b""
    padded = any(padding) and len(padding) >= stored.itemsize
    gap = int(np.frombuffer(padding, stored.dtype, count=1)[0]) if padded else None
    rate_hz = float(group.get("SamplingFrequency") or 0)
    channels = [
        _channel(row, definition, n, rate_hz, gap)
        for n, (row, definition) in enumerate(zip(stored, group.ChannelDefinitionSequence, strict=True), 1)
    ]
    return Draft.of(channels, upload.name, FORMAT, device_values=_device_values(dataset))


def _rhythm_rank(group: Any) -> tuple[bool, float]:
    """Median beats are derived and short; the rhythm is original and long."""
    seconds = group.NumberOfWaveformSamples / float(group.get("SamplingFrequency") or 1)
    return group.get("WaveformOriginality") == "ORIGINAL", seconds


def _channel(stored: Any, definition: Any, number: int, rate_hz: float, gap: int | None) -> Channel:
    sensitivity = float(definition.get("ChannelSensitivity") or 0)
    units = definition.get("ChannelSensitivityUnitsSequence")
    unit = str(units[0].CodeValue).replace("[", "").replace("]", "") if units else ""
    return Channel(
        _label(definition, number),
        stored,
        rate_hz,
        mv_per_unit(unit) if sensitivity else None,
        gain=(sensitivity or 1) * float(definition.get("ChannelSensitivityCorrectionFactor") or 1),
        offset=float(definition.get("ChannelBaseline") or 0),
        gap=gap,
        voltage=not is_other_unit(unit),
    )


def _device_values(dataset: Any) -> dict[str, float | None]:
    """By the annotation's meaning, since carts use several coding schemes for it."""
    values: dict[str, float | None] = {}
    for item in dataset.get("WaveformAnnotationSequence", []):
        concept, unit = (
            (item.get(key) or [{}])[0] for key in ("ConceptNameCodeSequence", "MeasurementUnitsCodeSequence")
        )
        name = _VALUES.get(str(concept.get("CodeMeaning", "")).lower().replace(" global", ""))
        if name and isinstance(value := item.get("NumericValue"), float):
            values.setdefault(name, value * (1000 if unit.get("CodeValue") == "s" else 1))
    if rr_ms := values.pop("rr_ms", None):
        values.setdefault("hr_bpm", 60_000 / rr_ms)
    return values


def _label(channel: Any, number: int) -> str:
    source = (channel.get("ChannelSourceSequence") or [{}])[0]
    by_code = _LEAD_CODES.get(source.get("CodeValue", ""))
    return str(by_code or channel.get("ChannelLabel") or source.get("CodeMeaning") or f"Channel {number}")
