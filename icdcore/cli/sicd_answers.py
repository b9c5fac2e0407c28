"""The `score`, `transform` and `screen` commands."""

from argparse import Namespace
from dataclasses import asdict

from icdcore import io, sicd
from icdcore.cli.inputs import read, read_and_measure, signal_warnings
from icdcore.cli.models import about, chosen_model, prediction_data
from icdcore.cli.output import Answer, cell, write_out
from icdcore.errors import IcdError, InputError, MissingDetailsError
from icdcore.leads import listed
from icdcore.models import wording as model_wording
from icdcore.models.model_file import bundled_ridge
from icdcore.recording import Recording
from icdcore.sicd import scores, wording
from icdcore.sicd.table import screening_rows
from icdcore.sicd.transforms import SIDES


def score(options: Namespace, file: str | None) -> Answer:
    typed = {name: value for name in scores.INPUTS if (value := getattr(options, name)) is not None}
    warnings: tuple[str, ...] = ()
    ratio, values = None, {}
    own = chosen_model(options, "eligibility")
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
        values = measured.values()
    values |= {scores.INPUTS[name]: value for name, value in result.inputs.items()}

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
    lines.append(scores.LIMITS)
    ridges = {}
    for side in SIDES:
        prediction = (ridge := bundled_ridge(side)).predict(values)
        ridges[side] = prediction_data(ridge, prediction) | {"eligible": prediction.positive}
        lines += [model_wording.lines(ridge, prediction)[0], *model_wording.cautions(ridge, prediction)]
    data["ridge"] = ridges
    lines.append(ridge.limits)
    if own:
        prediction = own.predict(values, options.method)
        data["model"] = prediction_data(own, prediction)
        lines += model_wording.lines(own, prediction)
        warnings += model_wording.cautions(own, prediction)
    return Answer(data, lines, warnings + result.warnings)


def transform(options: Namespace, file: str) -> Answer:
    model, recording = chosen_model(options, "transforms"), read(options, file)
    side, posture = options.side or "left", options.posture or "supine"
    if model:
        side, posture = model.cohort["side"], model.cohort["posture"]
        if options.side not in (None, side) or options.posture not in (None, posture):
            raise InputError(f"The model is for the {side} side, {posture}. Leave out --side and --posture.")
    result = sicd.transform(
        recording,
        options.to,
        side,
        posture,
        options.vectors,
        keep_baseline=options.keep_baseline,
        matrix=model.matrix(options.to, options.method) if model else None,
    )
    derived, agreement = result.derived, result.agreement

    write_out(options.out, file, io.to_csv(derived).encode())

    data = {
        "out": options.out,
        "leads": derived.leads,
        "source": derived.source,
        "agreement": {lead: asdict(match) for lead, match in agreement.items()},
    }
    lines = [f"Wrote {len(derived.leads)} derived leads ({side}, {posture}) to {options.out}."]
    lines += [f"{lead:<10} r{cell(m.r)}   RMSE{cell(m.rmse_uv)} µV" for lead, m in agreement.items()]
    if model:
        data["model"] = about(model)
        lines.append(f"{model.title}. {model.limits}")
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
