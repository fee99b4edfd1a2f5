"""The resident memory of one worker through varied requests, by default 10,000.

Run from the checkout: python -m benchmarks.memory [REQUESTS]
"""

import random
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from apcdash.features.registry import NAMES
from apcdash.lexis.examples import catalogue
from apcdash.state import fitting, parametrizing
from apcdash.web.downloads import exports
from apcdash.web.serving import THREADS
from tests.servers import running_server
from tests.visitors import Guest, cells, csv

REQUESTS, ROUND = 10_000, 500

CHOICES = {
    **{
        param.key: list(param.options)
        for param in (fitting.MODEL, parametrizing.PARM, fitting.DIST)
    },
    **{f"knots-{scale}": range(2, 25) for scale in ("age", "period", "cohort")},
    "weights": list(parametrizing.WEIGHTS.options),
    "added-drift": range(-4, 5),
    "fan": [1],
    "ages": ["30,60", "40,80"],
    "period-width": [5, 10],
    "sim-seed": range(1000),
    "groups-share-period": [1],
}


def ask(port, seed):
    """One visitor's request: mostly a page, and now and then an upload or an export."""
    rng, guest = random.Random(seed), Guest(port)
    guest.state = {key: str(rng.choice(v)) for key, v in CHOICES.items() if rng.random() < 0.3}
    guest.state["data"] = rng.choice([*catalogue(), "simulated"])
    if seed % 200 == 0:
        guest.get(rng.choice(list(exports())))
        return "exports"
    if seed % 20 == 0:
        guest.send(csv(cells(seed)))
    guest.page(rng.choice(NAMES))
    return "uploads" if seed % 20 == 0 else "pages"


def megabytes(process, field):
    with open(f"/proc/{process.pid}/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith(field)) * 1024 / 1e6


def main():
    with running_server("--workers", "1") as server, ThreadPoolExecutor(THREADS) as pool:
        [worker], done = server.workers(), Counter()
        for start in range(0, int(sys.argv[1]) if sys.argv[1:] else REQUESTS, ROUND):
            done.update(pool.map(lambda seed: ask(server.port, seed), range(start, start + ROUND)))
            now, peak = megabytes(worker, "VmRSS"), megabytes(worker, "VmHWM")
            print(f"{done.total():6} requests: {now:.0f} MB, peak {peak:.0f} MB", flush=True)
        print(dict(done), "\nThe server's log:", server.log(), sep="\n")


if __name__ == "__main__":
    main()
