"""The envelope of a model file: JSON that names its format and version."""

import json
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

import numpy as np

from icdcore.errors import ReadError

VERSION = 1
_DIGITS = 6


def dump(kind: str, body: Mapping[str, Any]) -> str:
    """A top-level key a line, with floats cut to six significant digits."""
    whole = {"format": kind, "format_version": VERSION, **body}
    lines = (
        f" {json.dumps(key)}: {json.dumps(_plain(value), allow_nan=False)}" for key, value in whole.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return float(f"{value:.{_DIGITS}g}") if isinstance(value, float) else value


def load(kind: str, text: str) -> dict[str, Any]:
    body: dict[str, Any] = json.loads(text)
    if (body.pop("format", None), body.pop("format_version", None)) != (kind, VERSION):
        raise ReadError(f"The file is not version {VERSION} of the format '{kind}'. Install icdcore again.")
    return body


def bundled(name: str) -> str:
    return files("icdcore.episodes").joinpath("bundled", f"{name}.json").read_text("utf-8")
