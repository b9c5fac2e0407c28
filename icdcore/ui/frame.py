"""What every page has: its title, an example that its link names, and the sidebar's report and clearing."""

from pathlib import Path

import streamlit as st

from icdcore import IcdError
from icdcore.examples import EPISODES, EXAMPLES
from icdcore.ui import libraries, session, show
from icdcore.ui.case import Case, current, make_current
from icdcore.ui.navigation import ensure_navigation, script


def begin_page(title: str, question: str) -> None:
    ensure_navigation()
    session.release_on_leaving()
    st.html(Path(__file__).with_name("layout.css"))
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


@st.fragment
def _label_field() -> None:
    """A fragment, or leaving the field by a click on Report would renew that button under the click."""
    if (case := current()) is None:
        return
    explanation = "Printed on the report, and kept nowhere else."
    # Set before the check, which takes a moment: the report may already be on its way.
    case.label = st.text_input("Case label (optional)", help=explanation, **case.kept("label"))
    if case.label:
        libraries.load("icdcore.report")
        from icdcore.report.text import checked_label

        try:
            checked_label(case.label)
        except IcdError as error:
            case.label = ""
            show.error(f"Left off the report. {error}")


def _report(case: Case) -> None:
    def build() -> bytes:
        libraries.load("icdcore.report")
        from icdcore import report

        found = report.examine(case.recording, report.Choices(**case.choices()), forgiving=True)
        return report.pdf(found, case.label)

    _label_field()
    st.download_button(
        "Report (PDF)",
        build,
        f"icd-workbench-report{'-simulated' * case.recording.simulated}.pdf",
        "application/pdf",
        help="Every analysis that applies to the open recording, with your corrections.",
        icon=":material/picture_as_pdf:",
        on_click="ignore",
        width="stretch",
    )
