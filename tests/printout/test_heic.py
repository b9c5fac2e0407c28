"""HEIC, as a phone writes it."""

from io import BytesIO

import numpy as np
import pillow_heif
import pytest
from PIL import Image

from icdcore import ReadError, printout
from icdcore.printout import sheet


def heic(orientation=1):
    """Red at the top left of what the sensor saw, and white elsewhere."""
    picture, exif = Image.new("RGB", (192, 128), "white"), Image.Exif()
    picture.paste("red", (0, 0, 64, 64))
    exif[0x0112] = orientation
    pillow_heif.encode("RGB", picture.size, picture.tobytes(), buffer := BytesIO(), exif=exif.tobytes())
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("orientation", "shape", "corner"), [(1, (128, 192), (9, 9)), (6, (192, 128), (9, -9))]
)
def test_it_is_turned_by_its_metadata_and_decoded_in_another_process(orientation, shape, corner, monkeypatch):
    content = heic(orientation)
    monkeypatch.delattr(pillow_heif, "open_heif")
    pixels = printout.read_sheet(content).pixels
    assert pixels.shape[:2] == shape
    assert pixels[corner] == pytest.approx([255, 0, 0], abs=12)
    assert np.mean(pixels[..., 1] < 128) == pytest.approx(1 / 6, abs=0.01)


def test_one_that_is_cut_short_or_too_large_is_refused(monkeypatch):
    with pytest.raises(ReadError, match="not a whole"):
        printout.read_sheet((content := heic())[:-40])
    monkeypatch.setattr(sheet, "MAX_PIXELS", 1000)
    with pytest.raises(ReadError, match="too large"):
        printout.read_sheet(content)
