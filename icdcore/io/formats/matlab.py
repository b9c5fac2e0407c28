"""MATLAB files up to version 7: bare arrays, a vector a lead, or either inside a struct."""

import re
import struct
from collections.abc import Iterator
from io import BytesIO
from typing import Any

from icdcore.io.draft import Draft
from icdcore.io.formats.matlab_check import check_elements
from icdcore.io.formats.variables import Place, draft_of
from icdcore.io.upload import Upload

FORMAT = "MATLAB"


def recognises(content: bytes) -> bool:
    return (content.startswith(b"MATLAB 5") and content[126:128] in (b"IM", b"MI")) or _is_version_4(content)


def _is_version_4(content: bytes) -> bool:
    """It has no marker, so its first header must make sense."""
    if len(content) < 24:
        return False
    kind, rows, columns, imaginary, name_size = struct.unpack_from("<5i", content)
    named = 1 < name_size < 65 and bool(re.fullmatch(rb"[A-Za-z]\w*\0", content[20 : 20 + name_size]))
    return named and 0 <= kind <= 51 and rows > 0 and columns > 0 and not imaginary


def read(upload: Upload) -> Draft:
    from scipy.io import loadmat

    if not _is_version_4(upload.content):
        check_elements(upload.content)
    loaded = loadmat(BytesIO(upload.content), simplify_cells=True)
    fields = {name: value for name, value in loaded.items() if not name.startswith("__")}
    return draft_of(dict(_flattened(fields)), upload.name, FORMAT)


def _flattened(fields: dict[str, Any], within: Place = ()) -> Iterator[tuple[Place, Any]]:
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _flattened(value, (*within, name))
        elif isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            for n, item in enumerate(value, 1):
                yield from _flattened(item, (*within, f"{name} {n}"))
        else:
            yield (*within, name), value
