import os
import shutil
from pathlib import Path

import pytest

from icdcore import io
from icdcore.examples import simulate_ecg
from tests.mirror import serving

_LONGEST = [
    f"test_{name}.py"
    for name in (
        "visitors",
        "validation",
        "hands",
        "electrodes",
        "case",
        "pictures",
        "training",
        "episode",
        "trace",
        "docs",
        "tracing",
        "promises",
    )
]


def _unavailable(reason):
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "chromium" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
    # The longest files go first, so that no worker is left to finish alone.
    items.sort(
        key=lambda item: _LONGEST.index(name) if (name := item.path.name) in _LONGEST else len(_LONGEST)
    )


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("ICDCORE_DATA")
    if not folder or not Path(folder).is_dir():
        _unavailable("ICDCORE_DATA does not name the folder of public recordings")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        _unavailable("Chromium is not on PATH")
    return path


@pytest.fixture(scope="session")
def nginx():
    return (
        shutil.which("nginx")
        or shutil.which("nginx", path="/usr/sbin")
        or _unavailable("nginx is not installed")
    )


@pytest.fixture(scope="session")
def paired(data):
    return io.read(data / "paired" / "15leads.txt", rate_hz=500, unit="uv")


@pytest.fixture(scope="session")
def sinus():
    """Simulated: 70 bpm, PR 160, QRS 92 and QT 390 ms."""
    return simulate_ecg().recording


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """The folder that is served on loopback in PhysioNet's place."""
    (root := tmp_path / "mirror").mkdir()
    with serving(root) as address:
        monkeypatch.setenv("ICDCORE_PHYSIONET", address)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield root
