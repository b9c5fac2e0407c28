"""Add the atria to an episode: from the cleanest atrial channel, or from the device's intervals."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from icdcore.episodes.channels.names import named_role
from icdcore.episodes.channels.strip import Strip
from icdcore.episodes.episode import Episode
from icdcore.episodes.events import atria, given_beats
from icdcore.errors import InputError
from icdcore.intervals import check_intervals
from icdcore.notice import caution


def with_atrial_channel(
    episode: Episode, strips: Mapping[str, Strip], given: str | None, announce: bool
) -> Episode:
    """`announce` adds a warning that says which one was taken."""
    beats_s = episode.true_beats_s
    # The heart's own beats, where the counted ones are noise.
    if episode.marching and episode.marching.in_witness:
        beats_s = episode.marching.beats_s
    clear = {name: one for name, strip in strips.items() if (one := atria.sense(strip, beats_s))}
    name = given or max(
        clear, key=lambda n: (clear[n].apart, clear[n].contrast), default=next(iter(strips), None)
    )
    if name is None:
        return episode
    found = atria.relate(clear[name].beats_s, episode.true_beats_s, name) if name in clear else None
    if found and episode.strip:
        found = atria.with_leader(found, episode.true_beats_s, episode.strip)
    warnings = episode.warnings
    if announce:
        why = "its name" if named_role(name) else "its timing against the QRS"
        among = f", as the cleanest of {len(strips)}" if len(strips) > 1 else ""
        text = f"{name} was taken as the atrial channel, by {why}{among}."
        warnings += (caution("episode.atrial_by_name", text, [name]),)
    if found is None and episode.criteria:
        text = f"{name} shows no clear atrial events before the therapy, so V:A is not known."
        warnings += (caution("episode.no_atrial_events", text, [name]),)
    return replace(episode, atrial_channel=name, atria=found, warnings=warnings)


def with_atrial_intervals(episode: Episode, atrial_ms: ArrayLike) -> Episode:
    values_ms = check_intervals(atrial_ms)
    if len(values_ms) < atria.FEWEST_INTERVALS:
        raise InputError(f"An atrial rate needs at least {atria.FEWEST_INTERVALS} intervals. Give more.")
    beats_s = given_beats.place_intervals(values_ms, np.array([]), episode.therapy_s)
    return replace(episode, atria=atria.relate(beats_s, episode.true_beats_s, None))
