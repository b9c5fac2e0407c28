"""Where the S-ICD's lead runs, and how the patient lies or stands."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from icdcore.sicd.transforms import POSTURES, SIDES


def position_fields(state: Callable[[str], dict[str, Any]]) -> tuple[str, str]:
    """`state` gives the widget arguments that keep `side` and `posture`."""
    shared: dict[str, Any] = {"format_func": str.capitalize, "horizontal": True}
    side = st.radio(
        "Side",
        SIDES,
        help="The side of the sternum along which the S-ICD lead runs.",
        **shared,
        **state("side"),
    )
    posture = st.radio(
        "Posture",
        POSTURES,
        help="The patient’s position, which changes the vectors.",
        **shared,
        **state("posture"),
    )
    return side, posture
