"""The figures that the docs state."""

import json

import pandas as pd
import pytest

from validation.__main__ import PARTS, RESULTS

STATED = json.loads(RESULTS.read_text("utf-8"))


def recomputed(name):
    found = PARTS[name]()
    ours, stated = (pd.json_normalize(result).iloc[0].to_dict() for result in (found, STATED[name]))
    assert ours == pytest.approx(stated, rel=0.02, abs=0.002), "run `make validate`"
    return found
