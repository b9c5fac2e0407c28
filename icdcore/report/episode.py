"""The pictures and numbers of an episode review."""

from reportlab.lib.units import mm
from reportlab.platypus import Flowable, KeepTogether

from icdcore.episodes import Episode, Review, wording
from icdcore.episodes.programming import EMULATION
from icdcore.episodes.reasons import findings
from icdcore.plots.episode_findings import finding_figures
from icdcore.plots.episode_replay import replay_figure
from icdcore.plots.episode_trace import trace_figure
from icdcore.plots.score_space import score_space_figure
from icdcore.recording import Recording
from icdcore.report.figures import Figure
from icdcore.report.sections import number
from icdcore.report.text import bullets, heading, paragraph, side_by_side, table

_STRIP_S, _AFTER_S, _BEFORE_ONSET_S = 9.6, 1.0, 3.0


def episode(recording: Recording | None, review: Review) -> list[Flowable]:
    measured = review.episode
    if recording and measured.channel:
        parts = [
            heading(f"Episode review, up to {measured.therapy_s:.2f} s"),
            paragraph(wording.roles_sentence(measured)),
        ]
        parts += _traces(recording, measured)
    else:
        parts = [heading(f"Episode review: {len(measured.rr_ms)} intervals, without a recording")]
    if measured.criteria is None:
        return parts
    others = [wording.run_text(one) for one in measured.tachycardias if one is not measured.found]
    parts += [
        KeepTogether([_findings(measured), *bullets("Why", review.reasons)]),
        *bullets("Also found", others[:10]),
    ]
    return [*parts, KeepTogether(_replay(review)), KeepTogether(_newell(review))]


def _traces(recording: Recording, measured: Episode) -> list[Flowable]:
    """The onset, or else the strip before the last; and the therapy."""
    last_s = max(min(measured.therapy_s + _AFTER_S, recording.duration_s) - _STRIP_S, 0)
    first_s = last_s - _STRIP_S if measured.onset_s is None else measured.onset_s - _BEFORE_ONSET_S
    starts_s = [max(first_s, 0), last_s] if last_s - max(first_s, 0) > 1 else [last_s]
    return [Figure(trace_figure(recording, measured, s, seconds=_STRIP_S, highest_gain=10)) for s in starts_s]


def _findings(measured: Episode) -> Flowable:
    assert measured.criteria is not None
    figures = finding_figures(measured, measured.criteria)
    columns = [
        [
            paragraph(one.value or one.meaning, one.title),
            *([Figure(figures[name], (37, 26))] if name in figures else []),
        ]
        for name, one in findings(measured, measured.criteria).items()
    ]
    return side_by_side(*columns, widths=[53 * mm] * len(columns))


def _replay(review: Review) -> list[Flowable]:
    settings = [
        paragraph(
            f"{'; '.join(map(str, one.programming.zones))}. {one.programming.source}",
            one.programming.title,
            7,
        )
        for one in review.replay.values()
    ]
    return [
        heading("Under other programming"),
        paragraph(" ".join([*wording.replay_sentences(review), EMULATION])),
        side_by_side(Figure(replay_figure(review), (145, 80)), settings, widths=[165 * mm, 100 * mm]),
    ]


def _newell(review: Review) -> list[Flowable]:
    windows = review.episode.windows
    if not windows:
        return []
    rows = [
        [
            name,
            number(w.metrics["mean_rr_ms"], 0),
            number(w.rr_score, 0),
            number(w.nld_score, 2),
            *review.calls[name].values(),
        ]
        for name, w in windows.items()
    ]
    shown = table(["Window", "RR, ms", "RR score", "NLD score", "LDA", "QDA"], rows)
    if window := next((name for name in review.model.windows if name in windows), None):
        space = Figure(score_space_figure(review.model, window, "qda", episode=review.episode), (120, 90))
        shown = side_by_side(space, shown, widths=[140 * mm, 125 * mm])
    return [heading("The RR and NLD scores of Newell et al. 2024"), shown]
