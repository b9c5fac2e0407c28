"""What every page has: its title, an example that its link names, and the sidebar's report and clearing."""

import streamlit as st

from icdcore import IcdError
from icdcore.examples import EPISODES, EXAMPLES
from icdcore.ui import session, show
from icdcore.ui.case import Case, current, make_current
from icdcore.ui.navigation import ensure_navigation, script

_STYLE = """<style>
[data-testid=stMainBlockContainer]{padding:2.5rem 2.5rem 3rem;max-width:1500px}
h1{font-size:2rem!important;padding-bottom:0!important}
[data-testid=stMetricValue]{font-size:1.7rem}
</style>"""


def begin_page(title: str, question: str) -> None:
    ensure_navigation()
    session.release_on_leaving()
    st.html(_STYLE)
    st.title(title, anchor=False)
    st.caption(f"{question} For research and teaching; not a medical device.")
    _open_linked_example()
    with st.sidebar:
        if case := current():
            _report(case)
        with st.popover("Clear the session", icon=":material/delete:", width="stretch"):
            st.markdown("This removes your recordings, corrections, cohorts and models from memory.")
            if st.button("Clear everything", type="primary"):
                session.clear()
                st.switch_page(script("home"))


def _open_linked_example() -> None:
    """The name then leaves the address, or each rerun would undo the visitor's work."""
    if (name := st.query_params.pop("example", None)) is None:
        return
    if example := (EXAMPLES | EPISODES).get(name):
        make_current(Case(example.load()))
    else:
        show.error("This link names an example that does not exist. Choose one on Home.")


def _report(case: Case) -> None:
    def keep_label() -> None:
        case.label = st.session_state[case.key("label")]

    def build() -> bytes:
        from icdcore import report

        found = report.examine(case.recording, report.Choices(**case.choices()), forgiving=True)
        return report.pdf(found, case.label)

    label = st.text_input(
        "Case label (optional)",
        case.label,
        help="Printed on the report, and kept nowhere else.",
        key=case.key("label"),
        on_change=keep_label,
    )
    problem = None
    if label:
        from icdcore.report.text import checked_label

        try:
            checked_label(label)
        except IcdError as error:
            show.error(problem := error)
    st.download_button(
        "Report (PDF)",
        build,
        f"icd-workbench-report{'-simulated' * case.recording.simulated}.pdf",
        "application/pdf",
        help="Every analysis that applies to the open recording, with your corrections.",
        icon=":material/picture_as_pdf:",
        on_click="ignore",
        disabled=problem is not None,
        width="stretch",
    )
