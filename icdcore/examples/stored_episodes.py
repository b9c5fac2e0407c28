"""Simulated episodes as a device stores them: the rhythm before, the therapy, and the rhythm after."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from icdcore.examples import electrograms as egm
from icdcore.recording import Floats

ONSET_S, THERAPY_S, DURATION_S = 8.0, 16.5, 24.0
_SINUS_S, _PR_S, _PAUSE_S = 0.8, 0.16, 1.5
_BURST_PULSES, _BURST_SHARE = 8, 0.88
# The channels that a kind stores, where they are not a dual-chamber device's three.
_ONLY = {"vt-sensing": ["RV"], "sicd-vf": ["S-ECG"]}


@dataclass(eq=False)
class Channels:
    """The three channels, to which each rhythm adds its part."""

    times: Floats
    random: np.random.Generator

    def __post_init__(self) -> None:
        self.atrial, self.near, self.far = np.zeros((3, len(self.times)))
        self.beats_s = np.array([])
        self.therapy_s = THERAPY_S
        self.shock_s: float | None = None

    def stored(self, kind: str) -> dict[str, Floats]:
        """Give the channels that the device of this kind of episode has, by name."""
        waves = {"Atrial": self.atrial, "Near-field": self.near, "Far-field": self.far}
        waves |= {"RV": self.near, "S-ECG": self.far}
        return {name: waves[name] for name in _ONLY.get(kind, list(waves)[:3])}

    def atria(self, times_s: Floats, fibrillating: bool = False) -> None:
        sizes = egm.bipole_sizes(len(times_s), self.random) * (0.5 if fibrillating else 1)
        self.atrial += egm.waves(self.times, times_s, egm.ATRIAL, sizes)
        self.near += egm.waves(self.times, times_s, egm.FAR_FIELD_P) * (0.25 if fibrillating else 1)
        self.far += egm.waves(self.times, times_s, egm.P_WAVE) * (0.25 if fibrillating else 1)

    def ventricles(self, times_s: Floats, far: egm.Shape, near: egm.Shape = egm.LOCAL) -> None:
        self.far += egm.waves(self.times, times_s, far, self._sizes(times_s))
        self.near += egm.waves(self.times, times_s, near, egm.bipole_sizes(len(times_s), self.random) ** 0.5)
        self.atrial += egm.waves(self.times, times_s, egm.FAR_FIELD_R)
        self.beats_s = np.sort(np.append(self.beats_s, times_s))

    def sinus(self, after_s: float, until_s: float, shape: egm.Shape = egm.NORMAL) -> float:
        """Gives the time of the last beat."""
        times_s = self.train(after_s, until_s, _SINUS_S, 0.02)
        self.atria(times_s - _PR_S)
        self.ventricles(times_s, shape)
        return float(times_s[-1])

    def train(self, after_s: float, until_s: float, interval_s: float, scatter: float) -> Floats:
        return egm.train(after_s, until_s, interval_s, scatter, self.random)

    def during(self, start_s: float) -> Floats:
        return np.clip((self.times - start_s) / 0.15, 0, 1) * (self.times < THERAPY_S)

    def shock(self, shape: egm.Shape = egm.NORMAL) -> None:
        self.sinus(THERAPY_S + _PAUSE_S - _SINUS_S, DURATION_S, shape)
        self.shock_s = THERAPY_S

    def _sizes(self, times_s: Floats) -> Floats:
        """With breathing."""
        return 1 + 0.05 * np.sin(2 * np.pi * 0.25 * times_s) + self.random.normal(0, 0.02, len(times_s))


def _vt_paced(made: Channels, onset_s: float, interval_s: float) -> None:
    """The atria go on at their own pace, and a burst of pacing ends it."""
    vt_s = made.train(onset_s + 0.1, THERAPY_S, interval_s, 0.012)
    burst_s = vt_s[-1] + _BURST_SHARE * interval_s * np.arange(1, _BURST_PULSES + 1)
    made.ventricles(vt_s, egm.VENTRICULAR, egm.LOCAL_ECTOPIC)
    made.ventricles(burst_s, egm.PACED, egm.LOCAL_PACED)
    made.atrial += egm.waves(made.times, burst_s, egm.STIMULUS)
    atrial_s = made.train(onset_s - _PR_S, burst_s[-1] + 0.4, 0.95 * _SINUS_S, 0.02)
    made.atria(atrial_s)
    made.sinus(atrial_s[-1] + _PR_S, DURATION_S)
    made.therapy_s = burst_s[0] + egm.PACED[0][0]


def _vf_shocked(made: Channels, onset_s: float, interval_s: float) -> None:
    vf_s = made.train(onset_s + 0.2, THERAPY_S, interval_s, 0.22)
    made.far += made.during(onset_s + 0.25) * egm.fibrillation(made.times, vf_s, made.random)
    made.near += egm.fibrillating_bipole(made.times, vf_s, made.random)
    made.beats_s = np.append(made.beats_s, vf_s)
    made.atria(made.train(onset_s - _PR_S, THERAPY_S, 0.95 * _SINUS_S, 0.02))
    made.shock()


def _svt_blocked(made: Channels, onset_s: float, interval_s: float) -> None:
    svt_s = made.train(onset_s + 0.1, THERAPY_S - 0.1, interval_s, 0.01)
    made.ventricles(svt_s, egm.BLOCKED_FAST)
    made.atria(svt_s - 0.15)
    made.shock(egm.BLOCKED)


def _vt_retrograde(made: Channels, onset_s: float, interval_s: float) -> None:
    """Each beat conducts back to the atria, so only the onset and the shape tell it from SVT."""
    vt_s = made.train(onset_s + 0.1, THERAPY_S - 0.2, interval_s, 0.01)
    made.ventricles(vt_s, egm.VENTRICULAR, egm.LOCAL_ECTOPIC)
    made.atria(vt_s + 0.18)
    made.shock()


def _vt_shocked(made: Channels, onset_s: float, interval_s: float) -> None:
    vt_s = made.train(onset_s + 0.1, THERAPY_S - 0.1, interval_s, 0.04)
    made.ventricles(vt_s, egm.VENTRICULAR, egm.LOCAL_ECTOPIC)
    made.shock()


def _af_shocked(made: Channels, onset_s: float, interval_s: float) -> None:
    made.ventricles(made.train(onset_s + 0.1, THERAPY_S - 0.1, interval_s, 0.3), egm.CONDUCTED)
    made.atria(made.train(onset_s, THERAPY_S, 0.17, 0.25), fibrillating=True)
    made.shock()


def _lead_fracture(made: Channels, onset_s: float, _: float) -> None:
    """Only the sensing channel crackles."""
    made.sinus(onset_s, THERAPY_S - 0.1)
    made.near += 2.5 * made.during(onset_s + 0.3) * egm.crackle(made.times, made.random)
    made.shock()


# What follows the onset, and its usual interval in s.
KINDS: dict[str, tuple[Callable[[Channels, float, float], None], float]] = {
    "vt-paced": (_vt_paced, 0.31),
    "vf-shocked": (_vf_shocked, 0.2),
    "svt-bbb": (_svt_blocked, 0.335),
    "vt-retrograde": (_vt_retrograde, 0.36),
    "af-shocked": (_af_shocked, 0.315),
    "lead-fracture": (_lead_fracture, _SINUS_S),
    "vt-sensing": (_vt_shocked, 0.32),
    "sicd-vf": (_vf_shocked, 0.2),
}


def build(kind: str, hr_bpm: float | None, random: np.random.Generator) -> tuple[Channels, float]:
    """The channels, and the time of the last beat before the onset."""
    made = Channels(np.arange(round(DURATION_S * egm.FINE_HZ)) / egm.FINE_HZ, random)
    onset_s = made.sinus(0.4 - _SINUS_S, ONSET_S, egm.BLOCKED if kind == "svt-bbb" else egm.NORMAL)
    rhythm, interval_s = KINDS[kind]
    rhythm(made, onset_s, 60 / hr_bpm if hr_bpm else interval_s)
    return made, onset_s
