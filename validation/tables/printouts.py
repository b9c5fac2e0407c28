"""The figures on pictures and PDFs as Markdown."""

from typing import Any

from validation.accuracy.pictures import GOOD_DB, POOR_DB, TOLERANCES
from validation.tables.markdown import at_least, judged, table

_PHOTOGRAPH_DB, _RENDER_DB, _LEAST_SHARE = 17, 22, 0.85
_MOST_BIAS_MS, _MOST_DOUBTED = 2, 0.15


def pictures(found: dict[str, Any]) -> str:
    rows = [
        [
            name,
            judged(
                f"{by['median_db']:.1f}",
                by["median_db"] >= (_PHOTOGRAPH_DB if "photographs" in name else _RENDER_DB),
            ),
            at_least(by["over_5_db"], by["of"], _LEAST_SHARE),
            at_least(min(by[key] for key in TOLERANCES), by["of"], _LEAST_SHARE),
            judged(f"{by['qrs_bias_ms']:+.0f}", abs(by["qrs_bias_ms"]) <= _MOST_BIAS_MS),
            judged(f"{by['good_doubted']}/{by['good']}", by["good_doubted"] <= _MOST_DOUBTED * by["good"]),
        ]
        for name, by in found["signals"].items()
    ]
    poor, unmarked = (sum(by[key] for by in found["signals"].values()) for key in ("poor", "poor_undoubted"))
    clinics = found["clinics"]
    heads = ["Pictures", "Median, dB", "Over 5 dB", "Within tolerance", "QRS bias, ms"]
    return (
        f"{table([*heads, f'Over {GOOD_DB} dB, yet doubtful'], rows)}\n\n"
        f"Of {poor} pictures under {POOR_DB} dB, those without a doubt: {judged(unmarked, not unmarked)}. "
        f"Of {clinics['of']} clinics' "
        f"pictures, {clinics['twelve_leads']} give 12 leads in the right layout (model-labelled); "
        f"{clinics['doubtful']} of those have a doubtful lead."
    )


def printouts(found: dict[str, Any]) -> str:
    rate, qrs, qt = (
        max(abs(by[key][0] - by[key][1]) for by in found["vector"].values())
        for key in ("hr_bpm", "qrs_ms", "qt_ms")
    )
    interval = max(by["mean_error_ms"] for by in found["devices"].values())
    drawn = found["drawn"]["Red grid"]
    r = judged(f"{drawn['median_r']:.3f}", drawn["median_r"] >= 0.95)
    return (
        f"- {len(found['vector'])} drawn PDFs: rate, QRS and QT are within "
        f"{judged(f'{rate:.1f} bpm', rate <= 2)}, {judged(f'{qrs:.0f} ms', qrs <= 15)} and "
        f"{judged(f'{qt:.0f} ms', qt <= 25)} of the printed values (targets 2, 15 and 25).\n"
        f"- {len(found['devices'])} device reports, boxed: the mean interval error is at most "
        f"{judged(f'{interval:.1f} ms', interval <= 10)} (target 10).\n"
        f"- Episodes printed and traced back: median r is {r} (target 0.95), and "
        f"{at_least(drawn['same'], drawn['of'], 0.95)} keep their verdict (95%)."
    )
