"""NumPy's .npy and .npz files. A pickled object is never loaded."""

from io import BytesIO
from math import prod

import numpy as np

from icdcore.errors import ReadError
from icdcore.io import archive
from icdcore.io.draft import Draft
from icdcore.io.formats.variables import Place, draft_of
from icdcore.io.upload import Upload

FORMAT = "NumPy"

_MARK = b"\x93NUMPY"


def recognises(content: bytes) -> bool:
    """An .npz is a zip of arrays alone."""
    if not archive.is_zip(content):
        return content.startswith(_MARK)
    if b".npy" not in content[:300]:
        return False
    try:
        members = archive.members(content)
    except ReadError:
        return False
    return all(m.filename.endswith(".npy") and "/" not in m.filename for m in members)


def read(upload: Upload) -> Draft:
    files = archive.unpack(upload.content) if archive.is_zip(upload.content) else {"data": upload.content}
    variables: dict[Place, np.ndarray] = {}
    for name, content in files.items():
        array, name = _array(content), name.removesuffix(".npy")
        if array.dtype.names:
            variables |= {(name, column): array[column] for column in array.dtype.names}
        else:
            variables[name,] = array.astype(str) if array.dtype.kind == "S" else array
    return draft_of(variables, upload.name, FORMAT)


def _array(content: bytes) -> np.ndarray:
    """np.load would take the memory that the header asks for, before it finds the file too short."""
    stream, layout = BytesIO(content), np.lib.format
    header = (
        layout.read_array_header_1_0 if layout.read_magic(stream) == (1, 0) else layout.read_array_header_2_0
    )
    shape, fortran, kind = header(stream)
    if kind.hasobject:
        raise ReadError(
            "The NumPy file holds pickled Python objects, which could run code and are never opened. "
            "Save plain arrays of numbers and text."
        )
    return np.frombuffer(content, kind, prod(shape), stream.tell()).reshape(
        shape, order="F" if fortran else "C"
    )
