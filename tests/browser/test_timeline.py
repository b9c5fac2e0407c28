from playwright.sync_api import expect

from tests.journeys import click_chart, go, settle, upload
from validation.speed.holter import write_holter


def test_a_holter_fills_in_can_be_cancelled_and_a_click_opens_that_moment(page, serve, data, tmp_path):
    write_holter(holter := tmp_path / "holter.ecg", hours=4)
    page.goto(serve())
    upload(page, holter)
    page.get_by_role("button", name="Open recording").click()
    page.get_by_text("Timeline of the whole 4.0 h").click()
    expect(page.get_by_text("No VT or VF found in the first")).to_be_visible()
    expect(page.get_by_text("in the first 10 min")).to_have_count(0)
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("Cancelled at")).to_be_visible()
    settle(page)

    mark = page.locator(".xy2 .scatterlayer .point").last.bounding_box()
    click_chart(page, mark["x"] + mark["width"] / 2, mark["y"] + mark["height"] / 2)
    expect(page.get_by_text("Is there P, QRS or T alternans")).to_be_visible()
    expect(page.get_by_text("s of a file of 14400 s")).to_be_visible()
    expect(page.get_by_text("This is 0 to 600 s")).to_have_count(0)
    go(page, "Timeline", "Cancelled at")
