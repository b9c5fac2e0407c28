"""Every benchmark in one table, each beside its baseline and target."""

from typing import Any

from validation.speed.holter import HOURS
from validation.speed.parts import PARTS
from validation.tables.markdown import judged, table


def _faster(ratio: float, baseline: str, target: float) -> str:
    times = f"{ratio:.0f}" if ratio >= 20 else f"{ratio:.1f}" if ratio >= 2 else f"{ratio:.2f}"
    return judged(f"{times}× {baseline} ({target:g}×)", ratio >= target)


def _memory(mb: float, target_gb: int, beyond: str = "") -> str:
    return judged(f"{mb:.0f} MB{beyond} ({target_gb} GB)", mb <= 1024 * target_gb)


def _measuring(found: dict[str, Any]) -> tuple[str, str]:
    peer = f"as fast as NeuroKit2 {found['neurokit_version']}"
    ratio = found["neurokit_ms"] / found["ours_ms"]
    return "10 s, 12 leads, WFDB to JSON", f"{found['ours_ms']:.0f} ms; {_faster(ratio, peer, 6)}"


def _holter(found: dict[str, Any]) -> tuple[str, str]:
    return (
        f"screening {HOURS} hours",
        f"{_faster(HOURS * 3600 / found['seconds'], 'real time', 300)}; "
        f"{_memory(found['peak_mb'] - found['file_mb'], 2, ' beyond the file')}",
    )


def _episode(found: dict[str, Any]) -> tuple[str, str]:
    by = found["given"]
    return "median review", f"{by['median_ms']:.0f} ms; {_faster(by['median_ratio'], 'real time', 100)}"


def _alternans(found: dict[str, Any]) -> tuple[str, str]:
    return (
        "two minutes, six leads",
        f"{_faster(found['duration_s'] / found['whole_s'], 'real time', 100)}; the matched filter "
        f"{_faster(found['plain_s'] / found['eamf_s'], 'as fast as a plain one', 5)}",
    )


def _reading(found: dict[str, Any]) -> tuple[str, str]:
    times = [by["ms"] for by in found["formats"].values()]
    peaks = [by["peak_mb"] for by in found["holter"].values()]
    return (
        f"{len(times)} formats",
        f"Up to {max(ms[0] for ms in times):.0f} ms, and {max(ms[1] / ms[0] for ms in times):.1f}× that at "
        f"tenfold length (about 10×); a day's 3-lead Holter takes {min(peaks):.0f}–{max(peaks):.0f} MB",
    )


def _picture(found: dict[str, Any]) -> tuple[str, str]:
    ratio = found["ours_s"] / found["baseline_s"]
    cost = judged(f"{ratio:.1f}× its decoding and FFT (≤10×)", ratio <= 10)
    return (
        "9 megapixels",
        f"{found['ours_s']:.1f} s, {cost}; {_memory(found['peak_mb'], 1)}",
    )


def _batch(found: dict[str, Any]) -> tuple[str, str]:
    old = found["baseline"]
    one, two = (found["runs"][old["files"]][workers]["seconds"] for workers in "12")
    earlier = f"as fast as release {old['commit']}"
    return (
        f"screening {old['files']} files",
        f"{one:.0f} s; {_faster(old['seconds'] / one, earlier, 2)}; "
        f"{_faster(one / two, 'from a second worker', 1.6)}",
    )


_ROWS = {
    "speed": _measuring,
    "holter_speed": _holter,
    "episode_speed": _episode,
    "alternans_speed": _alternans,
    "reading": _reading,
    "picture_speed": _picture,
    "batch_speed": _batch,
}


def _dashboard(found: dict[str, Any]) -> str:
    """The slow steps, and any that misses its target."""
    steps = []
    for name, by in found["steps"].items():
        ratio = by["ours_ms"] / by["bare_ms"]
        if by["ours_ms"] >= 500 or ratio > by["target"]:
            figure = f"{by['ours_ms']:.0f} ms, {ratio:.2f}× (≤{by['target']}×)"
            steps.append(f"- {name}: {judged(figure, ratio <= by['target'])}")
    lead = "In Chromium, against the time of a bare Streamlit page (`dashboard_speed`):"
    return "\n".join([lead, "", *steps])


def benchmarks(results: dict[str, Any]) -> str:
    rows = []
    for name, write in _ROWS.items():
        task, result = write(results[name])
        rows.append([f"`{name}`: {task}", result])
    machines = " or ".join(sorted({results[name]["machine"] for name in PARTS}))
    return "\n\n".join(
        [f"On {machines}.", table(["Part", "Result (target)"], rows), _dashboard(results["dashboard_speed"])]
    )
