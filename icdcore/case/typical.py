"""Typical values, from which the calculator can start without a patient."""

from icdcore.case import editing
from icdcore.case.findings import Case
from icdcore.ecg.quantities import quantity
from icdcore.models.model_file import bundled_ridge
from icdcore.sicd.scores import INPUTS

MARK = "Some inputs are typical values, and not a patient’s."
_OFFERED = "typical-values"


def values() -> dict[str, float]:
    """The medians of the public ECGs that the bundled models were fitted on, named as a case types them."""
    model = bundled_ridge("left")
    medians = dict(zip(model.inputs, model.predictors[model.best].fill.tolist(), strict=True))
    return {name: round(medians[name], quantity(name).decimals) for name in INPUTS.values()}


def source() -> str:
    return f"The medians of {bundled_ridge('left').cohort['rows']} public ECGs (LUDB and Chapman-Shaoxing)."


def fill(case: Case) -> None:
    """Only the inputs that are empty."""
    known = case.recorded_values() | dict(case.choices.typed)
    for name, value in values().items():
        if known.get(name) is None:
            editing.type_value(case, name, value)
            case.view = {**case.view, f"{_OFFERED}-{name}": value}


def in_use(case: Case) -> list[str]:
    """Those that were filled in, and have not been changed since."""
    typed = case.choices.typed.items()
    return [
        name for name, value in typed if value is not None and value == case.view.get(f"{_OFFERED}-{name}")
    ]
