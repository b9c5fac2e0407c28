"""The end of a visitor's data, and its passing from one session to the next.

Streamlit keeps every upload and every widget's callback for a session's whole life, and a closed session
until a later visitor arrives. It has no public way to drop them or to read another session, so this reaches
into it.
"""

import dataclasses
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Self

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.scriptrunner_utils.exceptions import ScriptControlException
from streamlit.runtime.uploaded_file_manager import UploadedFile

# Kept with the work, so that the address of an example does not open it afresh.
_PLAIN_SLOTS = ("linked", "examples-seen", "presenting")


def _context() -> Any:
    return get_script_run_ctx()


@contextmanager
def taken(uploads: Iterable[object]) -> Iterator[dict[str, bytes]]:
    """The files by name, which Streamlit afterwards no longer holds. For a box that is renewed at once.

    A newer run may stop the callback and call it again. The files then stay for it, unless they were used.
    """
    held = [one for one in uploads if isinstance(one, UploadedFile)]
    try:
        yield {one.name: one.getvalue() for one in held}
    except ScriptControlException:
        held = []
        raise
    finally:
        for one in held:
            _context().uploaded_file_mgr.remove_file(_context().session_id, one.file_id)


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


@dataclasses.dataclass(frozen=True)
class Session:
    """One of Streamlit's, which any thread may hold."""

    id: str
    _context: Any = dataclasses.field(compare=False)

    @classmethod
    def current(cls) -> Self:
        return cls(_context().session_id, _context())

    def is_connected(self) -> bool:
        return runtime.get_instance().is_active_session(self.id)

    def work(self) -> dict[str, Any]:
        """Each of our dataclasses in its state, and the value of each widget that survives a page switch."""
        state = self._context.session_state
        with state._lock:
            keys = state._state._key_id_mapper.id_key_mapping
            kept = {*_PLAIN_SLOTS, *map(keys.get, list(state._state._persist_tracker._scopes))}
            return {key: one for key, one in state.filtered_state.items() if key in kept or _is_ours(one)}

    def inherit(self, work: dict[str, Any]) -> None:
        """As if from its last run, since Streamlit objects to a widget with both a default and a value."""
        self._context.session_state._state._old_state.update(work)

    def empty(self) -> None:
        context = self._context
        context.uploaded_file_mgr.remove_session_files(self.id)
        context.fragment_storage.clear()
        _drop_callbacks(context.session_state)
        context.session_state._state.clear()

    def redraw(self) -> None:
        if found := runtime.get_instance()._session_mgr.get_active_session_info(self.id):
            _on_the_loop(lambda: found.session.request_rerun(found.session._client_state))

    def close(self) -> None:
        self.empty()
        _on_the_loop(lambda: runtime.get_instance().close_session(self.id))


def _is_ours(value: object) -> bool:
    return dataclasses.is_dataclass(value) and type(value).__module__.startswith("icdcore.")


def _on_the_loop(action: Callable[[], object]) -> None:
    with suppress(RuntimeError):  # the server is stopping
        runtime.get_instance()._get_async_objs().eventloop.call_soon_threadsafe(action)
