"""Home is drawn before the slow libraries load, and they load while the visitor looks for a file."""

import sys
import time
from importlib import import_module
from threading import Lock

_SLOW = ("scipy.signal", "scipy.ndimage", "scipy.interpolate", "pandas", "plotly.graph_objs._figure")
# Two threads that import one package at once can each see it half done.
_LOADING = Lock()
_FIRST_PAGE_S = 0.8


def let_the_page_arrive() -> None:
    """Importing would keep the server from sending the browser its scripts."""
    if _SLOW[0] not in sys.modules:
        time.sleep(_FIRST_PAGE_S)


def load(*others: str) -> None:
    with _LOADING:
        for name in (*_SLOW, *others):
            import_module(name)
