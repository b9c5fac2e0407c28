"""The files in deploy/, with real nginx on loopback."""

import http.client
import shlex
import ssl
import subprocess
import time
from base64 import b64encode
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

from icdcore.examples import simulate_ecg
from tests.journeys import go, upload
from validation.servers import DASHBOARD, free_port, is_listening, server
from validation.writers import files

DEPLOY = Path(__file__).parents[2] / "deploy"
USER, PASSWORD = "doctor", "made-up-for-this-test"
UPGRADE = {
    "Upgrade": "websocket",
    "Connection": "Upgrade",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": b64encode(bytes(16)).decode(),
}


def openssl(words, folder):
    return subprocess.run(["openssl", *words.split()], cwd=folder, check=True, capture_output=True).stdout


@contextmanager
def proxy(nginx, folder, upstream):
    """The shipped file, with only its places changed."""
    port, site = free_port(), (DEPLOY / "nginx.conf").read_text()
    for shipped, here in {
        "listen 443": f"listen 127.0.0.1:{port}",
        "/etc/ssl/": f"{folder}/",
        "/etc/nginx/icd": f"{folder}/icd",
        "http://127.0.0.1:8501": upstream,
    }.items():
        assert shipped in site
        site = site.replace(shipped, here)
    subject = "-subj /CN=localhost -addext subjectAltName=IP:127.0.0.1"
    openssl(f"req -x509 -newkey rsa:2048 -nodes -keyout icd.key -out icd.pem -days 1 {subject}", folder)
    (folder / "icd.htpasswd").write_bytes(f"{USER}:".encode() + openssl(f"passwd -apr1 {PASSWORD}", folder))
    spools = "".join(
        f"{kind}_temp_path {folder}/{kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; error_log {folder}/error.log warn;"
        f"events {{}} http {{ {spools}\n{site} }}"
    )
    process = subprocess.Popen([nginx, "-c", folder / "nginx.conf", "-e", folder / "error.log"])
    try:
        while not is_listening(port):
            assert process.poll() is None, (folder / "error.log").read_text()
            time.sleep(0.02)
        yield port
    finally:
        process.terminate()
        process.wait(30)


def status(port, folder, method, path, password=None, headers=None):
    login = (
        {"Authorization": f"Basic {b64encode(f'{USER}:{password}'.encode()).decode()}"} if password else {}
    )
    trusting = ssl.create_default_context(cafile=folder / "icd.pem")
    connection = http.client.HTTPSConnection("127.0.0.1", port, context=trusting)
    try:
        connection.request(method, path, headers=login | (headers or {}))
        return connection.getresponse().status
    finally:
        connection.close()


def test_a_visit_works_with_the_login_and_nothing_is_reachable_without(chromium, nginx, tmp_path):
    service = (DEPLOY / "icd-workbench.service").read_text().replace("icd.example.org", "127.0.0.1")
    options = shlex.split(service.partition("ExecStart=")[2].splitlines()[0])[1:]
    content = files.text_files(simulate_ecg(duration_s=40).recording)["ecg.csv"]
    with (
        server([*DASHBOARD, *options], tmp_path) as running,
        proxy(nginx, tmp_path, running.address) as port,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        page = browser.new_page(
            ignore_https_errors=True, http_credentials={"username": USER, "password": PASSWORD}
        )
        page.set_default_timeout(90_000)
        asked = []
        page.on("request", lambda request: asked.append((request.method, urlsplit(request.url).path)))
        page.goto(f"https://127.0.0.1:{port}")
        upload(page, {"name": "patient.csv", "mimeType": "text/csv", "buffer": content})
        expect(page.get_by_text("Measurements on the median beat")).to_be_visible()
        page.reload()
        go(page, "S-ICD screening", "Every vector in its profile")
        assert any(one["secure"] and "icd-workbench" in one["name"] for one in page.context.cookies())
        with page.expect_download() as started:
            page.get_by_role("button", name="Save the case").click()
        assert started.value.path().stat().st_size > 100_000
        download = urlsplit(started.value.url).path

        assert any(method == "PUT" for method, _ in asked)
        for password in (None, "wrong"):
            for method, path in {*asked, ("GET", download), ("GET", "/_stcore/health")}:
                assert not path.startswith("/") or status(port, tmp_path, method, path, password) == 401, path
            assert status(port, tmp_path, "GET", "/_stcore/stream", password, UPGRADE) == 401
        assert status(port, tmp_path, "GET", "/_stcore/stream", PASSWORD, UPGRADE) == 101
    # nginx deletes a spooled body at once, but says so.
    assert "temporary file" not in (tmp_path / "error.log").read_text()
    assert "Traceback" not in (tmp_path / "server.log").read_text()
