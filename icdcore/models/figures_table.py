"""Each method's validation figures, as a table to show."""

from collections.abc import Mapping

import pandas as pd

from icdcore.models.evaluation import Evaluation
from icdcore.models.model_file import method_name

RATES = {"sensitivity": "Sensitivity", "specificity": "Specificity", "f1": "F1", "accuracy": "Accuracy"}


def figures_table(evaluations: Mapping[str, Evaluation]) -> pd.DataFrame:
    """With 95% intervals."""

    def row(found: Evaluation) -> dict[str, str]:
        cells = {"AUC": "{:.2f} ({:.2f}–{:.2f})".format(found.auc, *found.intervals["auc"])}
        for key, title in RATES.items():
            cells[title] = "{:.0%} ({:.0%}–{:.0%})".format(getattr(found, key), *found.intervals[key])
        for title, value in (("Deviance", found.deviance), ("Deviance ratio", found.deviance_ratio)):
            cells[title] = "–" if value is None else f"{value:.2f}"
        return cells

    return pd.DataFrame({method_name(name): row(found) for name, found in evaluations.items()}).T
