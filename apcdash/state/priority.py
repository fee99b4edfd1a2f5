"""Whose turn it is in a worker, whose threads share Python's lock.

Pages go one at a time, since threads that interleave are all late. Long work steps aside for them.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

# Long work still gets a turn this often, however many pages are asked for.
_LONGEST_WAIT_SECONDS = 0.05
# A slow page holds up the others for no longer than this. After that they run beside it.
_TURN_SECONDS = 0.1

_changed, _turn_over = threading.Condition(), threading.Condition()
_urgent, _turn_ends = 0, 0.0


@contextmanager
def urgent() -> Iterator[None]:
    _count(1)
    try:
        with _turn():
            yield
    finally:
        _count(-1)


def give_way() -> bool:
    """Call this between the steps of long work. False means that pages are still being made."""
    with _changed:
        return _changed.wait_for(lambda: not _urgent, _LONGEST_WAIT_SECONDS)


@contextmanager
def _turn() -> Iterator[None]:
    global _turn_ends
    with _turn_over:
        while (left := _turn_ends - time.monotonic()) > 0:
            _turn_over.wait(left)
        _turn_ends = mine = time.monotonic() + _TURN_SECONDS
    try:
        yield
    finally:
        with _turn_over:
            if _turn_ends == mine:
                _turn_ends = 0.0
                _turn_over.notify()


def _count(change: int) -> None:
    global _urgent
    with _changed:
        _urgent += change
        _changed.notify_all()
