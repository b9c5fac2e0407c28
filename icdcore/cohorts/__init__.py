"""Run many recordings, train each paper's models on your own patients, and keep the result."""

from icdcore.cohorts.model_file import Prediction, TrainedModel, bundled_ridge, load_model
from icdcore.cohorts.running import BatchSummary, batch
from icdcore.cohorts.tables import read_table
from icdcore.cohorts.tasks import train
from icdcore.cohorts.training import Training
from icdcore.cohorts.transform_fits import fit_transforms

__all__ = [
    "BatchSummary",
    "Prediction",
    "TrainedModel",
    "Training",
    "batch",
    "bundled_ridge",
    "fit_transforms",
    "load_model",
    "read_table",
    "train",
]
