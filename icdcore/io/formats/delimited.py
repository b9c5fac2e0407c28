"""Delimited text: a column a lead, with or without names, units and a time column."""

import re
from dataclasses import replace

import numpy as np

from icdcore import limits
from icdcore.errors import ReadError
from icdcore.io.channels import Channel
from icdcore.io.draft import Draft
from icdcore.io.export import signal_header
from icdcore.io.text import table, timebase
from icdcore.io.text.cells import Kind
from icdcore.io.text.encoding import decode
from icdcore.io.text.preamble import read_preamble
from icdcore.io.units import UNCALIBRATED, is_other_unit, mv_per_unit, seconds_per_unit
from icdcore.io.upload import Upload
from icdcore.leads import ELECTRODES, TWELVE, VECTORS
from icdcore.recording import Floats, Ints

FORMAT = "delimited text"

_SIZE_LINE = re.compile(r"Rhythm signal:? (\d+) X (\d+)", re.IGNORECASE)
_TIME_NAME = re.compile(
    r"t|(?:elapsed[ _]?)?time(?:[ _]?stamps?)?|zeit|temps|tiempo|tempo|tijd", re.IGNORECASE
)
_COUNTER_NAME = re.compile(
    r"|#|n|no\.?|id|idx|index|unnamed: 0|samples?(?:[ _](?:#|no|number|index))?", re.IGNORECASE
)


def recognises(content: bytes) -> bool:
    start = decode(content[:4096]).lstrip()
    other = start.startswith(("<", "%PDF", "{", "[{", "POLY SAMPLE", "MATLAB "))
    return bool(start) and not other and not re.search(r"[\0-\x08]", start)


def read(upload: Upload, separator: str | None = None) -> Draft:
    parsed = table.parse(upload.content, separator)
    columns = parsed.columns
    above = read_preamble(parsed.head, parsed.head_cells, len(columns))
    names, units = above.names, above.units
    if size := next(filter(None, map(_SIZE_LINE.match, parsed.head)), None):
        names, units = _cart_export_names(size, columns), [""] * len(columns)

    clocks: list[tuple[Floats, float | None, bool]] = []
    signals = []
    for n, (column, kind) in enumerate(zip(columns, parsed.kinds, strict=True)):
        name = names[n] if names else ""
        if kind == Kind.CLOCK:
            clocks.append((column, 1.0, True))
        elif kind != Kind.TEXT and (_TIME_NAME.fullmatch(name) or seconds_per_unit(name)):
            clocks.insert(0, (column, seconds_per_unit(units[n] or name), False))
        elif kind != Kind.TEXT and not (_COUNTER_NAME.fullmatch(name) and timebase.rises_evenly(column)):
            signals.append(n)
    if not signals:
        raise ReadError("The table holds no column of samples. Export it again with the ECG leads.")

    timing = timebase.from_times(*clocks[0]) if clocks else timebase.Timebase(None)
    warnings = list(timing.warnings)
    if texts := parsed.kinds.count(Kind.TEXT):
        warnings.append(
            f"{texts} column{'s' * (texts > 1)} of text {'were' if texts > 1 else 'was'} left out."
        )
    if timing.rate_hz and above.rate_hz and abs(timing.rate_hz / above.rate_hz - 1) > 0.01:
        warnings.append(
            f"The file states {above.rate_hz:g} Hz, but its time column gives {timing.rate_hz:g} Hz, which "
            "was used."
        )
    if parsed.head_cells[-1:] == [signal_header(VECTORS)]:
        warnings.append(
            "The file has the layout that Lead transform writes. If it came from there, "
            "its vectors are derived and screening them is only a pre-screen."
        )
    channels = [
        Channel(
            (names[n] if names else "") or f"Channel {n + 1}",
            _placed(columns[n], timing.places, len(signals)),
            timing.rate_hz or above.rate_hz,
            1.0 if units[n] == UNCALIBRATED else mv_per_unit(units[n]),
            voltage=not is_other_unit(units[n]),
            named=names is not None,
        )
        for n in signals
    ]
    return replace(Draft.of(channels, upload.name, FORMAT, warnings), calibrated=UNCALIBRATED not in units)


def _placed(column: Floats, places: Ints | None, channels: int) -> Floats:
    if places is None:
        return column
    limits.check_samples(channels, places[-1])
    spread = np.full(places[-1] + 1, np.nan)
    spread[places] = column
    return spread


def _cart_export_names(size: re.Match[str], columns: Floats) -> list[str] | None:
    """The S-ICD study's export states its size, then holds 12 leads and the electrodes a1 to a3."""
    if (int(size[2]), int(size[1])) != columns.shape:
        raise ReadError(
            f"The file announces {size[1]} samples of {size[2]} leads but holds {columns.shape[1]} "
            f"of {len(columns)}. Export or copy it again."
        )
    return None if len(columns) != 15 else list(TWELVE + ELECTRODES)
