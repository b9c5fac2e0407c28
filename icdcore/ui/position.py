"""Where the S-ICD's lead runs, and how the patient lies or stands."""

from typing import Any

import streamlit as st

from icdcore.sicd.transforms import POSTURES, SIDES


def position_fields(key: str) -> tuple[str, str]:
    """The side and the posture."""
    shared: dict[str, Any] = {"format_func": str.capitalize, "horizontal": True, "persist_state": "session"}
    side = st.radio(
        "Side",
        SIDES,
        help="The side of the sternum along which the S-ICD lead runs.",
        key=f"{key}-side",
        **shared,
    )
    posture = st.radio(
        "Posture",
        POSTURES,
        help="The patient’s position, which changes the vectors.",
        key=f"{key}-posture",
        **shared,
    )
    return side, posture
