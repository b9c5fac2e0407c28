"""Which function answers each command for one file."""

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
    return print_each(options.files or [None], partial(_COMMANDS[options.command], options), options.json)
