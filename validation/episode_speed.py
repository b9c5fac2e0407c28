"""Time to review an episode on one core, beside the time that its five windows last."""

from time import perf_counter
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from icdcore.episodes import measure_episode, review
from validation.datasets import PublicEpisode, public_episodes
from validation.speed import REPEATS, machine


def _timed(episode: PublicEpisode) -> tuple[float, float]:
    """From the recording to the verdict; and the span of the windows."""
    start = perf_counter()
    windows = review(measure_episode(episode.recording, channel=episode.channel)).episode.windows.values()
    return perf_counter() - start, max(w.end_s for w in windows) - min(w.start_s for w in windows)


def run() -> dict[str, Any]:
    with threadpool_limits(1):
        rows = [min(_timed(episode) for _ in range(REPEATS)) for episode in public_episodes()]
    took_s, span_s = np.array(rows).T
    return {
        "episodes": len(rows),
        "median_ms": float(1000 * np.median(took_s)),
        "median_span_s": float(np.median(span_s)),
        "median_ratio": float(np.median(span_s / took_s)),
        "worst_ratio": float(np.min(span_s / took_s)),
        "machine": machine(),
    }
