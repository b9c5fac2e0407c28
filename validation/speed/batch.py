"""`icdcore batch screen` with one and two workers, on 200 and 800 files, start-up included."""

import shutil
import subprocess
import sys
import tarfile
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from validation.data.datasets import folder
from validation.speed.timing import machine, took_s

BASELINE = "9a07845"
FILES = (200, 800)
_PROJECT = Path(__file__).parents[2]


def _archive(root: Path, count: int) -> Path:
    """The Chapman records, as often as it takes."""
    for n, header in zip(range(count), cycle(sorted((folder() / "chapman").glob("*.hea")))):
        (place := root / str(count) / str(n)).mkdir(parents=True)
        for part in header.parent.glob(f"{header.stem}.*"):
            (place / part.name).write_bytes(part.read_bytes())
    return root / str(count)


def _timed(files: Path, jobs: int, source: Path = _PROJECT) -> dict[str, float]:
    out = files.with_name(f"{files.name}-{jobs}-{source.name}.csv")
    arguments = ["batch", "screen", files, "--out", out, "--jobs", jobs]
    return {"seconds": took_s([sys.executable, "-m", "icdcore", *arguments], within=source)}


def _side_by_side_s(files: Path) -> float:
    """Two separate runs of one worker each, which show what this computer's second core can give at all."""
    twin = shutil.copytree(files, files.with_name(f"{files.name}b"))
    for out in files.parent.glob("*.csv"):
        out.unlink()  # or it would resume
    with ThreadPoolExecutor(2) as pool:
        return max(one["seconds"] for one in pool.map(_timed, (files, twin), (1, 1)))


def _baseline(root: Path) -> Path:
    packed = subprocess.run(
        ["git", "archive", BASELINE, "icdcore"], cwd=_PROJECT, capture_output=True, check=True
    )
    with tarfile.open(fileobj=BytesIO(packed.stdout)) as archive:
        archive.extractall(root / BASELINE, filter="data")
    return root / BASELINE


def run() -> dict[str, Any]:
    with TemporaryDirectory() as root:
        few, *archives = (_archive(Path(root), count) for count in (2, *FILES))
        old = _baseline(Path(root))
        for source in (_PROJECT, old):
            _timed(few, 2, source)
        runs = {files.name: {str(jobs): _timed(files, jobs) for jobs in (1, 2)} for files in archives}
        baseline = {"commit": BASELINE, "files": archives[-1].name, **_timed(archives[-1], 1, old)}
        ceiling = 2 * runs[archives[0].name]["1"]["seconds"] / _side_by_side_s(archives[0])
    return {"runs": runs, "ceiling": ceiling, "baseline": baseline, "machine": machine()}
