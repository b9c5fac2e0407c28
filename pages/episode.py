import streamlit as st

from icdcore import IcdError, episodes, io
from icdcore.examples import EPISODES
from icdcore.ui import show
from icdcore.ui.banner import example_button, name_and_origin
from icdcore.ui.case import current
from icdcore.ui.episode import inputs, score_space, verdict
from icdcore.ui.frame import begin_page
from icdcore.ui.opening.box import UPLOAD_LABEL, opener

begin_page("Episode review", "Was this therapy appropriate?")

box, case = opener("episode", inputs.open_with_intervals), current()
if box.pending is not None:
    box.details_form()
    st.stop()

alone = False
with st.container(horizontal=case is not None, vertical_alignment="center"):
    if case:
        st.markdown(name_and_origin(case), width="stretch")
    with st.popover("Open another") if case else st.container():
        box.upload_box(UPLOAD_LABEL)
        st.markdown("Or try an example:")
        with st.container(horizontal=True):
            for name in EPISODES:
                example_button(name)
    with st.popover("Device’s intervals") if case else st.container():
        text = inputs.interval_fields(case)
        if case:
            alone = st.checkbox(
                "Judge them alone, without this recording",
                help="For intervals that belong to another episode.",
                **case.kept("episode-alone"),
            )
answer, signal, evidence = st.container(), st.container(), st.container()

st.subheader("The paper’s RR–NLD score space", anchor=False)
model, window, method = score_space.model_fields()

if case:
    case.score_model = model

episode = review = None
try:
    intervals = io.read_intervals(text) if text.strip() else None
    warnings = intervals.warnings if intervals else ()
    if intervals and (alone or case is None):
        episode = episodes.measure_episode(rr_ms=intervals.rr_ms)
        review = episodes.review(episode, model)
    elif case:
        with signal:
            inputs.signal_fields(case, intervals)
            episode, review, warnings = case.episode(), case.review(), case.recording.warnings + warnings
            inputs.trace_panel(case, episode, window)
except IcdError as error:
    with answer:
        show.error(error)

if review:
    with answer:
        verdict.headline(review)
        show.warnings(warnings + review.warnings)
    with evidence:
        verdict.evidence_panel(review)
score_space.explorer(model, window, method, episode)
