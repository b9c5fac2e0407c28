"""The pictures and numbers of each analysis."""

from itertools import groupby

from reportlab.lib.units import mm
from reportlab.platypus import Flowable

from icdcore.alternans import Alternans
from icdcore.alternans import wording as alternans_wording
from icdcore.alternans.sections import WAVES
from icdcore.ecg.quantities import quantity
from icdcore.ecg.results import GLOBAL_VALUES, Measurements
from icdcore.episodes import Episode, Review
from icdcore.episodes.wording import criteria_in_words
from icdcore.leads import TWELVE
from icdcore.models import wording as model_wording
from icdcore.plots import alternans_beats, alternans_time, episode_trace
from icdcore.plots.score_space import score_space_figure
from icdcore.plots.screening import HOW_TO_READ, profiles_figure
from icdcore.plots.traces import ecg_figure
from icdcore.recording import Recording
from icdcore.report.figures import Figure
from icdcore.report.findings import Findings
from icdcore.report.text import bullets, heading, paragraph, side_by_side, table
from icdcore.sicd import Screening, wording
from icdcore.sicd.scores import input_quantity

_STRIP_S, _PITCH_MV = 9.6, 3.5


def _number(value: float | None, decimals: int) -> str | None:
    return None if value is None else f"{value:.{decimals}f}"


def traces(recording: Recording) -> list[Flowable]:
    twelve = recording.has(*TWELVE)
    figures = (
        [ecg_figure(recording.only(TWELVE), three_by_four=True, widest_pitch_mv=_PITCH_MV)] if twelve else []
    )
    rest = [name for name in recording.leads if not (twelve and name in TWELVE)]
    figures += [
        ecg_figure(recording.only(rest[n : n + 3]), widest_pitch_mv=_PITCH_MV) for n in range(0, len(rest), 3)
    ]
    return [heading("The ECG" + ", first 10 s" * (recording.duration_s > 10.1)), *map(Figure, figures)]


def measurements(recording: Recording, measured: Measurements) -> list[Flowable]:
    sources = {"Ours": measured.values()} | (
        {"ECG machine": dict(recording.device_values)} if recording.device_values else {}
    )
    rows = [
        [who, *(quantity(n).text(by[n]) if n in by else None for n in GLOBAL_VALUES)]
        for who, by in sources.items()
    ]
    parts = [heading("Measurements"), table(["", *(quantity(name).label for name in GLOBAL_VALUES)], rows)]
    leads = list(measured.qrs_mv) if measured.calibrated else []
    for some in (leads[n : n + 15] for n in range(0, len(leads), 15)):
        amplitudes = (("QRS", measured.qrs_mv), ("T", measured.t_mv))
        parts.append(
            table(
                ["mV", *(n[:10] for n in some)],
                [[w, *(_number(by[n], 2) for n in some)] for w, by in amplitudes],
            )
        )
    return parts


def predictions(found: Findings, task: str) -> list[Flowable]:
    return [
        paragraph(
            " ".join([f"Predicts {model_wording.verdict(model, one)}.", *model_wording.cautions(model, one)]),
            model.title,
        )
        for model, one in found.predictions
        if model.task == task
    ]


def eligibility(found: Findings) -> list[Flowable]:
    assert found.eligibility is not None
    scores = [
        paragraph(
            f"{'Eligible' if s.eligible else 'Not eligible'} on the left: score {s.score:.3f}, probability "
            f"{s.probability:.0%}. {s.model.accuracy_in_words}",
            s.model.label,
        )
        for s in found.eligibility.scores.values()
    ]
    inputs = {input_quantity(name): value for name, value in found.eligibility.inputs.items()}
    used = table([what.label for what in inputs], [[what.text(value) for what, value in inputs.items()]])
    return [heading("Eligibility scores"), used, *scores, *predictions(found, "eligibility")]


