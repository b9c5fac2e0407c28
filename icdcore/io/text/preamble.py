"""What the lines above a table say: the rate, the unit, and the columns' names."""

import re
from dataclasses import dataclass

from icdcore.io.units import UNCALIBRATED, mv_per_unit, seconds_per_unit
from icdcore.leads import TWELVE, VECTORS, canonical
from icdcore.recording import MIN_RATE_HZ

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_RATE_LINE = re.compile(
    rf"(?:sampl\w*[ _]?(?:rate|freq\w*)|\bfs\b|abtast\w+|messrate|chantillonnage|muestreo|campionamento)"
    rf"[\W_]*(?:hz\W*)?{_NUMBER} ?(khz)?|{_NUMBER} ?hertz",
    re.IGNORECASE,
)
_UNIT_SUFFIX = re.compile(r"(.*?)\s*(?:[(\[]([^()\[\]]*)[)\]]|(?:\s+in\s+|[_ /,]+)(\w+))")
_UNIT_KEY = re.compile(r"\b(?:unit\w*|einheit|unidad\w*|eenheid|values in)\b", re.IGNORECASE)
# A line that starts so is about the patient or the device, and never a row of lead names.
_KEY = re.compile(
    r"(?:patient\w*|(?:first|last|full)? ?name|nom|nombre|id|mrn|dob|date of birth|birth\w*|geb\w+"
    r"|sex|gender|age|device|software.*|classification|symptoms|sep)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Preamble:
    """`names` is None where the columns have none; `units` has an empty text for an unstated one."""

    rate_hz: float | None
    names: list[str] | None
    units: list[str]


def read_preamble(lines: list[str], cells: list[list[str]], width: int) -> Preamble:
    values = [re.split(r"[,;:=\t]+", line.replace('"', "").strip(" ,;\t"))[-1].strip() for line in lines]
    stated = [
        word
        for line in lines
        if _UNIT_KEY.search(line)
        for word in re.findall(r"\w+", line)
        if mv_per_unit(word)
    ]
    names, units = _names_and_units(cells, width)
    if len(set(stated)) == 1:
        units = [unit or stated[0] for unit in units]
    leads = [value for value in values if canonical(value) in TWELVE + VECTORS]
    if names is None and width == 1 and leads:
        names = leads[-1:]
    return Preamble(_rate_hz(lines), names, units)


def _rate_hz(lines: list[str]) -> float | None:
    stated = next(filter(None, map(_RATE_LINE.search, lines)), None)
    if stated is None:
        return None
    digits = stated[1] or stated[3]
    rate_hz = float(digits.replace(",", "."))
    # No ECG is sampled at 1.000 Hz: that is a thousand.
    return (
        rate_hz * 1000
        if stated[2] or (rate_hz < MIN_RATE_HZ and re.search(r"[.,]\d{3}$", digits))
        else rate_hz
    )


def _is_unit(text: str) -> bool:
    return (
        mv_per_unit(text) is not None
        or seconds_per_unit(text) is not None
        or bool(re.fullmatch(r"[hms:.]+:[hms:.]+", text))
    )


def _names_and_units(head: list[list[str]], width: int) -> tuple[list[str] | None, list[str]]:
    """Column names from the last line of text, or from the one above a line of units."""
    units = [""] * width
    rows = [cells[:width] if len(cells) >= width and not any(cells[width:]) else None for cells in head[-2:]]
    if rows and rows[-1] and (given := [cell for cell in rows[-1] if cell.strip("-")]):
        # A counter or a pressure may have a unit of its own among the voltages.
        known = sum(_is_unit(cell) and len(cell) < 14 for cell in given)
        if known == len(given) or (len(rows) == 2 and rows[0] and known > len(given) / 2):
            units = [cell.strip("()[]") for cell in rows.pop() or []]
    names = rows[-1] if rows else None
    if names is None or _is_about_something_else(names):
        return None, units
    names = list(names)
    for n, name in enumerate(names):
        if parts := _UNIT_SUFFIX.fullmatch(name):
            unit = parts[2] or parts[3] or ""
            if _is_unit(unit) or unit.lower() in ("mmhg", "%", "bpm", UNCALIBRATED):
                names[n], units[n] = parts[1], unit
    return names, units


def _is_about_something_else(cells: list[str]) -> bool:
    line = " ".join(cells)
    is_pair = len([cell for cell in cells if cell]) <= 2
    keyed = bool(_KEY.match(line) or _UNIT_KEY.match(line) or re.match(r"lead[,;:\t]", line, re.IGNORECASE))
    return (
        bool(_RATE_LINE.search(line))
        or "=" in line.lstrip("'=")
        or (is_pair and keyed and not _is_lead(cells[-1], len(cells)))
    )


def _is_lead(cell: str, width: int) -> bool:
    return width > 1 and canonical(cell) in TWELVE + VECTORS
