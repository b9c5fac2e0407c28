"""The end of a visitor's data: when they clear it, and when they leave."""

import asyncio
import gc
from contextlib import suppress

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx


def clear() -> None:
    st.session_state.clear()
    if context := get_script_run_ctx():
        context.uploaded_file_mgr.remove_session_files(context.session_id)
    gc.collect()


def _close_if_gone(session_id: str) -> None:
    if not runtime.get_instance().is_active_session(session_id):
        runtime.get_instance().close_session(session_id)
        gc.collect()


def _disconnected(session_id: str) -> None:
    """Streamlit keeps a session for a reconnect, but only lets it go when some later visitor arrives."""
    grace_s = 0.9 * st.get_option("server.disconnectedSessionTTL")
    with suppress(RuntimeError):  # no loop: the server is stopping
        asyncio.get_running_loop().call_later(grace_s, _close_if_gone, session_id)


@st.cache_resource(scope="session", on_release=_disconnected, show_spinner=False)
def release_on_leaving() -> str:
    context = get_script_run_ctx()
    return context.session_id if context else ""
