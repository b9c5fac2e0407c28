"""The flags of each analysis, which its own command and `save` share.

A flag that is not given is None, so that a saved case's choice stands.
"""

import re
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction


def number(text: str) -> float:
    """With a decimal point or comma. `1,000` could be either, and is refused."""
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text):
        raise ArgumentTypeError(
            f"the comma in '{text}' could mark thousands or decimals; write a point, or none"
        )
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not a number, such as 0.6") from None


def scale(parser: ArgumentParser) -> None:
    parser.add_argument("--rate-hz", type=number, help="sampling rate, for files that state none, or two")
    parser.add_argument("--unit", type=str.lower, choices=("uv", "mv"), help="likewise")


def overrides(parser: ArgumentParser) -> None:
    parser.add_argument("--override-rate-hz", type=number, help="use this rate, whatever the file states")
    parser.add_argument(
        "--gain-factor", type=number, help="multiply every amplitude, if the file's gain is wrong"
    )


def paper(parser: ArgumentParser, *gain_flags: str) -> None:
    """`screen` and `save` have a --gain-mm-per-mv of their own."""
    parser.add_argument("--speed-mm-s", type=number, help="a printout's speed; default: found, or 25")
    gain = parser.add_mutually_exclusive_group()
    gain.add_argument(
        *gain_flags,
        "--paper-gain-mm-per-mv",
        dest="paper_gain",
        type=number,
        help="its gain; default: by its pulse",
    )
    gain.add_argument(
        "--channel-gains-mm-per-mv",
        dest="paper_gain",
        type=_gains,
        metavar="1.9,0.5",
        help="of a device's report, a gain for each channel from the top; an empty one is read",
    )
    parser.add_argument(
        "--layout", help="such as 3x4+1, 6x2-cabrera, 12x1, screening or report; default: found"
    )
    parser.add_argument("--pages", type=_pages, metavar="7-8", help="the printout's pages to read, from 1")
    parser.add_argument(
        "--episode", type=int, metavar="N", help="of a device's report, from 1; default: the first treated"
    )


def reading(parser: ArgumentParser) -> None:
    scale(parser)
    overrides(parser)
    parser.add_argument("--leads", type=_names, metavar="I,II,...", help="a name for each channel")
    parser.add_argument("--screening-ecg", action="store_true", help="leads I, II and III are S-ICD vectors")
    parser.add_argument(
        "--channels",
        type=_names,
        metavar="A,B,...",
        help="those to open, by name or position from 0; default: the ECG",
    )
    part(parser)


def part(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--part", type=int, metavar="N", help="which recording of an HL7 batch or a FHIR bundle"
    )


def rewire(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--rewire",
        nargs="?",
        const="auto",
        action="append",
        metavar="MIX-UP",
        help="undo mixed-up electrodes: RA-LA, RA-LL, LA-LL, RA-LA-LL, RA-LL-LA, a chest pair such as V1-V2, "
        "or inverted; auto, or nothing, for the suspected one; none if the electrodes are right; repeatable",
    )


def stretch(parser: ArgumentParser) -> None:
    parser.add_argument("--start-s", type=number, help="start of the stretch to analyse")
    parser.add_argument("--end-s", type=number, help="its end; default: the end of the recording")


def corrections(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--correct",
        type=_correction,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="correct a measurement, such as qt_ms=410, t_mv.V1=0.2 or pr_ms=none; repeatable",
    )


def scores(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--device-values", action=BooleanOptionalAction, help="use the ECG machine's rate and QT"
    )
    parser.add_argument("--hr-bpm", type=number, help="heart rate")
    parser.add_argument("--qt-ms", type=number, help="QT interval, uncorrected")
    parser.add_argument("--t-max-mv", type=number, help="size of the largest T wave in any lead")
    parser.add_argument("--t-v1-mv", type=number, help="T amplitude in V1, negative if inverted")
    parser.add_argument("--qrs-v3-mv", type=number, help="peak-to-peak QRS amplitude in V3")


def side(parser: ArgumentParser, explanation: str) -> None:
    parser.add_argument("--side", choices=("left", "right"), help=explanation)


def transform(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--to", choices=("sicd", "12-lead"), help="default: the way that the recording allows"
    )
    parser.add_argument("--posture", choices=("supine", "standing"), help="default: supine")
    parser.add_argument("--vectors", type=_names, metavar="A,B", help="the two to rebuild 12 leads from")
    parser.add_argument("--keep-baseline", action=BooleanOptionalAction, help="skip the 0.5 Hz high-pass")


def screening(parser: ArgumentParser) -> None:
    parser.add_argument("--standing", metavar="FILE", help="the same patient's standing recording")
    parser.add_argument(
        "--rewire-standing",
        nargs="?",
        const="auto",
        action="append",
        metavar="MIX-UP",
        help="as --rewire, for the standing recording",
    )
    parser.add_argument(
        "--derived", action=BooleanOptionalAction, help="derive vectors even if some are recorded"
    )
    parser.add_argument(
        "--patient",
        choices=("adult", "hypertrophic", "child"),
        help="whose bedside predictors can make a pre-screen borderline; default: adult",
    )
    parser.add_argument("--profile", type=str.upper, choices=tuple("ABCDEF"), help="default: by the QRS peak")
    parser.add_argument(
        "--gain-mm-per-mv",
        type=int,
        choices=(5, 10, 20),
        help="the profile's; default: by the QRS peak. For a picture, the paper's",
    )
    parser.add_argument("--shift-ms", type=number, help="slide the profile later")
    parser.add_argument("--filter", choices=("none", "device", "high-pass"), help="default: none")
    parser.add_argument("--high-pass-hz", type=number, help="for --filter high-pass; default: 9")
    parser.add_argument(
        "--overrule",
        type=_overruling,
        action="append",
        default=[],
        metavar="SIDE,POSTURE,VECTOR=VERDICT",
        help="your own verdict: pass, fail or automatic; repeatable",
    )


