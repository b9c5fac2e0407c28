from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from validation.servers import DASHBOARD, server

expect.set_options(timeout=30_000)


@pytest.fixture
def serve(tmp_path):
    """Starts a fresh server, in a directory that holds no settings, and gives its address."""
    with ExitStack() as stack:
        yield lambda env=None: stack.enter_context(server(DASHBOARD, tmp_path, env)).address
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