def screening(result: Screening) -> list[Flowable]:
    parts = [heading("S-ICD screening"), paragraph(HOW_TO_READ, size=8)]
    for _, of_side in groupby(result.cells, lambda cell: cell.side):
        cells = list(of_side)
        figures = [
            Figure(profiles_figure(result, list(some))) for _, some in groupby(cells, lambda c: c.posture)
        ]
        rows = [
            [
                f"{c.vector}, {c.posture}",
                ("pass" if c.passed else "FAIL") + " (yours)" * (c.user_verdict is not None),
                wording.margin_text(c.fit.margin_mv),
                "\n".join(c.fit.reasons),
            ]
            for c in cells
        ]
        numbers = table([cells[0].side.capitalize(), "Verdict", "Margin", "Breach"], rows)
        parts.append(side_by_side(*figures, numbers, widths=[*[78 * mm] * len(figures), 105 * mm]))
    return parts


def _episode_traces(recording: Recording, measured: Episode) -> list[Flowable]:
    last_s = max(min(measured.therapy_s + 0.5, recording.duration_s) - _STRIP_S, 0)
    starts_s = [max(last_s - _STRIP_S, 0), last_s] if last_s > 1 else [last_s]
    return [
        Figure(episode_trace.trace_figure(recording, measured, start_s, seconds=_STRIP_S, highest_gain=10))
        for start_s in starts_s
    ]


def episode(recording: Recording | None, review: Review) -> list[Flowable]:
    measured = review.episode
    if recording and measured.channel:
        parts = [heading(f"Episode review: {measured.channel}, therapy at {measured.therapy_s:.2f} s")]
        parts += _episode_traces(recording, measured)
    else:
        parts = [heading(f"Episode review: {len(measured.rr_ms)} intervals, without a recording")]
        parts.append(Figure(episode_trace.interval_figure(measured), (240, 50)))
    numbers: list[Flowable] = []
    if measured.criteria:
        numbers += [
            paragraph(f"{value} ({meaning})", name)
            for name, (value, meaning) in criteria_in_words(measured.criteria).items()
        ]
    if windows := measured.windows:
        rows = [
            [
                name,
                _number(w.metrics["mean_rr_ms"], 0),
                _number(w.rr_score, 0),
                _number(w.nld_score, 2),
                *review.calls[name].values(),
            ]
            for name, w in windows.items()
        ]
        numbers.append(table(["Window", "RR, ms", "RR score", "NLD score", "LDA", "QDA"], rows))
    numbers += bullets("Why", review.reasons)
    if window := next((name for name in review.model.windows if name in windows), None):
        space = Figure(score_space_figure(review.model, window, "qda", episode=measured), (120, 90))
        return [*parts, side_by_side(space, numbers, widths=[140 * mm, 125 * mm])]
    return parts + numbers


def alternans(result: Alternans) -> list[Flowable]:
    parts = [heading(f"Alternans, {result.start_s:.0f} to {result.end_s:.0f} s")]
    parts += [
        paragraph(
            f"{result.outcome(m).capitalize()}; {alternans_wording.method_reading(result, m)}. "
            f"{alternans_wording.CUT_OFFS[m]}.",
            name,
        )
        for m, name in alternans_wording.METHOD_NAMES.items()
    ]
    wave = next((name for name in ("t", "qrs", "p") if result.largest(name)), "t")
    lead = result.clearest(wave)
    over_beats = [
        alternans_time.trend_figure(result, lead, wave),
        alternans_time.spectrum_figure(result, lead),
    ]
    beats = Figure(alternans_beats.even_odd_figure(result, lead, wave), (115, 86))
    parts.append(side_by_side(beats, [Figure(one, (115, 35)) for one in over_beats], widths=[133 * mm] * 2))

    def peak(name: str, wave: str) -> str | None:
        one = result.leads[name].waves.get(wave)
        return f"{one.peak_uv:.1f}" + " ★" * one.above_noise if one else None

    rows = [
        [
            name,
            *(peak(name, w) for w in WAVES),
            *(_number(one.eamf[w].amplitude_uv if one.eamf else None, 1) for w in WAVES),
        ]
        for name, one in result.leads.items()
    ]
    head = [f"{what}, {label}" for what in ("Peak difference", "EAMF") for label in WAVES.values()]
    return [*parts, table(["µV; ★ above the noise", *head], rows)]
