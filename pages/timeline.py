import streamlit as st

from icdcore.case.timeline.building import too_short
from icdcore.ui import show, wiring
from icdcore.ui.banner import example_button, require_recording
from icdcore.ui.frame import begin_page
from icdcore.ui.timeline import panel

EXAMPLES = ("two-minutes", "alternans")

desk = begin_page("Timeline", "What happened, and when, in a long recording?")
require_recording(desk.case, *EXAMPLES)
wiring.panel(desk, brief=True)
if why := too_short(desk.case):
    st.info(why)
    with st.container(horizontal=True):
        for name in EXAMPLES:
            example_button(name)
    st.stop()
panel.panel(desk)
show.caveats(one for one in wiring.others(desk.case.quality()) if one.code != "file.stretch")
