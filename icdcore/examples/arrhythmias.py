"""Seeded tachycardia episodes: sinus rhythm, then the episode. They describe no patient."""

from dataclasses import dataclass

import numpy as np

from icdcore.errors import InputError
from icdcore.examples import electrograms as egm
from icdcore.examples import stored_episodes
from icdcore.examples.amplifiers import recorded
from icdcore.recording import Floats, Recording

# The beat, the usual interval in s, and the share by which intervals scatter.
_RHYTHMS: dict[str, tuple[egm.Shape, float, float]] = {
    "vt": (egm.VENTRICULAR, 0.3, 0.01),
    "vf": ((), 0.2, 0.22),
    "af": (egm.CONDUCTED, 0.34, 0.3),
    "svt": (egm.CONDUCTED, 0.33, 0.008),
    "t-wave-oversensing": (egm.TALL_T, 0.54, 0.01),
    "lead-noise": (egm.SINUS, 0.8, 0.02),
}
_ONSET_S, _DURATION_S = 8.0, 20.0


@dataclass(frozen=True, eq=False)
class SimulatedEpisode:
    """`beats_s` are the heart's true activations."""

    recording: Recording
    beats_s: Floats
    onset_s: float
    therapy_s: float = _DURATION_S


def simulate_episode(
    kind: str, *, hr_bpm: float | None = None, rate_hz: float = 500.0, seed: int = 0
) -> SimulatedEpisode:
    """Simulate an episode as a device stores it.

    Args:
        kind: `vt`, `vf`, `af`, `svt`, `t-wave-oversensing` or `lead-noise` give 20 s of a far-field and a
            near-field channel, ending at the therapy. `vt-paced`, `vt-retrograde`, `vf-shocked`, `svt-bbb`,
            `af-shocked` and `lead-fracture` add an atrial channel, the therapy and the rhythm after it.
            `vt-sensing` is a noisy sensing channel alone, and `sicd-vf` the one channel of an S-ICD.
        hr_bpm: The episode's true rate, from 40 to 400; by default one that is usual for it.
        rate_hz: Samples a second.
        seed: The same one gives the same signal.

    Returns:
        The `recording`, marked simulated, with the true times of its beats, onset and therapy.

    Raises:
        InputError: The kind is unknown, or the rate is not allowed.
    """
    kinds = [*_RHYTHMS, *stored_episodes.KINDS]
    if kind not in kinds or not (hr_bpm is None or 40 <= hr_bpm <= 400):
        raise InputError(f"The simulator takes 40 to 400 bpm and these episodes: {', '.join(kinds)}.")
    random = np.random.default_rng(seed)
    if kind in stored_episodes.KINDS:
        made, onset_s = stored_episodes.build(kind, hr_bpm, random)
        recording = recorded(made.stored(kind), rate_hz, random, made.shock_s)
        return SimulatedEpisode(recording, made.beats_s, onset_s, made.therapy_s)

    shape, interval_s, scatter = _RHYTHMS[kind]
    interval_s = 60 / hr_bpm if hr_bpm else interval_s
    times = np.arange(round(_DURATION_S * egm.FINE_HZ)) / egm.FINE_HZ

    # T-wave oversensing comes with exercise, so its sinus rhythm is fast from the start.
    sinus_s = interval_s if kind == "t-wave-oversensing" else 0.8
    before_s = egm.train(0.4 - sinus_s, _ONSET_S, sinus_s, 0.02, random)
    during_s = egm.train(before_s[-1], _DURATION_S - 0.1, interval_s, scatter, random)
    beats_s = np.concatenate([before_s, during_s])

    far = egm.waves(times, before_s, egm.SINUS) + egm.waves(times, during_s, shape)
    near = egm.waves(times, before_s, egm.LOCAL)
    if kind == "vf":
        near += egm.fibrillating_bipole(times, during_s, random)
    else:
        near += egm.waves(times, during_s, egm.LOCAL_ECTOPIC if kind == "vt" else egm.LOCAL)
    started = np.clip((times - during_s[0]) / 0.15 + 1, 0, 1)
    if kind == "vt":
        far += egm.waves(
            times, egm.train(before_s[-1] - 0.16, _DURATION_S, sinus_s, 0.02, random), egm.P_WAVE
        )
    elif kind == "vf":
        far += started * egm.fibrillation(times, during_s, random)
    elif kind == "af":
        far += started * 0.025 * egm.noise(times, 5, 8, random)
    elif kind == "lead-noise":
        crackle = started * egm.crackle(times, random)
        far, near = far + 0.7 * crackle, near + 3 * crackle
    recording = recorded({"Far-field": far, "Near-field": near}, rate_hz, random)
    return SimulatedEpisode(recording, beats_s, float(before_s[-1]))
