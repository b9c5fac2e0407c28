"""What a reader is handed: one file's bytes, and a way to ask for the files beside it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Self

from icdcore import limits
from icdcore.errors import NO_MEMORY, ReadError
from icdcore.printout.paper import Paper


@dataclass(frozen=True)
class Upload:
    """`paper` is what the user says of a printout. Without `traces_pictures`, a picture raises
    PictureError. `progress` is told the share of a printout that is traced.
    """

    name: str
    content: bytes
    companion: Callable[[str], bytes | None]
    paper: Paper = field(default_factory=Paper)
    traces_pictures: bool = True
    progress: Callable[[float], None] = lambda _: None

    @classmethod
    def from_path(cls, path: Path) -> Self:
        def beside(name: str) -> bytes | None:
            # The name comes from inside a file, so one with a folder or a drive in it is not followed.
            plain = name == PureWindowsPath(name).name and "\0" not in name and len(name.encode()) < 256
            return read_bytes(path.parent / name) if plain and (path.parent / name).is_file() else None

        return cls(path.name, read_bytes(path), beside)


def read_bytes(path: Path) -> bytes:
    try:
        limits.check_bytes(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise ReadError(f"{path.name} cannot be opened: {error.strerror}. Check the path.") from error
    except MemoryError as error:
        raise ReadError(NO_MEMORY) from error
