"""Name a format that does not open here, and say what to export in its place."""

from icdcore.errors import PictureError, ReadError
from icdcore.io.formats import safe_xml as xml

_UNPACK = "Unpack it, or make it a zip."
_SIGNATURES = {
    b"POLY SAMPLE FILE": ("a TMSi Poly5 recording", "Export it as EDF."),
    b"MATLAB 7.3": ("a MATLAB 7.3 file", "Save it again with save(..., '-v7')."),
    b"\x89HDF": ("an HDF5 file", "Export the ECG as CSV or EDF."),
    b"@ MFR ": ("an MFER recording", "Export it as DICOM or CSV."),
    b"\xd0\xcf\x11\xe0": (
        "an old or password-protected Office file",
        "Save it as .xlsx without a password, or as CSV.",
    ),
    b"\x1f\x8b": ("a gzip file", _UNPACK),
    b"7z\xbc\xaf": ("a 7-Zip archive", _UNPACK),
    b"Rar!": ("a RAR archive", _UNPACK),
    b"{\\rtf": ("a rich text document", "Save it as plain text."),
    b"\x93NUMPY": ("a NumPy array", "Save it as CSV, or pass it to icdcore.Recording."),
}
_ZIPPED = {
    b"opendocument.spreadsheet": ("an OpenDocument spreadsheet", "Save it as .xlsx or CSV."),
    b"word/document.xml": ("a Word document", "Export the ECG itself."),
}


# A saved case is a zip that starts with this member, whose name follows a header of 30 bytes.
CASE_MANIFEST = "icdcase.json"
CASE_START_BYTES = 30 + len(CASE_MANIFEST)


def is_case(content: bytes) -> bool:
    return content.startswith(b"PK\3\4") and content[:CASE_START_BYTES].endswith(CASE_MANIFEST.encode())


def check(content: bytes) -> None:
    """Raises ReadError if the content is in a format that we know and do not read."""
    if content.startswith((b"\x89PNG", b"\xff\xd8\xff")):
        raise PictureError("The file is a picture. Open it with Trace a printout.")
    if is_case(content):
        raise ReadError("The file is a saved case. Open it by itself, on Home or with icdcore.case.load.")
    known = next((found for start, found in _SIGNATURES.items() if content.startswith(start)), None)
    if content.startswith(b"PK"):
        known = next(
            (found for mark, found in _ZIPPED.items() if mark in content[:200] + content[-4096:]), None
        )
    elif (root := xml.root_name(content)) is not None:
        what = (
            "GE CardioSoft XML"
            if root == "CardiologyXML"
            else "XML, but not from MUSE or Philips, and not HL7 aECG"
        )
        known = (what, "Export it as DICOM, HL7 aECG or MUSE XML.")
    elif content.lstrip()[:2] in (b'{"', b"{\n", b"{\r", b"[{"):
        known = ("JSON", "Export the ECG as CSV.")
    if known:
        raise ReadError(f"The file is {known[0]}, which does not open here. {known[1]}")
