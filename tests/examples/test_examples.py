import numpy as np

from icdcore.examples import EPISODES, EXAMPLES, simulate_ecg


def test_the_seed_decides_the_simulation():
    first, again, other = (simulate_ecg(seed=seed).recording.signals_mv for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


def test_every_simulated_example_says_so():
    for name, example in (EXAMPLES | EPISODES).items():
        recording = example.load()
        assert recording.simulated == recording.name.startswith("Simulated") == (name != "real")
