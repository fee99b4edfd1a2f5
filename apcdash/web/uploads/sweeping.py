"""Delete expired uploads, from the store and from this worker's cache, even while nobody visits."""

import gc
import os
import threading
import time
from functools import cache

from apcdash.state.cache import clear
from apcdash.web.uploads.store import store

# Marks a request that is made before gunicorn forks, when no thread may be started.
BEFORE_FORK = "apcdash.before_fork"

_SWEEP_SECONDS = 60


def keep_sweeping() -> None:
    _start_sweeper(os.getpid())


@cache
def _start_sweeper(process: int) -> None:
    def sweep_for_ever() -> None:
        while True:
            time.sleep(min(_SWEEP_SECONDS, swept.lifetime))
            # What would expire before the next sweep goes now, so that nothing outstays its time.
            if clear(within=_SWEEP_SECONDS):
                gc.collect()  # An idle worker would never get to results that refer to each other.
            swept.sweep()

    swept = store()
    threading.Thread(target=sweep_for_ever, name="upload sweeper", daemon=True).start()
