from dataclasses import replace
from itertools import combinations

import pandas as pd
import streamlit as st

from icdcore import IcdError, Origin, io, sicd
from icdcore.leads import INDEPENDENT, VECTORS, listed
from icdcore.models.model_file import method_name
from icdcore.plots.traces import ecg_figure
from icdcore.sicd.transforms import RECONSTRUCTION
from icdcore.ui import models, show
from icdcore.ui.banner import require_case
from icdcore.ui.frame import begin_page
from icdcore.ui.position import position_fields

begin_page("Lead transform", "What would the S-ICD see, and what did the 12-lead ECG look like?")
case = require_case()
recording = case.recording

directions = {"sicd": "12-lead to S-ICD", "12-lead": "S-ICD to 12-lead"}
only_vectors = not recording.has(*INDEPENDENT) and sicd.recorded_vectors(recording) is not None
headline = st.container()
controls, picture = st.container(horizontal=True, gap="medium"), st.container()
chosen = models.picker("transforms", {"published": "Wang et al., as published"})
with controls:
    to = st.radio(
        "Direction",
        directions,
        int(only_vectors),
        directions.__getitem__,
        help="The way back to 12 leads is a reconstruction, and never diagnostic.",
        horizontal=True,
        **case.kept("to"),
    )
    model, method = None if isinstance(chosen, str) else chosen, None
    if model:
        side, posture = model.cohort["side"], model.cohort["posture"]
        if to == "12-lead":
            method = st.radio(
                "Fit",
                ("wang_to_12_lead", "wilson"),
                0,
                method_name,
                help="Wang’s regression uses every sample, and Wilson’s fit the averaged beats.",
                **case.kept("transform-fit"),
            )
    else:
        side, posture = position_fields(case.key("transform"))
    pair = None
    if to == "12-lead":
        pair = st.selectbox(
            "From",
            list(combinations(VECTORS, 2)),
            2,
            listed,
            help="The two vectors to rebuild from. The third follows from them.",
            width=240,
            **case.kept("pair"),
        )

try:
    result = case.remember(
        "transform",
        (to, side, posture, pair, model, method),
        lambda: sicd.transform(
            recording, to, side, posture, pair, matrix=model.matrix(to, method) if model else None
        ),
    )
except IcdError as error:
    with picture:
        show.error(error)
    st.stop()

derived = result.derived
if model and model.origin == Origin.SIMULATED:
    derived = replace(derived, simulated=True)
what = "The three S-ICD vectors" if to == "sicd" else "A 12-lead reconstruction"
correlations = [match.r for match in result.agreement.values() if match.r is not None]
against = (
    f" Against the recorded leads, r runs from {min(correlations):.2f} to {max(correlations):.2f}."
    if correlations
    else ""
)
with headline:
    show.answer(f"{what}, derived for the {side} side, {posture}.{against}")
    if model:
        st.markdown(f"{models.badge(model.origin)} {show.plain(model.limits)}")
with picture:
    show.warnings([RECONSTRUCTION] if to == "12-lead" else [])
    start_s = show.start_time(derived, case.key("start"))
    show.chart(
        ecg_figure(derived, start_s, three_by_four=to == "12-lead", overlay=result.recorded), key="sheet"
    )
if result.agreement:
    table = {
        lead: {
            "Correlation r": "none" if match.r is None else f"{match.r:.3f}",
            "RMSE (µV)": "none" if match.rmse_uv is None else f"{match.rmse_uv:.0f}",
        }
        for lead, match in result.agreement.items()
    }
    st.table(pd.DataFrame(table))

file_name = f"derived-{to}-{side}-{posture}{'-simulated' * derived.simulated}.csv"
st.download_button(
    "Download the derived leads (CSV)", lambda: io.to_csv(derived), file_name, "text/csv", on_click="ignore"
)
if not model:
    st.caption(
        f"Matrices as {Origin.PUBLISHED} by Wang et al. 2019, fitted on adults with congenital heart disease."
    )
st.caption("Baseline wander is removed at 0.5 Hz.")
