"""Schiller SEMA XML: the rhythm leads and the global measurements."""

from xml.etree.ElementTree import Element

from icdcore.errors import ReadError
from icdcore.io.blocks import Piece, gather
from icdcore.io.channels import Channel
from icdcore.io.draft import Draft
from icdcore.io.formats import safe_xml as xml
from icdcore.io.units import mv_per_unit
from icdcore.io.upload import Upload

FORMAT = "Schiller SEMA XML"

_VALUES = {"HR": "hr_bpm", "PQ": "pr_ms", "QRS": "qrs_ms", "QT": "qt_ms", "QTC": "qtc_ms"}


def recognises(content: bytes) -> bool:
    return (xml.root_name(content) or "").endswith("SchillerEDI")


def read(upload: Upload) -> Draft:
    root = xml.parse(xml.clean_text(upload.content))
    blocks = [block for block in root.iter("wavedata") if "RHYTHM" in block.findtext("type", "").upper()]
    if not blocks:
        raise ReadError("The Schiller file holds no rhythm waveform. Export it again with the rhythm leads.")
    found = gather([_pieces(block) for block in blocks])
    values = {
        _VALUES[name]: xml.number(item.findtext("value"))
        for item in reversed(list(root.iter("annotation_global")))
        if (name := item.findtext("name", "").strip().upper()) in _VALUES
    }
    return Draft.of(found.channels, upload.name, FORMAT, found.warnings, values, chosen=range(found.count))


def _pieces(block: Element) -> list[Piece]:
    def stated(path: str) -> str:
        return block.findtext(f"resolution/{path}", "").strip()

    # The exponent is 1 beside a rate in hertz. What any other means is not known to us, so the rate is asked.
    rate_hz = xml.number(stated("samplerate/value")) if stated("samplerate/exponent") in ("", "1") else None
    step = mv_per_unit(stated("yres/unitperbit") + stated("yres/units"))
    pieces = []
    for channel in block.iterfind("channel"):
        if channel.findtext("datastype", "COMMASEPARATE").strip().upper() != "COMMASEPARATE":
            raise ReadError("The Schiller file's samples are packed. Export it with comma-separated samples.")
        counts = xml.numbers(channel.findtext("data"))
        if xml.number(channel.findtext("samplecount")) not in (None, len(counts)):
            raise ReadError("A lead in the Schiller file does not match its length. Export the file again.")
        pieces.append(Piece(Channel(channel.findtext("name", "").strip(), counts, rate_hz, step)))
    return pieces
