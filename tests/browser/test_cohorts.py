from playwright.sync_api import expect

from tests.journeys import download, settle, upload


def test_a_batch_of_real_recordings_downloads_and_opens_a_row(data, serve, page):
    page.goto(f"{serve()}/cohorts")
    upload(page, *sorted((data / "chapman").glob("JS0000*")))
    expect(page.get_by_text("Recordings ready: 4")).to_be_visible()
    page.locator("input[type=file]").last.set_input_files(data / "chapman" / "reference.csv")
    expect(page.get_by_text("218 rows")).to_be_visible()
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.get_by_text("Outcomes without a file")).to_be_visible()
    settle(page)
    table = download(page, "Download (CSV)")
    assert (table["hr_bpm"] - table["outcome.hr_bpm"]).abs().max() < 2

    (grid := page.get_by_test_id("stDataFrame")).hover()
    grid.click(position={"x": 90, "y": 90}, delay=200)
    expect(page.get_by_text("Pre-screen from derived vectors")).to_be_visible()
    expect(page.get_by_text("JS00004")).to_be_visible()


def test_a_disagreement_with_the_clinic_opens_with_a_click(data, serve, page, tmp_path):
    page.goto(f"{serve()}/cohorts")
    upload(page, *sorted((data / "chapman").glob("JS0000[14]*")))
    expect(page.get_by_text("Recordings ready: 2")).to_be_visible()
    (outcomes := tmp_path / "clinic.csv").write_text("file,clinic\nJS00001,pass\nJS00004,fail\n")
    page.locator("input[type=file]").last.set_input_files(outcomes)
    expect(page.get_by_text("2 rows")).to_be_visible()
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.get_by_text("Disagreements: 1")).to_be_visible()
    settle(page)
    assert download(page, "Download the 2×2 table").to_numpy().tolist() == [["pass", 1, 1], ["fail", 0, 0]]

    (grid := page.get_by_test_id("stDataFrame").last).hover()
    grid.click(position={"x": 90, "y": 52}, delay=200)
    expect(page.get_by_text("Pre-screen from derived vectors")).to_be_visible()
    expect(page.get_by_text("JS00004")).to_be_visible()
