"""What is round every page: the header, the panes, and their fit to the screen."""

from itertools import pairwise

import pytest
from playwright.sync_api import expect

from apcdash.features.registry import menu
from tests.browser.driving import settle, upload, visit
from tests.support import data_path

PROJECTOR, PHONE = {"width": 1024, "height": 768}, {"width": 390, "height": 844}
DROP = """text => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "dropped.csv"));
    const event = new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true });
    document.getElementById("main").dispatchEvent(event);
}"""


def test_another_page_opens_at_its_top(page):
    visit(page, "/rates?data=lung-dk")
    page.locator("#lexis-plot").scroll_into_view_if_needed()
    page.get_by_role("link", name="Forecast").click()
    settle(page)
    expect(page.locator("#standardized-plot")).to_be_in_viewport(ratio=1)
    expect(page.locator("#forecast-rule")).to_be_in_viewport(ratio=1)


def test_present_makes_the_plots_larger_and_fits_a_projector(new_page):
    page = new_page(viewport=PROJECTOR)
    visit(page)
    plots = page.locator("#effects-plot, #invariance-plot").all()
    before = [plot.bounding_box() for plot in plots]
    page.click("#present")
    settle(page)
    for plot, old in zip(plots, before, strict=True):
        new = plot.bounding_box()
        assert new["width"] * new["height"] > 1.3 * old["width"] * old["height"]
    for part in ("#play", "#added-drift", "#effects-plot", "#cell-sum", "#invariance-plot .ytitle"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    assert page.locator("#effects-plot .xtick").count() > 1
    assert page.locator("#header").bounding_box()["height"] < 60


def test_a_phone_shows_the_slider_and_both_plots_together(new_page):
    page = new_page(viewport=PHONE)
    visit(page)
    for part in ("#added-drift", "#effects-plot", "#invariance-plot"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    lower, drawer = (page.locator(part).bounding_box() for part in ("#invariance-plot", "#drawer"))
    assert lower["y"] + lower["height"] <= drawer["y"]
    names = [each.bounding_box() for each in page.locator("#invariance-plot .annotation").all()]
    edge = sorted(box["y"] for box in names if box["x"] > max(each["x"] for each in names) - 1)
    assert min(below - above for above, below in pairwise(edge)) >= 9
    page.get_by_role("button", name="More settings").click()
    expect(page.locator("#ref-cohort")).to_be_in_viewport()
    for feature in (each for tabs in menu().values() for each in tabs):
        page.get_by_role("link", name=feature.title, exact=True).click()
        expect(page.locator("#page-question")).to_contain_text(feature.question)
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"], feature.name


@pytest.mark.parametrize("path", ["/", "/lessons"])
def test_a_file_can_be_dropped_on_any_page(page, path):
    visit(page, path)
    page.evaluate(DROP, data_path("bladder-it").read_text())
    expect(page.locator("#data-summary")).to_contain_text("dropped.csv")


def test_a_link_to_someone_elses_upload_shows_no_data_and_takes_the_file(new_page):
    sender, other = new_page(), new_page()
    upload(sender, data_path("bladder-it"))
    visit(other, sender.url.replace("/data?", "/trends?"))
    expect(other.locator("#messages")).to_contain_text("someone else's upload")
    expect(other.locator(".canvas, #provenance")).to_have_count(0)
    other.get_by_label("Choose a file", exact=True).set_input_files(data_path("bladder-it"))
    expect(other.locator("#trend-plot")).to_be_visible()


def test_the_names_of_the_cohorts_do_not_overlap_on_a_low_plot(new_page):
    page = new_page(viewport={"width": 390, "height": 720})
    visit(page)
    names = page.locator("#invariance-plot .annotation-text")
    expect(names.first).to_be_visible()
    boxes = [name.bounding_box() for name in names.all()]
    right = max(box["x"] for box in boxes)
    tops = sorted(box["y"] for box in boxes if box["x"] > right - 1)
    assert len(tops) >= 2
    assert min(b - a for a, b in pairwise(tops)) >= 7
