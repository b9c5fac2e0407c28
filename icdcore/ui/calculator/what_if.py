"""The calculator's pictures of what would change a score. Drawing one at a time keeps up with typing."""

import streamlit as st

from icdcore.plots.eligibility import contributions_figure, curve_figure, map_figure
from icdcore.sicd.scores import INPUTS, MODELS, ScoreModel, input_quantity
from icdcore.ui import show

_VIEWS = ("Each input’s contribution", "Probability against one input", "Map of two inputs")
_LABELS = {name: input_quantity(name).label for name in INPUTS}


def _input(title: str, names: list[str], index: int, key: str) -> str:
    return st.selectbox(title, names, index, _LABELS.__getitem__, key=key, persist_state="session")


def panel(values: dict[str, float]) -> None:
    picture, controls = st.columns([3, 2], gap="medium")
    with controls:
        name = st.radio(
            "Score",
            MODELS,
            0,
            lambda n: MODELS[n].label,
            help="The lasso uses four inputs, and the elastic net five.",
            horizontal=True,
            key="model",
            persist_state="session",
        )
        view, model = st.radio("Picture", _VIEWS, key="what-if-view", persist_state="session"), MODELS[name]
        if view == _VIEWS[0]:
            figure = contributions_figure(model, values)
        else:
            across = _input("Across", list(INPUTS), 2, "across")
            if view == _VIEWS[1]:
                figure = curve_figure(model, values, across)
            else:
                figure = map_figure(
                    model, values, across, _input("Up", [n for n in INPUTS if n != across], 0, "up")
                )
        st.markdown(_flips(model, values))
    with picture:
        show.chart(figure, on_paper=False)


def _flips(model: ScoreModel, values: dict[str, float]) -> str:
    lines = ["**Where the verdict would flip**, changing one input"]
    for name in model.weights:
        what, flip = input_quantity(name), model.flip_value(values, name)
        at = "no possible value" if flip is None else what.text(flip)
        lines.append(f"- {what.label}: **{at}** (now {what.text(values[name])})")
    return "\n".join(lines)
