"""The RR–NLD score space, with its two what-ifs: other metrics, and another cost of a withheld shock."""

import streamlit as st

from icdcore import episodes
from icdcore.episodes import Episode, ScoreModel
from icdcore.episodes.discriminant import METHODS
from icdcore.episodes.metrics import METRICS, NLD_WEIGHTS, RR_WEIGHTS
from icdcore.episodes.newell import TABLE_1
from icdcore.episodes.score_model import BUNDLED
from icdcore.plots.score_space import score_space_figure
from icdcore.ui import models, show
from icdcore.ui.episode import tables

_COSTS = (0.1, 0.2, 0.5, 1, 1.5, 2, 3, 5, 10, 20, 50, 100)


def model_fields() -> tuple[ScoreModel, str, str]:
    """The model, the window and the method."""
    with st.container(horizontal=True, gap="medium"):
        chosen = models.picker("episodes", {name: episodes.bundled_model(name).title for name in BUNDLED})
        model = episodes.bundled_model(chosen) if isinstance(chosen, str) else chosen.score_model
        window = st.radio(
            "Window",
            model.windows,
            horizontal=True,
            help="1 is the last 16 intervals. 2A to 2D are 10 each from the last 25; 2D is the last.",
            key=f"score-window-{'-'.join(model.windows)}",
            persist_state="session",
        )
        method = st.radio(
            "Boundary",
            METHODS,
            1,
            str.upper,
            horizontal=True,
            help="Linear or quadratic discriminant analysis, with equal priors.",
            key="score-method",
            persist_state="session",
        )
    st.caption(f"{models.badge(model.origin)} {show.plain(model.limits)}")
    return model, window, method


@st.fragment
def explorer(model: ScoreModel, window: str, method: str, episode: Episode | None) -> None:
    cost, errors = st.columns([3, 2], gap="medium")
    miss_cost = cost.select_slider(
        "A withheld shock costs as much as this many needless ones",
        _COSTS,
        1,
        help="The paper uses 1. It moves the boundary here, and not the verdict at the top.",
        key="score-cost",
        persist_state="session",
    )
    with errors:
        _error_counts(model, window, method, miss_cost)
    picture, controls = st.columns([3, 2], gap="medium")
    with controls:
        _what_if_fields(model, window, episode)
    with picture:
        _picture(model, window, method, miss_cost, episode)
    tables.tabs(model, window, miss_cost, episode)


@st.fragment(key="score-picture")
def _picture(model: ScoreModel, window: str, method: str, miss_cost: float, episode: Episode | None) -> None:
    """A changed metric redraws this alone."""
    what_if, text = None, "Change a metric to see where the episode would move."
    if changed := st.session_state["what-if"]:
        values = st.session_state["what-if-start"] | changed
        rr_score, nld_score = episodes.rr_score(values), episodes.nld_score(values)
        assert rr_score is not None and nld_score is not None
        what_if = rr_score, nld_score
        verdict = model.windows[window].discriminant.verdict(*what_if, method, miss_cost)
        text = f"**What if: {verdict}** (RR score {rr_score:.0f}, NLD score {nld_score:.2f})"
    st.markdown(text)
    show.chart(score_space_figure(model, window, method, miss_cost, episode, what_if))


def _error_counts(model: ScoreModel, window: str, method: str, miss_cost: float) -> None:
    errors = model.windows[window].errors(method, miss_cost, held_out=True)
    withheld, needless = st.columns(2)
    withheld.metric(
        "Withheld shocks", f"{errors.false_negatives} of {errors.appropriate}", help="False negatives."
    )
    needless.metric(
        "Needless shocks", f"{errors.false_positives} of {errors.inappropriate}", help="False positives."
    )
    how = "cross-validated by patient" if model.fitted_on_reference else "which this model never saw"
    st.caption(f"Among the reference episodes, {how}.")


def _what_if_fields(model: ScoreModel, window: str, episode: Episode | None) -> None:
    """Keeps the episode's metrics and the user's changes to them in the session."""
    own = episode.windows[window].metrics if episode and window in episode.windows else {}
    summaries = TABLE_1 | model.windows[window].summaries
    start = {
        name: summaries[name][0].mean if (value := own.get(name)) is None else value
        for name in (*RR_WEIGHTS, *NLD_WEIGHTS)
    }
    state = st.session_state
    if state.get("what-if-start") != start:
        state["what-if-start"], state["what-if"], state["what-if-round"] = (
            start,
            {},
            state.get("what-if-round", 0) + 1,
        )

    def keep(name: str, key: str) -> None:
        state["what-if"][name] = state[key]
        st.rerun("score-picture")

    with st.container(horizontal=True, vertical_alignment="center"):
        typed = st.toggle("Type the metrics", key="what-if-typed", persist_state="session")
        st.button("Reset", on_click=state.pop, args=("what-if-start",))
    values, columns = start | state["what-if"], st.columns(3)
    for n, (name, value) in enumerate(values.items()):
        metric, key = METRICS[name], f"what-if-{name}-{typed}-{state['what-if-round']}"
        low, high = float(min(metric.limits[0], start[name])), float(max(metric.limits[1], start[name]))
        state.setdefault(key, float(value))
        field = columns[n % 3].number_input if typed else columns[n % 3].slider
        field(
            metric.title,
            low,
            high,
            step=10.0**-metric.decimals,
            format=f"%.{metric.decimals}f",
            help=metric.meaning,
            key=key,
            on_change=keep,
            args=(name, key),
        )
    if any(own.get(name) is None for name in start):
        st.caption("A value that was not measured starts at the mean of the appropriate reference episodes.")
