"""Home's summary of a case: its values, and what each analysis makes of it."""

from collections.abc import Callable, Mapping

import streamlit as st

from icdcore import sicd
from icdcore.alternans.caveats import too_short
from icdcore.alternans.noise_test import MIN_BEATS
from icdcore.ecg.corrections import INTERVAL_BOUNDARIES
from icdcore.ecg.device import compare
from icdcore.ecg.quantities import quantity
from icdcore.ecg.results import GLOBAL_VALUES, Measurements
from icdcore.episodes.wording import verdict_sentence
from icdcore.errors import AnalysisError, IcdError
from icdcore.leads import listed
from icdcore.recording import Recording
from icdcore.sicd import wording
from icdcore.sicd.screening import SIDE_ASSUMED
from icdcore.ui import show
from icdcore.ui.case import Case
from icdcore.ui.navigation import PAGES, script


def what_was_read(recording: Recording) -> str:
    count = len(recording.leads)
    text = (
        f"{count} lead{'s' * (count > 1)} ({', '.join(recording.leads)}), {recording.duration_s:.1f} s "
        f"at {recording.rate_hz:g} Hz; {recording.file_format}."
    )
    if recording.computed_leads:
        text += f" Computed from the other limb leads: {listed(recording.computed_leads)}."
    return text


def value_row(measured: Measurements, device_values: Mapping[str, float]) -> None:
    """Under each value, the ECG machine's own if the file has it."""
    machine = {one.name: one for one in compare(device_values, measured)}
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        for name in GLOBAL_VALUES:
            what, value, other = quantity(name), getattr(measured, name), machine.get(name)
            yours = {name, INTERVAL_BOUNDARIES.get(name)} & set(measured.corrected)
            st.metric(
                what.label + " (yours)" * bool(yours),
                "none" if value is None else what.text(value),
                f"{'⚠ ' * other.large}machine: {what.text(other.device)}" if other else None,
                "orange" if other and other.large else "off",
                width="content",
                delta_arrow="off",
            )


def analysis_cards(case: Case) -> None:
    def measured() -> Measurements:
        if case.measured is None:
            raise AnalysisError("It needs a measured ECG.")
        return case.measured

    def transform() -> str:
        if held := sicd.recorded_vectors(case.recording):
            return f"The file holds recorded S-ICD vectors: {listed(held.leads)}."
        sicd.to_sicd(case.recording)
        return "The three S-ICD vectors can be derived, for either side and posture."

    def screening() -> str:
        measured()
        result = case.screening()
        return wording.screening_sentence(result) + f" {SIDE_ASSUMED}" * (SIDE_ASSUMED in result.warnings)

    def episode() -> str:
        return f"With therapy at {case.episode().therapy_s:.1f} s. {verdict_sentence(case.review())}"

    def alternans() -> str:
        case.recording.require_gain("Alternans")
        if (count := len(measured().beats.times_s)) < MIN_BEATS:
            raise AnalysisError(too_short(case.recording.duration_s, measured()))
        return f"With {count} beats, the recording is long enough."

    answers: dict[str, Callable[[], str]] = {
        "calculator": lambda: wording.eligibility_sentence(sicd.score_measured(measured())),
        "screening": screening,
        "transform": lambda: case.remember("vectors", None, transform),
        "episode": episode,
        "alternans": alternans,
    }
    columns = [*st.columns(3, border=True), *st.columns(len(answers) - 3, border=True)]
    for column, (page, answer) in zip(columns, answers.items(), strict=True):
        column.page_link(script(page), label=f"**{PAGES[page]}**", icon=":material/arrow_forward:")
        column.markdown(show.plain(_or_why_not(answer)))


def _or_why_not(answer: Callable[[], str]) -> str:
    try:
        return answer()
    except IcdError as error:
        return f"Not available. {error}"
