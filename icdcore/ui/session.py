"""The end of a visitor's data: when they open something else, clear it, or leave.

Streamlit keeps every upload and every widget's callback for a session's whole life, and a closed session
until a later visitor arrives. It has no public way to drop the callbacks, so this reaches into it.
"""

import asyncio
import dataclasses
import gc
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile


def _context() -> Any:
    return get_script_run_ctx()


def taken(uploads: Iterable[UploadedFile]) -> dict[str, bytes]:
    """The files by name, which Streamlit then no longer holds. For a box that is renewed at once."""
    files = {}
    for upload in uploads:
        files[upload.name] = upload.getvalue()
        _context().uploaded_file_mgr.remove_file(_context().session_id, upload.file_id)
    return files


def _drop_callbacks(state: Any, key_part: str = "") -> None:
    """Widgets whose key has this part are forgotten. The others get their callback again when next drawn."""
    with suppress(AttributeError, TypeError):
        widgets = state._state._new_widget_state
        for name, widget in list(widgets.widget_metadata.items()):
            widgets.widget_metadata[name] = dataclasses.replace(widget, callback=None, callback_args=None)
            if key_part in name:
                del widgets.widget_metadata[name]
                widgets.states.pop(name, None)


def replace(slot: str, work: Any) -> None:
    """Open a recording or a printout, and let go of the one before."""
    if (old := st.session_state.get(slot)) is not None:
        _drop_callbacks(_context().session_state, old.key(""))
    st.session_state[slot] = work


def _empty(state: Any) -> None:
    _drop_callbacks(state)
    with suppress(AttributeError):
        state._state.clear()
    gc.collect()


def clear() -> None:
    st.session_state.clear()
    _context().uploaded_file_mgr.remove_session_files(_context().session_id)
    _empty(_context().session_state)


def _close_if_gone(session_id: str, state: Any, fragments: Any) -> None:
    if not runtime.get_instance().is_active_session(session_id):
        runtime.get_instance().close_session(session_id)
        fragments.clear()
        _empty(state)


def _disconnected(session: tuple[str, Any, Any]) -> None:
    """A short break in the connection must not cost the visitor their work."""
    grace_s = 0.9 * st.get_option("server.disconnectedSessionTTL")
    with suppress(RuntimeError):  # no loop: the server is stopping
        asyncio.get_running_loop().call_later(grace_s, _close_if_gone, *session)


@st.cache_resource(scope="session", on_release=_disconnected, show_spinner=False)
def release_on_leaving() -> tuple[str, Any, Any]:
    return _context().session_id, _context().session_state, _context().fragment_storage
