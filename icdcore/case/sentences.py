"""Each analysis's answer in a sentence."""

from contextlib import suppress

from icdcore.alternans.sections import WAVES
from icdcore.alternans.wording import answer_sentence
from icdcore.case.applying import ANSWERING, Analysis, obstacle
from icdcore.case.findings import Case
from icdcore.ecg.caveats import value_text
from icdcore.ecg.quantities import quantity
from icdcore.episodes.wording import verdict_sentence
from icdcore.errors import IcdError
from icdcore.leads import listed
from icdcore.sicd.wording import eligibility_sentence, screening_sentence, which_to_believe

_MEASURED = ("hr_bpm", "pr_ms", "qrs_ms", "qt_ms", "qtc_ms")


def answers(case: Case) -> dict[Analysis, str]:
    """Answer what applies to a case.

    Args:
        case: Any case. An impossible choice only leaves out its analysis.

    Returns:
        A sentence for each analysis that applies, the most telling first.
    """
    return {one: sentence(case, one) for one in ANSWERING if obstacle(case, one) is None}


def skipped(case: Case) -> dict[Analysis, str]:
    """Say why an analysis is not among the `answers`.

    Args:
        case: Any case.

    Returns:
        The reason for each one that does not apply.
    """
    return {one: str(error) for one in ANSWERING if (error := obstacle(case, one))}


def sentence(case: Case, analysis: Analysis) -> str:
    """Whether or not the analysis applies. It raises what the finding raises."""
    match analysis:
        case Analysis.EPISODE:
            return verdict_sentence(case.review())
        case Analysis.SCREENING:
            return screening_sentence(case.screening())
        case Analysis.SCORES:
            return " ".join(filter(None, (eligibility_sentence(case.eligibility()), _reconciled(case))))
        case Analysis.ALTERNANS:
            added = "" if case.choices.alternans.add_uv is None else "With simulated alternans added. "
            return added + answer_sentence(case.alternans())
        case Analysis.MEASUREMENTS:
            measured = case.measured()
            return ", ".join(f"{quantity(n).label} {value_text(measured, n)}" for n in _MEASURED) + "."
        case Analysis.TRANSFORM:
            return _transform_sentence(case)


def _reconciled(case: Case) -> str | None:
    """Which to believe, if the scores and the screening differ. A typed what-if is not compared."""
    with suppress(IcdError):
        return None if case.choices.typed else which_to_believe(case.eligibility(), case.screening())
    return None


def _transform_sentence(case: Case) -> str:
    what = "The three S-ICD vectors" if case.direction() == "sicd" else "A 12-lead reconstruction"
    side, posture = case.position()
    text = f"{what}, derived for the {side} side, {posture}."
    if found := [match.r for match in case.transform().agreement.values() if match.r is not None]:
        text += f" Against the recorded leads, r runs from {min(found):.2f} to {max(found):.2f}."
    return text


def gist(case: Case, analysis: Analysis) -> str:
    """The facts of an answer. Case files hold it, so its form stays when a sentence is reworded."""
    match analysis:
        case Analysis.EPISODE:
            review = case.review()
            return (
                f"{review.verdict or 'no verdict'}, "
                f"{review.rhythm}{', needs review' if review.needs_review else ''}"
            )
        case Analysis.SCREENING:
            sides = case.screening().sides.items()
            return "; ".join(f"{name}: {listed(side.passing or ['none'])}" for name, side in sides)
        case Analysis.SCORES:
            scores = case.eligibility().scores.items()
            return "; ".join(f"{name}: {s.probability:.0%}, {s.eligible}" for name, s in scores)
        case Analysis.ALTERNANS:
            return "; ".join(f"{wave}: {case.alternans().peak_uv(wave) or 0:.0f}" for wave in WAVES)
        case _:
            values = case.measured().values()
            return "; ".join(f"{name}: {values[name] or 0:.0f}" for name in _MEASURED)
