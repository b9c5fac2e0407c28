import streamlit as st

from icdcore.ui import show
from icdcore.ui.frame import begin_page
from icdcore.ui.trace import boxes, files, whole
from icdcore.ui.trace.state import current_printout

begin_page("Trace a printout", "Does the tracing follow my picture?")

if (work := current_printout()) is None:
    files.upload_box()
    files.problem()
    files.examples()
    st.caption("Photograph the whole page from straight above. The picture is not kept with the case.")
    st.stop()

with st.container(horizontal=True, vertical_alignment="center"):
    badge = " :orange-badge[Simulated]" if work.simulated else ""
    st.markdown(f"**{show.plain(work.name.strip())}**{badge}", width="stretch")
    st.toggle(
        "Draw boxes by hand",
        help="For one channel that the automatic tracing does not find.",
        **work.bound("by-boxes", work.by_boxes, lambda chosen: setattr(work, "by_boxes", chosen)),
    )
    with st.container(key="small-upload", width=105):
        files.upload_box()
files.problem()

if work.by_boxes:
    boxes.panel(work)
    st.stop()
if len(work.places) > 1:
    files.page_picker(work)
if work.pages:
    whole.panel(work)
else:
    show.answer("Pick the pages of one ECG or episode.")
if len(work.places) > 1:
    files.thumbnails(work)
