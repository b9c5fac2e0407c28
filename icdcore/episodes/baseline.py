"""Take the patient's usual beat from a second recording of the same channels."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from icdcore.episodes.channels.band import measure_band
from icdcore.episodes.channels.names import pick_channel
from icdcore.episodes.channels.network import Network
from icdcore.episodes.channels.roles import is_near_field
from icdcore.episodes.channels.strip import LOOKBACK_S, live_until_s, prepare
from icdcore.episodes.channels.views import View, view_of
from icdcore.episodes.events import sensing, stimuli
from icdcore.episodes.evidence.rate import TACHYCARDIA_BPM
from icdcore.episodes.measures.shapes import FEWEST_BEATS, Shapes
from icdcore.episodes.measures.templates import Template, slow_beats, template_of
from icdcore.leads import listed
from icdcore.notice import Notice, caution
from icdcore.recording import Recording

# Up to 125 bpm, a rhythm may be the patient's usual one.
_SLOW_S = 0.48
# Low edges that differ by more than this factor are those of other filters.
_SAME_FILTER = 2.5


class _UnusableError(Exception):
    """Says why one channel of a baseline gives no usual beat."""


def used_part(baseline: Recording) -> Recording:
    """Cut a baseline down to the first minute, which is all that is read."""
    return baseline.between(0, min(baseline.duration_s, LOOKBACK_S))


def shows_usual_rhythm(recording: Recording) -> bool:
    """Say whether a short recording is slow throughout, with beats of one shape."""
    name = pick_channel(recording)
    if (strip := prepare(recording, name, recording.duration_s)[0]) is None:
        return False
    near_field = is_near_field(name, strip)
    beats_s = sensing.sense(strip, near_field)
    is_slow = len(beats_s) > FEWEST_BEATS and np.median(np.diff(beats_s)) > 60 / TACHYCARDIA_BPM
    return bool(is_slow and template_of(Shapes.of(strip, near_field), slow_beats(beats_s, _SLOW_S), _SLOW_S))


def templates_of(
    baseline: Recording, views: Sequence[View], network: Network
) -> tuple[dict[str, Template], tuple[Notice, ...]]:
    """Give the usual beat on each of these channels that has one; and if none has, a warning that says why."""
    baseline, templates, reasons = used_part(baseline), {}, []
    for view in views:
        try:
            templates[view.channel] = _template(baseline, _same_channel(baseline, view, views), view, network)
        except _UnusableError as why:
            reasons.append(str(why))
    if templates or not reasons:
        return templates, ()
    return {}, (caution("episode.baseline_unused", f"The baseline was not used: {reasons[0]}"),)


def _same_channel(baseline: Recording, view: View, views: Sequence[View]) -> str:
    if same := [name for name in baseline.leads if name.casefold() == view.channel.casefold()]:
        return same[0]
    raise _UnusableError(
        f"it has {listed(baseline.leads)}, and no {listed([one.channel for one in views])}. "
        "Give a recording of the same channel, under the same name."
    )


def _template(baseline: Recording, name: str, view: View, network: Network) -> Template:
    end_s = live_until_s(baseline, name)
    if (strip := prepare(baseline, name, end_s)[0]) is None:
        raise _UnusableError(f"{name} is flat or too short in it.")
    band = measure_band(strip)
    ratio = band.low_hz / view.band.low_hz
    if band.has_slow_waves != view.band.has_slow_waves and max(ratio, 1 / ratio) > _SAME_FILTER:
        raise _UnusableError(
            f"{name} holds {band} in it and {view.band} in the episode, so the filters differ."
        )
    usual = view_of(name, strip, network, view.near_field, whole=True)
    if not view.near_field and stimuli.drive(
        stimuli.find(baseline, [name], [], np.array([0, end_s])), usual.beats_s
    ):
        raise _UnusableError("its beats are paced. Give a recording of the patient’s own rhythm.")
    if (
        template := template_of(
            Shapes.of(strip, view.near_field), slow_beats(usual.events_s, _SLOW_S), _SLOW_S
        )
    ) is None:
        raise _UnusableError(f"{name} shows fewer than three slow beats of one shape in it.")
    return _at_the_scale_of(view, template, strip.unit_mv)


def _at_the_scale_of(view: View, template: Template, unit_mv: float | None) -> Template:
    """Keep the true sizes where both gains are known. Otherwise, only shapes can be compared."""
    if unit_mv and view.strip.unit_mv:
        scale = unit_mv / view.strip.unit_mv
    elif len(view.beats_s):
        beats = Shapes.of(view.strip, view.near_field).beats(view.strip.index(view.beats_s))
        scale = float(np.median(np.linalg.norm(beats, axis=1)) / np.linalg.norm(template.beat))
    else:
        scale = 1.0
    return replace(template, beat=scale * template.beat, shown=scale * template.shown)
