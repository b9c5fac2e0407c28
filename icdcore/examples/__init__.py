"""The simulator and the example cases."""

from icdcore.examples.cases import EXAMPLES
from icdcore.examples.simulator import Heart, simulate_ecg

__all__ = ["EXAMPLES", "Heart", "simulate_ecg"]
