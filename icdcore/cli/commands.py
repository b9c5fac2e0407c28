"""Which function answers each command for one file."""

import glob
import os
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

from icdcore.cli import (
    alternans_answer,
    case_answers,
    cohort_answers,
    ecg_answers,
    episode_answer,
    fetch_answer,
    sicd_answers,
    trace_answer,
    wiring_answer,
)
from icdcore.cli.output import Answer, print_each

_COMMANDS: dict[str, Callable[[Namespace, Any], Answer]] = {
    "info": ecg_answers.info,
    "measure": ecg_answers.measure,
    "score": sicd_answers.score,
    "transform": sicd_answers.transform,
    "screen": sicd_answers.screen,
    "episode": episode_answer.episode,
    "alternans": alternans_answer.alternans,
    "trace": trace_answer.trace,
    "batch": cohort_answers.batch,
    "train": cohort_answers.train,
    "report": case_answers.report,
    "save": case_answers.save,
    "fetch": fetch_answer.fetch,
}


def run(options: Namespace) -> int:
    options.files = [file for given in options.files or () for file in _matching(given)]
    return print_each(options.files or [None], partial(_answer, options), options.json)


def _matching(name: str) -> list[str]:
    """Windows' shells leave wildcards to the program."""
    if not {"*", "?"} & set(name) or os.path.lexists(name):
        return [name]
    return sorted(glob.glob(name.replace("[", "[[]"))) or [name]  # noqa: PTH207


def _answer(options: Namespace, file: str | None) -> Answer:
    """`open_case` leaves the case in `opened`, so that every command tells of its electrodes alike."""
    options = Namespace(**vars(options), opened=[])
    answer = _COMMANDS[options.command](options, file)
    return wiring_answer.added(answer, options.opened[0], options.command) if options.opened else answer
