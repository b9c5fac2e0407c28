"""Every benchmark in one table, each beside its baseline and target."""

import re
from typing import Any

from validation.speed.holter import HOURS
from validation.speed.parts import PARTS
from validation.speed.visitors import READING_S, VISITORS
from validation.tables.markdown import judged, table

# Tenfold, with room for a longer signal that no longer fits the cache.
_LINEAR = 13


def _faster(ratio: float, baseline: str, target: float) -> str:
    times = f"{ratio:.0f}" if ratio >= 20 else f"{ratio:.1f}" if ratio >= 2 else f"{ratio:.2f}"
    return judged(f"{times}× {baseline} ({target:g}×)", ratio >= target)


def _memory(mb: float, target_gb: int, beyond: str = "") -> str:
    return judged(f"{mb:.0f} MB{beyond} ({target_gb} GB)", mb <= 1024 * target_gb)


def _measuring(found: dict[str, Any]) -> tuple[str, str]:
    peer = f"as fast as NeuroKit2 {found['neurokit_version']} on one"
    whole, single = (found["neurokit_s"] / found[key] for key in ("all_cores_s", "one_core_s"))
    return (
        f"{found['files']} 12-lead files to JSON, with start-up",
        f"{found['all_cores_s']:.1f} s on {found['cores']} cores, {_faster(whole, peer, 10)}; "
        f"{_faster(single, 'with one core each', 10)}",
    )


def with_headline(readme: str, found: dict[str, Any]) -> str:
    whole, single = (found["neurokit_s"] / found[key] for key in ("all_cores_s", "one_core_s"))
    row = (
        f"| Measuring 12-lead files on {found['cores']} cores: {whole:.1f}× as fast as NeuroKit2 on one; "
        f"{single:.1f}× with one core each | One command on {found['files']} files, with start-up |"
    )
    return re.sub(r"(?m)^\| Measuring .*NeuroKit2.*$", row, readme)


def _holter(found: dict[str, Any]) -> tuple[str, str]:
    day, tenth = found["day"], found["tenth"]
    memory = judged(f"{day['peak_mb']:.0f} MB in all its processes (600 MB)", day["peak_mb"] <= 600)
    return (
        f"screening {HOURS} hours of 12 leads at 500 Hz",
        f"{day['seconds']:.0f} s, {_faster(HOURS * 3600 / day['seconds'], 'real time', 300)}; {memory}; "
        f"a tenth of it takes {tenth['seconds']:.0f} s and {tenth['peak_mb']:.0f} MB",
    )


def _visitors(found: dict[str, Any]) -> tuple[str, str]:
    crowd, alone, memory = found["crowd"]["p95_ms"], found["alone"]["p95_ms"], found["memory"]
    slower = judged(f"{crowd / alone:.1f}× a lone visitor's {alone:.0f} ms (≤2×)", crowd <= 2 * alone)
    return (
        f"{VISITORS} change pages every {READING_S:.0f} s, while a cohort trains",
        f"95th percentile {crowd:.0f} ms, {slower}; {found['saw_only_their_own']} saw only their own file; "
        f"{memory['before_mb']:.0f} MB before, {memory['busy_mb']:.0f} during "
        f"and {memory['after_mb']:.0f} after",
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
        f"tenfold length (about 10×); ten minutes of a day's 3-lead Holter take "
        f"{min(peaks):.0f}–{max(peaks):.0f} MB",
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
    one, earlier = found["runs"][old["files"]]["1"]["seconds"], f"as fast as release {old['commit']}"
    gains = (
        _faster(by["1"]["seconds"] / by["2"]["seconds"], f"on {files} files", 1.8)
        for files, by in found["runs"].items()
    )
    ceiling = f", where two separate runs give {found['ceiling']:.2f}×" if "ceiling" in found else ""
    return (
        f"screening {old['files']} files",
        f"{one:.0f} s; {_faster(old['seconds'] / one, earlier, 2)}; "
        f"from a second worker, {', '.join(gains)}{ceiling}",
    )


def _scaling(found: dict[str, Any]) -> tuple[str, str]:
    ratios = {task: by["seconds"][1] / by["seconds"][0] for task, by in found["tasks"].items()}
    steepest = max(ratios, key=ratios.__getitem__)
    figure = f"At most {ratios[steepest]:.1f}× the processor time, in {steepest} (≤{_LINEAR}×)"
    return f"ten times the input, in {len(ratios)} tasks", judged(figure, ratios[steepest] <= _LINEAR)


_ROWS = {
    "speed": _measuring,
    "holter_speed": _holter,
    "episode_speed": _episode,
    "alternans_speed": _alternans,
    "reading": _reading,
    "picture_speed": _picture,
    "batch_speed": _batch,
    "scaling": _scaling,
    "visitors": _visitors,
}


def _dashboard(found: dict[str, Any]) -> str:
    steps = []
    for name, by in found["steps"].items():
        ratio = by["ours_ms"] / by["bare_ms"]
        figure = f"{by['ours_ms']:.0f} ms, {ratio:.2f}× (≤{by['target']}×)"
        steps.append(f"- {name}: {judged(figure, ratio <= by['target'])}")
    lead = "In Chromium, against the time of a bare Streamlit page (`dashboard_speed`):"
    drags = [
        f"- {name}: "
        + judged(
            f"{by['median_ms']:.0f} ms, 95% within {by['p95_ms']:.0f} (≤{by['target_ms']})",
            by["p95_ms"] <= by["target_ms"],
        )
        for name, by in found["what_ifs"].items()
    ]
    return "\n".join([lead, "", *steps, "", "From the pointer's move to the painted what-if:", "", *drags])


def benchmarks(results: dict[str, Any]) -> str:
    rows = []
    for name, write in _ROWS.items():
        task, result = write(results[name])
        rows.append([f"`{name}`: {task}", result])
    machines = " or ".join(sorted({results[name]["machine"] for name in PARTS}))
    return "\n\n".join(
        [f"On {machines}.", table(["Part", "Result (target)"], rows), _dashboard(results["dashboard_speed"])]
    )
