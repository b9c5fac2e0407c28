"""An alternans result in sentences, the same on the page and the command line."""

from collections import Counter

import numpy as np

from icdcore.alternans.clinical import K_SCORE, MMA_UV, ONSET_BPM, V_ALT_UV, Outcome
from icdcore.alternans.mimics import Mimic
from icdcore.alternans.results import Alternans
from icdcore.alternans.sections import WAVES

NO_RISK = (
    "This describes the signal, not the patient’s risk: Marcantoni’s fitted models are not public, and EAMF "
    "has no published cut-off."
)
CUT_OFFS = {
    "spectral": f"Positive at Valt ≥ {V_ALT_UV} µV and k ≥ {K_SCORE:g}, for a minute at ≤ {ONSET_BPM} bpm",
    "mma": f"Positive at {MMA_UV:g} µV or more",
}
METHOD_NAMES = {"spectral": "Spectral method", "mma": "Modified moving average"}


def answer_sentence(result: Alternans) -> str:
    if result.problem:
        return result.problem
    found = {
        wave: f"{result.peak_uv(wave):.0f} µV in {lead}" for wave in WAVES if (lead := result.largest(wave))
    }
    tested = result.tested("t").values()
    if "t" in found:
        sentence = f"T-wave alternans above the noise: even and odd beats differ by up to {found.pop('t')}."
    elif mimic := next((one.mimic for one in tested if one.mimic not in (None, Mimic.SPILL)), None):
        sentence = f"T-wave alternans cannot be confirmed, because {mimic}."
    else:
        limit_uv = np.ceil(np.median([one.detectable_uv for one in tested]))
        sentence = f"No T-wave alternans above the noise, which could hide up to about {limit_uv:.0f} µV."
    others = [f" {WAVES[wave]} alternans: {size}." for wave, size in found.items()]
    return sentence + ("".join(others) or " No P or QRS alternans was found.")


def why_indeterminate(result: Alternans, method: str) -> str:
    """For the spectral method: the commonest reason among the leads, those that alternate first."""
    found = [lead.spectral for lead in result.leads.values() if lead.spectral and lead.spectral.why]
    if method != "spectral" or result.outcome(method) != Outcome.INDETERMINATE or not found:
        return ""
    reasons = Counter(one.why for one in [one for one in found if one.alternates] or found)
    return f"Indeterminate, because {reasons.most_common(1)[0][0]}."


def method_reading(result: Alternans, method: str) -> str:
    """The value behind a method's outcome: the largest among the leads that share it."""
    found = {name: one for name, lead in result.leads.items() if (one := getattr(lead, method))}
    deciding = {name: one for name, one in found.items() if one.outcome == result.outcome(method)} or found
    if not deciding:
        return "not measured"
    lead = max(
        deciding, key=lambda name: getattr(deciding[name], "value_uv" if method == "mma" else "v_alt_uv")
    )
    one = deciding[lead]
    return (
        f"{one.value_uv:.0f} µV in {lead}"
        if method == "mma"
        else f"Valt {one.v_alt_uv:.1f} µV, k {one.k:.1f} in {lead}"
    )
