"""The `report` command."""

from argparse import Namespace

from icdcore.cli.inputs import read
from icdcore.cli.models import read_model
from icdcore.cli.output import Answer, write_out
from icdcore.errors import InputError


def report(options: Namespace, file: str) -> Answer:
    # Imported late: the other commands need neither ReportLab nor Plotly.
    from icdcore.report import Choices, examine, pdf, summary

    models = [read_model(name) for name in options.model]
    if any(model.task == "transforms" for model in models):
        raise InputError("A report does not use a transform model. Leave it out.")
    choices = Choices(
        corrections=dict(options.correct),
        screening={"side": options.side},
        episode={"channel": options.channel, "therapy_s": options.therapy_s},
        score_model=next((model.score_model for model in models if model.task == "episodes"), None),
        models=tuple((model, None) for model in models),
    )
    found = examine(read(options, file), choices)
    write_out(options.out, file, pdf(found, options.label))
    answers = summary.answers(found)
    lines = [*(f"{title}: {sentence}" for title, sentence in answers.items()), f"Wrote {options.out}."]
    return Answer({"out": options.out, "answers": answers, "skipped": found.skipped}, lines, found.warnings)
