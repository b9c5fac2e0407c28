"""The pages of one printout, which may come in several files."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from icdcore.errors import InputError
from icdcore.printout.device_report import identity
from icdcore.printout.device_report.drawing import drawn_page, is_device_report
from icdcore.printout.rows import STEPS_A_MM
from icdcore.printout.sheet import Sheet, count_pages, read_sheet
from icdcore.printout.wrapped import unwrapped

if TYPE_CHECKING:
    from icdcore.printout.picture.looking import Corners
    from icdcore.printout.picture.scanning import Scan

# More pages than this are read only as a device's report, unless the user chooses among them.
MOST_UNASKED = 2


class Document:
    """`places` has each page's file, and its number there. Pages count from 1."""

    def __init__(self, contents: Sequence[bytes]) -> None:
        self.contents = [unwrapped(content) for content in contents]
        self.places = [
            (n, page + 1) for n, content in enumerate(self.contents) for page in range(count_pages(content))
        ]
        # Of each file, the last page that was a device's.
        self._reports: dict[int, Scan] = {}

    def _place(self, number: int) -> tuple[int, int]:
        if not 1 <= number <= len(self.places):
            raise InputError(f"There is no page {number}. Choose one from 1 to {len(self.places)}.")
        return self.places[number - 1]

    @cached_property
    def _drawn_reports(self) -> list[bool]:
        return [is_device_report(content) for content in self.contents]

    def sheet(self, number: int) -> Sheet:
        file, page = self._place(number)
        return read_sheet(self.contents[file], page)

    def scan(
        self,
        number: int,
        progress: Callable[[float], None],
        corners: "Corners | None" = None,
        turns: int | None = None,
    ) -> "Scan":
        """`corners` and `turns` are the user's."""
        from icdcore.printout.picture.scanning import Scan, scan, scan_report_page  # OpenCV is slow to import

        (file, page), as_it_is = self._place(number), corners is None and turns is None
        if as_it_is and self._drawn_reports[file] and (drawn := drawn_page(self.contents[file], page)):
            flat, rows, stated = drawn
            progress(1.0)
            return Scan(flat, rows, STEPS_A_MM, 0, stated)
        sheet, earlier = self.sheet(number), self._reports.get(file)
        may_be_report = as_it_is and (earlier or sheet.pages > MOST_UNASKED)
        found = (
            scan_report_page(sheet, earlier, progress)
            if may_be_report
            else scan(sheet, corners, turns, progress)
        )
        self.keep(number, found, as_it_is)
        return found

    def keep(self, number: int, found: "Scan", as_it_is: bool) -> None:
        """The later pages of a device's report are read as this one was."""
        if as_it_is and found.stated.of_a_device:
            self._reports[self._place(number)[0]] = found

    def scanning(
        self, number: int, progress: Callable[[float], None], corners: "Corners | None", turns: int | None
    ) -> Callable[[], "Scan"]:
        """`scan` as a job for another process. Pass its result to `keep`."""
        return partial(_scan_with, identity.key, self, number, progress, corners, turns)


def _scan_with(key: bytes, document: Document, *arguments: Any) -> "Scan":
    identity.key = key
    return document.scan(*arguments)
