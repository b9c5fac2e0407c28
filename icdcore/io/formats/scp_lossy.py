"""Undo SCP-ECG's high compression: a reference beat was subtracted, and the rest thinned outside the QRS."""

import struct
from dataclasses import dataclass

import numpy as np

from icdcore.recording import Floats

# A first and a last sample, counted from 1.
Span = tuple[int, int]


@dataclass(frozen=True)
class Zones:
    """`fiducial` is a sample of the reference beat. `subtracted` has each zone's first, fiducial and last
    sample; `protected` are the stretches that kept the full rate."""

    fiducial: int
    subtracted: list[tuple[int, int, int]]
    protected: list[Span]


def read_zones(section: bytes) -> Zones:
    _, fiducial, count = struct.unpack_from("<3H", section)
    beats = [struct.unpack_from("<H3I", section, 6 + 14 * n) for n in range(count)]
    protected = list(struct.iter_unpack("<2I", section[6 + 14 * count :][: 8 * count]))
    # Only beats of the dominant type, 0, had the reference subtracted.
    return Zones(fiducial, [(a, b, c) for kind, a, b, c in beats if kind == 0 and a], protected)


def at_full_rate(values: Floats, zones: Zones, span: Span, factor: int) -> Floats:
    """Each value outside the protected stretches is the mean of `factor` samples."""
    first, last = span
    if last - first >= factor * len(values):
        raise ValueError("too few samples")
    kept = [(max(a, first), min(b, last)) for a, b in zones.protected if a <= last and b >= first]
    times, at = [], first
    for start, end in [*kept, (last + 1, last)]:
        if start < at or end < start - 1:
            raise ValueError("zones out of order")
        times += [
            at + factor * np.arange((start - at) // factor) + (factor - 1) / 2,
            np.arange(start, end + 1),
        ]
        at = end + 1
    known = np.concatenate(times, dtype=np.float64)
    # The last byte's filling may decode to a few more.
    if not 0 <= len(values) - len(known) < 16:
        raise ValueError("sample count")
    # What is left after the subtraction steps at each zone's edge, so nothing is interpolated across one.
    edges = [edge for start, _, end in zones.subtracted for edge in (start, end + 1) if first < edge <= last]
    samples, full = np.arange(first, last + 1), []
    for part in np.split(samples, np.unique(edges).astype(int) - first):
        own = np.flatnonzero((known >= part[0]) & (known <= part[-1]))
        own = own if len(own) else np.arange(len(known))
        full.append(np.interp(part, known[own], values[own]))
    return np.concatenate(full)


def with_beats(residual: Floats, reference: Floats, zones: Zones, span: Span) -> Floats:
    values = residual[: span[1] - span[0] + 1].copy()
    for start, fiducial, end in zones.subtracted:
        samples = np.arange(max(start, span[0]), min(end, span[0] + len(values) - 1) + 1)
        in_beat = samples - fiducial + zones.fiducial - 1
        if len(in_beat) and in_beat[0] < 0:
            raise ValueError("zone before the reference beat")
        values[samples - span[0]] += reference[in_beat]
    return values
