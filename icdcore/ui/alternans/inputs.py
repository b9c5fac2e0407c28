"""The alternans page's settings, and the analysis that they ask for."""

from math import ceil
from typing import Any

import streamlit as st

from icdcore import alternans
from icdcore.alternans import Alternans
from icdcore.alternans.analysis import LONGEST_S, default_leads
from icdcore.alternans.sections import WAVES
from icdcore.ecg.corrections import BOUNDARY_LABELS, INTERVAL_BOUNDARIES
from icdcore.recording import Recording
from icdcore.ui import show
from icdcore.ui.case import Case


def stretch_fields(case: Case) -> dict[str, Any]:
    recording = case.recording
    last_s = max(ceil(recording.duration_s), 1)
    first_s = int(case.opened_with.get("start_s", 0))
    chosen, stretch = st.columns([3, 2], gap="medium")
    leads = chosen.multiselect(
        "Leads",
        recording.leads,
        default_leads(recording),
        help="The paper uses V1 to V6.",
        **case.kept("alternans-leads"),
    )
    start_s, end_s = stretch.slider(
        "Stretch (s)",
        0,
        last_s,
        (first_s, min(last_s, ceil(case.opened_with.get("end_s", first_s + LONGEST_S)))),
        help="At least 64 steady beats, such as the resting minute of an exercise test.",
        **case.kept("alternans-stretch"),
    )
    return {"leads": tuple(leads), "start_s": float(start_s), "end_s": float(end_s)}


def boundary_fields(case: Case) -> tuple[tuple[str, float | None], ...]:
    """The corrections made on Home, and over them those typed here."""
    st.caption(
        "In ms from the QRS onset as found. Leave a field empty to keep the boundary that is drawn on the "
        "even and odd beats. The P section starts 160 to 180 ms before the QRS, by the paper’s rule."
    )
    typed = {
        name: column.number_input(
            label,
            help="In ms from the QRS onset as found; before it is negative.",
            value=None,
            step=5.0,
            format="%.0f",
            placeholder="automatic",
            **case.kept(f"alternans-{name}"),
        )
        for column, (name, label) in zip(st.columns(4), BOUNDARY_LABELS.items(), strict=True)
    }
    typed = {name: value for name, value in typed.items() if value is not None}
    from_home = {
        name: value
        for name, value in case.corrections.items()
        if (boundary := INTERVAL_BOUNDARIES.get(name, name)) in BOUNDARY_LABELS and boundary not in typed
    }
    return tuple((from_home | typed).items())


def teaching_fields(case: Case) -> tuple[str, float] | None:
    """The wave and the size to add."""
    with st.container(horizontal=True, gap="large", vertical_alignment="center"):
        wave = st.radio(
            "Add it to",
            WAVES,
            2,
            WAVES.__getitem__,
            help="The wave that gets the simulated alternans.",
            horizontal=True,
            **case.kept("alternans-add-to"),
        )
        size_uv = st.slider(
            "Size (µV)",
            0,
            200,
            0,
            5,
            help="The peak even-odd difference, in every lead. The open recording is not changed.",
            **case.kept("alternans-add"),
        )
    return (wave, float(size_uv)) if size_uv else None


def analysed(case: Case, options: dict[str, Any], added: tuple[str, float] | None = None) -> Alternans:
    def compute() -> Alternans:
        settings: dict[str, Any] = options | {"corrections": dict(options["corrections"])}
        with show.progress("Measuring alternans") as progress:
            return alternans.analyse(_with(case, added), **settings, progress=progress)

    return case.remember(
        "alternans-added" if added else "alternans",
        (*options.items(), added, added and case.measured),
        compute,
    )


def _with(case: Case, added: tuple[str, float] | None) -> Recording:
    return alternans.add_alternans(case.recording, *added, case.measured) if added else case.recording
