from itertools import groupby

import pandas as pd
import streamlit as st

from icdcore import IcdError, sicd
from icdcore.case import Analysis, warnings
from icdcore.case.notices import about_the_ecg
from icdcore.plots.electrodes import electrodes_figure
from icdcore.plots.screening import HOW_TO_READ, profiles_figure
from icdcore.sicd.screening import UNVALIDATED
from icdcore.sicd.template import T_OVER_R_LIMIT
from icdcore.sicd.wording import screening_sentence
from icdcore.ui import show
from icdcore.ui.banner import require_recording
from icdcore.ui.frame import begin_page
from icdcore.ui.screening import controls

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
    result = case.screening()
except IcdError as error:
    with headline:
        show.error(error)
        show.warnings(about_the_ecg(case))
    st.stop()

with headline:
    show.answer(screening_sentence(result))
with grid:
    controls.verdict_grid(result)
    show.warnings(warnings(case, Analysis.SCREENING))

st.subheader("The beats inside their profile", anchor=False)
st.caption(HOW_TO_READ)
for _, of_side in groupby(result.cells, lambda cell: cell.side):
    postures = [list(cells) for _, cells in groupby(of_side, lambda cell: cell.posture)]
    for column, cells in zip(st.columns(len(postures)), postures, strict=True):
        with column:
            show.chart(profiles_figure(result, cells))
controls.overrule_panel(desk, result)

st.subheader("Electrode placement", anchor=False)
st.caption(
    "a1: 5th intercostal space, left mid-axillary line. a2: 1 cm beside the xiphoid. a3: 14 cm above a2. "
    "In brackets, the limb cable that makes a cart’s leads I, II and III the three vectors. "
    "★ is the best vector: the one that passes with the widest margin."
)
for column, (name, verdicts) in zip(st.columns(2), result.sides.items(), strict=False):
    with column:
        show.chart(electrodes_figure(name, verdicts))

st.subheader("The numbers", anchor=False)
table = [
    {
        "Vector": ", ".join(cell.position).capitalize(),
        "QRS peak (mV)": f"{cell.fit.peak_mv:.2f}",
        "T:R (limit 0.33)": "none"
        if (ratio := cell.fit.t_over_r) is None
        else f"{ratio:.2f}" + " ▲ above" * (ratio > T_OVER_R_LIMIT),
        "Beats judged": len(cell.fit.complexes.beats_mv),
        "Left out": len(cell.fit.complexes.ectopic_mv),
    }
    for cell in result.cells
]
st.table(pd.DataFrame(table), hide_index=True)
file_name = f"sicd-screening-{result.source}{'-simulated' * result.simulated}.csv"
st.download_button(
    "Download the table (CSV)", sicd.screening_csv(result), file_name, "text/csv", on_click="ignore"
)
st.caption(
    f"Profiles as {result.origin} with Wang et al. 2019, not a manufacturer’s specification. {UNVALIDATED}"
)
