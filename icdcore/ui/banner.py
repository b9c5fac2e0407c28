"""Which recording a page is working on, or a way to open one."""

from collections.abc import Callable

import streamlit as st

from icdcore.ecg.corrections import label
from icdcore.examples import EXAMPLES
from icdcore.leads import listed
from icdcore.ui import show
from icdcore.ui.case import Case, current, make_current
from icdcore.ui.navigation import script


def example_button(
    name: str, text: str | None = None, on_open: Callable[[Case], None] = make_current
) -> None:
    example = EXAMPLES[name]
    st.button(text or example.title, help=example.story, on_click=lambda: on_open(Case(example.load())))


def banner(case: Case) -> None:
    """The recording's name and origin, and every warning that bears on any result."""
    badges = ":orange-badge[Simulated]" if case.recording.simulated else ":blue-badge[Recorded]"
    if case.corrections:
        badges += f" :violet-badge[Corrected by you] {show.plain(listed(map(label, case.corrections)))}"
    st.markdown(f"**{show.plain(case.recording.name.strip())}** {badges}")
    show.warnings(case.signal_warnings + (case.measured.warnings if case.measured else ()))


def require_case() -> Case:
    """The open case; without one, the page offers an example and stops."""
    case = current()
    if case is None:
        st.info("No recording is open.")
        with st.container(horizontal=True, vertical_alignment="center"):
            example_button("real", "Try a real 12-lead ECG")
            st.page_link(script("home"), label="Open your own on Home", icon=":material/upload:")
        st.stop()
    banner(case)
    return case
