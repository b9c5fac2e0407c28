"""Run many recordings, train each paper's models on your own patients, and keep the result."""

from icdcore.cohorts.agreement import Agreement
from icdcore.cohorts.checking import check_outcomes, check_paired
from icdcore.cohorts.paired import fit_transforms
from icdcore.cohorts.running import BatchSummary, batch
from icdcore.models.model_file import Prediction, TrainedModel, bundled_ridge, load_model
from icdcore.models.tables import read_table
from icdcore.models.tasks import train
from icdcore.models.training import Training

__all__ = [
    "Agreement",
    "BatchSummary",
    "Prediction",
    "TrainedModel",
    "Training",
    "batch",
    "bundled_ridge",
    "check_outcomes",
    "check_paired",
    "fit_transforms",
    "load_model",
    "read_table",
    "train",
]
