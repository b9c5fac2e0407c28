"""One picture, from its pixels to its rows and to what it says."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from icdcore.printout.device_report.statements import Statements, statements_of
from icdcore.printout.paper import Box
from icdcore.printout.picture import glance
from icdcore.printout.picture.light import Pixels
from icdcore.printout.picture.looking import Corners, View, look_at
from icdcore.printout.picture.text import words_on
from icdcore.printout.printed import printed_in
from icdcore.printout.rows import Page
from icdcore.printout.sheet import Sheet
from icdcore.printout.strip import Strip
from icdcore.printout.words import Word

_LARGEST_MM = 450


@dataclass(frozen=True, eq=False)
class Scan:
    """`flat` is the upright page at `PX_PER_MM`, and `px_per_mm` how fine the picture itself was. `boxed`
    keeps the boxes that were traced on it, so that another scale or name does not trace them again.

    What a device's report would say is in `stated`.
    """

    flat: Pixels
    page: Page
    px_per_mm: float
    turns: int
    stated: Statements = field(default_factory=Statements)
    boxed: dict[Box, Strip] = field(default_factory=dict)

    @property
    def is_timed(self) -> bool:
        return bool(self.stated.axes or self.stated.intervals)

    @property
    def may_be_a_devices(self) -> bool:
        return self.page.has_markers or self.stated.of_a_device or self.is_timed


def scan(
    sheet: Sheet,
    corners: Corners | None = None,
    turns: int | None = None,
    progress: Callable[[float], None] = lambda _: None,
) -> Scan:
    """`turns` are the quarter turns against the clock that set the page upright; by default they are
    found.
    """
    view = look_at(sheet, corners, turns, progress)
    # The corners' perspective is not in the mesh, so a text layer's places would be wrong.
    found = _read(view, sheet.layer() if corners is None else [])
    progress(1.0)
    return found


def scan_report_page(sheet: Sheet, earlier: Scan | None, progress: Callable[[float], None]) -> Scan:
    """Twice as quick, if a glance shows a device's page. It may lie as an `earlier` one did."""
    if sheet.px_per_mm and max(sheet.pixels.shape) / sheet.px_per_mm < _LARGEST_MM and glance.is_flat(sheet):
        view = glance.glance_at(sheet, sheet.px_per_mm, earlier.turns if earlier else 0, progress)
        found = _read(view, sheet.layer())
        has_strips = found.is_timed and bool(found.page.rows) and bool(earlier or found.stated.of_a_device)
        is_summary = (
            not found.page.rows
            and not found.is_timed
            and bool(found.stated.zones or found.stated.tells_of_an_episode)
        )
        if has_strips or is_summary:
            progress(1.0)
            return found
    return scan(sheet, progress=progress)


def _read(view: View, layer: Sequence[Word]) -> Scan:
    """No word goes further than this."""
    words = words_on(view, layer)
    page = replace(view.page, printed=printed_in(words))
    return Scan(view.flat, page, view.mesh.px_per_mm, view.turns, statements_of(words))
