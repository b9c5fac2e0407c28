"""The results on a device's own channels as Markdown."""

from typing import Any

from validation.accuracy.episode_channels import LONE_S
from validation.data.bipoles import VENTRICULAR
from validation.tables.markdown import at_least, at_most, table

_FOUND_BEHIND = {"9–40 Hz": 0.95, "12–45 Hz": 0.75, "20–85 Hz": 0.75}
_FIBRILLATION, _SUPRAVENTRICULAR = ("flutter", "VF"), ("SVT", "fast AF", "AF")


def _total(by_rhythm: dict[str, dict[str, int]], rhythms: tuple[str, ...], key: str) -> tuple[int, int]:
    """Give a count over these rhythms, and their number of episodes."""
    return sum(by_rhythm[one][key] for one in rhythms), sum(by_rhythm[one]["episodes"] for one in rhythms)


def _bipoles(found: dict[str, Any]) -> str:
    alone, compared = found["alone"], found["with_baseline"]
    denied = _total(alone, VENTRICULAR, "surely_inappropriate")
    treated = _total(alone, (*_SUPRAVENTRICULAR, "sinus"), "surely_appropriate")
    rows = [
        ["VT or VF: appropriate", at_least(*_total(alone, VENTRICULAR, "appropriate"), 0.75), "≥75%"],
        [
            "VT or VF: called inappropriate",
            at_most(*_total(alone, VENTRICULAR, "inappropriate"), 0.1),
            "≤10%",
        ],
        ["VF and flutter: appropriate", at_least(*_total(alone, _FIBRILLATION, "appropriate"), 0.94), "≥94%"],
        [
            "Wrong and not marked for review",
            at_most(denied[0] + treated[0], denied[1] + treated[1], 0),
            "None",
        ],
        ["Sinus rhythm: inappropriate", at_least(*_total(alone, ("sinus",), "inappropriate"), 0.95), "≥95%"],
        ["AF at any rate: inappropriate", at_least(*_total(alone, ("AF", "fast AF"), "inappropriate")), "–"],
        ["Regular SVT: called VT", at_most(*_total(alone, ("SVT",), "appropriate")), "–"],
        [
            "With a baseline, VT or VF: appropriate",
            at_least(*_total(compared, VENTRICULAR, "appropriate"), 0.85),
            "≥85%",
        ],
        [
            "With a baseline, regular SVT: called VT",
            at_most(*_total(compared, ("SVT",), "appropriate"), 0.25),
            "≤25%",
        ],
        [
            "With a baseline, SVT and AF: called VT",
            at_most(*_total(compared, _SUPRAVENTRICULAR, "appropriate")),
            "–",
        ],
    ]
    return table(["Simulated bipoles", "Episodes", "Target"], rows)


def _bands(found: dict[str, Any]) -> str:
    rows = [
        [
            f"{band}, {what}",
            at_least(by["detected"], by["appropriate"], _FOUND_BEHIND[band]),
            f"≥{_FOUND_BEHIND[band]:.0%}",
            at_most(by["missed_unreviewed"], by["appropriate"], 0),
            at_least(by["spared"], by["inappropriate"]),
        ]
        for band, forms in found.items()
        for form, what in (("whole", "all leads"), ("lone", f"{LONE_S} s of one lead, named RV"))
        for by in [forms[form]]
    ]
    head = [
        "Surface ECGs behind",
        "VT or VF found",
        "Target",
        "Confidently denied",
        "Others called inappropriate",
    ]
    return table(head, rows)


def _confident(by: dict[str, int]) -> str:
    return at_most(by["surely_appropriate"] + by["surely_inappropriate"], by["episodes"], 0)


def channels(found: dict[str, Any]) -> str:
    no_heart = (
        f"A confident verdict is given on {_confident(found['hiss'])} episodes that run into hiss, and on "
        f"{_confident(found['pulse_waves'])} half minutes of a pulse wave named lead II. The target is none."
    )
    return "\n\n".join([_bands(found["bands"]), no_heart, _bipoles(found["simulated"])])
