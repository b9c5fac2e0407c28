"""The models that this visitor trained or loaded, and how a page offers them and shows their answer."""

import streamlit as st

from icdcore import IcdError, Origin
from icdcore.models import wording
from icdcore.models.model_file import Prediction, TrainedModel, load_model, method_name
from icdcore.ui import show
from icdcore.ui.case import current


def _kept() -> dict[str, TrainedModel]:
    kept: dict[str, TrainedModel] = st.session_state.setdefault("models", {})
    return kept


def keep(model: TrainedModel, *, choose: bool = False) -> None:
    """Under its title, which is numbered if another model has it."""
    kept, name, count = _kept(), f"{model.title} ({model.task})", 1
    while name in kept and kept[name].to_json() != model.to_json():
        count += 1
        name = f"{model.title} ({model.task}, {count})"
    kept[name] = model
    if choose:
        st.session_state[f"model-{model.task}"] = name


def _receive(task: str) -> None:
    if file := st.session_state[f"model-file-{task}"]:
        try:
            keep(load_model(file.getvalue()).require(task), choose=True)
        except IcdError as error:
            st.session_state["model-problem"] = f"{file.name}: {error}"


def picker(task: str, built_in: dict[str, str]) -> TrainedModel | str:
    """A trained model, or the key of one of the page's own, which `built_in` gives with their titles."""
    own = {name: model for name, model in _kept().items() if model.task == task}
    with st.container(horizontal=True, vertical_alignment="bottom", width="content"):
        name = st.selectbox(
            "Model",
            [*built_in, *own],
            format_func=lambda name: built_in.get(name, name),
            help="Models that you train on the Cohorts page appear here.",
            width=380 if own else 260,
            key=f"model-{task}",
            persist_state="session",
        )
        with st.popover("Load a model"):
            st.file_uploader(
                "A model file from Cohorts", key=f"model-file-{task}", on_change=_receive, args=(task,)
            )
    if problem := st.session_state.pop("model-problem", None):
        show.error(problem)
    return own.get(name, name)


def badge(origin: Origin) -> str:
    return f":{'orange' if origin == Origin.SIMULATED else 'gray'}-badge[{origin.capitalize()}]"


def method_field(model: TrainedModel) -> str:
    methods = list(model.validation)
    key = f"method-{model.task}-{model.best}"
    return st.radio(
        "Method",
        methods,
        methods.index(model.best),
        method_name,
        help="The one that did best in cross-validation is chosen at first.",
        horizontal=True,
        key=key,
        persist_state="session",
    )


def prediction_card(model: TrainedModel, prediction: Prediction) -> None:
    st.markdown(f"**{show.plain(model.title)}** {badge(model.origin)}")
    st.markdown(f"Predicts {show.plain(wording.verdict(model, prediction))}.")
    st.caption(show.plain(" ".join([wording.accuracy(model, prediction.method), model.limits])))
    show.warnings(wording.cautions(model, prediction))


def own_prediction(task: str, values: dict[str, float | None]) -> bool:
    """The picker, and the answer of the model that is chosen, which the report then gives too."""
    used = case.models if (case := current()) else {}
    used.pop(task, None)
    if isinstance(model := picker(task, {"none": "None of your own"}), str):
        return False
    used[task] = model, method_field(model)
    try:
        prediction = model.predict(values, used[task][1])
    except IcdError as error:
        show.error(error)
        return False
    with st.container(border=True):
        prediction_card(model, prediction)
    return True
