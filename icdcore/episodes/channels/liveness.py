"""Find where a channel holds a heart's electrical signal, from the networks' word and the channel's size."""

from dataclasses import replace

import numpy as np
import scipy

from icdcore.episodes.channels.band import Band
from icdcore.episodes.channels.network import FRAME_S, Looks, Network
from icdcore.episodes.channels.strip import RATE_HZ, Strip

_FRAME = round(FRAME_S * RATE_HZ)
_NEARBY_S, _EARLIER_S, _STEADY_S = 1.6, 30.0, 1.5
# VF behind a sensing band can look like hiss and be far smaller than the earlier beats. With slow waves it
# does neither, so there these add to the log-odds of hiss: always, and as the size falls to a twentieth
# unless it looks like fine VF.
_WITH_SLOW_WAVES, _FAINT, _FAINT_SHARES = 1.5, 4.0, (0.05, 0.12)


def looks_of(strip: Strip, band: Band, network: Network) -> Looks:
    """Give the networks' log-odds, with what they cannot see in a few seconds added to `foreign`."""
    looks = network.look(strip)
    foreign = looks.foreign
    if band.has_slow_waves:
        size = scipy.ndimage.maximum_filter1d(np.abs(strip.wave), round(_NEARBY_S * RATE_HZ))[::_FRAME]
        width = round(_EARLIER_S / FRAME_S) | 1
        earlier = scipy.ndimage.percentile_filter(size, 70, width, origin=width // 2, mode="nearest")
        faint = np.interp(size / (earlier + 1e-30), _FAINT_SHARES, (_FAINT, 0))
        foreign = (
            foreign + _WITH_SLOW_WAVES + faint[: len(foreign)] * scipy.special.expit(-2 * looks.ventricular)
        )
    steady = scipy.ndimage.median_filter(foreign, round(_STEADY_S / FRAME_S) | 1, mode="mirror")
    return replace(looks, foreign=steady)
