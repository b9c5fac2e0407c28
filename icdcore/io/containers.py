"""An HL7 batch or a FHIR bundle may hold several patients' recordings, which are never joined."""

from icdcore.errors import InputError, MissingDetailsError
from icdcore.io.formats import fhir
from icdcore.printout import wrapped

SUFFIXES = (".hl7", ".json")


def parts_of(content: bytes) -> list[bytes]:
    """Each recording as a file of its own, if there are several; else none."""
    parts: list[bytes] = []
    if wrapped.is_hl7(content):
        parts = wrapped.hl7_parts(content)
    elif fhir.recognises(content):
        parts = fhir.parts(content)
    return parts if len(parts) > 1 else []


def chosen(content: bytes, part: int | None) -> bytes:
    """`part` counts from 1."""
    parts = parts_of(content) or [content]
    if part is None and len(parts) > 1:
        raise MissingDetailsError(
            f"The file holds {len(parts)} recordings, which may be of different patients. "
            f"Choose one, from 1 to {len(parts)}.",
            ("part",),
        )
    if part is not None and not 1 <= part <= len(parts):
        raise InputError(f"There is no recording {part} in the file. Choose one from 1 to {len(parts)}.")
    return parts[(part or 1) - 1]
