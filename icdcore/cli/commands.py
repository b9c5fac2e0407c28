"""Each command's answer for one file."""

from argparse import Namespace
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path

from icdcore import ecg, io, sicd
from icdcore.cli.output import Answer, print_each
from icdcore.ecg.quantities import quantity
from icdcore.ecg.results import GLOBAL_VALUES
from icdcore.errors import AnalysisError, IcdError, InputError, MissingDetailsError
from icdcore.recording import Recording
from icdcore.sicd import scores, wording
from icdcore.sicd.table import screening_rows


def run(options: Namespace) -> int:
    return print_each(options.files or [None], partial(_COMMANDS[options.command], options), options.json)


def _read(options: Namespace, file: str) -> Recording:
    return io.read(
        file,
        rate_hz=options.rate_hz,
        unit=options.unit,
        leads=options.leads,
        screening_ecg=options.screening_ecg,
    )


def _measured(options: Namespace, file: str) -> tuple[Recording, ecg.Measurements, tuple[str, ...]]:
    recording = _read(options, file)
    measured = ecg.correct(ecg.measure(recording), dict(options.correct))
    return (
        recording,
        measured,
        recording.warnings + ecg.check_quality(recording, measured) + measured.warnings,
    )


def _signal_warnings(recording: Recording) -> tuple[str, ...]:
    """For commands that work even on a recording that cannot be measured."""
    measured = None
    with suppress(AnalysisError):
        measured = ecg.measure(recording)
    return recording.warnings + ecg.check_quality(recording, measured)


def _info(options: Namespace, file: str) -> Answer:
    recording = _read(options, file)
    spans = recording.peak_to_peak_mv()
    data = {
        "format": recording.file_format,
        "rate_hz": recording.rate_hz,
        "samples": recording.samples,
        "duration_s": recording.duration_s,
        "leads": recording.leads,
        "computed_leads": recording.computed_leads,
        "peak_to_peak_mv": spans,
    }
    size = f"{recording.samples} samples at {recording.rate_hz:g} Hz ({recording.duration_s:.1f} s)"
    lines = [f"{recording.file_format}, {size}"]
    lines += [f"{lead:<10}{_cell(span)} mV peak to peak" for lead, span in spans.items()]
    return Answer(data, lines, _signal_warnings(recording))


def _cell(value: float | None) -> str:
    return f"{'-':>7}" if value is None else f"{value:7.2f}"


def _measure(options: Namespace, file: str) -> Answer:
    _, measured, warnings = _measured(options, file)
    data = {name: getattr(measured, name) for name in GLOBAL_VALUES}
    lines = [f"{quantity(name).label:<12}{quantity(name).text(value)}" for name, value in data.items()]
    lines.append(f"{'Lead':<10} QRS mV   T mV")
    lines += [f"{lead:<10}{_cell(qrs)}{_cell(measured.t_mv[lead])}" for lead, qrs in measured.qrs_mv.items()]
    data |= {
        "t_max_lead": measured.t_max_lead,
        "qrs_mv": measured.qrs_mv,
        "t_mv": measured.t_mv,
        "beat_times_s": measured.beats.times_s.tolist(),
        "corrected": measured.corrected,
    }
    return Answer(data, lines, warnings)


