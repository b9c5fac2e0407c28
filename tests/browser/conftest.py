import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=30_000)


@contextmanager
def _server(command, folder, env):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with (folder / "server.log").open("w") as log:
        options = ["--server.port", str(port), "--server.headless", "true"]
        process = subprocess.Popen([*command, *options], cwd=folder, env=env, stdout=log, stderr=log)
    try:
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            assert process.poll() is None, (folder / "server.log").read_text()
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.terminate()
        process.wait(30)


@pytest.fixture
def serve(tmp_path):
    """Starts a fresh server, in a directory that holds no settings, and gives its address."""
    with ExitStack() as stack:
        yield lambda env=None: stack.enter_context(_server([sys.executable, "-m", "icdcore"], tmp_path, env))
    assert "Traceback" not in (tmp_path / "server.log").read_text()


@pytest.fixture
def page(chromium):
    """Any request to another host is stopped, and fails the test."""
    outside = []

    def stop(route):
        outside.append(route.request.url)
        route.abort()

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(
            viewport={"width": 1366, "height": 900}
        )
        page.route(lambda url: urlsplit(url).hostname != "127.0.0.1", stop)
        yield page
    assert outside == []