def therapy(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--channel", help="the sensing one, by name or position from 0; default: the most far-field"
    )
    parser.add_argument("--therapy-s", type=number, help="moment of therapy; default: found in the recording")
    parser.add_argument("--atrial-channel", help="a name, a position or none; default: one that is named so")
    parser.add_argument(
        "--channel-kind", choices=("far-field", "near-field", "surface"), help="default: by its signal"
    )
    parser.add_argument(
        "--zone",
        type=_zone,
        action="append",
        default=[],
        metavar="BPM[,FAST/OF[,DELAY_S]]",
        help="a zone of your own to replay, such as 188,30/40 or 170,8/10,2.5; repeatable",
    )
    parser.add_argument(
        "--maker",
        type=str.lower,
        choices=("abbott", "biotronik", "boston", "medtronic", "sicd", "none"),
        help="count your zones as this maker does: the fastest is VF, and FAST is the number of intervals",
    )
    parser.add_argument(
        "--discriminators",
        type=_names,
        action="extend",
        metavar="onset,stability,v_over_a",
        help="those to apply in your VT zones, or none",
    )


def episode(parser: ArgumentParser) -> None:
    therapy(parser)
    intervals = parser.add_mutually_exclusive_group()
    intervals.add_argument("--rr-ms", metavar="300,310,...", help="the device's intervals, up to the therapy")
    intervals.add_argument("--rr-file", metavar="FILE", help="the same, from a text file")
    atrial = parser.add_mutually_exclusive_group()
    atrial.add_argument("--atrial-ms", metavar="800,810,...", help="its atrial intervals, up to the therapy")
    atrial.add_argument("--atrial-file", metavar="FILE", help="the same, from a text file")
    parser.add_argument(
        "--baseline", metavar="FILE", help="the same patient's usual rhythm, on the same channel"
    )
    for change in ("add", "remove"):
        parser.add_argument(
            f"--{change}-beat-s", type=number, action="append", default=[], metavar="S", help="repeatable"
        )
    parser.add_argument("--miss-cost", type=number, help="of a withheld shock, for LDA and QDA; default: 1")


def alternans(parser: ArgumentParser) -> None:
    parser.add_argument("--use-leads", type=_names, metavar="V2,V3,...", help="default: V1 to V6, else all")
    parser.add_argument("--add-uv", type=number, help="first add simulated alternans of this size")
    parser.add_argument("--add-to", choices=("p", "qrs", "t"), help="for --add-uv; default: t")


def model(parser: ArgumentParser) -> None:
    parser.add_argument("--model", metavar="F.json", help="a model that train wrote")
    parser.add_argument("--method", help="one of that model's methods; default: its best")


def label_and_models(parser: ArgumentParser) -> None:
    parser.add_argument("--label", help="names the case on every page of its report")
    parser.add_argument(
        "--model", action="append", default=[], metavar="F.json", help="a trained model; repeatable"
    )


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


def _gains(text: str) -> tuple[float | None, ...]:
    return tuple(number(part) if part.strip() else None for part in text.split(","))


def _pages(text: str) -> tuple[int, ...]:
    spans = [re.fullmatch(r"(\d{1,4})(?:[-–](\d{1,4}))?", part.strip()) for part in text.split(",")]
    pages = [n for span in spans if span for n in range(int(span[1]), int(span[2] or span[1]) + 1)]
    if not pages or None in spans:
        raise ArgumentTypeError(f"'{text}' is not like 7-8 or 2,3")
    return tuple(pages)


def _correction(text: str) -> tuple[str, float | None]:
    name, _, value = text.partition("=")
    try:
        return name, None if value.lower() == "none" else number(value)
    except ArgumentTypeError:
        raise ArgumentTypeError(f"'{text}' is not NAME=VALUE, as in qt_ms=410") from None


def _zone(text: str) -> tuple[float, tuple[int, int] | None, float]:
    if not (
        found := re.fullmatch(r"(\d+(?:\.\d+)?)(?:,(\d+)/(\d+)(?:,(\d+(?:\.\d+)?))?)?", text.replace(" ", ""))
    ):
        raise ArgumentTypeError(f"'{text}' is not like 188,30/40 or 170,8/10,2.5")
    return float(found[1]), (int(found[2]), int(found[3])) if found[2] else None, float(found[4] or 0)


def _overruling(text: str) -> tuple[tuple[str, ...], bool | None]:
    position, _, verdict = text.lower().partition("=")
    verdicts = {"pass": True, "fail": False, "automatic": None}
    if verdict not in verdicts or len(_names(position)) != 3:
        raise ArgumentTypeError(f"'{text}' is not like left,supine,primary=fail")
    return _names(position), verdicts[verdict]
