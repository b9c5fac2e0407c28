"""Find the recordings in a folder, a zip or a set of uploads, and read each only when its turn comes."""

import zipfile
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import Self

from icdcore.case.opening import is_saved
from icdcore.errors import ReadError
from icdcore.io import archive
from icdcore.io.formats import excel
from icdcore.io.readers import signal_files
from icdcore.io.upload import read_bytes

_HEADERS = (".hea", ".inf")
_ZIP_MEMBERS = 20_000


@dataclass(frozen=True, eq=False)
class Collected:
    """`recordings` has each recording's name, and the signal files that go with it."""

    recordings: dict[str, tuple[str, ...]]
    read: Callable[[str], bytes]

    @classmethod
    def of(cls, names: Collection[str], read: Callable[[str], bytes]) -> Self:
        known = {
            name for name in names if not any(part.startswith((".", "__MACOSX")) for part in name.split("/"))
        }
        headers = {name: _signals_of(name, read, known) for name in known if name.lower().endswith(_HEADERS)}
        described = {signal for signals in headers.values() for signal in signals}
        # A WFDB record's annotation files share its name.
        stems = {str(PurePosixPath(name).with_suffix("")) for name in headers}
        own = (
            name
            for name in known - described
            if name in headers or is_saved(name, b"") or str(PurePosixPath(name).with_suffix("")) not in stems
        )
        recordings = {name: headers.get(name, ()) for name in sorted(own)}
        if not recordings:
            raise ReadError("No files were found. Give a folder or a zip with recordings in it.")
        return cls(recordings, read)

    def files(self, name: str) -> dict[str, bytes]:
        """What `icdcore.io.read_draft` needs for one recording."""
        return {archive.base_name(part): self.read(part) for part in (name, *self.recordings[name])}


def _signals_of(header: str, read: Callable[[str], bytes], known: set[str]) -> tuple[str, ...]:
    try:
        wanted = signal_files({archive.base_name(header): read(header)})
    except ReadError:
        return ()  # reported when its turn comes
    folder = header.removesuffix(archive.base_name(header))
    return tuple(folder + name for name in sorted(wanted) if "/" not in name and folder + name in known)


def from_path(path: Path, leave_out: Collection[Path] = ()) -> Collected:
    """A folder with its subfolders, or a zip."""
    if not path.is_dir():
        return from_uploads({path.name: read_bytes(path)})
    skipped = {other.resolve() for other in leave_out}
    names = [
        file.relative_to(path).as_posix()
        for file in path.rglob("*")
        if file.is_file() and file.resolve() not in skipped
    ]
    return Collected.of(names, lambda name: read_bytes(path / name))


def from_uploads(files: Mapping[str, bytes]) -> Collected:
    """Files by name. One zip by itself is a folder; among other files, it is one recording."""
    if (
        len(files) == 1
        and archive.is_zip(content := next(iter(files.values())))
        and not excel.recognises(content)
        and not is_saved(next(iter(files)), content)
    ):
        members = {
            member.filename.replace("\\", "/"): member
            for member in archive.members(content, most=_ZIP_MEMBERS)
        }
        opened = zipfile.ZipFile(BytesIO(content))
        return Collected.of(members, lambda name: archive.read_member(opened, members[name]))
    return Collected.of(files, dict(files).__getitem__)
