"""Excel workbooks. The sheet with the most numbers is read as delimited text would be."""

from dataclasses import replace
from datetime import date, time, timedelta
from io import BytesIO
from typing import Any

from icdcore import limits
from icdcore.errors import ReadError
from icdcore.io import archive
from icdcore.io.draft import Draft
from icdcore.io.formats import delimited
from icdcore.io.upload import Upload

FORMAT = "Excel"


def recognises(content: bytes) -> bool:
    if not archive.is_zip(content) or b"xl/workbook.xml" not in content[-65536:]:
        return False
    # A workbook stored inside another zip shows the same name.
    try:
        return any(member.filename == "xl/workbook.xml" for member in archive.members(content))
    except ReadError:
        return False


def read(upload: Upload) -> Draft:
    table, warnings = as_text(upload.content)
    draft = delimited.read(replace(upload, content=table.encode()), separator="\t")
    return replace(draft, file_format=FORMAT, warnings=(*warnings, *draft.warnings))


def as_text(content: bytes) -> tuple[str, list[str]]:
    """The fullest sheet, with tabs between its cells; and a warning if another also holds a table."""
    from openpyxl import load_workbook

    archive.members(content, limits.WORKBOOK_BYTES)
    sheets, room = [], limits.WORKBOOK_CELLS
    for sheet in load_workbook(BytesIO(content), read_only=True, data_only=True).worksheets:
        sheet.reset_dimensions()  # the stated size is often wrong
        rows, numbers = [], 0
        for row in sheet.iter_rows(values_only=True):
            if (room := room - max(len(row), 1)) < 0:
                raise ReadError(
                    f"The workbook has more than {limits.WORKBOOK_CELLS:,} cells. Save it as CSV."
                )
            numbers += sum(isinstance(value, int | float) for value in row)
            rows.append("\t".join(map(_cell, row)).rstrip("\t"))
        sheets.append((numbers, rows))

    fullest = max(range(len(sheets)), key=lambda n: sheets[n][0])
    numbers, rows = sheets[fullest]
    rivals = sum(count > numbers / 20 for count, _ in sheets) > 1
    tabs = max((row.count("\t") for row in rows), default=0)
    table = "\n".join(row + "\t" * (tabs - row.count("\t")) if row else "" for row in rows)
    return table, [f"Several sheets hold numbers; sheet {fullest + 1}, the fullest, was read."] * rivals


def _cell(value: Any) -> str:
    if isinstance(value, timedelta):
        return f"0:{value.total_seconds() // 60:02.0f}:{value.total_seconds() % 60:09.6f}"
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value is None else " ".join(str(value).replace('"', "'").split())
