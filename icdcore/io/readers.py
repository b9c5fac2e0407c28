"""The table of readers, and the choice among them by a file's content."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Protocol

from icdcore.errors import ReadError
from icdcore.io import dicom, text, wfdb_record
from icdcore.io.draft import Draft
from icdcore.io.upload import Upload
from icdcore.leads import listed
from icdcore.recording import Recording


class Reader(Protocol):
    """What a format's module provides."""

    FORMAT: str

    def recognises(self, content: bytes) -> bool: ...

    def read(self, upload: Upload) -> Draft: ...


# Most specific first: almost any text could be a table.
READERS: tuple[Reader, ...] = (dicom, wfdb_record, text)


def read(
    path: str | PathLike[str],
    *,
    rate_hz: float | None = None,
    unit: str | None = None,
    leads: Sequence[str] | None = None,
    screening_ecg: bool = False,
) -> Recording:
    """Open a file; a WFDB record is named by its header. See `Draft.complete` for the options."""
    upload = Upload.from_path(Path(path))
    draft = _reader(upload.content).read(upload)
    return draft.complete(rate_hz=rate_hz, unit=unit, leads=leads, screening_ecg=screening_ecg)


def read_draft(files: Mapping[str, bytes]) -> Draft:
    """Open the one recording held by these files, given as name and content."""
    if not files:
        raise ReadError("No file was given. Choose a recording.")
    for reader in READERS:
        names = [name for name, content in files.items() if reader.recognises(content)]
        if len(names) > 1:
            raise ReadError(f"{listed(names)} are separate recordings. Open one at a time.")
        if names:
            return reader.read(Upload(names[0], files[names[0]], files.get))
    raise _unrecognised(max(files.values(), key=len))


def _reader(content: bytes) -> Reader:
    for reader in READERS:
        if reader.recognises(content):
            return reader
    raise _unrecognised(content)


def _unrecognised(content: bytes) -> ReadError:
    if not content.strip():
        return ReadError("The file is empty. Export the recording again.")
    return ReadError(
        f"The file is in none of the formats that open here: {listed(r.FORMAT for r in READERS)}. "
        "Export it in one of them. A WFDB signal file (.dat or .mat) opens together with its .hea header."
    )
