"""The `agreement` command."""

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from icdcore import cohorts
from icdcore.cli.output import Answer
from icdcore.cohorts import checking
from icdcore.cohorts.rows import columns
from icdcore.errors import InputError
from icdcore.io.upload import read_bytes
from icdcore.models import dataset


def agreement(options: Namespace, file: str) -> Answer:
    table = cohorts.read_table(read_bytes(Path(file)))
    own = columns(checking.analysis_of(table))
    label = options.label or dataset.label_column(table[[name for name in table if name not in own]])
    outcomes, paired = [], cohorts.check_paired(table)
    if label:
        outcomes = cohorts.check_outcomes(table, label, positive=options.positive, side=options.side)
        if not outcomes:
            raise InputError(f"No recording has both an outcome in '{label}' and an answer of ours.")
    elif not paired or options.positive or options.side:
        raise InputError(
            "No column of outcomes was found. Name it with --label, or run the batch with --outcomes."
        )
    lines = _lines(f"Against the column '{label}'", outcomes) + _lines("Derived against recorded", paired)
    data = {"label": label, "outcomes": list(map(_data, outcomes)), "paired": list(map(_data, paired))}
    return Answer(data, [*lines, checking.METHOD], ())


def _data(found: cohorts.Agreement) -> dict[str, object]:
    counts = dict(zip(("tp", "fn", "fp", "tn"), (*found.counts[0], *found.counts[1]), strict=True))
    return asdict(found) | {"counts": counts}


def _lines(heading: str, found: list[cohorts.Agreement]) -> list[str]:
    if not found:
        return []
    tables = [checking.figures_rows(found)]
    for one in found:
        tables += [checking.two_by_two_rows(one), checking.disagreement_rows(one)]
    texts = (pd.DataFrame(rows).to_string(index=False) for rows in tables if rows)
    return [f"{heading}:", *(line for text in texts for line in (*text.splitlines(), ""))]
