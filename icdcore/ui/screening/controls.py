"""The screening page's controls and its grid of verdicts."""

import pandas as pd
import streamlit as st

from icdcore.sicd import Screening, ScreeningSettings
from icdcore.sicd.profiles import GAINS_MM_PER_MV, PROFILES
from icdcore.sicd.screening import Cell
from icdcore.sicd.settings import HIGH_PASS_RANGE_HZ, MAX_SHIFT_MS
from icdcore.sicd.wording import margin_text
from icdcore.ui import show
from icdcore.ui.case import Case
from icdcore.ui.opening.box import opener

_FILTERS = {"none": "None", "device": "Device band, 3–40 Hz", "high-pass": "High-pass"}


def settings_panel(case: Case) -> ScreeningSettings:
    first, second, third, fourth = st.columns(4)
    profile = first.selectbox(
        "Profile",
        ["Automatic", *PROFILES],
        help="The tool’s outlines grow from A to F. Automatic takes the one that the QRS peak allows.",
        **case.kept("profile"),
    )
    gain = second.selectbox(
        "Gain",
        [0, *GAINS_MM_PER_MV],
        help="The paper’s gain at which the profile is laid on the beats.",
        format_func=lambda g: f"{g} mm/mV" if g else "Automatic",
        **case.kept("gain"),
    )
    shift_ms = third.slider(
        "Alignment (ms)",
        -MAX_SHIFT_MS,
        MAX_SHIFT_MS,
        0,
        4,
        help="Slides the profile from the QRS onset; positive is later.",
        **case.kept("shift"),
    )
    chosen = fourth.selectbox(
        "Filter",
        _FILTERS,
        format_func=_FILTERS.__getitem__,
        help="Approximations of a device’s filters. The profiles are meant for unfiltered ECGs.",
        **case.kept("filter"),
    )
    high_pass_hz = ScreeningSettings().high_pass_hz
    if chosen == "high-pass":
        high_pass_hz = fourth.slider(
            "High-pass corner (Hz)",
            *HIGH_PASS_RANGE_HZ,
            high_pass_hz,
            0.5,
            help="About 9 Hz approximates the device’s filter against T waves.",
            **case.kept("corner"),
        )
    return ScreeningSettings(
        profile if profile in PROFILES else None, gain or None, shift_ms, chosen, high_pass_hz
    )


def standing_panel(case: Case) -> None:
    def attach(standing: Case | None) -> None:
        case.standing = standing
        case.overruled = {place: v for place, v in case.overruled.items() if "standing" not in place}

    box = opener("standing", attach, case)
    if box.pending is not None:
        box.details_form()
    elif case.standing is not None:
        st.markdown(f"Standing: **{show.plain(case.standing.recording.name)}**")
        st.button("Remove the standing recording", on_click=attach, args=(None,))
    else:
        box.upload_box("The same patient, standing")


def overrule_panel(case: Case, screening: Screening) -> None:
    cells = {", ".join(cell.position).capitalize(): cell for cell in screening.cells}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        cell = cells[
            st.selectbox(
                "Overrule a verdict",
                cells,
                help="For a breach that you judge to be noise, or a fit that you do not accept.",
                width=280,
                key=case.key("overrule"),
            )
        ]
        place = (screening.source, *cell.position)
        for text, verdict in (("Mark as pass", True), ("Mark as fail", False), ("Back to automatic", None)):
            st.button(
                text, disabled=verdict is cell.user_verdict, on_click=case.overrule, args=(place, verdict)
            )


def verdict_grid(screening: Screening) -> None:
    rows: dict[str, dict[str, str]] = {}
    for cell in screening.cells:
        rows.setdefault(f"{cell.side.capitalize()}, {cell.posture}", {})[cell.vector.capitalize()] = _verdict(
            cell
        )
    st.table(pd.DataFrame.from_dict(rows, orient="index"))


def _verdict(cell: Cell) -> str:
    fit = cell.fit
    mark = ":blue[**✓ Pass**]" if cell.passed else ":orange[**✗ Fail**]"
    why = f"nearest limit: {fit.tightest}" if fit.passed else ", ".join(fit.reasons)
    if fit.beats_outside:
        why += f" ({fit.beats_outside} of {len(fit.complexes.beats_mv)} beats)"
    if cell.user_verdict is not None:
        mark += " :violet-badge[your verdict]"
        why = f"automatic: {'pass' if fit.passed else 'fail'}, {why}"
    return f"{mark} {margin_text(fit.margin_mv)}  \n:small[{why}]"
