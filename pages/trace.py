from dataclasses import replace

import streamlit as st

from icdcore import IcdError, io, printout
from icdcore.case import Case
from icdcore.ui import show
from icdcore.ui.desk import Desk, make_current
from icdcore.ui.frame import begin_page
from icdcore.ui.navigation import script
from icdcore.ui.trace import controls
from icdcore.ui.trace.state import current_printout

begin_page("Trace a printout", "How do I get a signal out of this report?")

controls.upload_box()
if (work := current_printout()) is None:
    st.caption("A 12-lead PDF that an ECG cart drew opens on Home as it is, without tracing.")
    st.stop()

st.markdown(f"**{show.plain(work.name.strip())}**" + " :orange-badge[Simulated]" * work.simulated)
answer, result = st.container(), st.container()
try:
    controls.page_panel(work)
except IcdError as error:
    show.error(error)
if not work.boxes:
    with answer:
        show.answer("Drag a box around one channel. Add further rows and pages in their order.")
    st.stop()

with result:
    strips = controls.strips_panel(work, controls.scale_fields(work))
with answer:
    if not strips:
        show.answer("A box could not be traced. Mend its scale, or remove it and drag another.")
        st.stop()
    headline = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        channel = st.text_input(
            "Channel name",
            "Traced",
            help="As on the report, such as Can to RV coil. It helps to tell a near-field channel.",
            width=220,
            **work.kept("channel"),
        )
        recording = replace(printout.join(strips, channel, work.name), simulated=work.simulated)
        if st.button("Send to Episode review", type="primary"):
            make_current(Desk(Case(recording)))
            st.switch_page(script("episode"))
        name = f"traced{'-simulated' * work.simulated}.csv"
        st.download_button(
            "Download (CSV)", lambda: io.to_csv(recording), name, "text/csv", on_click="ignore"
        )
    with headline:
        gain = "in mV" if recording.calibrated else "uncalibrated"
        show.answer(
            f"Traced {recording.duration_s:.1f} s, {gain}. Check that the blue line follows the print."
        )
    show.warnings(recording.warnings)
