"""The calculator's five fields, which follow the open recording and can be typed over."""

import streamlit as st

from icdcore.ecg import WANG_INPUTS
from icdcore.ecg.quantities import quantity
from icdcore.errors import InputError
from icdcore.leads import listed
from icdcore.sicd.scores import INPUTS, device_inputs, input_quantity, measured_inputs
from icdcore.ui import show
from icdcore.ui.case import Case

_HELP = {
    "hr_bpm": "Mean ventricular rate of the resting ECG.",
    "qt_ms": "As measured, not corrected for rate.",
    "t_max_mv": "The size of the largest T wave in any of the 12 leads, upright or inverted. 1 mm is 0.1 mV.",
    "t_v1_mv": "From the PR baseline; negative if the T wave is inverted.",
    "qrs_v3_mv": "From the highest to the lowest point of the complex.",
}
_FURTHER_HELP = {
    "pr_ms": "From the start of the P wave to the start of the QRS.",
    "qrs_ms": "From the earliest start to the latest end in any lead.",
    "qtc_ms": "QT corrected for rate by Bazett’s formula.",
    "r_over_t_max": "In the lead of the largest T wave: the larger of R and S, divided by that T wave.",
    "qrs_mv": _HELP["qrs_v3_mv"],
    "t_mv": _HELP["t_v1_mv"],
}
_STEPS = {"hr_bpm": 1.0, "qt_ms": 5.0}


def _key(name: str) -> str:
    return f"calculator-{name}"


def _fill(values: dict[str, float | None]) -> None:
    for name, value in values.items():
        st.session_state[_key(name)] = value


def input_fields(case: Case | None) -> dict[str, float | None]:
    measured = (
        dict.fromkeys(INPUTS) if case is None or case.measured is None else measured_inputs(case.measured)
    )
    if case and (machine := device_inputs(case.recording.device_values)):
        given = listed([input_quantity(name).label for name in machine])
        sources = ("Our measurement", "The ECG machine")
        chosen = st.radio(
            f"{given} from",
            sources,
            horizontal=True,
            help="The machine’s own values are in the file.",
            **case.kept("calculator-source"),
        )
        case.device_values = chosen == sources[1]
        measured |= machine if case.device_values else {}
    # A new recording refills every field; a correction refills only what it changed.
    owner = case and case.key("calculator")
    last_owner, last = st.session_state.get("calculator-filled", (None, measured))
    _fill({name: value for name, value in measured.items() if owner != last_owner or value != last[name]})
    st.session_state["calculator-filled"] = owner, measured

    values = {}
    for column, name in zip(st.columns(len(INPUTS), vertical_alignment="bottom"), INPUTS, strict=True):
        what = input_quantity(name)
        values[name] = column.number_input(
            f"{what.label.replace(' amplitude', '')} ({what.unit})",
            value=None,
            step=_STEPS.get(name, 0.05),
            format="%.2f" if what.unit == "mV" else "%.4g",
            help=_HELP[name],
            key=_key(name),
            persist_state="session",
        )

    if any(value is not None for value in measured.values()):
        typed = [input_quantity(name).label for name in INPUTS if values[name] != measured[name]]
        if not typed:
            st.caption("Filled from the recording. Type over a value to see what would change.")
        else:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.caption(f"Typed by you, for this page only: {listed(typed)}.", width="content")
                st.button("Refill from the recording", on_click=_fill, args=(measured,))
    return values


def further_fields(case: Case | None) -> dict[str, float | None]:
    """The other 26 inputs: the recording's, or what was typed over them. An impossible one is left out."""
    measured = case.measured.values() if case and case.measured else {}
    values = {name: measured.get(name) for name in WANG_INPUTS if name not in INPUTS.values()}
    slot = case.key("further") if case else "further"
    typed: dict[str, float | None] = st.session_state.setdefault(slot, {})

    def keep(name: str) -> None:
        typed[name] = st.session_state[f"{slot}-{name}"]

    box = st.expander("Type the other 26 inputs", key="further-open", on_change="rerun")
    for n, name in enumerate(values if box.open else ()):
        if n % 6 == 0:
            columns = box.columns(6)
        what = quantity(name)
        columns[n % 6].number_input(
            what.label.replace(" amplitude", "") + f" ({what.unit})" * bool(what.unit),
            value=typed.get(name),
            step=10.0**-what.decimals,
            format=f"%.{what.decimals}f",
            placeholder="not known" if values[name] is None else what.text(values[name]),
            help=_FURTHER_HELP[name.partition(".")[0]],
            key=f"{slot}-{name}",
            on_change=keep,
            args=(name,),
        )
    for name, value in typed.items():
        try:
            values[name] = values[name] if value is None else quantity(name).check(value)
        except InputError as error:
            show.error(f"Not used. {error}")
    return values
