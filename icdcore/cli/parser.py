"""Commands and flags. Scripts rely on them: add freely, never rename."""

from argparse import ArgumentParser, ArgumentTypeError

from icdcore import __version__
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
        name: str, summary: str, files: str | int, correctable: bool = True, stretch: bool = True
    ) -> ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.add_argument("files", nargs=files, metavar="FILE", help="a WFDB record is named by its .hea")
        sub.add_argument("--json", action="store_true", help="print one JSON object a line")
        sub.add_argument("--rate-hz", type=float, help="sampling rate, for files that do not state it")
        sub.add_argument(
            "--unit", type=str.lower, choices=("uv", "mv"), help="for files that do not state it"
        )
        sub.add_argument("--leads", type=_names, metavar="I,II,...", help="a name for each channel")
        sub.add_argument("--screening-ecg", action="store_true", help="leads I, II and III are S-ICD vectors")
        sub.add_argument(
            "--channels",
            type=_names,
            metavar="A,B,...",
            help="those to open, by name or position from 0; default: the ECG",
        )
        if stretch:
            sub.add_argument("--start-s", type=float, default=0.0, help="start of the stretch to analyse")
            sub.add_argument("--end-s", type=float, help="its end; default: the end of the recording")
        if correctable:
            sub.add_argument(
                "--correct",
                type=_correction,
                action="append",
                default=[],
                metavar="NAME=VALUE",
                help="correct a measurement, such as qt_ms=410, t_mv.V1=0.2 or pr_ms=none; repeatable",
            )
        return sub

    command("info", "What is in a file, and is it good enough?", "+", correctable=False)
    command("measure", "Rate, intervals and amplitudes.", "+")

    score = command("score", "Left-sided S-ICD eligibility, from files or five typed values.", "*")
    score.add_argument("--device-values", action="store_true", help="use the ECG machine's rate and QT")
    score.add_argument("--hr-bpm", type=float, help="heart rate")
    score.add_argument("--qt-ms", type=float, help="QT interval, uncorrected")
    score.add_argument("--t-max-mv", type=float, help="size of the largest T wave in any lead")
    score.add_argument("--t-v1-mv", type=float, help="T amplitude in V1, negative if inverted")
    score.add_argument("--qrs-v3-mv", type=float, help="peak-to-peak QRS amplitude in V3")

    transform = command("transform", "12-lead ECG to S-ICD vectors, or back.", 1, correctable=False)
    transform.add_argument("--to", choices=("sicd", "12-lead"), required=True)
    transform.add_argument("--side", choices=("left", "right"), help="default: left")
    transform.add_argument("--posture", choices=("supine", "standing"), help="default: supine")
    transform.add_argument("--vectors", type=_names, metavar="A,B", help="the two to rebuild 12 leads from")
    transform.add_argument("--keep-baseline", action="store_true", help="skip the 0.5 Hz high-pass")
    transform.add_argument("--out", required=True, metavar="F.csv")

    screen = command("screen", "Template screening of recorded or derived S-ICD vectors.", "+")
    screen.add_argument(
        "--side", choices=("left", "right"), help="default: left if recorded, both if derived"
    )
    screen.add_argument("--standing", metavar="FILE", help="the same patient's standing recording")
    screen.add_argument("--derived", action="store_true", help="derive vectors even if some are recorded")
    screen.add_argument("--profile", type=str.upper, choices=tuple("ABCDEF"), help="default: by the QRS peak")
    screen.add_argument("--gain-mm-per-mv", type=int, choices=(5, 10, 20), help="default: by the QRS peak")
    screen.add_argument("--shift-ms", type=float, default=0.0, help="slide the profile later")
    screen.add_argument("--filter", choices=("none", "device", "high-pass"), default="none")
    screen.add_argument("--high-pass-hz", type=float, default=9.0, help="for --filter high-pass; default: 9")

    episode = command("episode", "Was an ICD therapy appropriate?", "*", correctable=False, stretch=False)
    episode.add_argument("--channel", help="a name, or a position from 0; default: the most far-field")
    episode.add_argument("--therapy-s", type=float, help="moment of therapy; default: the end")
    intervals = episode.add_mutually_exclusive_group()
    intervals.add_argument("--rr-ms", metavar="300,310,...", help="the device's intervals, up to the therapy")
    intervals.add_argument("--rr-file", metavar="FILE", help="the same, from a text file")
    for change in ("add", "remove"):
        episode.add_argument(
            f"--{change}-beat-s", type=float, action="append", default=[], metavar="S", help="repeatable"
        )
    episode.add_argument(
        "--model",
        default="public",
        help="for LDA and QDA: public (the default), table1, or a file from train",
    )
    episode.add_argument(
        "--miss-cost", type=float, default=1.0, help="of a withheld shock, for LDA and QDA; default: 1"
    )

    alternans = command("alternans", "P, QRS and T alternans, above the noise.", "+")
    alternans.add_argument(
        "--use-leads", type=_names, metavar="V2,V3,...", help="default: V1 to V6, else all"
    )
    alternans.add_argument("--windows", action="store_true", help="with --json, list every EAMF window")
    alternans.add_argument("--add-uv", type=float, help="first add simulated alternans of this size")
    alternans.add_argument(
        "--add-to", choices=("p", "qrs", "t"), default="t", help="for --add-uv; default: t"
    )

    report = command("report", "A PDF of the analyses that apply to a recording.", 1)
    report.add_argument("--out", required=True, metavar="F.pdf")
    report.add_argument("--label", default="", help="names the case on every page")
    report.add_argument("--side", choices=("left", "right"), help="as for screen")
    report.add_argument("--channel", help="as for episode")
    report.add_argument("--therapy-s", type=float, help="as for episode; it adds the review to a resting ECG")
    report.add_argument(
        "--model", action="append", default=[], metavar="F.json", help="a trained model; repeatable"
    )

    summary = "Download the public recordings behind the validation figures from PhysioNet."
    fetch = commands.add_parser("fetch", help=summary, description=summary, allow_abbrev=False)
    fetch.add_argument("files", nargs=1, metavar="FOLDER")
    fetch.add_argument("--json", action="store_true", help="print one JSON object")

    for user in (score, transform, alternans):
        user.add_argument("--model", metavar="F.json", help="a model that train wrote")
        user.add_argument("--method", help="one of that model's methods; default: its best")
    add_cohort_commands(commands)

    summary = "Get a signal out of a PDF report or a picture of a printout."
    trace = commands.add_parser("trace", help=summary, description=summary, allow_abbrev=False)
    trace.add_argument("files", nargs=1, metavar="FILE", help="a PDF, PNG or JPEG")
    trace.add_argument("--json", action="store_true", help="print one JSON object")
    trace.add_argument("--page", type=int, help="from 1; default: 1")
    trace.add_argument(
        "--box",
        type=_box,
        action="append",
        metavar="[PAGE:]x0,y0,x1,y1",
        help="around one channel, in fractions of the page from its top left; repeat it to join strips",
    )
    trace.add_argument("--speed-mm-s", type=float, help="paper speed; default: 25, with a warning")
    trace.add_argument("--seconds", type=float, help="each box's length in time, in place of the grid")
    trace.add_argument("--gain-mm-per-mv", type=float, help="without it, the signal is uncalibrated")
    trace.add_argument("--name", default="Traced", help="the channel's name")
    trace.add_argument("--out", required=True, metavar="F.csv")
    return parser


def _box(text: str) -> tuple[int | None, tuple[float, ...]]:
    page, _, edges = text.rpartition(":")
    try:
        return int(page) if page else None, tuple(map(float, edges.split(",")))
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not four fractions, as in 0.04,0.12,0.96,0.16") from None


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


def _correction(text: str) -> tuple[str, float | None]:
    name, _, value = text.partition("=")
    try:
        return name, None if value.lower() == "none" else float(value)
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not NAME=VALUE, as in qt_ms=410") from None
