"""The `timeline` command."""

from argparse import Namespace
from dataclasses import asdict

from icdcore.case.timeline import timeline as timeline_of
from icdcore.case.timeline import wording
from icdcore.cli.inputs import open_case
from icdcore.cli.output import Answer, show_progress
from icdcore.cli.sicd_answers import over_time
from icdcore.sicd.timeline import STRIP_S


def timeline(options: Namespace, file: str) -> Answer:
    case = open_case(options, file)
    result = timeline_of(case, lambda so_far: show_progress(so_far.done))
    summary, sentences, screening = wording.headline(result), wording.sentences(result), result.screening
    data = {
        "summary": summary,
        "sentences": sentences,
        "duration_s": result.duration_s,
        "strip_s": STRIP_S,
        "hr_bpm": result.hr_bpm,
        "tachycardias": [asdict(run) for run in result.runs],
        "alternans": [asdict(one) for one in result.alternans],
        "screening": screening and over_time(screening),
    }
    lines = [summary, *(f"{title}: {text}" for title, text in sentences.items())]
    return Answer(data, [*lines, *map(wording.run_text, result.runs), wording.LIMITS], case.quality())
