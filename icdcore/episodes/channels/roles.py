"""Give each channel its role: by its name, checked by how its deflections lie against the QRS."""

from collections.abc import Collection

import numpy as np

from icdcore.episodes.channels.band import measure_band
from icdcore.episodes.channels.names import Role, named_role
from icdcore.episodes.channels.strip import Strip
from icdcore.episodes.channels.views import JUDGED_S, is_sharp
from icdcore.episodes.events import oversensing, sensing
from icdcore.recording import Floats

_WITH_QRS_S, _MOSTLY, _FEWEST_BEATS = 0.1, 0.75, 4
# Faster than this, the atria may beat with the ventricles, as in AV-nodal re-entry.
_SLOWEST_TOGETHER_BPM = 100


def is_near_field(name: str, strip: Strip) -> bool:
    """Say whether a channel shows only the moment at which a beat passes, and not the beat's shape.

    A bipole's name holds, since printing and filters blunt it. Any other name holds unless the signal is in a
    sensing band, or is sharper than a far-field one and not because of noise.
    """
    named, band = named_role(name), measure_band(strip)
    if named not in (Role.SURFACE, Role.FAR_FIELD, None) or band.is_sensing_band:
        return True
    return (named is None and not band.has_slow_waves) or (is_sharp(strip) and not oversensing.noisy(strip))


def of_sensing(name: str, strip: Strip, others: Collection[Role]) -> Role:
    named = named_role(name)
    if named in (Role.ATRIAL, Role.MIXED):
        return named
    # Monitors call a chest lead V too.
    if is_near_field(name, strip) or (name.upper() == "V" and Role.ATRIAL in others):
        return Role.NEAR_FIELD
    return named or Role.FAR_FIELD


def of_other(name: str, strip: Strip, qrs_s: Floats | None) -> Role:
    """`qrs_s` are the beats of the sensing channel, if those can be trusted."""
    named = named_role(name)
    if named == Role.MIXED or not is_near_field(name, strip):
        return named or Role.FAR_FIELD
    if named in (Role.SURFACE, Role.FAR_FIELD):
        return Role.NEAR_FIELD
    if qrs_s is None or len(qrs_s := strip.last(JUDGED_S).inside(qrs_s)) < _FEWEST_BEATS:
        return named or Role.NEAR_FIELD
    own_s = sensing.sense(strip.last(JUDGED_S), near_field=True)
    if len(own_s) < _FEWEST_BEATS or oversensing.noisy(strip):
        return named or Role.NEAR_FIELD

    near = np.abs(own_s[:, None] - qrs_s) <= _WITH_QRS_S
    at_each_qrs, only_there = near.any(axis=0).mean() >= _MOSTLY, near.any(axis=1).mean() >= _MOSTLY
    if named == Role.ATRIAL:
        slow = 60 / np.median(np.diff(qrs_s)) < _SLOWEST_TOGETHER_BPM
        return Role.MIXED if slow and at_each_qrs and only_there else Role.ATRIAL
    if named == Role.NEAR_FIELD:
        # More than the QRS may be the very oversensing that is asked about.
        return Role.NEAR_FIELD if at_each_qrs or only_there else Role.MIXED
    if only_there:
        return Role.NEAR_FIELD
    return Role.MIXED if at_each_qrs else Role.ATRIAL
