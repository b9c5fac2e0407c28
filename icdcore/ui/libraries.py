"""Home is drawn before the slow libraries load, and they load while the visitor looks for a file."""

from importlib import import_module
from threading import Lock

_SLOW = ("scipy.signal", "scipy.ndimage", "scipy.interpolate", "pandas", "plotly.graph_objs._figure")
# Two threads that import one package at once can each see it half done.
_LOADING = Lock()


def load(*others: str) -> None:
    with _LOADING:
        for name in (*_SLOW, *others):
            import_module(name)
