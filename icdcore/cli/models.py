"""The model that `--model` names, and how its answer is reported."""

from dataclasses import asdict
from pathlib import Path

from icdcore.episodes import ScoreModel
from icdcore.errors import InputError, ReadError
from icdcore.io.upload import read_bytes
from icdcore.models.model_file import Prediction, TrainedModel, load_model


def read_model(name: str) -> TrainedModel:
    try:
        return load_model(read_bytes(Path(name)))
    except ReadError as error:
        raise InputError(f"--model: {error}") from error


def about(model: TrainedModel | ScoreModel) -> dict[str, object]:
    return {"title": model.title, "origin": model.origin, "limits": model.limits}


def prediction_data(model: TrainedModel, prediction: Prediction) -> dict[str, object]:
    return about(model) | asdict(prediction) | {"auc": model.validation[prediction.method]["auc"]}
