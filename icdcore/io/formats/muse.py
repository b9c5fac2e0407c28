"""GE MUSE XML: the rhythm's eight or more leads, and the 12SL measurements."""

import zlib
from base64 import b64decode
from xml.etree.ElementTree import Element

import numpy as np

from icdcore.errors import ReadError
from icdcore.io.blocks import Piece, gather
from icdcore.io.channels import Channel
from icdcore.io.draft import Draft
from icdcore.io.formats import safe_xml as xml
from icdcore.io.units import mv_per_unit
from icdcore.io.upload import Upload

FORMAT = "GE MUSE XML"

_VALUES = {
    "hr_bpm": "VentricularRate",
    "pr_ms": "PRInterval",
    "qrs_ms": "QRSDuration",
    "qt_ms": "QTInterval",
    "qtc_ms": "QTCorrected",
}


def recognises(content: bytes) -> bool:
    return xml.root_name(content) == "RestingECG"


def read(upload: Upload) -> Draft:
    root = xml.parse(xml.clean_text(upload.content))
    blocks = [b for b in root.iter("Waveform") if b.findtext("WaveformType", "").strip().lower() != "median"]
    if not blocks:
        raise ReadError(
            "The MUSE file holds no rhythm waveform. Export it from MUSE with waveforms included."
        )
    values = {
        name: xml.number(root.findtext(f"RestingECGMeasurements/{tag}")) for name, tag in _VALUES.items()
    }
    found = gather([_pieces(block) for block in blocks])
    return Draft.of(
        found.channels,
        upload.name,
        FORMAT,
        found.warnings,
        values,
        all_channels=True,
        chosen=range(found.count),
    )


def _pieces(block: Element) -> list[Piece]:
    base = xml.number(block.findtext("SampleBase"))
    rate_hz = base and base * 10 ** (xml.number(block.findtext("SampleExponent")) or 0)
    pieces = []
    for lead in block.iter("LeadData"):
        samples, late_ms = (xml.number(lead.findtext(t)) for t in ("LeadOffsetFirstSample", "LeadTimeOffset"))
        start_s = samples / rate_hz if samples and rate_hz else (late_ms or 0) / 1000
        pieces.append(Piece(_channel(lead, rate_hz), start_s or None))
    return pieces


def _channel(lead: Element, rate_hz: float | None) -> Channel:
    data = b64decode(lead.findtext("WaveFormData", ""))
    checksum, count = (xml.number(lead.findtext(tag)) for tag in ("LeadDataCRC32", "LeadSampleCountTotal"))
    if count not in (None, len(data) / 2) or (checksum and checksum % 2**32 != zlib.crc32(data)):
        raise ReadError(
            "A lead in the MUSE file does not match its length or checksum. Export the file again."
        )
    return Channel(
        lead.findtext("LeadID", "").strip(),
        np.frombuffer(data, "<i2"),
        rate_hz,
        mv_per_unit(lead.findtext("LeadAmplitudeUnits", "").strip()),
        gain=xml.required(lead.findtext("LeadAmplitudeUnitsPerBit")),
        gap=-32768,
        fault="off" if lead.findtext("LeadOff", "").strip().upper() in ("TRUE", "1") else "",
    )
