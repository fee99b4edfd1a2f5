"""Classes of 100 to 200 against `apcdash serve`: reply times, with and without hogs.

Run from the checkout: python -m benchmarks.load
"""

import http.client
import random
import re
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import orjson
import psutil
from isal import igzip

from apcdash.web.callback import CALLBACK
from benchmarks.reading import write_lines
from tests.features.pages import callback_body
from tests.servers import running_server
from tests.visitors import Guest

VISITORS, PAUSE_SECONDS, SECONDS = 100, 2, 40
SLIDERS = ("knots-age", "knots-period", "knots-cohort")

# Over plain HTTP, as in most classrooms, browsers offer only gzip, which costs the server most.
HEADERS = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}


def connect(port):
    return closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60))


def fetch(link, path, body=None):
    link.request("POST" if body else "GET", path, body and orjson.dumps(body), HEADERS)
    reply = link.getresponse()
    content = reply.read()
    if reply.status != 200:
        raise RuntimeError(f"{path} gave {reply.status}")
    return content


def visitor(port, seed, start):
    """Seconds from each move to its reply; infinite where that was an error or no fresh fit."""
    rng, state, waits = random.Random(seed), {}, []
    first = start + rng.uniform(0, PAUSE_SECONDS)
    with connect(port) as link:
        # Moves keep to the clock, so that a slow reply counts against the ones behind it too.
        for due in np.arange(first, start + SECONDS, PAUSE_SECONDS):
            time.sleep(max(0, due - time.perf_counter()))
            state[rng.choice(SLIDERS)] = str(rng.randint(3, 20))
            try:
                content = fetch(link, CALLBACK, callback_body(state=state))
                wait = time.perf_counter() - due
                waits.append(wait if b'"stale":false' in igzip.decompress(content) else np.inf)
            except (OSError, RuntimeError, http.client.HTTPException):
                waits.append(np.inf)
                link.close()
    return waits


def uploading(port, stop, data):
    count = 0
    while not stop.is_set():
        assert "state" in Guest(port).send(data, "people.csv")
        count += 1
    return f"{count} uploads of a million lines"


def bootstrapping(port, stop):
    guest, fits = Guest(port), 0
    while not stop.is_set():
        guest.state = {"data": "lung-dk", "sol-run": "lee-lin", "sol-seed": fits}
        status, content = guest.get("bootstrap.json")
        assert status == 200, content
        fits += orjson.loads(content)["tried"]
    return f"{fits} bootstrap replicates"


def server_seconds():
    """The processor time of the server and its workers, which are all this process's children."""
    total = 0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            total += sum(process.cpu_times()[:2])
    return total


def lecture(port, name, hog=None, size=VISITORS):
    stop, start, before = threading.Event(), time.perf_counter() + 0.5, server_seconds()
    with ThreadPoolExecutor(size + 1) as pool:
        hogged = hog and pool.submit(hog, stop)
        visitors = [pool.submit(visitor, port, f"{name} {size} {i}", start) for i in range(size)]
        waits = 1000 * np.concatenate([each.result() for each in visitors])
        stop.set()
    median, high, most = np.quantile(waits, [0.5, 0.95, 1], method="higher")
    cost = 1000 * (server_seconds() - before) / len(waits)
    beside = hogged.result() if hog else f"{cost:.1f} ms of processor time a move"
    print(
        f"{name:10} {size} visitors, {np.isinf(waits).sum()} errors: median {median:.0f} ms, "
        f"95% {high:.0f} ms, slowest {most:.0f} ms; {beside}"
    )
    return high


def arrival(port):
    """Everybody opens the page in the same moment, with nothing cached."""

    def open_page(_):
        with connect(port) as link:
            index = igzip.decompress(fetch(link, "/")).decode()
            for path in re.findall(r'(?:src|href)="([^"]+)"', index):
                fetch(link, path)
            for path in ("/_dash-layout", "/_dash-dependencies"):
                fetch(link, path)
            fetch(link, CALLBACK, callback_body())

    started = time.perf_counter()
    with ThreadPoolExecutor(VISITORS) as pool:
        list(pool.map(open_page, range(VISITORS)))
    print(f"arrival    all {VISITORS} first loads served in {time.perf_counter() - started:.1f} s")


def main():
    with TemporaryDirectory() as folder:
        write_lines(path := Path(folder) / "people.csv", "person", 1_000_000)
        data = path.read_bytes()
    with running_server() as server:
        port = server.port
        arrival(port)
        for size in (VISITORS, 150):
            lecture(port, "alone", size=size)
        # So near to saturation, the result follows the machine's speed from minute to minute.
        highs = [lecture(port, f"alone {run + 1}", size=200) for run in range(5)]
        print(f"200 visitors: the median of the five 95th percentiles is {np.median(highs):.0f} ms")
        lecture(port, "upload", lambda stop: uploading(port, stop, data))
        lecture(port, "bootstrap", lambda stop: bootstrapping(port, stop))


if __name__ == "__main__":
    main()
