"""A page to draw boxes on, and a tracing over its original."""

from base64 import b64encode
from collections.abc import Mapping
from io import BytesIO

import numpy as np
import plotly.graph_objects as go
import scipy
from PIL import Image

from icdcore.plots import style
from icdcore.printout import Sheet, Strip
from icdcore.printout.tracing import Box

_SHOWN_PX, _WIDTH_PX = 2200, 1000


def picture_figure(sheet: Sheet, box: Box = (0, 0, 1, 1)) -> go.Figure:
    """That part of the page, on axes that count its pixels."""
    height, width = sheet.pixels.shape[:2]
    left, top, right, bottom = (
        round(edge * size) for edge, size in zip(box, (width, height) * 2, strict=True)
    )
    picture = Image.fromarray(sheet.pixels[top:bottom, left:right])
    picture.thumbnail((_SHOWN_PX, _SHOWN_PX))
    picture.save(buffer := BytesIO(), "JPEG", quality=88)
    place = {
        "x": left - 0.5,
        "y": top - 0.5,
        "sizex": right - left,
        "sizey": bottom - top,
        "xref": "x",
        "yref": "y",
    }
    source = f"data:image/jpeg;base64,{b64encode(buffer.getvalue()).decode()}"
    layout = {
        "template": "none",
        "height": round(np.clip(_WIDTH_PX * (bottom - top) / (right - left), 50, 1400)) + 30,
        "margin": {"l": 2, "r": 2, "t": 28, "b": 2},
        "paper_bgcolor": "white",
        "font": {"color": style.INK},
        "xaxis": {"visible": False, "range": (left, right), "constrain": "domain"},
        "yaxis": {"visible": False, "range": (bottom, top), "scaleanchor": "x", "constrain": "domain"},
        "images": [place | {"source": source, "sizing": "stretch", "layer": "below"}],
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom", "x": 0},
        "hovermode": False,
    }
    return go.Figure(layout=layout)


def page_figure(picture: go.Figure, sheet: Sheet, boxes: Mapping[str, Box]) -> go.Figure:
    """A whole page's `picture` with the boxes so far, ready for another to be dragged."""
    height, width = sheet.pixels.shape[:2]
    # Plotly offers box selection only where there are markers.
    figure = go.Figure(picture).add_trace(
        style.markers([0, width], [0, height], style.INK, "circle", opacity=0)
    )
    for name, (left, top, right, bottom) in boxes.items():
        corners = {"x0": left * width, "x1": right * width, "y0": top * height, "y1": bottom * height}
        figure.add_shape(type="rect", **corners, line={"color": style.BLUE, "width": 2})
        figure.add_annotation(
            style.label(
                left * width, top * height, name, colour="white", bgcolor=style.BLUE, yanchor="bottom"
            )
        )
    return figure.update_layout(dragmode="select", selectdirection="d")


def overlay_figure(sheet: Sheet, strip: Strip) -> go.Figure:
    figure = picture_figure(sheet, strip.box)
    figure.add_trace(style.line(strip.x_px, strip.y_px, "#00b4ff", 1.3, name="Tracing"))
    if strip.doubtful.any():
        wide = scipy.ndimage.binary_dilation(strip.doubtful, iterations=2)
        figure.add_trace(
            style.line(strip.x_px, np.where(wide, strip.y_px, np.nan), style.ORANGE, 4, name="Doubtful")
        )
    return figure
