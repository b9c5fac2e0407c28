"""Tables for spreadsheets, in which a user's text cannot turn into a formula."""

import csv
from collections.abc import Mapping, Sequence
from io import StringIO


def as_text(value: object) -> object:
    """A leading apostrophe is how spreadsheets mark text. Numbers stay numbers."""
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky else value


def rows_csv(rows: Sequence[Mapping[str, object]]) -> str:
    """Columns in order of first appearance; a missing or None value is an empty cell."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    text = StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(as_text, names))
    writer.writerows([as_text(row.get(name)) for name in names] for row in rows)
    return text.getvalue()
