import streamlit as st

from icdcore import IcdError
from icdcore.case import Analysis, warnings
from icdcore.examples import EPISODES
from icdcore.ui import show
from icdcore.ui.banner import example_button, name_and_origin
from icdcore.ui.episode import inputs, intervals, replay, score_space, verdict
from icdcore.ui.frame import begin_page
from icdcore.ui.opening.box import UPLOAD_LABEL, opener

desk = begin_page(
    "Episode review", "Was this therapy appropriate, and what would other programming have done?"
)
box, case = opener("episode", intervals.open_with_intervals), desk.case
if box.pending is not None:
    box.details_form()
    st.stop()

recording, chosen = case.recording, case.choices.episode
with st.container(horizontal=recording is not None, vertical_alignment="center"):
    if recording:
        st.markdown(name_and_origin(recording), width="stretch")
    with st.popover("Open another") if recording else st.container():
        box.upload_box(UPLOAD_LABEL)
        st.markdown("Or try an example:")
        with st.container(horizontal=True):
            for name in EPISODES:
                example_button(name)
    with st.popover("Device’s intervals") if recording else st.container():
        intervals.interval_fields(desk)
answer, signal, evidence = st.container(), st.container(), st.container()

st.subheader("The paper’s RR–NLD score space", anchor=False)
model, window, method = score_space.model_fields(desk)

if recording and not (chosen.alone and chosen.rr_ms):
    with signal:
        inputs.signal_fields(desk)
review = None
with answer:
    if problem := intervals.problem(desk):
        show.error(problem)
    elif recording or chosen.rr_ms:
        try:
            review = case.review()
        except IcdError as error:
            show.error(error)

if review:
    with answer:
        verdict.headline(review)
        show.warnings(warnings(case, Analysis.EPISODE))
    if review.episode.channel:
        with signal:
            inputs.trace_panel(desk, review.episode, window)
    with evidence:
        verdict.findings_panel(review)
        verdict.details(review)
        replay.panel(desk, review)
score_space.explorer(model, window, method, review.episode if review else None)
