import numpy as np
import pytest
from playwright.sync_api import expect

from apcdash.resources import ASSETS
from tests.browser.driving import drag, settle, visit
from tests.features.pages import props, view

AXES = "plot => [plot.layout.yaxis.range, plot.layout.yaxis2.range]"
PATHS = "plot => [...plot.querySelectorAll('.js-line')].map(path => path.getAttribute('d'))"
SPOT = """(plot, [name, at]) => {
    const trace = plot.data.find(trace => trace.name === name && trace.meta.role === "curve");
    const [across, up] = apcdash.axesOf(plot, trace);
    const { left, top } = plot.getBoundingClientRect();
    return [
        left + across._offset + across.d2p(trace.x.at(at)),
        top + up._offset + up.d2p(trace.y.at(at)),
    ];
}"""


def difference(page):
    return float(page.get_attribute("#invariance", "data-max-difference"))


def test_everything_is_in_view_on_a_laptop(page):
    visit(page)
    for part in (
        *("effects-plot", "invariance-plot", "invariance", "play", "added-drift", "weight-q"),
        *("knots-age", "knots-period", "knots-cohort", "ref-cohort", "ref-period", "start", "pin"),
    ):
        expect(page.locator(f"#{part}")).to_be_in_viewport(ratio=1)


def test_a_drag_swings_the_curves_and_not_the_rates(page):
    visit(page)
    plot, rates = page.locator("#effects-plot"), page.locator("#invariance-plot")
    factors = page.locator("#cell-sum b")
    before = plot.evaluate(AXES), rates.evaluate(PATHS), factors.all_inner_texts()
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    drag(page, "added-drift", 0.75)
    expect(plot).to_have_attribute("data-moving", "true")
    expect(page.locator("#added-drift")).to_have_value("2")
    settle(page)
    during = factors.all_inner_texts()
    assert all(now != then for now, then in zip(during[:3], before[2][:3], strict=True))
    assert during[3] == before[2][3]
    assert difference(page) < 1e-12
    assert not requests
    moving = plot.locator(".moving-layer path").nth(5).evaluate("path => path.getBBox().height")
    page.mouse.up()
    expect(plot).to_have_attribute("data-moving", "false")
    resting = plot.locator(".js-line").nth(5).evaluate("path => path.getBBox().height")
    assert moving == pytest.approx(resting, abs=0.2)
    assert (plot.evaluate(AXES), rates.evaluate(PATHS)) == before[:2]
    assert factors.all_inner_texts() == during


@pytest.mark.parametrize(
    "base",
    [
        *({"parm": parm} for parm in ("ACP", "APC", "AdCP", "AdPC", "Ad-C-P", "AC-P", "AP-C")),
        {"parm": "Ad-P-C", "fan": 1},
        {"data": "lung-dk", "model": "factor", "weights": "classes"},
        {"data": "mortality-dk-male", "dist": "binomial", "weights": "points", "ages": "0,90"},
    ],
    ids=str,
)
def test_the_browsers_moves_equal_pythons_curves(blank_page, base):
    def plot(**state):
        return props(view(**base, **state).results, "effects-plot")

    rest = plot(added_drift=-1, ref_period=1985)
    moves = [
        {"ref-cohort": 1912, "ref-period": "off", "weight-q": -2.1, "added-drift": 3.3},
        {"ref-cohort": "off", "ref-period": 1977, "weight-q": 0.7, "added-drift": 0},
    ]
    for move in moves:
        arguments = [rest["live"], rest["figure"]["data"], move]
        moved = blank_page.evaluate("parts => apcdash.movedTraces(...parts)", arguments)
        exact = [t for t in plot(**move)["figure"]["data"] if t.get("meta", {}).get("scale")]
        assert len(moved) == len(exact) > 6
        for ours, theirs in zip(moved, exact, strict=True):
            if theirs["meta"].get("role") != "band" and theirs["mode"] != "text":
                assert ours["x"] == pytest.approx(theirs["x"])
                np.testing.assert_allclose(ours["y"], theirs["y"], rtol=1e-9, err_msg=ours["name"])


@pytest.fixture(scope="module")
def blank_page(browser):

    page = browser.new_page()
    page.add_script_tag(path=ASSETS / "scripts" / "moves.js")
    yield page
    page.close()


def test_settings_survive_a_reload_and_add_no_history(page):
    visit(page)
    entries = page.evaluate("history.length")
    page.locator("#knots-cohort").fill("6")
    page.locator("#ref-period").press("ArrowLeft")
    page.click("#parametrization-details summary")
    page.select_option("#parm", "APC")
    settle(page)
    expect(page.locator("#ref-period-on")).to_be_checked()
    sentence = page.inner_text("#meaning-card")
    assert "sits in the period curve" in sentence
    assert page.evaluate("history.length") == entries
    page.reload()
    settle(page)
    expect(page.locator("#knots-cohort")).to_have_value("6")
    assert page.inner_text("#meaning-card") == sentence


