"""Bytes and seconds from an empty browser cache to the first plot, in Chromium.

Run from the checkout: python -m benchmarks.first_load
"""

import statistics

from playwright.sync_api import sync_playwright

from tests import chromium
from tests.servers import running_server

VISITS = 7

# Latency, bytes a second, and the milliseconds that the browser gets to finish opening its window.
NETWORKS = {
    "loopback": (0, -1, 1000),
    "loopback, at once": (0, -1, 0),
    "50 ms, 20 Mbit/s": (50, 20e6 / 8, 1000),
}

FIRST_PLOT = """window.firstPlot = new Promise(done => document.addEventListener(
    "apcdash:drawn", () => requestAnimationFrame(() => setTimeout(() => done(performance.now())))
))"""
BYTES = """["navigation", "resource"].flatMap(kind => performance.getEntriesByType(kind))
    .reduce((sum, entry) => sum + entry.transferSize, 0)"""


def first_visit(browser, url, latency, speed, pause):
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        page = context.new_page()
        page.add_init_script(FIRST_PLOT)
        network = context.new_cdp_session(page)
        network.send("Network.enable")
        slow = {"latency": latency, "downloadThroughput": speed, "uploadThroughput": speed}
        network.send("Network.emulateNetworkConditions", {"offline": False, **slow})
        page.wait_for_timeout(pause)
        page.goto(url)
        return page.evaluate("firstPlot") / 1000, page.evaluate(BYTES) / 1e6


def main():
    with running_server() as server, sync_playwright() as playwright:
        chromium.find(playwright)
        browser = chromium.launch(playwright)
        for name, network in NETWORKS.items():
            visits = [first_visit(browser, server.url, *network) for _ in range(VISITS)]
            seconds, sizes = zip(*visits, strict=True)
            print(
                f"{name:17} {max(sizes):.2f} MB, first plot after "
                f"{statistics.median(seconds):.2f} s (median), {max(seconds):.2f} s (slowest)"
            )


if __name__ == "__main__":
    main()
