"""Delimited text: a column a lead, with or without names, units and a time column."""

import re

import numpy as np

from icdcore.errors import ReadError
from icdcore.io import table
from icdcore.io.draft import Draft
from icdcore.io.export import signal_header
from icdcore.io.units import mv_per_unit
from icdcore.io.upload import Upload
from icdcore.leads import ELECTRODES, TWELVE, VECTORS
from icdcore.recording import MAX_RATE_HZ, MIN_RATE_HZ, Floats

FORMAT = "delimited text"

_MAX_CHANNELS = 256
_SIZE_LINE = re.compile(r"Rhythm signal:? (\d+) X (\d+)", re.IGNORECASE)
_RATE_LINE = re.compile(
    r"(?:sampl\w*[ _](?:rate|frequency)|\bfs\b)\W*(?:hz\W*)?(\d+(?:[.,]\d+)?) ?(khz)?", re.IGNORECASE
)
_UNIT_SUFFIX = re.compile(r"(.*?)\s*(?:[(\[]([^()\[\]]*)[)\]]|[_ /](\w+))")
_SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3, "milliseconds": 1e-3}
_TIME_NAMES = {"t", "time", "timestamp", "elapsed time", *_SECONDS}
_COUNTER_NAMES = {"", "#", "n", "index", "sample", "samples", "sample #", "sample number"}


def recognises(content: bytes) -> bool:
    start = table.decode(content[:4096]).lstrip()
    return bool(start) and not start.startswith(("<", "%PDF")) and not re.search(r"[\0-\x08]", start)


def read(upload: Upload) -> Draft:
    parsed = table.parse(table.decode(upload.content))
    columns = parsed.columns
    if len(columns) > _MAX_CHANNELS:
        raise ReadError(
            f"The table has {len(columns)} columns, so its leads seem to run along the rows. "
            "Save it with one column a lead."
        )
    preamble = [" ".join(cells) for cells in parsed.head]
    names, units = _names_and_units(parsed.head, len(columns))
    if size := next(filter(None, map(_SIZE_LINE.match, preamble)), None):
        names, units = _cart_export_names(size, columns), [""] * len(columns)

    rate_hz = _stated_rate_hz(preamble)
    signals = []
    for n, column in enumerate(columns):
        name = names[n].lower() if names else ""
        if name in _TIME_NAMES:
            rate_hz = _rate_from_times(column, _SECONDS.get(units[n].lower() or name)) or rate_hz
        elif not (name in _COUNTER_NAMES and _rises_evenly(column)):
            signals.append(n)
    if not signals:
        raise ReadError("The table holds only a time column. Export it again with the ECG leads.")

    warnings = []
    if parsed.head[-1:] == [signal_header(VECTORS)]:
        warnings.append(
            "The file has the layout that Lead transform writes. If it came from there, "
            "its vectors are derived and screening them is only a pre-screen."
        )
    return Draft(
        columns[signals],
        upload.name,
        FORMAT,
        rate_hz,
        tuple(mv_per_unit(units[n]) for n in signals),
        tuple(names[n] or f"Channel {n + 1}" for n in signals) if names else None,
        tuple(warnings),
    )


def _is_unit(text: str) -> bool:
    return mv_per_unit(text) is not None or text.strip("()[]'").lower() in _SECONDS


def _names_and_units(head: list[list[str]], width: int) -> tuple[list[str] | None, list[str]]:
    """Column names from the last line of text, or from the one above a line of units."""
    units = [""] * width
    rows = [cells[:width] for cells in head[-2:] if len(cells) >= width and not any(cells[width:])]
    if rows and all(_is_unit(cell) for cell in rows[-1] if cell.strip("-")):
        units = [cell.strip("()[]'") for cell in rows.pop()]
    if not rows or _RATE_LINE.search(line := " ".join(rows[-1])) or "=" in line:
        return None, units
    names = [cell.strip("'") for cell in rows[-1]]
    for n, name in enumerate(names):
        if (parts := _UNIT_SUFFIX.fullmatch(name)) and _is_unit(unit := parts[2] or parts[3] or ""):
            names[n], units[n] = parts[1], unit
    return names, units


def _cart_export_names(size: re.Match[str], columns: Floats) -> list[str] | None:
    """The S-ICD study's export states its size, then holds 12 leads and the electrodes a1 to a3."""
    if (int(size[2]), int(size[1])) != columns.shape:
        raise ReadError(
            f"The file announces {size[1]} samples of {size[2]} leads but holds {columns.shape[1]} "
            f"of {len(columns)}. Export or copy it again."
        )
    return None if len(columns) != 15 else list(TWELVE + ELECTRODES)


def _stated_rate_hz(preamble: list[str]) -> float | None:
    stated = next(filter(None, map(_RATE_LINE.search, preamble)), None)
    return None if stated is None else float(stated[1].replace(",", ".")) * (1000 if stated[2] else 1)


def _rises_evenly(column: Floats) -> bool:
    """True for a clock or a counter, even one rounded to fewer digits than its step needs."""
    if len(column) < 3 or not np.isfinite(column).all():
        return False
    line, step = np.linspace(column[0], column[-1], len(column), retstep=True)
    return bool(step > 0 and np.abs(column - line).max() <= step * 1.01)


def _rate_from_times(times: Floats, seconds_per_unit: float | None) -> float | None:
    """None when the column has no unit and does not step in seconds: it may count ms or samples."""
    if not _rises_evenly(times):
        raise ReadError(
            "The time column does not rise in even steps, so rows are missing or out of order. "
            "Export the recording again, or remove that column and give the sampling rate."
        )
    rate_hz = float((len(times) - 1) / (times[-1] - times[0]) / (seconds_per_unit or 1))
    if seconds_per_unit is None and not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        return None
    return float(round(rate_hz)) if abs(rate_hz - round(rate_hz)) < 1e-4 * rate_hz else rate_hz
