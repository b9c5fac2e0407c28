"""What a reader is handed: one file's bytes, and a way to ask for the files beside it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from icdcore.errors import ReadError


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes
    companion: Callable[[str], bytes | None]

    @classmethod
    def from_path(cls, path: Path) -> Self:
        def beside(name: str) -> bytes | None:
            # The name comes from inside a file, so it is matched against the folder, never joined to it.
            match = next((p for p in path.parent.iterdir() if p.name == name and p.is_file()), None)
            return None if match is None else _bytes(match)

        return cls(path.name, _bytes(path), beside)


def _bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise ReadError(f"{path.name} cannot be opened: {error.strerror}. Check the path.") from error
