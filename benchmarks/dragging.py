"""Frames a second while dragging, and the delay of a knot move, in Chromium with 50 ms of latency.

Run from the checkout: python -m benchmarks.dragging
"""

import statistics

from playwright.sync_api import sync_playwright

from tests import chromium
from tests.browser.driving import drag, settle, visit
from tests.servers import running_server

LATENCY_MS, SECONDS = 50, 3
DRAGS = {
    **dict.fromkeys(
        ("/", "/?fan=1"), ("ref-cohort", "ref-period", "weight-q", "added-drift", None)
    ),
    "/?v=2&data=mortality-dk-male": ("ref-cohort", "weight-q", "added-drift"),
    **dict.fromkeys(("/estimable", "/groups", "/forecast?forecast-rule=spline"), ("added-drift",)),
}

# Counts only frames in which the drawn curves differ from the frame before. The slider is moved
# from inside the page, since Playwright's own mouse waits for a round trip at each step.
COUNT_FRAMES = """([slider, seconds]) => new Promise(done => {
    const input = slider && document.getElementById(slider);
    const drawn = () =>
        [...document.querySelectorAll(".moving-layer")].map(layer => layer.innerHTML).join("");
    let frames = 0, turn = 0, last = "";
    const started = performance.now();
    (function tick() {
        const now = drawn();
        if (now && now !== last) frames += 1;
        last = now;
        if (input) {
            const stops = Math.round((input.max - input.min) / input.step);
            input.value = +input.min + input.step * Math.abs((turn++ % (2 * stops)) - stops);
            input.dispatchEvent(new Event("input", { bubbles: true }));
        }
        const elapsed = (performance.now() - started) / 1000;
        if (elapsed < seconds) requestAnimationFrame(tick);
        else done(frames / elapsed);
    })();
})"""

# Milliseconds until the new curves have been painted, and until Plotly has redrawn their plot.
KNOT_DELAY = """count => {
    const [input, plot] = ["knots-cohort", "effects-plot"].map(id => document.getElementById(id));
    const started = performance.now();
    const painted = done => () =>
        requestAnimationFrame(() => setTimeout(() => done(performance.now() - started)));
    const curves = new Promise(done => {
        const watch = new MutationObserver(() => (watch.disconnect(), seen()));
        const seen = painted(done);
        watch.observe(plot, { subtree: true, attributeFilter: ["d"] });
    });
    const whole = new Promise(done => plot.addEventListener("apcdash:drawn", painted(done)));
    input.value = count;
    input.dispatchEvent(new Event("input", { bubbles: true }));
    return Promise.all([curves, whole]);
}"""


def main():
    with running_server() as server, sync_playwright() as playwright:
        chromium.find(playwright)
        browser = chromium.launch(playwright)
        page = browser.new_page(base_url=server.url, viewport={"width": 1366, "height": 768})
        visit(page)
        network = page.context.new_cdp_session(page)
        network.send("Network.enable")
        slow = {"latency": LATENCY_MS, "downloadThroughput": -1, "uploadThroughput": -1}
        network.send("Network.emulateNetworkConditions", {"offline": False, **slow})

        for path, sliders in DRAGS.items():
            for slider in sliders:
                visit(page, path)
                drag(page, slider, 0.4) if slider else page.click("#play")
                rate = page.evaluate(COUNT_FRAMES, [slider, SECONDS])
                page.mouse.up()
                print(f"{path:32} {slider or 'animation':12} {rate:5.1f} frames a second")

        visit(page)
        delays = []
        for count in [*range(16, 28), *range(14, 2, -1)]:
            delays.append(page.evaluate(KNOT_DELAY, count))
            settle(page)
        for name, times in zip(("curves", "whole plot"), zip(*delays, strict=True), strict=True):
            median = statistics.median(times)
            print(f"knot move, {name}: median {median:.0f} ms, slowest {max(times):.0f} ms")


if __name__ == "__main__":
    main()
