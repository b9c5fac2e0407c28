"""A physician reviews a real VF episode with the mouse."""

import re

import pytest
from playwright.sync_api import expect

from icdcore import io
from icdcore.examples import simulate_episode
from tests.journeys import click_chart, metric, settle, upload


def click_at(page, chart, time_s):
    """On the page's nth chart, once it is drawn."""
    settle(page)
    plot = page.locator(".js-plotly-plot").nth(chart)
    area = plot.locator(".nsewdrag")
    area.scroll_into_view_if_needed()
    page.wait_for_timeout(1000)
    first, last = plot.evaluate("plot => plot._fullLayout.xaxis.range")
    box = area.bounding_box()
    x, y = box["x"] + box["width"] * (time_s - first) / (last - first), box["y"] + box["height"] / 2
    click_chart(page, x, y)


def test_mark_the_therapy_and_correct_a_beat(data, serve, page):
    page.goto(f"{serve()}/episode")
    upload(page, data / "cudb" / "cu01.hea", data / "cudb" / "cu01.dat")
    therapy = page.get_by_role("spinbutton", name="Therapy at")
    # The database's experts mark VF from 214.2 s to the end, after sinus rhythm.
    expect(page.get_by_role("heading", name="Likely VF")).to_be_visible()
    expect(therapy).not_to_have_value("")
    assert float(therapy.input_value()) > 220
    click_at(page, 1, 150)
    expect(page.get_by_role("heading", name="No tachycardia")).to_be_visible()
    click_at(page, 1, 226)
    expect(page.get_by_role("heading", name="Appropriate: likely V")).to_be_visible()
    expect(therapy).to_have_value(re.compile(r"^22\d\."))  # the field follows the heading
    marked = therapy.input_value()
    click_at(page, 0, 223.7)
    expect(therapy).not_to_have_value(marked)
    assert float(therapy.input_value()) == pytest.approx(223.7, abs=0.03)
    expect(page.get_by_text("sudden", exact=True)).to_be_visible()

    page.get_by_text("adds or removes a beat").click()
    settle(page)
    rate = metric(page, "Rate")
    beat_s = page.locator(".js-plotly-plot").first.evaluate(
        "plot => plot._fullData.find(trace => trace.name == 'Sensed beat').x.at(-4)"
    )
    click_at(page, 0, beat_s)
    expect(page.get_by_text("Beats added: 0; removed: 1")).to_be_visible()
    settle(page)
    assert metric(page, "Rate") == pytest.approx(rate * 16 / 17, abs=5)
    click_at(page, 0, beat_s)
    expect(page.get_by_text("Beats added: 1; removed: 1")).to_be_visible()
    page.get_by_role("button", name="Undo the beat changes").click()
    expect(page.get_by_text("Beats added")).to_have_count(0)


def test_an_ep_labs_channels_and_markers_are_on_the_first_screen(data, serve, page):
    page.set_viewport_size({"width": 1366, "height": 768})
    page.goto(f"{serve()}/episode")
    upload(page, data / "formats" / "ep_lab" / "bard-avnrt.txt")
    plot = page.locator(".js-plotly-plot").first
    for words in ("Ventricular near-field", "Surface", "End of the record"):
        expect(plot).to_contain_text(words)
    expect(plot.locator(".nsewdrag")).to_be_in_viewport(ratio=0.98)
    # The tachycardia's cycle is 375 ms.
    expect(plot.locator(".textpoint").last).to_have_text(re.compile(r"^3[678]\d$"))


def test_a_baseline_settles_a_sensing_channel_and_survives_a_reload(serve, page, tmp_path):
    whole = simulate_episode("vt-sensing", hr_bpm=135).recording
    for name, span_s in {"episode": (9, 16), "usual": (0, 7)}.items():
        (tmp_path / f"{name}.csv").write_text(io.to_csv(whole.between(*span_s)), "utf-8")
    page.goto(f"{serve()}/episode")
    upload(page, tmp_path / "episode.csv")
    expect(page.get_by_role("heading", name="VT or SVT: no verdict")).to_be_visible()
    settle(page)
    page.get_by_role("button", name="Baseline").click()
    box = page.get_by_test_id("stPopoverBody").locator("input[type=file]")
    box.set_input_files(tmp_path / "usual.csv")
    expect(page.get_by_role("heading", name="Needs review: perhaps VT")).to_be_visible()
    settle(page)
    page.reload()
    expect(page.get_by_text("match with the baseline").first).to_be_visible()
