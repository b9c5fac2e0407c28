"""RR intervals as people type them, spreadsheets save them and device reports print them."""

import re
import unicodedata
from dataclasses import dataclass
from itertools import pairwise
from statistics import mode

import numpy as np

from icdcore.errors import InputError
from icdcore.intervals import LONGEST_MS, check_intervals
from icdcore.io.text.encoding import decode
from icdcore.recording import Floats

_MAX_CHARACTERS = 2_000_000
_TOKEN = re.compile(
    r"(?P<clock>\d+(?::\d\d)+(?:[.,]\d+)?)"
    # A comma is a decimal mark only where no list of intervals in ms could be meant.
    r"|(?P<number>(?<![\w)\]])-?(?:\d,\d+|\d+,\d\d?(?![\d.])|\d*\.\d+|\d+)(?:e[-+]?\d+)?|\d+)"
    r"|(?P<word>[^\W\d_]+(?:-[^\W\d_](?![^\W\d_])|-?\d(?![\d.]))?)",
    re.IGNORECASE,
)
_VENTRICULAR = re.compile(
    r"(?:[RL]?V[SPRNTF]?|[TF][SFDP]?|[SPNRC]|PVC|BV|BP|CE|CD|VT[ABS]|FVT)(?:-?\d)?", re.I
)
_ATRIAL = re.compile(r"A[SPRBFN]?|PAC", re.IGNORECASE)
_RR_NAME = re.compile(r"\b(?:r-?r|v-?v|nn|ibi|cl|cycle)(?:\b|_)", re.IGNORECASE)
_LABEL = re.compile(r"r-?r|v-?v|intervals?|and", re.IGNORECASE)
_UNITS = dict.fromkeys(("ms", "msec", "milliseconds"), 1) | dict.fromkeys(("s", "sec", "seconds"), 1000)


@dataclass(frozen=True, eq=False)
class Intervals:
    """`warnings` holds what reading had to assume."""

    rr_ms: Floats
    warnings: tuple[str, ...] = ()


def read_intervals(content: str | bytes, *, atrial: bool = False) -> Intervals:
    """Read RR intervals from a list, a table's RR column, or a marker channel such as `VS 800 TS 320`.

    Args:
        content: The text, or a text file's bytes. Values are in ms unless the text says seconds or all are
            under 6.
        atrial: Read the atrial intervals: those with an atrial marker, or all if none has one.

    Returns:
        The intervals in ms, in order, with `warnings` about what was assumed or left out.

    Raises:
        InputError: There are no intervals, or one is no number or outside 60 to 6000 ms.
    """
    if len(content) > _MAX_CHARACTERS:
        raise InputError("This is too long for a list of RR intervals. Keep the last few hundred.")
    text = decode(content) if isinstance(content, bytes) else content
    if "\0" in text:
        raise InputError("This is not text. Save the RR intervals as CSV or plain text, or paste them.")
    text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").replace('"', " ")
    lines = [line.strip() for line in text.splitlines() if line.strip(" \t,;|`")]
    start = next((n for n, line in enumerate(lines) if _holds_intervals(line)), len(lines))
    head, body = lines[:start], [line for line in lines[start:] if line[0] != "#"]

    title, body, warnings = _interval_column(head[-1] if head else "", body)
    values, units, of_atria = _values(body)
    values = (of_atria or values) if atrial else values
    words = {word.lower() for word in re.findall(r"[^\W\d_]+", title)}
    if "bpm" in words and not words & _UNITS.keys():
        raise InputError("These are rates in bpm. Give intervals in ms: 60000 divided by each rate.")
    units |= {_UNITS[word] for word in words & _UNITS.keys()}
    if len(units) > 1:
        raise InputError("The list names both seconds and milliseconds. Give every interval in ms.")
    if not units and values and 0 < min(values) <= max(values) <= LONGEST_MS / 1000:
        units, warnings = {1000}, [*warnings, "The intervals name no unit and were read as seconds."]
    if of_atria and not atrial:
        warnings.append(
            f"Left out: {len(of_atria)} interval{'s' * (len(of_atria) > 1)} with an atrial marker."
        )
    if any(re.search(r"\d", line) and line[0] != "#" for line in head):
        warnings.append("Lines above the list were taken as its title, although they hold numbers.")
    return Intervals(check_intervals(np.round(np.array(values) * max(units, default=1), 6)), tuple(warnings))


def _is_known(word: str) -> bool:
    return word.lower() in _UNITS or any(kind.fullmatch(word) for kind in (_VENTRICULAR, _ATRIAL, _LABEL))


