"""The dates and clock times that stand beside a list's intervals, row by row."""

import re
from itertools import groupby

_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d|\d\d\.\d\d\.\d\d"
    r"|\d\d?[- ][A-Z][a-z]{2}[- ]\d{4}|[A-Z][a-z]{2} \d\d?,? \d{4}"
)
_ZONE = r"(?: ?[AaPp][Mm]\b)?(?: ?(?:Z|UTC|GMT)\b)?(?: ?[-+]\d\d:?\d\d\b|[-+]\d\d\b)?"
# A clock time in a form that the reader of markers passes over, and that no comma can join to a number.
_PLAIN_CLOCK = "0:00 "
_FEWEST_ROWS = 3


def with_plain_clocks(text: str) -> str:
    """Replace each row's date and time by a bare clock time, so that their digits are taken for no interval.

    Only a run of such rows is changed: a date on a line or two belongs to a title.
    """
    lines = text.splitlines()
    rows = [n for n, line in enumerate(lines) if line.strip() and not line.startswith("#")]
    any_stamp = _timestamp(decimal_marks=".")
    for is_stamped, group in groupby(rows, lambda n: bool(any_stamp.search(lines[n]))):
        if not is_stamped or len(run := list(group)) < _FEWEST_ROWS:
            continue
        title, first = lines[run[0] - 1] if run[0] else "", lines[run[0]]
        commas_separate = not re.search(r"[;\t|]", first) and ("," in title or first.count(",") > 1)
        stamp = any_stamp if commas_separate else _timestamp(decimal_marks=".,")
        for n in run:
            lines[n] = stamp.sub(_PLAIN_CLOCK, lines[n])
    return "\n".join(lines)


def are_clocks_alone(lines: list[str]) -> bool:
    """Tell whether rows from `with_plain_clocks` hold a time and nothing else."""
    return sum(line.strip(" \t,;|") == _PLAIN_CLOCK.strip() for line in lines) >= _FEWEST_ROWS


def _timestamp(decimal_marks: str) -> re.Pattern[str]:
    """Match a date, a clock time or both."""
    after_seconds = rf"(?:[{decimal_marks}]\d+)?{_ZONE}"
    clock = rf"\d\d?(?::\d\d){{1,2}}{after_seconds}"
    return re.compile(
        rf"(?<![\w.:])(?:(?:{_DATE})(?:[T_ ]{clock})?|\d{{8}}T\d{{6}}{after_seconds}|{clock})(?!\d)"
    )
