import re
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

from tests.browser.driving import drag, settle, visit
from tests.browser.test_accessibility import serious_findings
from tests.servers import serving_html


def query(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def test_predict_drag_live_and_see_the_answer(page):
    visit(page, "/lessons?lesson=dips&step=1")
    expect(page.locator("#try-added-drift, #readouts")).to_have_count(0)
    page.get_by_role("button", name="Only the smaller one").click()
    depth = page.inner_text("#now-last_dip")
    settle(page)
    drag(page, "try-added-drift", 1)
    expect(page.locator("#dips-plot")).to_have_attribute("data-moving", "true")
    expect(page.locator("#now-cohort_slope")).to_contain_text("−1.55%")
    page.mouse.up()
    settle(page)
    expect(page.locator("#now-cohort_slope")).to_contain_text("−1.55%")
    assert page.inner_text("#now-last_dip") == depth
    page.click("#show-answer")
    expect(page.locator("#answer")).to_contain_text(
        re.compile("You predicted otherwise: “.+”. Size plays no part")
    )
    expect(page.locator("#try-added-drift")).to_have_value("2.5")


def test_arrow_keys_move_between_steps_unless_a_control_has_them(page):
    visit(page, "/lessons?lesson=trend&step=2&try-skip=1")
    page.focus("#try-split-parts")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#now-rows")).to_contain_text("300")
    assert query(page)["step"] == "2"
    page.keyboard.press("Escape")
    for _ in range(3):
        page.keyboard.press("ArrowRight")
    expect(page.locator("#step-title")).to_have_text("A tilt")
    assert query(page) == {"v": "2", "lesson": "dips", "step": "1"}
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#step-title")).to_have_text("From cases to person-years")
    page.go_back()
    expect(page.locator("#step-title")).to_have_text("A tilt")


def test_a_lesson_leaves_the_visitor_s_analysis_as_it_was(page):
    visit(page, "/lessons?data=bladder-it&added-drift=1&lesson=levels-and-slope&step=3")
    assert page.input_value("#step-link").endswith("/lessons?v=2&lesson=levels-and-slope&step=3")
    page.click("#skip")
    drag(page, "try-added-drift", 0)
    page.mouse.up()
    page.get_by_role("link", name="Explore", exact=True).click()
    expect(page.locator("#source")).to_contain_text("Bladder")
    expect(page.locator("#added-drift")).to_have_value("1")
    page.keyboard.press("ArrowRight")
    assert query(page)["step"] == "3"


def test_the_five_minute_path_with_a_clicker_keeps_the_answers_for_a_sheet(page):
    visit(page)
    page.get_by_role("link", name="Start here").click()
    page.get_by_role("button", name="Lie flat").click()
    expect(page.locator("#cohort-by-age-plot")).to_be_visible()
    page.click("#show-answer")
    page.click("#go-on")
    page.get_by_role("button", name="Exactly as well").click()
    page.focus("#try-added-drift")
    page.keyboard.press("PageUp")
    expect(page.locator("#reply")).to_contain_text("those seen later were also born later")
    for _ in range(5):
        page.keyboard.press("PageDown")
    expect(page.locator("#recap")).to_contain_text("What the data fix")
    page.reload()
    with page.expect_download() as download:
        page.click("#answer-sheet")
    sheet = download.value.path().read_text()
    assert "My prediction: Lie flat\n   The answer: Rise by just as much" in sheet
    assert "My prediction: Exactly as well\n   The answer: not looked at" in sheet


def test_the_dot_can_be_dragged(page):
    visit(page, "/lessons?lesson=lexis&try-skip=1")
    box = page.locator("#dot").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 80, y + 80, steps=4)
    page.mouse.up()
    settle(page)
    assert float(page.input_value("#try-cell-age")) < 62.5
    expect(page.locator("#now-cohort")).to_contain_text("1913")


def test_the_snippet_works_in_another_sites_page(new_page, server, allowed_console_errors):
    allowed_console_errors.append("frame-ancestors")
    teacher, student = new_page(), new_page(viewport={"width": 406, "height": 800})
    visit(teacher, "/?data=lung-dk")
    teacher.click("#share")
    snippet = teacher.input_value("#share-embed")
    teacher.click("#share-step")
    assert 'data = "lung-dk"' in teacher.input_value("#share-step-text")
    with serving_html(f'{snippet}<iframe id="refused" src="{server}/"></iframe>') as course:
        student.goto(course)
        frame = student.frame_locator("iframe >> nth=0")
        for part in ("#added-drift", "#effects-plot", "#invariance-plot"):
            expect(frame.locator(part)).to_be_in_viewport(ratio=1)
        expect(frame.locator("#source")).to_contain_text("Lung cancer")
        frame.locator("#added-drift").fill("2")
        expect(frame.locator(".readout")).to_have_text("+2.0% a year")
        expect(student.frame_locator("#refused").locator("#shell")).to_have_count(0)
    assert student.context.cookies() == []


def test_the_challenge_from_a_first_look_to_the_reveal(page):
    visit(page, "/simulate?data=lung-dk&ages=50,70")
    assert query(page)["data"] == "lung-dk"
    page.click("#challenge")
    expect(page.locator("#reveal")).to_be_visible()
    assert query(page)["data"] == "simulated"
    assert "ages" not in query(page)
    expect(page.locator("#twin-plot")).to_have_count(0)
    drag(page, "added-drift", 1)
    page.mouse.up()
    page.click("#reveal")
    expect(page.locator("#simulate #verdict")).to_contain_text("You guessed +4.0% a year")
    page.click("#match")
    expect(page.locator("#added-drift")).not_to_have_value("4")
    expect(page.locator("#simulate #verdict")).to_contain_text("You guessed +4.0% a year")


def test_axe_finds_nothing_serious_in_an_answered_step_on_the_projector(page):
    visit(page, "/lessons?lesson=trend&step=2&try-answer=1&try-choice=1&theme=dark&present=1")
    page.click("#all-lessons")
    assert serious_findings(page) == []
