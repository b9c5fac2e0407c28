"""Our modules load while the browser starts, and the slow libraries while the visitor looks for a file."""

import sys
import time
from importlib import import_module
from threading import Lock, Thread

_SLOW = ("scipy.signal", "scipy.ndimage", "scipy.interpolate", "pandas", "plotly.graph_objs._figure")
# Two threads that import one package at once can each see it half done.
_LOADING = Lock()
_FIRST_PAGE_S = 0.8
_OURS = Thread(target=import_module, args=("icdcore.ui.frame",), name="imports", daemon=True)


def load_ours_meanwhile() -> None:
    _OURS.start()


def wait_for_ours() -> None:
    if _OURS.is_alive():
        _OURS.join()


def let_the_page_arrive() -> None:
    """Importing would keep the server from sending the browser its scripts."""
    if _SLOW[0] not in sys.modules:
        time.sleep(_FIRST_PAGE_S)


def load(*others: str) -> None:
    with _LOADING:
        for name in (*_SLOW, *others):
            import_module(name)
