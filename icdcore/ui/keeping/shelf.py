"""Which tab's work is kept, for whom, and until when. The caller does the erasing."""

import gc
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Lock
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

# Of all the tabs that have gone. An open tab's work is never taken away.
MOST_KEPT_BYTES = 2 * 2**30
# A tab counts as this much more than its signals, so that their number has a cap too.
_BASE_BYTES = 4 * 2**20


@dataclass(eq=False)
class Tab:
    """`browser` is the secret in the browser's cookie, and `key` tells its tabs apart. `session` is a
    `ui.session.Session`.
    """

    browser: str
    key: str
    session: Any
    used_s: float
    left_s: float | None = None
    size_bytes: int = 0


@dataclass
class Shelf:
    most_bytes: int = MOST_KEPT_BYTES
    _tabs: list[Tab] = field(default_factory=list)
    _lock: Lock = field(default_factory=Lock)

    def add(self, tab: Tab) -> None:
        with self._lock:
            self._tabs.append(tab)

    def find(self, wanted: Callable[[Tab], bool]) -> list[Tab]:
        """The last used first."""
        with self._lock:
            return sorted(filter(wanted, self._tabs), key=lambda tab: -tab.used_s)

    def take(self, tab: Tab) -> bool:
        """False if it has been taken already."""
        with self._lock:
            if found := tab in self._tabs:
                self._tabs.remove(tab)
            return found

    def sweep(self, now_s: float, idle_s: float) -> list[Tab]:
        """Take off the tabs that left too long ago, and the earliest to leave of those beyond the cap."""
        gone = []
        for tab in self.find(lambda _: True):
            if tab.session.is_connected():
                tab.left_s = None
                continue
            if tab.left_s is None:
                tab.size_bytes, tab.left_s = _BASE_BYTES + size_of(tab.session.work()), now_s
            gone.append((now_s - tab.left_s, tab))
        room, over = self.most_bytes, []
        for away_s, tab in sorted(gone, key=lambda pair: pair[0]):
            if away_s < idle_s and tab.size_bytes <= room:
                room -= tab.size_bytes
            elif self.take(tab):
                over.append(tab)
        return over


def size_of(work: object) -> int:
    """Bytes in the arrays, tables and files that it holds, each counted once."""
    total, seen, waiting = 0, {}, [work]
    while waiting:
        one = waiting.pop()
        if id(one) in seen or isinstance(one, type | ModuleType | str | float | int):
            continue
        seen[id(one)] = one
        if isinstance(one, np.ndarray):
            total += one.nbytes if one.base is None else 0
            waiting.append(one.base)
        elif isinstance(one, bytes | bytearray):
            total += len(one)
        elif isinstance(one, FunctionType):  # not its globals, which lead to everything
            waiting.append(one.__closure__)
        else:
            waiting += gc.get_referents(one)
    return total
