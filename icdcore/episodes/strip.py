"""Pick one channel, and bring its last minute before therapy to one rate, band and scale."""

import re
from dataclasses import dataclass

import numpy as np

from icdcore.ecg import filters
from icdcore.errors import InputError
from icdcore.leads import TWELVE, VECTORS, canonical, listed
from icdcore.recording import Floats, Ints, Recording

RATE_HZ = 500
BAND_HZ = (1.0, 40.0)
LOOKBACK_S = 60.0
_SHORTEST_S = 1.0
_BRIDGED_GAP_S, _DEAD_S = 0.2, 3.0

_FAR_FIELD = re.compile(r"far|\bff\b|\bcan\b|coil|shock|hv[ab]|discrim|leadless|s-?ecg", re.IGNORECASE)
_NEAR_FIELD = re.compile(
    r"near|\bnf\b|tip|ring|sense|bipol|atri|\b(?:h?ra|rva?|lv|his|cs|abl)(?:\b|\d)",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Strip:
    """`wave` has no unit. `sharp_share` is the part of its recent power that lay above the band."""

    wave: Floats
    start_s: float
    sharp_share: float

    @property
    def duration_s(self) -> float:
        return len(self.wave) / RATE_HZ

    @property
    def end_s(self) -> float:
        return self.start_s + self.duration_s

    def index(self, times_s: Floats) -> Ints:
        return np.round((times_s - self.start_s) * RATE_HZ).astype(np.intp)

    def inside(self, times_s: Floats) -> Floats:
        return times_s[(times_s >= self.start_s) & (times_s <= self.end_s)]

    def between(self, start_s: float, end_s: float) -> Floats | None:
        """None unless the strip holds all of that stretch."""
        first, last = self.index(np.array([start_s, end_s]))
        return self.wave[first:last] if first >= 0 and last <= len(self.wave) + 1 else None

    def around(self, times_s: Floats, half_ms: float) -> Floats:
        """The wave on both sides of each time, a row a time."""
        half = round(half_ms * RATE_HZ / 1000)
        return filters.windows(self.wave, self.index(times_s), half, half + 1)


def named_near_field(channel: str) -> bool:
    return bool(_NEAR_FIELD.search(channel)) and not _FAR_FIELD.search(channel)


def named_far_field(channel: str) -> bool:
    """Surface leads count too."""
    surface = channel in TWELVE + VECTORS or re.search(
        r"e[ck]g|^(?:[xyzv]|mcl\d?|c[cm]\d)$", channel, re.IGNORECASE
    )
    return bool(surface or _FAR_FIELD.search(channel))


def pick_channel(recording: Recording, channel: str | int | None = None) -> str:
    """A channel by its name or its position from 0; by default the live one most like a far-field lead."""
    leads = recording.leads
    if channel is None:
        spans = recording.peak_to_peak_mv()
        return max(
            leads,
            key=lambda name: (
                bool(spans[name]),
                bool(np.isfinite(recording.signals_mv[leads.index(name), -round(recording.rate_hz) :]).any()),
                bool(_FAR_FIELD.search(name)),
                name in VECTORS,
                name == "II",
                not named_near_field(name),
            ),
        )
    text = str(channel).strip()
    if isinstance(channel, str):
        if channel in leads:
            return channel
        if same := [name for name in leads if name.lower() == canonical(text).lower()]:
            return same[0]
    if text.isdecimal() and int(text) < len(leads):
        return leads[int(text)]
    raise InputError(
        f"The recording has no channel {text}. Give its name ({listed(leads)}) "
        f"or its position, from 0 to {len(leads) - 1}."
    )


def prepare(recording: Recording, channel: str, therapy_s: float) -> tuple[Strip | None, tuple[str, ...]]:
    """The strip, or None if there is too little signal; and warnings.

    The cut comes before any filter, so that a shock's artefact cannot spread backwards.
    """
    rate_hz = recording.rate_hz
    last = round(therapy_s * rate_hz)
    earliest = max(last - round(LOOKBACK_S * rate_hz), 0)
    raw = recording.signals_mv[recording.leads.index(channel), earliest:last]
    usable = max(
        _after_last_run(np.isnan(raw), _BRIDGED_GAP_S * rate_hz),
        _after_last_run(np.diff(raw, prepend=raw[:1]) == 0, _DEAD_S * rate_hz),
    )
    raw, start_s = raw[usable:], (earliest + usable) / rate_hz
    if len(raw) < _SHORTEST_S * rate_hz or not np.nanstd(raw) > 1e-9 * np.nanmax(np.abs(raw)):
        return None, (
            f"{channel} is flat, missing or too short just before {therapy_s:.1f} s. "
            "Choose another channel or a different moment of therapy.",
        )

    warnings = []
    if usable:
        warnings.append(f"{channel} is flat or missing until {start_s:.1f} s; only what follows is used.")
    if np.isnan(raw).any():
        warnings.append(f"Short gaps in {channel} were bridged by straight lines. Check the sensed beats.")
    if rate_hz < 100:
        warnings.append(f"At {rate_hz:g} Hz a narrow complex looks broad. Use a recording of 128 Hz or more.")

    scaled = filters.bridge_gaps((raw[None] - np.nanmean(raw)) / np.nanstd(raw))
    wide, _ = filters.remove_mains(filters.resample(scaled, rate_hz, RATE_HZ), RATE_HZ)
    wave = filters.band(wide[0], RATE_HZ, *BAND_HZ)
    recent = np.s_[-7 * RATE_HZ :]
    above = filters.band(wide[0, recent], RATE_HZ, BAND_HZ[1], None).var()
    return Strip(wave, start_s, float(above / (above + wave[recent].var()))), tuple(warnings)


def _after_last_run(mask: np.ndarray, longer_than: float) -> int:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    stops = edges[1::2][edges[1::2] - edges[::2] > longer_than]
    return int(stops[-1]) if len(stops) else 0
