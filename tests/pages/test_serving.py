import os
from functools import partial

import pytest
from streamlit import config
from streamlit.web import bootstrap

from icdcore.cohorts.rows import Job
from icdcore.ui import server
from icdcore.ui.cohorts.state import Batch
from validation.writers import files


@pytest.mark.parametrize(
    ("address", "exposed"),
    {
        "127.0.0.1": False,
        "::1": False,
        "localhost": False,
        "0.0.0.0": True,
        "::": True,
        None: True,
        "icd.example.org": True,
    }.items(),
)
def test_an_address_beyond_loopback_is_called_open(monkeypatch, capsys, address, exposed):
    monkeypatch.setattr(config, "get_option", {"server.address": address}.get)
    assert server.is_exposed() == exposed
    monkeypatch.setattr(bootstrap, "_on_server_start", lambda _: None)
    monkeypatch.setattr(server.PagesManager, "uses_pages_directory", None)
    monkeypatch.setattr(server.libraries, "load_ours_meanwhile", lambda: None)
    server._act_once_listening()
    bootstrap._on_server_start(None)
    assert ("has no login" in capsys.readouterr().err) == exposed


class Fatal(bytes):
    """Ends the process that receives it, as running out of memory would."""

    def __reduce_ex__(self, _):
        return partial(os._exit, 1), ()


def test_a_worker_that_dies_costs_a_batch_one_file(sinus):
    content = files.text_files(sinus)["ecg.csv"]
    held = {"a.csv": content, "b.csv": Fatal(content), "c.csv": content}
    batch = Batch("measure", list(held), lambda name: Job(name, {name: held[name]}))
    batch.go_on()
    batch.work.wait(300)
    assert [bool(row["error"]) for row in batch.rows] == [False, True, False]
    assert "was ended" in batch.rows[1]["error"]
