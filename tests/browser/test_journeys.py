"""A physician's path through the S-ICD pages, checked against references from outside the product."""

import math

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.journeys import download, go, metric, settle, upload
from validation.writers import files


def check_calculator(page, hr_bpm, qt_ms):
    go(page, "Eligibility calculator", "Where the verdict would flip")
    hr, qt, t_max, t_v1 = (
        float(page.get_by_role("spinbutton", name=label).input_value())
        for label in ("Heart rate (bpm)", "QT (ms)", "Tmax (mV)", "T in V1 (mV)")
    )
    assert (hr, qt) == pytest.approx((hr_bpm, qt_ms), abs=0.51)
    lasso = -0.016 * hr + 2.4 * qt / 1000 - 1.4 * t_max - 0.03 * t_v1 + 0.61
    percent, score = (float(text.rstrip("%")) for text in page.locator("dd").all_inner_texts()[:2])
    assert score == pytest.approx(lasso, abs=0.02)
    assert percent == pytest.approx(100 / (1 + math.exp(-lasso)), abs=1)


def test_the_paired_recording(data, serve, page):
    path = data / "paired" / "15leads.txt"
    raw_mv = np.loadtxt(path, skiprows=6).T / 1000
    primary_mv = raw_mv[12] - raw_mv[13]
    r_waves = np.flatnonzero(np.diff((primary_mv > 1).astype(int)) == 1)

    page.goto(serve())
    upload(page, path)
    expect(page.get_by_text("does not state its sampling rate")).to_be_visible()
    page.get_by_role("button", name="Open recording").click()
    expect(page.get_by_text("15 leads")).to_contain_text("10.0 s at 500 Hz")
    assert metric(page, "Heart rate") == pytest.approx(60 * 500 / np.diff(r_waves).mean(), abs=0.6)
    check_calculator(page, metric(page, "Heart rate"), metric(page, "QT"))

    go(page, "S-ICD screening", "Recorded vectors, supine only")
    table = download(page, "Download the table").set_index("vector")
    heights = [primary_mv[at : at + 20].max() - primary_mv[at - 30] for at in r_waves]
    assert table.loc["primary", "qrs_peak_mv"] == pytest.approx(np.median(heights), abs=0.06)
    assert (set(table["verdict"]), set(table["beats"])) == ({"pass"}, {len(r_waves)})
    expect(page.get_by_test_id("stTable").first.get_by_text("✓ Pass")).to_have_count(3)

    go(page, "Lead transform", "estimate for the left side")
    page.get_by_text("Right", exact=True).click()
    expect(page.get_by_text("estimate for the right side, supine")).to_be_visible()
    settle(page)
    cells = page.get_by_role("row").filter(has_text="Correlation r").inner_text().split()[-3:]
    assert [float(cell) for cell in cells] == pytest.approx([0.98, 0.997, 0.9], abs=0.01)


def test_a_chapman_record(data, serve, page):
    reference = pd.read_csv(data / "chapman" / "reference.csv").set_index("record").loc["JS00004"]
    leads_mv = np.fromfile(data / "chapman" / "JS00004.mat", "<i2", offset=24).reshape(-1, 12).T / 1000

    page.goto(serve())
    upload(page, data / "chapman" / "JS00004.hea", data / "chapman" / "JS00004.mat")
    expect(page.get_by_text("12 leads (I, II")).to_be_visible()
    for label, name, tolerance in (("Heart rate", "hr_bpm", 1), ("QRS", "qrs_ms", 12), ("QT", "qt_ms", 15)):
        assert metric(page, label) == pytest.approx(reference[name], abs=tolerance)
    settle(page)
    page.get_by_role("spinbutton", name="T end").fill("470")
    page.keyboard.press("Enter")
    expect(page.get_by_text("QT (yours)")).to_be_visible()
    check_calculator(page, metric(page, "Heart rate"), 470)

    go(page, "Lead transform", "S-ICD vectors, derived")
    derived = download(page, "Download the derived leads")
    # Wang's left supine primary vector, with the printed limb coefficients folded onto I and II by hand.
    expected = np.array([0.3, -0.3, 0, 0, 0, 0, -0.4, 0.005, -0.42, -0.39, 0.06, 0.88]) @ leads_mv
    assert np.corrcoef(np.diff(derived["primary (mV)"]), np.diff(expected))[0, 1] > 0.99

    go(page, "S-ICD screening", "Pre-screen from derived vectors")
    table = download(page, "Download the table")
    assert len(table) == 12
    assert table["qrs_peak_mv"][0] == pytest.approx(derived["primary (mV)"].abs().max(), rel=0.2)
    grid = page.get_by_test_id("stTable").first
    expect(grid.get_by_text("✓ Pass")).to_have_count(int((table["margin_mv"] >= 0).sum()))
    page.get_by_role("button", name="Mark as fail").click()
    expect(grid.get_by_text("your verdict")).to_be_visible()


def test_a_files_words_stay_text(serve, page, sinus):
    name = "**a** :red[b] $c$ www.example.invalid me@example.invalid :smile: <i>d.csv"
    recording = sinus.with_leads({"![x](http://example.invalid/x.png)": sinus.lead("II")})
    page.goto(serve())
    upload(page, {"name": name, "mimeType": "text/csv", "buffer": files.text_files(recording)["ecg.csv"]})
    expect(page.get_by_text("Measurements on the median beat")).to_be_visible()
    main = page.get_by_test_id("stMain")
    assert name in main.inner_text().replace("\N{WORD JOINER}", "")
    expect(main.locator("a[href*='example.invalid'], img[src*='example.invalid']")).to_have_count(0)
