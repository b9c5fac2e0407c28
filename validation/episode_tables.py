"""The episode review's results as Markdown."""

from typing import Any

from scipy.stats import binomtest

from icdcore.episodes.features import FEATURES
from validation.episode_controls import SLOW_BPM
from validation.episodes import CUT_OFF_BPM, OVERLAP_BPM
from validation.markdown import table

_OUTCOMES = ["Sensitivity", "Specificity", "Marked for review", "Missed and not marked"]


def _share(count: int, of: int) -> str:
    return f"{count / of:.1%} ({count}/{of})" if of else "–"


def _outcomes(found: dict[str, int]) -> list[object]:
    return [
        _share(found["detected"], found["appropriate"]),
        _share(found["spared"], found["inappropriate"]),
        _share(found["reviewed"], found["appropriate"] + found["inappropriate"]),
        found["missed_unreviewed"] if found["appropriate"] else "–",
    ]


def _errors(found: dict[str, float]) -> str:
    return (
        f"{found['wdce']:.1%} / {found['aer']:.1%} / {found['false_negatives']} / {found['false_positives']}"
    )


def episodes(found: dict[str, Any]) -> str:
    whole, span = found["all"], "–".join(map(str, OVERLAP_BPM))
    groups = {
        f"**All, {found['patients']} patients**": whole,
        f"{span} bpm by the table's rough rate": found["overlap"]["rough"],
        f"{span} bpm by our sensing": found["overlap"]["sensed"],
        **found["rhythms"],
        "All, leaving out the whole database": found["database_left_out"],
    }
    intervals = [
        "{:.1%} to {:.1%}".format(*binomtest(whole[right], whole[of]).proportion_ci(method="wilson"))
        for right, of in (("detected", "appropriate"), ("spared", "inappropriate"))
    ]
    rough, sensed = (
        f"{by['sensitivity']:.0%} and {by['specificity']:.0%}" for by in found["cut_off"].values()
    )
    windows = [
        [name, *(_errors(by[method][how]) for method in by for how in ("training", "held_out"))]
        for name, by in found["windows"].items()
    ]
    heads = [f"{method}, {how}" for method in ("LDA", "QDA") for how in ("training", "cross-validated")]
    return "\n\n".join(
        [
            table(["Episodes", *_OUTCOMES], [[name, *_outcomes(by)] for name, by in groups.items()]),
            f"The 95% intervals, if episodes were independent, are {intervals[0]} for sensitivity and "
            f"{intervals[1]} for specificity. A cut-off of {CUT_OFF_BPM} bpm gives {rough} on the rough "
            f"rate, and {sensed} on ours.",
            "The paper's discriminants, as WDCE / AER / false negatives / false positives:",
            table(["Window", *heads], windows),
            f"The model rebuilt from Table 1 gives {_errors(found['table1']['lda'])} (LDA) and "
            f"{_errors(found['table1']['qda'])} (QDA) on the same episodes.",
        ]
    )


def stress(found: dict[str, Any]) -> str:
    rows = [
        [name, _share(by["same"], by["appropriate"] + by["inappropriate"]), *_outcomes(by), by["noise"]]
        for name, by in found.items()
    ]
    return table(["Signal", "Same verdict", *_OUTCOMES, "Flagged as noise"], rows)


def controls(found: dict[str, Any]) -> str:
    sensing, resting, recorder = found["sensing"], found["resting"], found["recorder"]
    rows = [
        [title, *(f"{max(by[key], 1 - by[key]):.2f}" for by in recorder["auc"].values())]
        for key, title in (("episodes", "Inappropriate episodes"), ("same", "Those stretches"))
    ]
    return (
        f"- Sensing on one MIT-BIH lead has an F1 of {sensing['f1']:.3f} over {sensing['beats']} beats.\n- "
        f"Of {resting['records']} LUDB ECGs under {SLOW_BPM} bpm, {resting['no_tachycardia']} are reported "
        f"as no tachycardia and {resting['appropriate']} as appropriate.\n- Of {recorder['stretches']} "
        "stretches without VT or VF from the VT and VF patients' own recorders, "
        f"{recorder['inappropriate']} are called inappropriate.\n\n"
    ) + table(["AUC of VT and VF against", *(FEATURES[name].label for name in recorder["auc"])], rows)


def speed(found: dict[str, Any]) -> str:
    return (
        f"The median review takes {found['median_ms']:.0f} ms for windows that span "
        f"{found['median_span_s']:.1f} s: **{found['median_ratio']:.0f}× real time**, and "
        f"{found['worst_ratio']:.0f}× for the slowest of {found['episodes']} episodes ({found['machine']})."
    )
