"""`icdcore measure --json` on 10 s 12-lead WFDB files, beside a script with NeuroKit2. Start-up counts."""

import os
import sys
from importlib.metadata import version
from itertools import cycle, islice
from pathlib import Path
from typing import Any

from validation.data.datasets import folder
from validation.speed.timing import installed, machine, took_s

FILES = 300


def run() -> dict[str, Any]:
    headers = list(islice(cycle(sorted((folder() / "chapman").glob("*.hea"))), FILES))
    ours = [installed(), "measure", "--json"]
    peer = [sys.executable, "-P", str(Path(__file__).with_name("neurokit_peer.py"))]
    for command in (ours, peer):
        took_s([*command, headers[0]])
    # Ours runs before and after the peer, so that a drift in the computer's speed favours neither.
    before = [took_s([*ours, *headers], cores) for cores in (None, 1)]
    peer_s = took_s([*peer, *headers], 1)
    after = [took_s([*ours, *headers], cores) for cores in (None, 1)]
    return {
        "files": len(headers),
        "cores": len(os.sched_getaffinity(0)),
        "all_cores_s": (before[0] + after[0]) / 2,
        "one_core_s": (before[1] + after[1]) / 2,
        "neurokit_s": peer_s,
        "neurokit_version": version("neurokit2"),
        "machine": machine(),
    }
