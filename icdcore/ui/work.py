"""What an open recording and an open printout share: their own widgets, and results that are kept."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar
from uuid import uuid4

_T = TypeVar("_T")


@dataclass(eq=False, kw_only=True)
class Work:
    _id: str = field(default_factory=lambda: uuid4().hex)
    memo: dict[Hashable, tuple[Hashable, Any]] = field(default_factory=dict)

    def key(self, name: str) -> str:
        """A widget key that ends with this work, so that no setting passes to the next patient."""
        return f"{name}-{self._id}"

    def kept(self, name: str) -> dict[str, Any]:
        """Arguments for a widget whose value survives a page switch, but not a change of patient."""
        return {"key": self.key(name), "persist_state": "session"}

    def remember(self, slot: Hashable, inputs: Hashable, compute: Callable[[], _T]) -> _T:
        """The last result in this slot, while its inputs are the same."""
        if slot not in self.memo or self.memo[slot][0] != inputs:
            self.memo[slot] = inputs, compute()
        result: _T = self.memo[slot][1]
        return result
