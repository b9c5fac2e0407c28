"""What intervals alone can say: their rate, their pattern, and how they began."""

import numpy as np

from icdcore.episodes.measures.features import Feature
from icdcore.recording import Floats

_RECENT, _EARLIER = 12, np.s_[-40:-20]
# A device rounds to 10 ms, so anything steadier than these shares is as steady as can be told.
_STEP_FLOOR, _SPREAD_FLOOR = 0.02, 0.04
_LARGEST_SHORTENING, _UNKNOWN_SHORTENING = 0.5, 0.25

INTERVAL_FEATURES = {
    "cycle_ms": Feature("Cycle length", "the rate is moderate", "the rate is high"),
    "steps": Feature("Change from beat to beat", "the intervals jump", "the intervals are steady"),
    "spread": Feature("Spread", "the intervals scatter widely", "the intervals lie close together"),
    "shortening": Feature("Onset", "it began abruptly", "the rate was high before", logarithmic=False),
}


def interval_features(rr_ms: Floats, since_onset: int = _RECENT) -> dict[str, float]:
    """Measure the last intervals. A run shorter than those is measured without the beats before it."""
    recent, earlier = rr_ms[-min(since_onset, _RECENT) :], rr_ms[_EARLIER]
    cycle_ms = float(np.median(recent))
    shortening = 1 - cycle_ms / np.median(earlier) if len(earlier) >= 4 else _UNKNOWN_SHORTENING
    return {
        "cycle_ms": cycle_ms,
        "steps": float(np.median(np.abs(np.diff(recent))) / cycle_ms + _STEP_FLOOR),
        "spread": float(np.ptp(np.quantile(recent, [0.1, 0.9])) / cycle_ms + _SPREAD_FLOOR),
        "shortening": float(np.clip(shortening, 0, _LARGEST_SHORTENING)),
    }
