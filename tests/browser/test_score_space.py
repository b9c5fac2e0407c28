"""The score space by its own address, and from Episode review."""

import os

from playwright.sync_api import expect

from tests.journeys import settle, upload

LAPTOP = {"width": 1366, "height": 768}


def test_typed_scores_are_placed_on_a_fresh_server_without_a_file(serve, page):
    page.set_viewport_size(LAPTOP)
    page.goto(address := f"{serve(os.environ)}/score_space")
    plot = page.locator(".st-key-score-space .js-plotly-plot").first  # the last one stays until a run ends
    expect(plot).to_contain_text("Appropriate reference")
    for label, value, shows in (
        ("RR", "330", "Type the NLD score"),
        ("NLD", "-2", "In the appropriate zone"),
    ):
        settle(page)
        page.get_by_role("spinbutton", name=f"Your {label} score").fill(value)
        page.keyboard.press("Enter")
        expect(page.get_by_text(shows)).to_be_visible()
    expect(plot).to_contain_text("Typed by you")
    settle(page)
    expect(plot).to_be_in_viewport(ratio=0.98)
    title, legend = (plot.locator(part).bounding_box() for part in (".xtitle", ".legend"))
    assert title["y"] + title["height"] <= legend["y"]
    assert page.url == address


def test_episode_review_links_to_the_score_space_and_keeps_the_recording(data, serve, page):
    page.goto(f"{(address := serve())}/episode")
    upload(page, data / "cudb" / "cu01.hea", data / "cudb" / "cu01.dat")
    expect(page.locator(".st-key-small-score-space")).to_contain_text("NLD score")
    sentence = page.get_by_text("This episode has RR score").inner_text().partition(" boundary")[0]
    page.get_by_role("link", name="Open the score space").click()
    expect(page.locator(".st-key-score-space")).to_contain_text("Its path, 2A to 2D")
    expect(page.locator(".st-key-verdict")).to_contain_text(sentence)
    assert page.url == f"{address}/score_space"
