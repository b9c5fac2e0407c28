"""The open printout and the boxes drawn on it. Like a case, it lives in one visitor's session."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from icdcore.ui import session
from icdcore.ui.work import Work


@dataclass(eq=False)
class Printout(Work):
    """`boxes` are (page, box), in order. `marks` has the pixels of a known `time` and a known `height`."""

    name: str
    content: bytes
    simulated: bool = False
    boxes: list[tuple[int, Any]] = field(default_factory=list)
    marks: dict[str, float] = field(default_factory=dict)


def current_printout() -> Printout | None:
    return st.session_state.get("printout")


def open_printout(name: str, content: bytes, simulated: bool = False) -> Printout:
    session.replace("printout", opened := Printout(name, content, simulated))
    return opened
