"""The simulators and the example cases."""

from icdcore.examples.arrhythmias import simulate_episode
from icdcore.examples.cases import EPISODES, EXAMPLES
from icdcore.examples.simulator import Heart, simulate_ecg

__all__ = ["EPISODES", "EXAMPLES", "Heart", "simulate_ecg", "simulate_episode"]