def test_the_latest_knot_count_wins_with_one_request_in_flight(page):
    visit(page)
    held = []
    page.route("**/_dash-update-component*", lambda route: held.append(route))
    for count in (4, 5, 6, 7):
        page.locator("#knots-period").fill(str(count))
    page.wait_for_timeout(400)
    assert len(held) == 1
    page.unroute("**/_dash-update-component*")
    expect(page.locator("#deviance-table")).to_contain_text("2,673")
    expect(page.locator("#knots-period")).to_have_value("7")


def test_play_sweeps_and_pause_keeps_the_value(page):
    visit(page)
    page.click("#play")
    expect(page.locator("#added-drift")).not_to_have_value("0")
    assert difference(page) < 1e-12
    expect(page.locator("#meaning")).not_to_contain_text("departures from the trend")
    page.click("#play")
    settle(page)
    expect(page.locator("#effects-plot")).to_have_attribute("data-moving", "false")
    value = float(page.input_value("#added-drift"))
    assert f"added-drift={value:.1f}" in page.url


@pytest.mark.parametrize(("name", "at"), [("Cohort", 20), ("Period", -5), ("Age", -2)])
def test_a_curve_that_is_dragged_follows_the_hand(page, name, at):
    visit(page)
    plot = page.locator("#effects-plot")
    x, y = plot.evaluate(SPOT, [name, at])
    page.mouse.move(x, y)
    expect(plot).to_have_attribute("data-grip", "near")
    page.mouse.down()
    page.mouse.move(x, y - 30, steps=3)
    expect(plot).to_have_attribute("data-moving", "true")
    assert difference(page) < 1e-12
    page.mouse.up()
    expect(plot).to_have_attribute("data-moving", "false")
    assert plot.evaluate(SPOT, [name, at]) == pytest.approx([x, y - 30], abs=4)
    page.wait_for_url(f"**added-drift={page.input_value('#added-drift')}", wait_until="commit")


def test_a_click_picks_a_cell(page):
    visit(page, "/?data=lung-dk")
    spot = page.locator("#invariance-plot").evaluate(
        """plot => {
            const trace = plot.data.find(trace => trace.name.startsWith("Fitted"));
            const { xaxis, yaxis } = plot._fullLayout;
            const x = xaxis._offset + xaxis.d2p(trace.x[0]);
            const y = yaxis._offset + yaxis.d2p(trace.y[0]);
            return { x, y, cell: trace.customdata[0], rate: trace.y[0] };
        }"""
    )
    page.click("#invariance-plot", position={"x": spot["x"], "y": spot["y"]})
    expect(page.locator("#cell-period")).to_have_value(f"{spot['cell'][1]:g}")
    settle(page)
    assert float(page.inner_text("#cell-sum b.product")) == pytest.approx(spot["rate"], rel=1e-3)


def test_a_failed_fit_leaves_the_last_picture_marked(page):
    visit(page, "/?data=lung-dk-triangles")
    picture = page.locator("#effects-plot").evaluate(PATHS)
    page.click("#model-details summary")
    page.select_option("#model", "factor")
    expect(page.locator("#messages")).to_contain_text("two separate halves")
    expect(page.locator("html")).to_have_attribute("data-stale", "true")
    assert page.locator("#effects-plot").evaluate(PATHS) == picture
    page.select_option("#model", "ls")
    expect(page.locator("#messages")).to_be_empty()


def test_a_plot_gives_its_numbers_and_its_picture(page):
    visit(page, "/?theme=dark")
    page.get_by_role("button", name="Table: Age, cohort and period effects").click()
    row = page.get_by_role("dialog").get_by_role("row", name="Age 15.5")
    estimate, lower, upper = map(float, row.inner_text().split()[2:])
    assert lower < estimate < upper
    page.keyboard.press("Escape")
    for kind, start in (("SVG", b"<svg"), ("PNG", b"\x89PNG")):
        with page.expect_download() as download:
            page.get_by_role("button", name=f"{kind}: Age, cohort and period effects").click()
        assert download.value.path().read_bytes().startswith(start)


def test_a_new_fit_is_sketched_where_plotly_then_draws_it(page):
    visit(page)
    before, sketched, drawn = page.evaluate("""() => new Promise(done => {
        const plot = document.getElementById("effects-plot");
        const heights = () => [...plot.querySelectorAll(".js-line")].slice(-1).flatMap(path =>
            [0.1, 0.5, 0.9].map(share => path.getPointAtLength(share * path.getTotalLength()).y));
        const seen = [heights()];
        const watch = new MutationObserver(() => (watch.disconnect(), seen.push(heights())));
        watch.observe(plot, { subtree: true, attributeFilter: ["d"] });
        plot.addEventListener("apcdash:drawn", () => done([...seen, heights()]));
        const input = document.getElementById("knots-cohort");
        input.value = 4;
        input.dispatchEvent(new Event("input", { bubbles: true }));
    })""")
    assert sketched == pytest.approx(drawn, abs=0.1)
    assert sketched != pytest.approx(before, abs=1)
