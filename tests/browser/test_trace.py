from playwright.sync_api import expect

from tests.journeys import metric, settle, upload


def drag(page, left, top, right, bottom):
    """On the last chart, which is the page of the report."""
    settle(page)
    area = page.locator(".js-plotly-plot").last.locator(".nsewdrag")
    page.wait_for_timeout(1500)
    box = area.bounding_box()
    page.mouse.move(box["x"] + left * box["width"], box["y"] + top * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + right * box["width"], box["y"] + bottom * box["height"], steps=5)
    page.mouse.up()


def test_a_device_report_is_boxed_scaled_and_reviewed(data, serve, page):
    page.set_viewport_size({"width": 1366, "height": 2000})
    page.goto(f"{serve()}/trace")
    upload(page, data / "formats" / "icd" / "medtronic_demo_egm.pdf")
    expect(page.get_by_text("Drag a box around one channel")).to_be_visible()
    drag(page, 0.33, 0.1, 0.803, 0.153)
    expect(page.get_by_text("timed by the grid")).to_be_visible()

    # From one paced beat to the next is 1 s.
    page.get_by_text("marks a known time").click()
    drag(page, 0.352, 0.11, 0.4475, 0.14)
    expect(page.get_by_text("timed by the time that you gave")).to_be_visible()
    settle(page)
    page.get_by_role("button", name="Send to Episode review").click()
    expect(page.get_by_role("heading", name="No tachycardia")).to_be_visible()
    assert 58 <= metric(page, "Rate") <= 62
