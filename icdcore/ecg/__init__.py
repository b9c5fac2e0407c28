"""Measure an ECG, correct the result, and judge the signal's quality."""

from icdcore.ecg.corrections import correct
from icdcore.ecg.measurement import measure
from icdcore.ecg.quality import check_quality
from icdcore.ecg.results import WANG_INPUTS, Boundaries, Measurements

__all__ = ["WANG_INPUTS", "Boundaries", "Measurements", "check_quality", "correct", "measure"]
