"""Go on with a batch whose table an earlier run began."""

import csv
from collections.abc import Callable, Sequence
from pathlib import Path

from icdcore.errors import InputError
from icdcore.spreadsheet import as_text, from_text

_OLDER_ROWS = (
    "Rows with format_version 1 were written by an earlier release, which judged differently, "
    "and their newer "
    "columns are empty. Choose another name for the table to judge them anew."
)


def resume(
    out: Path, header: list[str], added: Sequence[str], settings: Callable[[str], str | None]
) -> tuple[dict[str, str], tuple[str, ...]]:
    """The files that are in the table, each with its error; and warnings. A row that was cut off is dropped.

    `added` are the columns that version 1 lacks. `settings` gives a file's settings in this batch, or None if
    it is not part of it.
    """
    if not out.is_file() or not out.stat().st_size:
        return {}, ()
    other = InputError(
        f"{out} holds something other than this batch with these settings. Choose another name, or delete it."
    )
    done, versions = {}, set()
    with out.open("rb") as file:
        stored, size = _cells(first := file.readline()), len(first)
        if stored not in (header, _as_in_version_1(header, added)):
            raise other
        for line in file:
            if not line.endswith(b"\n"):
                break
            row = dict(zip(stored, cells := _cells(line), strict=False))
            if len(cells) != len(stored) or not _same(row["settings"], settings(row["file"])):
                raise other
            done[row["file"]] = row["error"]
            versions.add(row["format_version"])
            size += len(line)
    with out.open("r+b") as file:
        file.truncate(size if first.endswith(b"\n") else 0)
    if stored != header and first.endswith(b"\n"):
        _widen(out, header, added)
    return done, (_OLDER_ROWS,) if "1" in versions and added else ()


def _cells(line: bytes) -> list[str]:
    return [from_text(cell) for cell in next(csv.reader([line.decode("utf-8", "replace")]), [])]


def _same(stored: str, today: str | None) -> bool:
    """Settings may have been written in another order."""
    return today is not None and sorted(stored.split()) == sorted(today.split())


def _own(header: list[str]) -> list[str]:
    """Without the joined outcomes."""
    return header[: header.index("format_version") + 1]


def _as_in_version_1(header: list[str], added: Sequence[str]) -> list[str]:
    """An outcome named like a newer column had no prefix then."""
    own = _own(header)
    renamed = {f"outcome.{name}": name for name in added}
    return [name for name in own if name not in added] + [
        renamed.get(name, name) for name in header[len(own) :]
    ]


def _widen(out: Path, header: list[str], added: Sequence[str]) -> None:
    """Give a version 1 table the newer columns, empty. It is replaced only once the copy is whole."""
    at, copy = header.index(added[0]), out.with_name(f".{out.name}.part")
    with out.open(encoding="utf-8", newline="") as old, copy.open("w", encoding="utf-8", newline="") as new:
        rows, writer = csv.reader(old), csv.writer(new, lineterminator="\n")
        next(rows)
        writer.writerow(map(as_text, header))
        writer.writerows([*row[:at], *[""] * len(added), *row[at:]] for row in rows)
    copy.replace(out)
