"""The open printout and the boxes drawn on it. Like a case, it lives in one visitor's session."""

from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

import streamlit as st


@dataclass(eq=False)
class Printout:
    """`boxes` are (page, box), in order. `marks` has the pixels of a known `time` and a known `height`."""

    name: str
    content: bytes
    simulated: bool = False
    boxes: list[tuple[int, Any]] = field(default_factory=list)
    marks: dict[str, float] = field(default_factory=dict)
    memo: dict[Any, Any] = field(default_factory=dict)
    _id: str = field(default_factory=lambda: uuid4().hex)

    def key(self, name: str) -> str:
        return f"{name}-{self._id}"

    def kept(self, name: str) -> dict[str, Any]:
        return {"key": self.key(name), "persist_state": "session"}


def current_printout() -> Printout | None:
    return st.session_state.get("printout")


def open_printout(name: str, content: bytes, simulated: bool = False) -> Printout:
    opened = st.session_state["printout"] = Printout(name, content, simulated)
    return opened
