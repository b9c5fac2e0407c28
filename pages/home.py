import streamlit as st

from icdcore.case import Analysis, warnings
from icdcore.case.applying import obstacle
from icdcore.leads import TWELVE
from icdcore.plots.median_beat import amplitudes_figure, intervals_figure
from icdcore.plots.traces import ecg_figure
from icdcore.ui import libraries, show
from icdcore.ui.banner import banner
from icdcore.ui.desk import make_current
from icdcore.ui.frame import begin_page
from icdcore.ui.home import gallery, overview
from icdcore.ui.home.corrections import correction_panel
from icdcore.ui.opening.box import UPLOAD_LABEL, opener

desk = begin_page("ICD Workbench", "Open an ECG once, and every page uses it.")
box, case = opener("home", make_current), desk.case
if box.pending is not None:
    box.details_form()
    st.stop()

box.upload_box(UPLOAD_LABEL)
with st.container(horizontal=True, vertical_alignment="center"):
    gallery.more(box.accept)
    st.caption("Files are analysed in this session’s memory. Nothing is kept or sent elsewhere.")
if (recording := case.recording) is None:
    if not case.is_empty:
        overview.typed_case(case)
    st.subheader("Or see a case", anchor=False)
    gallery.cards()
    libraries.load()
    st.stop()

banner(case)
cards, notices = st.container(), st.container()
problem = obstacle(case, Analysis.MEASUREMENTS)
measured = None if problem else case.measured()
if measured:
    overview.value_row(measured, recording.device_values)
else:
    st.info(show.plain(f"Not measured as a resting ECG. {problem}"))

st.subheader("The ECG", anchor=False)
st.markdown(show.plain(overview.what_was_read(recording)))
with st.container(horizontal=True, vertical_alignment="center"):
    three_by_four = recording.has(*TWELVE) and not st.toggle(
        "Every lead at full length", **desk.view("all-leads", False, (False, True))
    )
    if desk.draft is not None:
        st.button("Change how the file is read", on_click=box.ask, args=(desk.draft, desk.reading))
start_s = show.start_time(recording, desk)
show.chart(
    ecg_figure(recording, start_s, three_by_four=three_by_four, beats=measured.beats if measured else None),
    key="sheet",
)
# After the ECG is drawn, because a long recording's answers take seconds.
with cards:
    overview.analysis_cards(case)
with notices:
    show.warnings(warnings(case))

if measured:
    st.subheader("Measurements on the median beat", anchor=False)
    picture, controls = st.columns([3, 2])
    with picture:
        show.chart(intervals_figure(measured))
    with controls:
        correction_panel(desk)
    if measured.calibrated:
        show.chart(amplitudes_figure(measured), key="sheet-amplitudes")

st.subheader("See another case", anchor=False)
gallery.cards()
