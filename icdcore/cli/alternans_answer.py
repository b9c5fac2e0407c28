"""The `alternans` command."""

from argparse import Namespace
from dataclasses import asdict

from icdcore.alternans import Alternans, add_alternans, analyse, wording
from icdcore.alternans.eamf import Status
from icdcore.alternans.results import LeadAlternans
from icdcore.alternans.sections import WAVES
from icdcore.alternans.table import EAMF_FEATURES, feature_row, window_rows
from icdcore.cli.inputs import read
from icdcore.cli.models import chosen_model, prediction_data
from icdcore.cli.output import Answer, cell, show_progress
from icdcore.ecg import check_quality
from icdcore.models import wording as model_wording

_TESTED = ("peak_uv", "noise_uv", "p_value", "above_noise", "mimic", "start_s", "end_s")


def alternans(options: Namespace, file: str) -> Answer:
    model, recording = chosen_model(options, "alternans"), read(options, file, whole=True)
    warnings = recording.warnings
    if options.add_uv is not None:
        recording = add_alternans(recording, options.add_to, options.add_uv)
        warnings += (f"Simulated: {options.add_uv:g} µV of {WAVES[options.add_to]} alternans was added.",)
    result = analyse(
        recording,
        leads=options.use_leads,
        start_s=options.start_s,
        end_s=options.end_s,
        corrections=dict(options.correct),
        progress=show_progress,
    )
    show_progress(1)
    warnings += check_quality(recording.between(result.start_s, result.end_s), result.measured)
    data = _data(result) | ({"windows": window_rows(result)} if options.windows else {})
    # In text, the answer is the problem itself.
    own = result.warnings if options.json else tuple(w for w in result.warnings if w != result.problem)
    lines = _lines(result)
    if model and not result.problem:
        prediction = model.predict(feature_row(result), options.method)
        data["model"] = prediction_data(model, prediction)
        lines[-1:] = model_wording.lines(model, prediction)
        warnings += model_wording.cautions(model, prediction)
    return Answer(data, lines, own + warnings)


def _data(result: Alternans) -> dict[str, object]:
    status = result.windows.status if result.windows else None
    return {
        "twa_uv": result.twa_uv,
        "qrsa_uv": result.peak_uv("qrs"),
        "pwa_uv": result.peak_uv("p"),
        "summary": wording.answer_sentence(result),
        **{method: None if result.problem else result.outcome(method) for method in wording.METHOD_NAMES},
        **{key: getattr(result, key) for key in ("start_s", "end_s", "source", "simulated")},
        "eamf_windows": 0 if status is None else len(status),
        "leads": {
            name: _lead(lead)
            | {"suitable_windows": 0 if status is None else int(sum(status[:, row] == Status.SUITABLE))}
            for row, (name, lead) in enumerate(result.leads.items())
        },
    }


def _lead(lead: LeadAlternans) -> dict[str, object]:
    def picked(found: object, *keys: str) -> dict[str, object]:
        return {key: getattr(found, key, None) for key in keys}

    return {
        "eamf": {
            wave: asdict(lead.eamf[wave]) if lead.eamf else dict.fromkeys(EAMF_FEATURES) for wave in WAVES
        },
        "even_odd": {wave: picked(lead.waves.get(wave), *_TESTED) for wave in WAVES},
        "spectral": picked(lead.spectral, "v_alt_uv", "k", "noise_uv", "beats", "outcome"),
        "mma_uv": lead.mma.value_uv if lead.mma else None,
        "mma": picked(lead.mma, "noise_uv", "outcome"),
    }


def _lines(result: Alternans) -> list[str]:
    lines = [wording.answer_sentence(result)]
    if result.problem:
        return lines
    lines += [
        f"{name}: {result.outcome(method)}; {wording.method_reading(result, method)}."
        for method, name in wording.METHOD_NAMES.items()
    ]
    lines.append(
        f"{'In µV':<10} EAMF P    QRS      T  Peak P     QRS       T    Valt    MMA   (* above the noise)"
    )
    for name, lead in result.leads.items():
        cells = [cell(lead.eamf[wave].amplitude_uv if lead.eamf else None) for wave in WAVES]
        for wave in WAVES:
            one = lead.waves.get(wave)
            cells.append(cell(one.peak_uv if one else None) + ("*" if one and one.above_noise else " "))
        cells += [cell(getattr(lead.spectral, "v_alt_uv", None)), cell(getattr(lead.mma, "value_uv", None))]
        lines.append(f"{name:<10}{''.join(cells)}")
    return [*lines, wording.NO_RISK]
