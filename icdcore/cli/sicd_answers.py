"""The `score`, `transform` and `screen` commands."""

from argparse import Namespace
from dataclasses import asdict

from icdcore import io, sicd
from icdcore.cli.inputs import read, read_and_measure, signal_warnings
from icdcore.cli.output import Answer, cell, write_out
from icdcore.errors import IcdError, InputError, MissingDetailsError
from icdcore.leads import listed
from icdcore.recording import Recording
from icdcore.sicd import scores, wording
from icdcore.sicd.table import screening_rows


def score(options: Namespace, file: str | None) -> Answer:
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
        recording, measured, warnings = read_and_measure(options, file)
        device_values = scores.device_inputs(recording.device_values) if options.device_values else {}
        if options.device_values and not device_values:
            raise InputError(
                "The file holds neither the machine's rate nor its QT. Leave out --device-values."
            )
        if device_values:
            labels = [scores.input_quantity(name).label for name in device_values]
            warnings += (f"The ECG machine's own values were used for: {listed(labels)}.",)
        result, ratio = sicd.score_measured(measured, device_values), measured.r_over_t_max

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


def transform(options: Namespace, file: str) -> Answer:
    recording = read(options, file)
    result = sicd.transform(
        recording,
        options.to,
        options.side,
        options.posture,
        options.vectors,
        keep_baseline=options.keep_baseline,
    )
    derived, agreement = result.derived, result.agreement

    write_out(options.out, file, io.to_csv(derived).encode())

    data = {
        "out": options.out,
        "leads": derived.leads,
        "source": derived.source,
        "agreement": {lead: asdict(match) for lead, match in agreement.items()},
    }
    lines = [
        f"Wrote {len(derived.leads)} derived leads ({options.side}, {options.posture}) to {options.out}."
    ]
    lines += [f"{lead:<10} r{cell(m.r)}   RMSE{cell(m.rmse_uv)} µV" for lead, m in agreement.items()]
    return Answer(data, lines, signal_warnings(recording) + derived.warnings)


def _standing(options: Namespace) -> Recording | None:
    if options.standing is None:
        return None
    if len(options.files) > 1:
        raise InputError("A standing recording belongs to one patient. Give one FILE with --standing.")
    try:
        return read(options, options.standing)
    except MissingDetailsError as error:
        raise MissingDetailsError(f"Standing recording: {error}", error.missing) from error
    except IcdError as error:
        raise InputError(f"Standing recording: {error}") from error


def screen(options: Namespace, file: str) -> Answer:
    settings = sicd.ScreeningSettings(
        options.profile, options.gain_mm_per_mv, options.shift_ms, options.filter, options.high_pass_hz
    )
    recording, measured, warnings = read_and_measure(options, file)
    if standing := _standing(options):
        warnings += tuple(f"Standing recording: {warning}" for warning in signal_warnings(standing))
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
