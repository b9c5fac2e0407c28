"""Each score's probability, as a hundred patients."""

import streamlit as st

from icdcore.plots.thumbnail import hundred_image
from icdcore.sicd import Eligibility, wording
from icdcore.sicd.scores import LIMITS


def pictures(result: Eligibility) -> None:
    for score in result.scores.values():
        verdict = f":{'gray' if score.eligible else 'orange'}[{wording.score_verdict(score)}]"
        st.markdown(f"**{score.model.label}: {verdict}** :gray-badge[{score.model.origin}]")
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            words = f"{score.probability:.0%} of such patients pass"
            st.html(f'<img style="width:100%" alt="{words}" src="{hundred_image(score.probability)}">')
            with st.container(width=150, gap=None):
                st.metric("Probability of passing", f"{score.probability:.0%}")
                st.metric("Score", f"{score.score:.3f}")
    st.caption("Of a hundred such patients, the filled ones would pass on the left.")


def notes(result: Eligibility, r_over_t_max: float | None) -> None:
    lines = [
        f"**{score.model.label}**. {wording.threshold_sentence(score)} {score.model.accuracy_in_words}"
        for score in result.scores.values()
    ]
    if r_over_t_max:
        lines.append(f"{wording.ratio_sentence(r_over_t_max)} (Olde Nordkamp et al. 2014)")
    st.expander("The scores, their thresholds and their limits").markdown(
        "\n\n".join([*lines, f"Wang et al. 2019, preprint. {LIMITS}"])
    )
