"""Commands and flags. Scripts rely on them: add freely, never rename."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable

from icdcore import __version__
from icdcore.cli import analysis_flags as flags
from icdcore.cli.cohort_parser import add_cohort_commands


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="icdcore",
        description="ICD Workbench, for research and teaching; not a medical device. Without a command it "
        "starts the dashboard, and passes on Streamlit options such as --server.port.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(
        name: str, summary: str, files: str | int, *groups: Callable[[ArgumentParser], None]
    ) -> ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.add_argument(
            "files",
            nargs=files,
            metavar="FILE",
            help="a recording, a picture or a saved case; WFDB by its .hea",
        )
        sub.add_argument("--json", action="store_true", help="print one JSON object a line")
        if files != 1 and name != "save":
            text = "processes; default: one a core, for many files or a long one"
            sub.add_argument("--jobs", dest="workers", type=_count, metavar="N", help=text)
        for add in (flags.reading, flags.rewire, *groups):
            add(sub)
        flags.paper(sub, *([] if flags.screening in groups else ["--gain-mm-per-mv"]))
        return sub

    resting = flags.stretch, flags.corrections
    command("info", "What is in a file, and is it good enough?", "+", flags.stretch)
    command("measure", "Rate, intervals and amplitudes.", "+", *resting)

    summary = "Left-sided S-ICD eligibility, from files or five typed values."
    command("score", summary, "*", *resting, flags.scores, flags.model)

    summary = "12-lead ECG to S-ICD vectors, or back."
    transform = command("transform", summary, 1, flags.stretch, flags.transform, flags.model)
    flags.side(transform, "default: left")
    transform.add_argument("--out", required=True, metavar="F.csv")

    summary = "Template screening of recorded or derived S-ICD vectors."
    screen = command("screen", summary, "+", *resting, flags.screening)
    flags.side(screen, "default: left if recorded, both if derived")

    episode = command("episode", "Was an ICD therapy appropriate?", "*", flags.episode)
    episode.add_argument(
        "--model", help="for LDA and QDA: public (the default), table1, or a file from train"
    )

    summary = "P, QRS and T alternans, above the noise."
    alternans = command("alternans", summary, "+", *resting, flags.alternans, flags.model)
    alternans.add_argument("--windows", action="store_true", help="with --json, list every EAMF window")

    summary = "A long recording's heart rate, tachycardias, alternans and screening, from start to end."
    flags.side(command("timeline", summary, "+", *resting, flags.screening), "as for screen")

    summary = "A PDF of the analyses that apply to a case."
    report = command("report", summary, 1, *resting, flags.therapy, flags.label_and_models)
    flags.side(report, "as for screen")
    report.add_argument("--out", required=True, metavar="F.pdf")

    summary = "Save a recording, typed values or intervals as a case, with the choices of any analysis."
    analyses = flags.scores, flags.transform, flags.screening, flags.episode, flags.alternans
    save = command("save", summary, "*", *resting, *analyses, flags.label_and_models)
    flags.side(save, "as for screen and transform")
    save.add_argument("--method", help="one of the model's methods; default: its best")
    save.add_argument("--out", required=True, metavar="F.icdcase")

    summary = "Download the public recordings behind the validation figures from PhysioNet."
    fetch = commands.add_parser("fetch", help=summary, description=summary, allow_abbrev=False)
    fetch.add_argument("files", nargs=1, metavar="FOLDER")
    fetch.add_argument("--json", action="store_true", help="print one JSON object")

    add_cohort_commands(commands)

    summary = "Trace a picture or a PDF of an ECG or a device report: whole, or box by box."
    trace = commands.add_parser("trace", help=summary, description=summary, allow_abbrev=False)
    trace.add_argument("files", nargs=1, metavar="FILE", help="a picture or a PDF")
    trace.add_argument("--json", action="store_true", help="print one JSON object")
    trace.add_argument("--page", type=int, help="from 1; default: 1")
    trace.add_argument(
        "--box",
        type=_box,
        action="append",
        metavar="[PAGE:]x0,y0,x1,y1",
        help="around one channel, in fractions of the page from its top left; repeat it to join strips",
    )
    trace.add_argument("--seconds", type=flags.number, help="each box's length in time, in place of the grid")
    flags.paper(trace, "--gain-mm-per-mv")
    flags.rewire(trace)
    flags.part(trace)
    trace.add_argument("--name", help="the channels' names from the top, such as A,V")
    trace.add_argument("--out", required=True, metavar="F.csv")
    return parser


def _count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise ArgumentTypeError(f"'{text}' is not a number of 1 or more")
    return int(text)


def _box(text: str) -> tuple[int | None, tuple[float, ...]]:
    page, _, edges = text.rpartition(":")
    try:
        return int(page) if page else None, tuple(map(float, edges.split(",")))
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not four fractions, as in 0.04,0.12,0.96,0.16") from None