def _score(options: Namespace, file: str | None) -> Answer:
    typed = {name: value for name in scores.INPUTS if (value := getattr(options, name)) is not None}
    warnings: tuple[str, ...] = ()
    ratio = None
    if file is None:
        if absent := [f"--{name.replace('_', '-')}" for name in scores.INPUTS if name not in typed]:
            raise InputError(f"Scoring needs a file or all five values. Add {' '.join(absent)}.")
        result = sicd.score(**typed)
    elif typed:
        raise InputError("Give either files or typed values. To change a file's value, use --correct.")
    else:
        _, measured, warnings = _measured(options, file)
        result, ratio = sicd.score_measured(measured), measured.r_over_t_max

    data: dict[str, object] = {"inputs": result.inputs, "r_over_t_max": ratio}
    lines = [wording.eligibility_sentence(result)]
    for name, score in result.scores.items():
        model = score.model
        data[name] = {
            "score": score.score,
            "probability": score.probability,
            "eligible": score.eligible,
            "origin": model.origin,
            "sensitivity": model.sensitivity,
            "specificity": model.specificity,
            "contributions": model.contributions(result.inputs),
            "flips_at": {key: model.flip_value(result.inputs, key) for key in model.weights},
        }
        verdict = "eligible" if score.eligible else "not eligible"
        lines.append(
            f"{model.label} ({model.origin}): score {score.score:.3f}, {verdict}. {model.accuracy_in_words}"
        )
    lines += [wording.ratio_sentence(ratio)] if ratio else []
    return Answer(data, [*lines, scores.LIMITS], warnings + result.warnings)


def _transform(options: Namespace, file: str) -> Answer:
    recording = _read(options, file)
    result = sicd.transform(
        recording,
        options.to,
        options.side,
        options.posture,
        options.vectors,
        keep_baseline=options.keep_baseline,
    )
    derived, agreement = result.derived, result.agreement

    out = Path(options.out)
    if out.exists() and out.samefile(file):
        raise InputError("--out names the input file, which would be lost. Choose another name.")
    try:
        out.write_text(io.to_csv(derived), "utf-8")
    except OSError as error:
        raise InputError(f"{out} cannot be written: {error.strerror}. Choose another --out.") from error

    data = {
        "out": options.out,
        "leads": derived.leads,
        "source": derived.source,
        "agreement": {lead: asdict(match) for lead, match in agreement.items()},
    }
    lines = [f"Wrote {len(derived.leads)} derived leads ({options.side}, {options.posture}) to {out}."]
    lines += [f"{lead:<10} r{_cell(m.r)}   RMSE{_cell(m.rmse_uv)} µV" for lead, m in agreement.items()]
    return Answer(data, lines, _signal_warnings(recording) + derived.warnings)


def _standing(options: Namespace) -> Recording | None:
    if options.standing is None:
        return None
    if len(options.files) > 1:
        raise InputError("A standing recording belongs to one patient. Give one FILE with --standing.")
    try:
        return _read(options, options.standing)
    except MissingDetailsError as error:
        raise MissingDetailsError(f"Standing recording: {error}", error.missing) from error
    except IcdError as error:
        raise InputError(f"Standing recording: {error}") from error


def _screen(options: Namespace, file: str) -> Answer:
    settings = sicd.ScreeningSettings(
        options.profile, options.gain_mm_per_mv, options.shift_ms, options.filter, options.high_pass_hz
    )
    recording, measured, warnings = _measured(options, file)
    if standing := _standing(options):
        warnings += tuple(f"Standing recording: {warning}" for warning in _signal_warnings(standing))
    result = sicd.screen(
        recording,
        standing=standing,
        side=options.side,
        derived=options.derived,
        settings=settings,
        measured=measured,
    )

    data: dict[str, object] = {"source": result.source}
    for name, side in result.sides.items():
        vectors = {
            vector: {"passed": v.passed, "reasons": v.reasons, "margin": v.margin_mv}
            for vector, v in side.vectors.items()
        }
        data[name] = {"eligible": side.eligible, "best_vector": side.best_vector, "vectors": vectors}
    data["table"] = screening_rows(result)
    lines = [wording.screening_sentence(result)]
    lines += [
        f"{c.side:<6}{c.posture:<9}{c.vector:<10}{'pass' if c.passed else 'FAIL'} "
        f"{wording.margin_text(c.fit.margin_mv):>10}  {', '.join(c.fit.reasons)}".rstrip()
        for c in result.cells
    ]
    return Answer(data, [*lines, sicd.screening.UNVALIDATED], warnings + result.warnings)


_COMMANDS = {"info": _info, "measure": _measure, "score": _score, "transform": _transform, "screen": _screen}
