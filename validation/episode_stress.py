"""The headline verdict when the public episodes are changed, by models that never saw the patient."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from scipy import signal

from icdcore import Recording
from icdcore.ecg import filters
from icdcore.episodes import Episode, measure_episode
from icdcore.episodes.oversensing import Flag
from icdcore.recording import Floats
from validation.datasets import PublicEpisode, public_episodes, recorded_noise
from validation.episode_folds import held_out, tally
from validation.episode_models import cohort

_Change = Callable[[Floats, float], tuple[Floats, float]]


def _resampled(new_hz: int) -> _Change:
    def change(wave: Floats, rate_hz: float) -> tuple[Floats, float]:
        ratio = Fraction(new_hz, round(rate_hz))
        return signal.resample_poly(wave, ratio.numerator, ratio.denominator), new_hz

    return change


@cache
def _muscle_noise(rate_hz: float) -> Floats:
    return filters.band(recorded_noise("ma", rate_hz)[0], rate_hz, 10, None)


def _with_noise(wave: Floats, rate_hz: float) -> tuple[Floats, float]:
    """Real muscle noise above 10 Hz, as strong as the signal over the last ten seconds."""
    noise, last = _muscle_noise(rate_hz)[: len(wave)], np.s_[-round(10 * rate_hz) :]
    return wave + noise * filters.band(wave, rate_hz, 1, None)[last].std() / noise[last].std(), rate_hz


MUST_HOLD: dict[str, _Change] = {
    "Inverted": lambda wave, rate_hz: (-wave, rate_hz),
    "Scaled by 0.2": lambda wave, rate_hz: (0.2 * wave, rate_hz),
    "Scaled by 5": lambda wave, rate_hz: (5 * wave, rate_hz),
    "Resampled to 128 Hz": _resampled(128),
    "Resampled to 1000 Hz": _resampled(1000),
}
_HARDER: dict[str, _Change] = {
    "A device's 3–40 Hz band": lambda wave, rate_hz: (filters.band_forward(wave, rate_hz, 3, 40), rate_hz),
    "A 9 Hz high-pass": lambda wave, rate_hz: (filters.band_forward(wave, rate_hz, 9, None), rate_hz),
    "Muscle noise as strong as the signal": _with_noise,
}


def _changed(episode: PublicEpisode, change: _Change) -> Episode:
    wave = filters.bridge_gaps(episode.recording.signals_mv[[episode.channel]])[0]
    return measure_episode(Recording(*change(wave, episode.recording.rate_hz), ("ECG",)))


def run() -> dict[str, Any]:
    rows = list(zip(public_episodes(), cohort(), strict=True))
    usual = {id(e): held_out(c.episode, e.patient).verdict for e, c in rows}

    def outcome(measured: list[tuple[PublicEpisode, Episode]]) -> dict[str, Any]:
        reviews = [(e, held_out(episode, e.patient)) for e, episode in measured]
        return tally((e.appropriate, review) for e, review in reviews) | {
            "same": sum(review.verdict == usual[id(e)] for e, review in reviews),
            "noise": sum(Flag.NOISE in review.episode.flags for _, review in reviews),
        }

    found = {"Unchanged": outcome([(e, c.episode) for e, c in rows])}
    for name, change in (MUST_HOLD | _HARDER).items():
        found[name] = outcome([(e, _changed(e, change)) for e, _ in rows])
    found["The last channel, where there are several"] = outcome(
        [
            (e, measure_episode(e.recording, channel=n - 1))
            for e, _ in rows
            if (n := len(e.recording.leads)) > 1
        ]
    )
    found["The last 25 sensed intervals alone"] = outcome(
        [(e, measure_episode(rr_ms=c.episode.rr_ms[-25:])) for e, c in rows]
    )
    return found
