"""One picture, from its pixels to its rows and to what it says."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from icdcore.printout.device_report.statements import Statements, statements_of
from icdcore.printout.paper import Box
from icdcore.printout.picture.light import Pixels
from icdcore.printout.picture.looking import Corners, look_at
from icdcore.printout.picture.text import words_on
from icdcore.printout.printed import printed_in
from icdcore.printout.rows import Page
from icdcore.printout.sheet import Sheet
from icdcore.printout.strip import Strip


@dataclass(frozen=True, eq=False)
class Scan:
    """`flat` is the upright page at `PX_PER_MM`, and `px_per_mm` how fine the picture itself was. `boxed`
    keeps the boxes that were traced on it, so that another scale or name does not trace them again.
    """

    flat: Pixels
    page: Page
    px_per_mm: float
    turns: int
    stated: Statements = field(default_factory=Statements)
    boxed: dict[Box, Strip] = field(default_factory=dict)

    @property
    def may_be_a_devices(self) -> bool:
        return bool(
            self.page.has_markers or self.stated.of_a_device or self.stated.axes or self.stated.intervals
        )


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
    words = words_on(view, sheet.layer() if corners is None else [])
    page = replace(view.page, printed=printed_in(words))
    progress(1.0)
    return Scan(view.flat, page, view.mesh.px_per_mm, view.turns, statements_of(words))
