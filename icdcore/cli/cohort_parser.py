"""The flags of `batch`, `train` and `agreement`."""

from argparse import ArgumentParser
from typing import Any

from icdcore.cli import analysis_flags as flags


def add_cohort_commands(commands: Any) -> None:
    def command(name: str, summary: str, kinds: tuple[str, ...], source: str, out: str) -> ArgumentParser:
        sub: ArgumentParser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.add_argument("kind", choices=kinds)
        sub.add_argument("files", nargs=1, metavar=source)
        sub.add_argument("--out", required=True, metavar=out)
        sub.add_argument("--json", action="store_true", help="print one JSON object")
        flags.scale(sub)
        return sub

    batch = command(
        "batch",
        "Analyse a folder or a zip, a row a file. Run it again to resume.",
        ("measure", "screen", "episode", "alternans"),
        "FOLDER",
        "F.csv",
    )
    batch.add_argument("--screening-ecg", action="store_true", help="leads I, II and III are S-ICD vectors")
    batch.add_argument("--outcomes", metavar="TABLE", help="join its columns, by file name or id")
    batch.add_argument("--join-on", metavar="COL", help="the outcomes' column of files; default: found")
    flags.overrides(batch)
    flags.rewire(batch)
    flags.paper(batch, "--gain-mm-per-mv")
    where = batch.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help="processes; default: one a core")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")

    train = command(
        "train",
        "Train and cross-validate a paper's models on a table, or transforms on a folder of paired "
        "recordings.",
        ("eligibility", "episodes", "alternans", "transforms"),
        "TABLE",
        "F.json",
    )
    train.add_argument("--label", metavar="COL", help="the outcome; needed except for transforms")
    train.add_argument(
        "--group", metavar="COL", help="the patient; default: a column named so, else each row"
    )
    train.add_argument("--positive", metavar="VALUE", help="the positive class; default: yes, 1, pass or App")
    train.add_argument("--side", choices=("left", "right"), help="default: the label's, else left")
    train.add_argument("--other-side", metavar="COL", help="eligibility: its outcome, for McNemar's test")
    train.add_argument("--second-table", metavar="TABLE", help="eligibility: also validate on this one")
    train.add_argument(
        "--target-sensitivity", type=flags.number, help="eligibility: predict at it, such as 0.95"
    )
    train.add_argument("--posture", choices=("supine", "standing"), help="transforms: default supine")
    train.add_argument("--patients", metavar="TABLE", help="transforms: each file's patient")

    summary = "How a screen or episode batch agrees with your clinic's outcomes, and derived with recorded."
    agreement = commands.add_parser("agreement", help=summary, description=summary, allow_abbrev=False)
    agreement.add_argument("files", nargs="+", metavar="TABLE", help="written by batch, with --outcomes")
    agreement.add_argument("--json", action="store_true", help="print one JSON object a line")
    agreement.add_argument("--label", metavar="COL", help="the clinic's outcome; default: found")
    agreement.add_argument("--positive", metavar="VALUE", help="means passed or appropriate; default: found")
    agreement.add_argument("--side", choices=("left", "right"), help="default: the label's, else left")
