"""From a 9-megapixel photograph to its screening answer, beside decoding it and taking its 2-D FFT."""

import sys
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import cv2
import numpy as np
from PIL import Image

from icdcore import io
from icdcore.case import Case
from validation.accuracy.pictures import photographs
from validation.speed.timing import best_s, machine, watched

_PIXELS, _PHOTOGRAPHS = 9e6, 4


def _enlarged(path: Path) -> bytes:
    with Image.open(path) as picture:
        zoom = np.sqrt(_PIXELS / (picture.width * picture.height))
        sized = picture.resize((round(zoom * picture.width), round(zoom * picture.height)))
    sized.save(buffer := BytesIO(), "JPEG", quality=92)
    return buffer.getvalue()


def _seconds(content: bytes) -> tuple[float, float]:
    return (
        best_s(lambda: Case(io.read_draft({"photograph": content}).complete()).screening()),
        best_s(lambda: np.fft.fft2(np.asarray(Image.open(BytesIO(content)).convert("L")))),
    )


def run() -> dict[str, Any]:
    contents = [_enlarged(path) for path in photographs(locked=False)[:_PHOTOGRAPHS]]
    ours_s, baseline_s = np.median([_seconds(content) for content in contents], axis=0)
    with TemporaryDirectory() as folder:
        (path := Path(folder) / "photograph.jpg").write_bytes(contents[0])
        peak_mb = watched([sys.executable, "-m", "icdcore", "screen", str(path)])["peak_mb"]
    return {
        "ours_s": ours_s,
        "baseline_s": baseline_s,
        "peak_mb": peak_mb,
        "threads": cv2.getNumThreads(),
        "machine": machine(),
    }
