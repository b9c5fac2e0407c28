"""Which recording a page is working on, or a way to open one."""

from collections.abc import Callable

import streamlit as st

from icdcore import IcdError
from icdcore.ecg.corrections import label
from icdcore.ecg.device import disagreement
from icdcore.episodes.wording import NOT_AT_REST
from icdcore.examples import EPISODES, EXAMPLES
from icdcore.leads import listed
from icdcore.ui import show
from icdcore.ui.case import Case, current, make_current
from icdcore.ui.navigation import script


def example_button(
    name: str, text: str | None = None, on_open: Callable[[Case], None] = make_current
) -> None:
    example = (EXAMPLES | EPISODES)[name]
    st.button(text or example.title, help=example.story, on_click=lambda: on_open(Case(example.load())))


def name_and_origin(case: Case) -> str:
    badge = ":orange-badge[Simulated]" if case.recording.simulated else ":blue-badge[Recorded]"
    badge += " :gray-badge[Uncalibrated]" * (not case.recording.calibrated)
    return f"**{show.plain(case.recording.name.strip())}** {badge}"


def banner(case: Case) -> None:
    """The recording's name and origin, and every warning that bears on a resting ECG's results."""
    text = name_and_origin(case)
    if case.corrections:
        text += f" :violet-badge[Corrected by you] {show.plain(listed(map(label, case.corrections)))}"
    st.markdown(text)
    warnings = [*_not_at_rest(case), *case.signal_warnings]
    if measured := case.measured:
        warnings += [*measured.warnings, *disagreement(case.recording.device_values, measured)]
    show.warnings(warnings)


def _not_at_rest(case: Case) -> list[str]:
    """The resting measurements would otherwise pass off a run of VF as one steady rhythm."""
    try:
        return [NOT_AT_REST] if case.measured and case.review().holds_tachycardia else []
    except IcdError:
        return []


def require_case(*examples: str) -> Case:
    """The open case; without one, the page offers these examples, or the real ECG, and stops."""
    case = current()
    if case is None:
        st.info("No recording is open.")
        with st.container(horizontal=True, vertical_alignment="center"):
            for name in examples:
                example_button(name)
            if not examples:
                example_button("real", "Try a real 12-lead ECG")
            st.page_link(script("home"), label="Open your own on Home", icon=":material/upload:")
        st.stop()
    banner(case)
    return case
