"""The open printout and what was chosen about it. Like a case, it lives in one visitor's session."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from icdcore.printout import Paper, Sheet
from icdcore.printout.reading import MOST_UNASKED, page_places, sheet_of
from icdcore.ui import session
from icdcore.ui.desk import Desk, make_current
from icdcore.ui.work import Work

Corners = tuple[tuple[float, float], ...]


@dataclass(eq=False)
class Printout(Work):
    """`corners` and `turns` are the user's, by page. A confirmed tracing goes to `on_open`, and `then` to a
    page.

    `by_boxes` is for tracing by hand: `boxes` are (page, box), in order, and `marks` has the pixels of a
    known `time` and a known `height`.
    """

    name: str
    contents: Sequence[bytes]
    places: list[tuple[int, int]]
    simulated: bool = False
    paper: Paper = field(default_factory=Paper)
    corners: dict[int, Corners] = field(default_factory=dict)
    turns: dict[int, int] = field(default_factory=dict)
    on_open: Callable[[Desk], None] = make_current
    then: str | None = None
    by_boxes: bool = False
    boxes: list[tuple[int, Any]] = field(default_factory=list)
    marks: dict[str, float] = field(default_factory=dict)

    def sheet(self, page: int) -> Sheet:
        return self.memo.get("sheet", page, lambda: sheet_of(self.contents, self.places, page))

    @property
    def pages(self) -> tuple[int, ...]:
        """Those to trace; none until the user has chosen among many."""
        every = tuple(range(1, len(self.places) + 1))
        return (
            self.paper.pages if self.paper.pages is not None else every if len(every) <= MOST_UNASKED else ()
        )


def current_printout() -> Printout | None:
    return st.session_state.get("printout")


def open_printout(name: str, contents: Sequence[bytes], simulated: bool = False) -> Printout:
    """Raises ReadError, and leaves the open one, if these are not pictures or PDFs."""
    opened = Printout(name, contents, page_places(contents), simulated)
    opened.sheet(1)
    session.replace("printout", opened)
    return opened


def open_example_photograph() -> None:
    from icdcore.examples.photographs import example_photograph

    open_printout("Simulated photograph", [example_photograph()], simulated=True)
