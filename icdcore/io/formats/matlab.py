"""MATLAB files up to version 7: bare arrays, a vector a lead, or either inside a struct."""

import re
import struct
from collections.abc import Iterator
from io import BytesIO
from typing import Any

import numpy as np

from icdcore import limits
from icdcore.errors import ReadError
from icdcore.io.channels import Channel
from icdcore.io.draft import Draft
from icdcore.io.formats.matlab_check import check_elements
from icdcore.io.units import mv_per_unit
from icdcore.io.upload import Upload
from icdcore.leads import ELECTRODES, TWELVE, VECTORS, canonical, listed

FORMAT = "MATLAB"

_RATE = re.compile(r"fs|sr|srate|sfreq|freq(uency)?|samp\w*(rate|freq\w*)(_?hz)?|rate(_hz)?", re.IGNORECASE)
_UNIT = re.compile(r"units?", re.IGNORECASE)
_LABELS = re.compile(r"(lead|chan(nel)?|sig(nal)?)_?(s|names?|labels?)|labels?", re.IGNORECASE)
_SIGNAL = re.compile(r"e[ck]g|lead|^(data|val|sig(nal)?s?)$", re.IGNORECASE)
_TIME = re.compile(r"t|tm|time\w*", re.IGNORECASE)
# The S-ICD study keeps the last three columns of its 15-lead export apart.
_STUDY = {"ECG12Lead": TWELVE, "ECG3Lead": ELECTRODES}
_SHORTEST = 50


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
    variables = list(_flattened({name: value for name, value in loaded.items() if not name.startswith("__")}))
    arrays = [(name, _rows(value)) for name, value in variables if _is_signal(name, value)]
    if not arrays:
        raise ReadError(
            "The MATLAB file holds no array of samples. Save the ECG as a matrix, a column a lead."
        )
    limits.check_samples(sum(len(rows) for _, rows in arrays), 0)

    def stated(pattern: re.Pattern[str]) -> list[Any]:
        found = (np.ravel(value).tolist() for name, value in variables if pattern.fullmatch(name))
        return next(found, [])

    rate_hz = next((float(value) for value in stated(_RATE)[:1] if isinstance(value, int | float)), None)
    units = {mv_per_unit(str(unit)) for unit in stated(_UNIT)}
    factor = units.pop() if len(units) == 1 else None
    main, warnings = _main_arrays(arrays)
    labels = [label.strip() for label in stated(_LABELS) if isinstance(label, str)]

    channels: list[Channel] = []
    chosen = []
    for n, (name, rows) in enumerate(arrays):
        names = _names(name, len(rows), labels if main == [n] else [], among_others=len(main) > 1)
        for k, row in enumerate(rows):
            chosen += [len(channels)] * (n in main)
            label = names[k] if names else name if len(rows) == 1 else f"{name} {k + 1}"
            channels.append(Channel(label, row, rate_hz, factor, named=bool(names)))
    return Draft.of(
        channels, upload.name, FORMAT, warnings, chosen=[n for n in chosen if not channels[n].other]
    )


def _flattened(fields: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in fields.items():
        yield from _flattened(value) if isinstance(value, dict) else [(name, value)]


def _is_signal(name: str, value: Any) -> bool:
    numeric = isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and value.ndim in (1, 2)
    return numeric and max(value.shape) >= _SHORTEST and not _TIME.fullmatch(name)


def _rows(array: np.ndarray) -> np.ndarray:
    rows = np.atleast_2d(array)
    return rows if len(rows) <= rows.shape[1] else rows.T


def _main_arrays(arrays: list[tuple[str, np.ndarray]]) -> tuple[list[int], list[str]]:
    """Which arrays are the ECG, and what was assumed about them."""
    names = [name for name, _ in arrays]
    if study := [n for n, (name, rows) in enumerate(arrays) if len(rows) == len(_STUDY.get(name, ()))]:
        taken = [
            f"{names[n]} as {listed(_STUDY[names[n]])}"
            for n in study
            if len(study) > 1 or names[n] == "ECG3Lead"
        ]
        return study, [f"The file names no leads; we took {'; and '.join(taken)}."] * bool(taken)
    if leads := [n for n, (name, rows) in enumerate(arrays) if len(rows) == 1 and _is_lead(name)]:
        return leads, []
    best = max(range(len(arrays)), key=lambda n: (bool(_SIGNAL.search(names[n])), arrays[n][1].size))
    wfdb = "This looks like a WFDB signal file, whose gains are in its .hea header. Open the two together."
    return [best], [wfdb] * (names == ["val"])


def _is_lead(name: str) -> bool:
    return canonical(name) in TWELVE + VECTORS + ELECTRODES


def _names(array: str, count: int, labels: list[str], among_others: bool) -> list[str]:
    if len(labels) == count:
        return labels
    if count == len(_STUDY.get(array, ())) and (among_others or array == "ECG3Lead"):
        return list(_STUDY[array])
    return [array] if count == 1 and _is_lead(array) else []
