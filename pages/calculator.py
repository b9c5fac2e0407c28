import streamlit as st

from icdcore import IcdError, sicd
from icdcore.leads import listed
from icdcore.models.model_file import bundled_ridge
from icdcore.sicd import wording
from icdcore.sicd.scores import INPUTS, LIMITS, input_quantity, probability
from icdcore.sicd.transforms import SIDES
from icdcore.ui import models, show
from icdcore.ui.banner import banner, example_button
from icdcore.ui.calculator import what_if
from icdcore.ui.calculator.fields import further_fields, input_fields
from icdcore.ui.case import current
from icdcore.ui.frame import begin_page

begin_page("Eligibility calculator", "How likely is left-sided S-ICD eligibility, and what would change it?")

if case := current():
    banner(case)
headline = st.container()
fields = input_fields(case)
values = {name: value for name, value in fields.items() if value is not None}
if empty := [input_quantity(name).label for name in INPUTS if name not in values]:
    st.info(f"Type {listed(empty)}, or open a 12-lead ECG on Home.")
    if case is None:
        example_button("real", "Try a real 12-lead ECG")
    st.stop()
try:
    result = sicd.score(**values)
except IcdError as error:
    show.error(f"Not scored. {error}")
    st.stop()

with headline:
    show.answer(wording.eligibility_sentence(result))
show.warnings(result.warnings)
for column, score in zip(st.columns(2, border=True), result.scores.values(), strict=True):
    verdict = ":blue[✓ Eligible]" if score.eligible else ":orange[✗ Not eligible]"
    column.markdown(f"**{score.model.label}: {verdict}** :gray-badge[{score.model.origin}]")
    with column.container(horizontal=True):
        st.metric("Probability of passing", f"{score.probability:.0%}")
        st.metric("Score", f"{score.score:.3f}")
    cut = score.model.threshold
    column.caption(
        f"Eligible from a score of {cut:g}, which is {probability(cut):.0%}. {score.model.accuracy_in_words}"
    )
if case and case.measured and case.measured.r_over_t_max:
    st.markdown(
        f"In the recording, {wording.ratio_sentence(case.measured.r_over_t_max)} (Olde Nordkamp et al. 2014)"
    )
st.caption(f"Wang et al. 2019, preprint. {LIMITS}")

st.subheader("What if?", anchor=False)
what_if.panel(values)

st.subheader("Both sides, from 31 inputs", anchor=False)
st.caption("No right-sided score is published. These estimates are ours, and weaker than a screening.")
cards = st.columns(2, border=True)
all_inputs = further_fields(case) | {INPUTS[name]: value for name, value in values.items()}
for column, side in zip(cards, SIDES, strict=True):
    with column:
        models.prediction_card(bundled_ridge(side), bundled_ridge(side).predict(all_inputs))
models.own_prediction("eligibility", all_inputs)