def _holds_intervals(line: str) -> bool:
    """A title may hold a number, such as a date or an episode's, but starts with a word and has as many."""
    if line[0] == "#" or re.search(r"\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4}", line):
        return False
    tokens = [token for token in _TOKEN.finditer(line) if not token["clock"]]
    words = [token["word"] for token in tokens if token["word"]]
    if len(words) == len(tokens):
        return False
    opens_as_data = not tokens[0]["word"] or _VENTRICULAR.fullmatch(words[0])
    return bool(opens_as_data) or len(tokens) - len(words) > sum(not _is_known(word) for word in words)


def _interval_column(title: str, body: list[str]) -> tuple[str, list[str], list[str]]:
    """A table's one column of intervals, with its title; any other text as it is."""
    for separator in ("\t", ";", "|", ",", None):
        rows = [[cell.strip() for cell in line.rstrip(separator).split(separator)] for line in body]
        widths = [len(row) for row in rows]
        if len(rows) < 3 or max(widths) < 2:
            continue
        if len(set(widths)) > 1:
            if separator and separator in title.rstrip(separator) and _RR_NAME.search(title):
                odd = next(n for n, width in enumerate(widths) if width != mode(widths))
                raise InputError(
                    f"Row {odd + 1} of the table has a cell too few or too many. Mend or remove it."
                )
            continue
        columns = [list(column) for column in zip(*rows, strict=True)]
        names = title.lstrip("# ").rstrip(separator).split(separator)
        if separator is None:
            names = re.findall(r"[^\s(\[]+(?:\s*[(\[].*?[)\]])?", title.lstrip("# "))
        named = [n for n, name in enumerate(names) if _RR_NAME.search(name)]
        if len(names) == len(columns) and len(named) == 1 and not _is_counter(columns[named[0]]):
            if "" in columns[named[0]]:
                raise InputError(f"Row {columns[named[0]].index('') + 1} has no interval. Mend or remove it.")
            markers = [c for c in columns if all(map(_is_known, c))][:1]
            return (
                names[named[0]],
                [" ".join(row) for row in zip(*markers, columns[named[0]], strict=True)],
                [],
            )

        numeric = [n for n, column in enumerate(columns) if re.fullmatch(r"[\d.,]+", column[0])]
        if separator == "," and all(re.fullmatch(r"[01],\d+|\d+,\d\d?", line) for line in body):
            break  # one column, with decimal commas
        if len(numeric) == 2 and _is_counter(columns[numeric[0]]):
            kept = [" ".join(row[: numeric[0]] + row[numeric[0] + 1 :]) for row in rows]
            name = names[numeric[1]] if len(names) == len(columns) else ""
            return name, kept, ["The first column only rises, so it was taken as a count or a time."]
        if len(numeric) == 2 or (
            len(numeric) > 2 and (len(names) == len(columns) or _is_counter(columns[0]))
        ):
            raise InputError(
                f"The table has {len(numeric)} columns of numbers. Keep the ventricular intervals alone, "
                "or title their column RR."
            )
        break
    return title, body, []


def _is_counter(column: list[str]) -> bool:
    """It rises by one, or by more than intervals would: it starts near zero or adds them up."""
    try:
        values = [float(cell.replace(",", ".")) for cell in column]
    except ValueError:
        return False
    steps = [b - a for a, b in pairwise(values)]
    return min(steps) > 0 and (set(steps) == {1} or values[-1] > 2.5 * values[0] or max(steps) < 3)


def _values(lines: list[str]) -> tuple[list[float], set[int], list[float]]:
    """The ventricular intervals, the units named among them, and the atrial ones."""
    numbers: list[float] = []
    units: set[int] = set()
    markers: list[tuple[int, bool]] = []
    for line in lines:
        for token in _TOKEN.finditer(line):
            word = token["word"]
            if token["number"]:
                numbers.append(float(token["number"].replace(",", ".")))
            elif word is None or _LABEL.fullmatch(word):
                continue
            elif word != "S" and word.lower() in _UNITS:  # a capital S is the S-ICD's marker
                units.add(_UNITS[word.lower()])
            elif _is_known(word):
                markers.append((len(numbers), bool(_ATRIAL.fullmatch(word))))
            else:
                raise InputError(
                    f"'{word[:20]}', after interval {len(numbers)}, is neither a number nor a device's "
                    "marker. Correct or remove it."
                )
    # Markers stand before their intervals if the text starts with one, and else after them.
    shift = 0 if markers and markers[0][0] == 0 else 1
    atrial = {at - shift for at, is_atrial in markers if is_atrial}
    atrial -= {at - shift for at, is_atrial in markers if not is_atrial}
    kept = [value for n, value in enumerate(numbers) if n not in atrial]
    return kept, units, [value for n, value in enumerate(numbers) if n in atrial]
