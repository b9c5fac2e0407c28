"""Compare the shapes of beats on one channel."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from icdcore.ecg import filters
from icdcore.episodes.channels.strip import RATE_HZ, Strip
from icdcore.episodes.channels.views import View
from icdcore.recording import Floats, Ints

SHAPE_HALF_MS = 100
COMPARED, FEWEST_BEATS = 10, 3
# From this score, beats have one shape.
ONE_SHAPE = 0.85
# Beats of one shape are sensed within this much of the same point.
SENSED_WITHIN_MS = 40

_HALF = SHAPE_HALF_MS * RATE_HZ // 1000
_ALIKE_SPAN_S = 8.0
# From 5 Hz the QRS is compared without the T wave, on which it rides at high rates.
_FAR_FIELD_HZ, _BIPOLE_HZ = (5.0, 30.0), (10.0, 60.0)


@dataclass(frozen=True, eq=False)
class Shapes:
    """A channel in the `band` in which its beats are compared.

    A change of size counts against a match on a far-field channel. A bipole's size varies by itself.
    """

    strip: Strip
    band: Floats
    near_field: bool

    @classmethod
    def of(cls, strip: Strip, near_field: bool) -> Self:
        wave, band_hz = (strip.wide, _BIPOLE_HZ) if near_field else (strip.wave, _FAR_FIELD_HZ)
        return cls(strip, filters.band(wave, RATE_HZ, *band_hz), near_field)

    @property
    def step(self) -> int:
        """The samples between two shifts. A bipole's quick lobes need the finer one."""
        return 1 if self.near_field else 2

    def beats(self, at: Ints) -> Floats:
        return _centred(filters.windows(self.band, at, _HALF, _HALF + 1))

    def shown(self, at: Ints) -> Floats:
        """Give the beats as they are drawn: a far-field one with its slow waves."""
        return (
            self.beats(at)
            if self.near_field
            else _centred(filters.windows(self.strip.wave, at, _HALF, _HALF + 1))
        )

    def shifted(self, at: Ints, shift_ms: int) -> Floats:
        """Give each beat at every shift up to this one, as beat × shift × sample."""
        reach = _HALF + shift_ms * RATE_HZ // 1000
        wide = filters.windows(self.band, at, reach, reach + 1)
        return _centred(
            np.lib.stride_tricks.sliding_window_view(wide, 2 * _HALF + 1, axis=1)[:, :: self.step]
        )

    def moved(self, at: Ints, scores: Floats, shift_ms: int) -> Ints:
        """Move each beat to the shift at which it scores best."""
        return np.asarray(at + scores.argmax(axis=1) * self.step - shift_ms * RATE_HZ // 1000)

    def similarity(self, shapes: Floats, beat: Floats) -> Floats:
        """Give 1 for the same shape and 0 for an unrelated one. On a bipole, this is Pearson's r."""
        own, other = np.einsum("...i,...i->...", shapes, shapes), beat @ beat
        scale = np.sqrt(own * other) if self.near_field else (own + other) / 2
        return np.asarray(shapes @ beat / (scale + 1e-30))

    def among(self, shifted: Floats) -> Floats:
        """Score each beat against every other, as beat × other × shift."""
        return np.array([self.similarity(shifted, beat) for beat in shifted[:, shifted.shape[1] // 2]])


def alike(view: View, beats_s: Floats) -> float | None:
    """Say how well the last beats match one another, or None with too few."""
    recent = view.strip.last(_ALIKE_SPAN_S)
    if len(episode_s := recent.inside(beats_s)[-COMPARED - 1 : -1]) < FEWEST_BEATS:
        return None
    shapes = Shapes.of(recent, view.near_field)
    scores = shapes.among(shapes.shifted(recent.index(episode_s), SENSED_WITHIN_MS)).max(axis=2)
    best = max(float(np.median(scores, axis=1).max()), 0.0)
    # Both beats bring their noise, which on a bipole is often high. Against a clean one, r is the root.
    return best**0.5 if view.near_field else best


def _centred(shapes: Floats) -> Floats:
    return shapes - shapes.mean(axis=-1, keepdims=True)
