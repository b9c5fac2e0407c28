"""Results as sentences, the same on a page and in a terminal."""

from icdcore.leads import listed
from icdcore.recording import Source
from icdcore.sicd.scores import R_OVER_T_LIMIT, Eligibility
from icdcore.sicd.screening import Screening


def eligibility_sentence(result: Eligibility) -> str:
    verdicts = {s.eligible for s in result.scores.values()}
    if len(verdicts) > 1:
        lead = "The scores disagree on left-sided eligibility"
    else:
        lead = f"Both scores predict {'eligibility' if verdicts.pop() else 'failed screening'} on the left"
    chances = (f"{s.model.label.lower()} {s.probability:.0%}" for s in result.scores.values())
    return f"{lead} (probability of passing: {', '.join(chances)})."


def ratio_sentence(r_over_t_max: float) -> str:
    if r_over_t_max < R_OVER_T_LIMIT:
        return (
            f"R/Tmax is {r_over_t_max:.2f}, below {R_OVER_T_LIMIT:g}: a known predictor of failed screening."
        )
    return f"R/Tmax is {r_over_t_max:.2f}, not below the {R_OVER_T_LIMIT:g} that predicts failed screening."


def screening_sentence(screening: Screening) -> str:
    parts = []
    for name, side in screening.sides.items():
        if best := side.best_vector:
            passing = f"{listed(side.passing)} pass; the best is {best}"
            text = passing if len(side.passing) > 1 else f"only {best} passes"
        else:
            reasons = dict.fromkeys(v.reasons[0] for v in side.vectors.values() if v.reasons)
            text = "no vector passes" + (f" ({', '.join(reasons)})" if reasons else "")
        yours = ", with your overruling" if any(v.overruled for v in side.vectors.values()) else ""
        parts.append(f"On the {name}, {text}{yours}.")
    kind = "Pre-screen from derived vectors" if screening.source is Source.DERIVED else "Recorded vectors"
    if {cell.posture for cell in screening.cells} == {"supine"}:
        kind += ", supine only"
    return f"{kind}. {' '.join(parts)}"


def margin_text(margin_mv: float) -> str:
    return f"{margin_mv:+.{3 if abs(margin_mv) < 0.01 else 2}f} mV".replace("-", "−")
