"""What an open case and an open printout share: widgets of their own, and results that are kept."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

import streamlit as st

from icdcore.case.memo import Memo


@dataclass(eq=False, kw_only=True)
class Work:
    _id: str = field(default_factory=lambda: uuid4().hex)
    memo: Memo = field(default_factory=Memo)

    def key(self, name: str) -> str:
        """A widget key that ends with this work, so that no setting passes to the next patient."""
        return f"{name}-{self._id}"

    def kept(self, name: str) -> dict[str, Any]:
        """Arguments for a widget whose value survives a page switch, but not a change of patient."""
        return {"key": self.key(name), "persist_state": "session"}

    def bound(self, name: str, value: object, on_change: Callable[[Any], object]) -> dict[str, Any]:
        """Arguments for a widget that shows `value`, and reports a change.

        The widget holds nothing of its own, so a visit to a page chooses nothing, and a saved case fills it.
        """
        key = self.key(name)
        if key not in st.session_state or st.session_state[key] != value:
            st.session_state[key] = value
        return self.kept(name) | {"on_change": lambda: on_change(st.session_state[key])}
