"""Find the block of numbers in a delimited text file, and the lines of text above it."""

import codecs
import csv
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

import numpy as np

from icdcore.errors import ReadError
from icdcore.recording import Floats

_SEPARATORS = ("\t", ";", "|", ",", " ")
_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GAPS = {"", "nan", "na", "n/a", "#n/a", "null"}
_PROBE_LINES = 300


@dataclass(frozen=True)
class Table:
    """`columns` has a row for each column of the file; `head` has the cells of each line above them."""

    head: list[list[str]]
    columns: Floats


def decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def parse(text: str) -> Table:
    lines = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").splitlines()
    numbered = [(n, line) for n, line in enumerate(lines, 1) if line.strip() and line[0] != "#"]
    separator, width = _layout([line for _, line in numbered[:_PROBE_LINES]])
    rows = [(n, cells) for n, line in numbered if any(cells := _split(line, separator))]
    start = next(k for k, (_, cells) in enumerate(rows) if _starts_body(cells, width))
    head = [_split(line.lstrip("# "), separator) for line in lines[: rows[start][0] - 1]]
    head = [cells for cells in head if any(cells)]

    body = rows[start:]
    _refuse_thousands(body)
    columns = np.array([_numbers(n, cells, width) for n, cells in body]).T
    # A separator at the end of each line makes a column without a name or a value.
    named = max((k + 1 for cells in head[-1:] for k, cell in enumerate(cells) if cell), default=0)
    while len(columns) > max(named, 1) and np.isnan(columns[-1]).all():
        columns = columns[:-1]
    return Table(head, columns)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in line.split()]
    try:
        cells = next(csv.reader([line], delimiter=separator)) if '"' in line else line.split(separator)
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def _is_numeric(cells: list[str]) -> bool:
    return any(cells) and all(_NUMBER.fullmatch(cell) or cell.lower() in _GAPS for cell in cells)


def _starts_body(cells: list[str], width: int) -> bool:
    """A first row with one bad cell is a bad row, not a row of names."""
    return (
        _is_numeric(cells)
        or sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) > max(width, len(cells)) / 2
    )


def _layout(lines: list[str]) -> tuple[str, int]:
    """The separator that makes most lines numeric, and the number of columns that it gives."""
    layouts = []
    for separator in _SEPARATORS:
        widths = Counter(len(c) for line in lines if _is_numeric(c := _split(line, separator)))
        if widths:
            width = widths.most_common(1)[0][0]
            layouts.append((widths.total(), width > 1, separator, width))
    if not layouts:
        raise ReadError(
            "No table of numbers was found in the file. Save it with one column a lead and one row a sample."
        )
    _, _, separator, width = max(layouts, key=lambda layout: layout[:2])
    if (separator, width) == (",", 2) and _has_decimal_commas(lines):
        return ";", 1
    return separator, width


def _has_decimal_commas(lines: list[str]) -> bool:
    """`0,05` is one number, not two columns: integers are not written with a leading zero."""
    pairs = [line.strip() for line in lines if re.fullmatch(r"[-+]?\d+,\d+", line.strip())]
    return len(pairs) > len(lines) / 2 and any(re.search(r"^-0,|,0\d", pair) for pair in pairs)


def _refuse_thousands(body: list[tuple[int, list[str]]]) -> None:
    """Among whole numbers, `1,250` or `1.250` may be a thousand times what it would be read as."""
    example, has_integers = None, False
    for number, cells in body:
        for cell in cells:
            if _GROUPED.fullmatch(cell):
                example = example or (number, cell)
            elif "," in cell or "." in cell:
                return
            else:
                has_integers |= cell.lstrip("-").isdigit()
    if example and has_integers:
        raise ReadError(
            f"On line {example[0]}, the mark in {example[1]} could separate thousands or decimals. "
            "Save the file without thousands separators."
        )


def _numbers(line_number: int, cells: list[str], width: int) -> list[float]:
    if len(cells) < width or any(cells[width:]):
        raise ReadError(
            f"Line {line_number} has {len(cells)} values where the other lines have {width}. "
            "The file may be cut short: mend or remove that line."
        )
    values = []
    for column, cell in enumerate(cells[:width], 1):
        try:
            values.append(float(cell.replace(",", ".")))
        except ValueError:
            if cell.lower() not in _GAPS:
                raise ReadError(
                    f"Line {line_number}, column {column} is not a number. "
                    "Correct it, or leave it empty to mark a gap."
                ) from None
            values.append(np.nan)
    return values
