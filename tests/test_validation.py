"""The targets hold on the public recordings, and the docs state what the code gives today."""

from tests.stated import STATED, recomputed
from validation import tables
from validation.__main__ import PAGE, PARTS


def test_intervals(data):
    found = recomputed("intervals")
    for database in ("ludb", "chapman"):
        for name, by in found[database].items():
            assert max(by["held_out"]["mae"], by["all"]["mae"]) <= by["target"], (database, name)
            assert by["all"]["measured"] >= 0.97 * by["all"]["of"], (database, name)


def test_beats(data):
    assert recomputed("beats")["f1"] >= 0.995


def test_transforms(data):
    found = recomputed("transforms")
    assert all(
        found["sicd"][v]["r"] >= r for v, r in {"primary": 0.97, "secondary": 0.99, "alternate": 0.87}.items()
    )
    assert found["worst_noise_uv"] < 20


def test_screening(data):
    found = recomputed("screening")["ludb"]
    assert 0.80 <= found["left"] / found["records"] <= 0.97


def test_quality(data):
    found = recomputed("quality")["einthoven"]
    assert (found["faulty"]["warned"], found["sound"]["warned"]) == (found["faulty"]["of"], 0)


def test_the_docs_show_the_results():
    page = PAGE.read_text("utf-8")
    assert all(f"<!-- {name} -->" in page for name in PARTS)
    assert tables.fill(page, STATED) == page
