import streamlit as st

from icdcore import IcdError, sicd
from icdcore.case import Analysis, warnings
from icdcore.case.notices import about_the_ecg
from icdcore.plots.electrodes import electrodes_figure
from icdcore.plots.screening import HOW_TO_READ
from icdcore.sicd.screening import UNVALIDATED
from icdcore.sicd.wording import screening_sentence
from icdcore.ui import show
from icdcore.ui.banner import require_recording
from icdcore.ui.frame import begin_page
from icdcore.ui.screening import controls, over_time, results

desk = begin_page("S-ICD screening", "Which vector passes, on which side, and why does another fail?")
case = desk.case
require_recording(case)

headline = st.container()
controls.source_fields(desk)
grid = st.container()
with st.expander("Profile, gain, alignment and filter"):
    controls.settings_panel(desk)
with st.expander("Standing recording"):
    controls.standing_panel(desk)

try:
    with headline, show.progress("Screening each 10 s") as progress:
        result = case.screening(progress)
except IcdError as error:
    with headline:
        show.error(error)
        show.warnings(about_the_ecg(case))
    st.stop()

with headline:
    show.answer(screening_sentence(result))
    show.cautions(result.cautions)
with grid:
    results.verdict_grid(result)
    show.warnings(warnings(case, Analysis.SCREENING))

over_time.panel(desk, result)

st.subheader("The beats inside their profile", anchor=False)
st.caption(HOW_TO_READ)
results.profiles(result, "whole")
controls.overrule_panel(desk, result)

st.subheader("Electrode placement", anchor=False)
st.caption(
    "a1: 5th intercostal space, left mid-axillary line. a2: 1 cm beside the xiphoid. a3: 14 cm above a2. "
    "In brackets, the limb cable that makes a cart’s leads I, II and III the three vectors. "
    "★ is the best vector: of those with the best outlook, the one with the widest margin."
)
for column, (name, verdicts) in zip(st.columns(2), result.sides.items(), strict=False):
    with column:
        show.chart(electrodes_figure(name, verdicts))

st.subheader("The numbers", anchor=False)
results.numbers(result)
file_name = f"sicd-screening-{result.source}{'-simulated' * result.simulated}.csv"
st.download_button(
    "Download the table (CSV)", sicd.screening_csv(result), file_name, "text/csv", on_click="ignore"
)
st.caption(
    f"Profiles as {result.origin} with Wang et al. 2019, not a manufacturer’s specification. {UNVALIDATED}"
)
