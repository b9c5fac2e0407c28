"""A channel as sensing sees it: in the band where its own beats stand out, and rectified."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy

from icdcore.ecg import filters
from icdcore.episodes.channels.band import measure_band
from icdcore.episodes.channels.strip import RATE_HZ, Strip
from icdcore.recording import Floats, Ints

# Slowly changing levels have a value every so many samples.
STEP = RATE_HZ // 10

_FAR_FIELD_HZ = (4.0, 35.0)
# What lies far from a bipole is blunt, so its band starts as high as the channel allows.
_BIPOLE_FROM_HZ, _LOW_SHARE, _OVER_HIGH = (12.0, 35.0), 0.5, 1.3
# The weaker polarity counts less, or both halves of a sine-like VT would be sensed.
_MINOR_POLARITY = 0.35
_ENVELOPE_S, _SHAPE_HALF_S, _SLIDE_S = 0.01, 0.04, 0.012
_RECENT_S, _NEARBY_S, _REST_PERCENTILE = 15.0, 4.0, 25


@dataclass(frozen=True, eq=False)
class Deflections:
    """`size` is the rectified `band`, on which beats are sensed, and `envelope` its smooth outline."""

    band: Floats
    size: Floats
    envelope: Floats
    start_s: float
    near_field: bool

    @classmethod
    def of(cls, strip: Strip, near_field: bool) -> Self:
        """A bipole's beat rings, so its outline is sensed. A far-field beat is sensed on its main wave."""
        if near_field:
            high_hz = measure_band(strip).high_hz
            low_hz = round(float(np.clip(_LOW_SHARE * high_hz, *_BIPOLE_FROM_HZ)))
            band = filters.band(
                strip.wide, RATE_HZ, low_hz, min(round(_OVER_HIGH * max(high_hz, 35), -1), 200)
            )
        else:
            band = filters.band(strip.wave, RATE_HZ, *_FAR_FIELD_HZ, order=1)
        envelope = filters.blur(np.abs(band), _ENVELOPE_S * RATE_HZ)
        return cls(
            band, envelope if near_field else _mostly_upright(band), envelope, strip.start_s, near_field
        )

    @property
    def rest(self) -> float:
        """The envelope's height between the recent deflections."""
        return float(np.percentile(self.envelope[-round(_RECENT_S * RATE_HZ) :], _REST_PERCENTILE))

    @cached_property
    def rest_nearby(self) -> Floats:
        """The envelope's height between deflections, at every `STEP`."""
        width = round(2 * _NEARBY_S * RATE_HZ / STEP)
        return scipy.ndimage.percentile_filter(
            self.envelope[:: STEP // 2], _REST_PERCENTILE, width, mode="mirror"
        )[::2]

    def usual_size(self) -> Floats:
        """Give the height of the tall deflections in the seconds around, at every `STEP`."""
        return scipy.ndimage.median_filter(_tallest(self.size, 1.5), 41, mode="mirror")

    def contrast(self, peaks: Ints, recent_s: float = _RECENT_S) -> float:
        """Say how many times taller the recent of these deflections are than what lies between them."""
        first = max(len(self.size) - round(recent_s * RATE_HZ), 0)
        heights = self.envelope[np.minimum(peaks[peaks >= first], len(self.size) - 1)]
        rest = np.percentile(self.envelope[first:], _REST_PERCENTILE)
        return float(np.median(heights) / (rest + 1e-30)) if len(heights) else 0.0

    def times_s(self, peaks: Ints) -> Floats:
        """Time each deflection. A bipole's is timed at its middle, since either lobe may be the taller."""
        if self.near_field:
            half = round(_SHAPE_HALF_S * RATE_HZ)
            for _ in range(2):
                power = filters.windows(self.envelope, peaks, half, half + 1) ** 2
                moves = power @ np.arange(-half, half + 1) / (power.sum(axis=1) + 1e-30)
                peaks = np.clip(peaks + moves.round().astype(np.intp), 0, len(self.size) - 1)
        return self.start_s + peaks / RATE_HZ

    def sharpness(self, peaks: Ints) -> Floats:
        """Give each deflection's steepness for its size. A T wave has far less than its QRS."""
        half = round(_SHAPE_HALF_S * RATE_HZ)
        shapes = filters.windows(self.band, peaks, half, half)
        return np.asarray(np.linalg.norm(np.diff(shapes), axis=1) / (np.linalg.norm(shapes, axis=1) + 1e-30))

    def likeness(self, peaks: Ints, others: Ints) -> Floats:
        """Give the correlation of each deflection with its counterpart, where they fit best."""
        half, slide = round(_SHAPE_HALF_S * RATE_HZ), round(_SLIDE_S * RATE_HZ)
        slid = np.lib.stride_tricks.sliding_window_view(
            filters.windows(self.band, peaks, half + slide, half + slide), 2 * half, axis=1
        )
        shapes = filters.windows(self.band, others, half, half)[:, None]
        norms = np.linalg.norm(slid, axis=-1) * np.linalg.norm(shapes, axis=-1)
        return np.asarray(((slid * shapes).sum(axis=-1) / (norms + 1e-30)).max(axis=1))


def _tallest(wave: Floats, length_s: float) -> Floats:
    return scipy.ndimage.maximum_filter1d(wave, round(length_s * RATE_HZ))[::STEP]


def _mostly_upright(wave: Floats) -> Floats:
    lean = scipy.ndimage.median_filter(_tallest(wave, 1) - _tallest(-wave, 1), 61, mode="mirror")
    upright = wave * np.repeat(np.where(lean < 0, -1, 1), STEP)[: len(wave)]
    return np.maximum(upright, -_MINOR_POLARITY * upright)
