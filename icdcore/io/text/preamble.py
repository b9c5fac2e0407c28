"""The columns' names and units, from the lines above a table. A line about the patient is never taken."""

import re
from dataclasses import dataclass
from itertools import pairwise

from icdcore.io import naming
from icdcore.io.text import stated
from icdcore.io.units import UNCALIBRATED, is_other_unit, mv_per_unit, seconds_per_unit
from icdcore.leads import is_lead

TIME_NAME = re.compile(
    r"t|elapsed|(?:\w+[ _])?time(?:[ _]?stamps?)?|elapsedtime|zeit|temps|tiempo|tempo|tijd|tid|czas",
    re.IGNORECASE,
)
COUNTER_NAME = re.compile(
    r"|#|n|no\.?|id|idx|index|unnamed: 0|samples?(?:[ _](?:#|no|number|index))?", re.IGNORECASE
)
_UNIT_SUFFIX = re.compile(r"(.*?)\s*(?:[(\[]([^()\[\]]*)[)\]]|(?:\s+in\s+|[_ /,]+)(\w+))")
# A line that starts so is about the patient or the device.
_KEY = re.compile(
    r"(?:pat(?:ient\w*)?|pt|subject|\w* ?name|\w*nom|nombre|id|mrn|dob|date\w*|birth\w*|geb\w+"
    r"|sex|gender|age|device|software.*|classification|symptoms|sep|lead)\b",
    re.IGNORECASE,
)
_NOT_A_NAME = re.compile(r"^[^:]*[^\W\d]:\s*[^\s0]|\w\s*=|\w\^\w|\d+[-./]\d+[-./]\d+|\d:\d\d")
_PERSON = re.compile(r"[^\W\d_]{2,}\.?,? [^\W\d_]{2,}(?: [^\W\d_]{2,})*")
# This many filled cells, above as many columns, are their titles whatever the words.
_SURELY_TITLES = 4


@dataclass(frozen=True)
class Preamble:
    """`names` is None where the columns have none; `units` has an empty text for an unstated one.

    `lines` are the others, which may state a rate or a unit.
    """

    names: list[str] | None
    units: list[str]
    lines: list[str]


def read_preamble(lines: list[str], cells: list[list[str]], width: int) -> Preamble:
    names, units = _names_and_units(cells, width)
    values = [re.split(r"[,;:=\t]+", line.replace('"', "").strip(" ,;\t"))[-1].strip() for line in lines]
    # With leads in rows, the names are in none of these lines.
    others = lines[:-1] if names and lines and all(name in lines[-1] for name in names) else lines
    if names is None and width == 1 and (leads := list(filter(is_lead, values))):
        names = leads[-1:]
    return Preamble(names, units, [line[:2000] for line in others])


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
    if not rows or not rows[-1] or _states_something(rows[-1]):
        return None, units
    names, own_units = map(list, zip(*map(_without_unit, rows[-1]), strict=True))
    if not _are_titles(names, own_units):
        return None, units
    units = [own or below for own, below in zip(own_units, units, strict=True)]
    if rows[-1][0] == "time_s":  # a signal CSV, whose names the user chose
        return names, units
    return ["" if _is_personal(name) else name for name in names], units


def _without_unit(title: str) -> tuple[str, str]:
    if parts := _UNIT_SUFFIX.fullmatch(title):
        unit = parts[2] or parts[3] or ""
        if _is_unit(unit) or unit == UNCALIBRATED or (parts[2] and is_other_unit(unit)):
            return parts[1], unit
    return title, ""


def _states_something(cells: list[str]) -> bool:
    """A key and its value."""
    line, filled = " ".join(cells), [cell for cell in cells if cell]
    if stated.rates_hz([line]) or stated.UNIT_KEY.match(line):
        return True
    if stated.amplitudes([line]).steps and not any(_without_unit(cell)[1] for cell in cells):
        return True
    keyed = (
        _KEY.match(line) and not is_lead(_without_unit(cells[0])[0]) and not re.match(r"(?i)lead ?\d", line)
    )
    rest = [_without_unit(cell)[0] for cell in filled[1:]]
    return bool(keyed) and len(filled) < _SURELY_TITLES and not any(map(_is_known, rest))


def _is_known(name: str) -> bool:
    return naming.is_familiar(name) or bool(
        TIME_NAME.fullmatch(name) or (name and COUNTER_NAME.fullmatch(name))
    )


def _are_titles(names: list[str], units: list[str]) -> bool:
    if any(units) or any(map(is_lead, names)):
        return True
    if any(map(_NOT_A_NAME.search, names)):
        return False
    return any(map(_is_known, names)) or (
        len(names) >= _SURELY_TITLES and all(names[1:]) and not _KEY.match(names[0])
    )


def _is_personal(name: str) -> bool:
    """Two or more words, of which two in a row are none that name channels."""
    strange = [not naming.is_familiar(word) for word in name.split()]
    return bool(_PERSON.search(name)) and any(a and b for a, b in pairwise(strange)) and not _is_known(name)
