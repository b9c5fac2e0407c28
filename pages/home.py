import streamlit as st

from icdcore.leads import TWELVE
from icdcore.plots.median_beat import amplitudes_figure, intervals_figure
from icdcore.plots.traces import ecg_figure
from icdcore.ui import libraries, show
from icdcore.ui.banner import banner
from icdcore.ui.case import current, make_current
from icdcore.ui.frame import begin_page
from icdcore.ui.home import gallery, overview
from icdcore.ui.home.corrections import correction_panel
from icdcore.ui.opening.box import UPLOAD_LABEL, opener

begin_page("ICD Workbench", "Open an ECG once, and every page uses it.")

box, case = opener("home", make_current), current()
if box.pending is not None:
    box.details_form()
    st.stop()

box.upload_box(UPLOAD_LABEL)
with st.container(horizontal=True, vertical_alignment="center"):
    gallery.more(box.accept)
    st.caption("Files are analysed in this session’s memory. Nothing is kept or sent elsewhere.")
if case is None:
    st.subheader("Or see a case", anchor=False)
    gallery.cards()
    libraries.load()
    st.stop()

recording, measured = case.recording, case.measured
banner(case)
if measured is None:
    show.error(case.problem)
else:
    overview.value_row(measured, recording.device_values)
overview.analysis_cards(case)

st.subheader("The ECG", anchor=False)
st.markdown(show.plain(overview.what_was_read(recording)))
with st.container(horizontal=True, vertical_alignment="center"):
    three_by_four = recording.has(*TWELVE) and not st.toggle(
        "Every lead at full length", key="all-leads", persist_state="session"
    )
    if case.draft is not None:
        st.button("Change how the file is read", on_click=box.ask, args=(case.draft, case.details))
start_s = show.start_time(recording, case.key("start"))
show.chart(
    ecg_figure(recording, start_s, three_by_four=three_by_four, beats=measured.beats if measured else None),
    key="sheet",
)

if measured is not None:
    st.subheader("Measurements on the median beat", anchor=False)
    picture, controls = st.columns([3, 2])
    with picture:
        show.chart(intervals_figure(measured))
    with controls:
        correction_panel(case)
    if measured.calibrated:
        show.chart(amplitudes_figure(measured), key="sheet-amplitudes")

st.subheader("See another case", anchor=False)
gallery.cards()
