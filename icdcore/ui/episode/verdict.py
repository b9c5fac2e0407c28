"""The headline verdict, and the criteria and evidence behind it."""

import streamlit as st

from icdcore.episodes import Review, wording
from icdcore.episodes.criteria import MATCHING, STABLE_MS, SUDDEN_ONSET
from icdcore.episodes.headline import Basis
from icdcore.plots.episode_evidence import evidence_figure, morphology_figure
from icdcore.plots.episode_trace import interval_figure
from icdcore.ui import show

_HELP = {
    "Rate": "Over the last 16 intervals, without events found to be oversensed.",
    "Onset": f"How much the intervals shorten as the episode starts. {SUDDEN_ONSET:.0%} or more is sudden.",
    "Stability": f"The median change from one interval to the next. Up to {STABLE_MS:.0f} ms is stable.",
    "Morphology match": f"Correlation with the beats before the episode. {MATCHING:.0%} or more is a match.",
}


def headline(review: Review) -> None:
    show.answer(wording.verdict_sentence(review))
    if review.episode.from_device:
        alone = "" if review.episode.channel else ", without a recording"
        st.markdown(f":violet-badge[From the {len(review.episode.rr_ms)} intervals that you gave{alone}]")
    show.lists({"Why": review.reasons, ":material/flag: To review": review.review_reasons})
    if review.basis == Basis.CLASSIFIER:
        st.caption(f":blue-badge[Classifier {review.classifier.origin}] {review.classifier.limits}")


def evidence_panel(review: Review) -> None:
    episode, criteria = review.episode, review.episode.criteria
    if criteria is None:
        return
    words = wording.criteria_in_words(criteria)
    for column, (name, (value, meaning)) in zip(st.columns(len(words)), words.items(), strict=True):
        column.metric(name, value, meaning, "off", help=_HELP[name], delta_arrow="off")

    figures = [(4, interval_figure(episode))]
    if criteria.morphology:
        figures.append((2, morphology_figure(criteria.morphology)))
    if review.evidence and review.basis == Basis.CLASSIFIER:
        figures.append((4, evidence_figure(review.evidence)))
    for column, (_, figure) in zip(st.columns([width for width, _ in figures]), figures, strict=True):
        with column:
            show.chart(figure, on_paper=False)
