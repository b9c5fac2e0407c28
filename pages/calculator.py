import streamlit as st

from icdcore import AnalysisError, IcdError
from icdcore.case import Analysis, warnings
from icdcore.case.notices import about_the_ecg
from icdcore.case.sentences import sentence
from icdcore.models.wording import cautions
from icdcore.sicd import wording
from icdcore.sicd.scores import LIMITS
from icdcore.ui import models, show
from icdcore.ui.banner import banner, example_button
from icdcore.ui.calculator import what_if
from icdcore.ui.calculator.fields import further_fields, input_fields
from icdcore.ui.frame import begin_page

desk = begin_page(
    "Eligibility calculator", "How likely is left-sided S-ICD eligibility, and what would change it?"
)
case = desk.case

if case.recording:
    banner(case)
if own_first := models.in_use(case, "eligibility") is not None:
    models.own_prediction(desk, "eligibility")
headline = st.container()
input_fields(desk)
try:
    result = case.eligibility()
except AnalysisError as error:
    st.info(show.plain(error))
    show.warnings(about_the_ecg(case))
    if case.recording is None:
        example_button("real", "Try a real 12-lead ECG")
    st.stop()
except IcdError as error:
    show.error(f"Not scored. {error}")
    further_fields(desk)
    st.stop()

with headline:
    show.answer(sentence(case, Analysis.SCORES))
show.warnings(warnings(case, Analysis.SCORES))
for column, score in zip(st.columns(2, border=True), result.scores.values(), strict=True):
    verdict = f":{'gray' if score.eligible else 'orange'}[{wording.score_verdict(score)}]"
    column.markdown(f"**{score.model.label}: {verdict}** :gray-badge[{score.model.origin}]")
    with column.container(horizontal=True):
        st.metric("Probability of passing", f"{score.probability:.0%}")
        st.metric("Score", f"{score.score:.3f}")
    column.caption(f"{wording.threshold_sentence(score)} {score.model.accuracy_in_words}")
if ratio := case.values().get("r_over_t_max"):
    st.markdown(f"{wording.ratio_sentence(ratio)} (Olde Nordkamp et al. 2014)")
st.caption(f"Wang et al. 2019, preprint. {LIMITS}")

st.subheader("What if?", anchor=False)
what_if.panel(desk, dict(result.inputs))

st.subheader("Both sides, from 31 inputs", anchor=False)
if case.ridges_apply():
    st.caption("No right-sided score is published. These estimates are ours, and weaker than a screening.")
    for column, predicted in zip(st.columns(2, border=True), case.ridges().values(), strict=True):
        with column:
            models.prediction_card(*predicted)
            show.warnings(cautions(*predicted))
else:
    st.caption(
        "This ECG has been screened on both sides, which needs no estimate. Change a value to get one."
    )
further_fields(desk)
if not own_first:
    models.own_prediction(desk, "eligibility")
