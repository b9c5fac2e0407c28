import json

import plotly.graph_objects as go
import plotly.io
import pytest

from icdcore.plots import style


@pytest.fixture(autouse=True)
def traces_are_checked(monkeypatch):
    """Each must be what Plotly would have made of it."""
    unchecked = style.scatter

    def checked(**properties):
        traces = unchecked(**properties), go.Scatter(**properties)
        ours, theirs = (json.loads(plotly.io.json.to_json_plotly(one.to_plotly_json())) for one in traces)
        assert ours == theirs
        return traces[0]

    monkeypatch.setattr(style, "scatter", checked)
