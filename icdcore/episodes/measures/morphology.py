"""Do the episode's complexes match the patient's usual beat?"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from icdcore.episodes.channels.strip import RATE_HZ
from icdcore.episodes.channels.views import View
from icdcore.episodes.measures.shapes import COMPARED, FEWEST_BEATS, Shapes
from icdcore.episodes.measures.templates import Template, slow_beats, template_of
from icdcore.recording import Floats

_SAME_BEAT_S, _AS_GOOD = 0.05, 0.02
_PLAINLY_VENTRICULAR = 1.0
_SLOWER_BEFORE, _FASTEST_BEFORE_S = 1.25, 0.43


@dataclass(frozen=True, eq=False)
class Morphology:
    """`match` is 1 for complexes of the same shape, and 0 for unrelated ones.

    On far-field channels it is the median over the last beats, in all of them together, and size counts too.
    On a bipole it is the correlation of the median beat. `before` and `episode` are the usual beat and the
    last beats of `channel`, to draw. `rate_bpm` is that of the complexes where they match best, which counts
    a beat once even if it was sensed twice. The usual beat is `from_baseline`, or else from before the onset.
    """

    match: float
    before: Floats
    episode: Floats
    channel: str = ""
    rate_bpm: float = 0.0
    from_baseline: bool = False

    @property
    def compared_with(self) -> str:
        return "baseline" if self.from_baseline else "earlier beats"


def compare(views: Sequence[View], beats_s: Floats, baseline: Mapping[str, Template]) -> Morphology | None:
    """Compare with the `baseline`'s templates and with the earlier beats. None without a usual beat.

    Either is the patient's own, so the one that matches better counts.
    """
    if not views or len(beats_s) <= FEWEST_BEATS:
        return None
    shapes = {view.channel: Shapes.of(view.strip, view.near_field) for view in views}
    cycle_s = float(np.median(np.diff(beats_s[-COMPARED - 1 :])))
    slow_s = max(_SLOWER_BEFORE * cycle_s, _FASTEST_BEFORE_S)
    earlier_s = _outside_vt(views, slow_beats(beats_s[:-COMPARED], slow_s))
    earlier = {name: one for name in shapes if (one := template_of(shapes[name], earlier_s, slow_s))}
    found = [
        _against(templates, shapes, beats_s, cycle_s, templates is baseline)
        for templates in (baseline, earlier)
        if templates
    ]
    return max(found, key=lambda one: one.match + _AS_GOOD * one.from_baseline, default=None)


def _outside_vt(views: Sequence[View], beats_s: Floats) -> Floats:
    """Leave out the beats that look ventricular: they seem slow only because VT or VF was undersensed."""
    looks = max((view.whole_looks for view in views), key=lambda one: len(one.times_s))
    return beats_s[np.interp(beats_s, looks.times_s, looks.ventricular, left=0) < _PLAINLY_VENTRICULAR]


def _against(
    templates: Mapping[str, Template],
    shapes: Mapping[str, Shapes],
    beats_s: Floats,
    cycle_s: float,
    from_baseline: bool,
) -> Morphology:
    weights = np.array([1 / (1.03 - one.steadiness) for one in templates.values()])
    name = list(templates)[int(weights.argmax())]
    drawn, template = shapes[name], templates[name]
    # The sensed point may be anywhere in a wide complex, or on its T wave.
    # On a bipole, noise would fit as well as the beat, since size does not count.
    episode_s, farthest_ms = beats_s[-COMPARED - 1 : -1], 60 if drawn.near_field else 220
    shift_ms = round(float(np.clip(500 * cycle_s, 60, farthest_ms)) / 4) * 4
    scores = [
        shapes[n].similarity(shapes[n].shifted(shapes[n].strip.index(episode_s), shift_ms), one.beat)
        for n, one in templates.items()
    ]
    pooled = np.tensordot(weights / weights.sum(), scores, 1)
    at = drawn.moved(drawn.strip.index(episode_s), pooled, shift_ms)

    beats, match = drawn.shown(at), float(np.median(pooled.max(axis=1)))
    if drawn.near_field:
        beats *= np.linalg.norm(template.beat) / (np.linalg.norm(beats, axis=1, keepdims=True) + 1e-30)
        match = float(drawn.similarity(np.median(beats, axis=0), template.beat))
    return Morphology(match, template.shown, beats, name, _rate_bpm(at / RATE_HZ), from_baseline)


def _rate_bpm(times_s: Floats) -> float:
    gaps_s = np.diff(np.sort(times_s))
    return float(60 / max(gaps_s[gaps_s > _SAME_BEAT_S].mean(), _SAME_BEAT_S)) if np.ptp(times_s) > 1 else 0.0
