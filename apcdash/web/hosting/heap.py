"""Keep a worker's memory near what it has in use, where the C library is glibc."""

import ctypes
import gc
import platform
import time

from flask import Flask, g

_M_ARENA_MAX = -8

# Tidying takes some milliseconds. Requests that are quicker than this leave little behind.
_SLOW_SECONDS = 0.1


def keep_heap_small(server: Flask) -> None:
    """Share one heap between the threads, and hand back what a slow request has left free.

    Left to itself, glibc gives each thread a heap, and keeps each near its greatest size.
    """
    if platform.libc_ver()[0] != "glibc":
        return
    libc = ctypes.CDLL(None)
    libc.mallopt(_M_ARENA_MAX, 1)

    @server.before_request
    def start() -> None:
        g.started = time.thread_time()

    @server.teardown_request
    def release(error: BaseException | None) -> None:
        if "started" in g and time.thread_time() - g.started > _SLOW_SECONDS:
            gc.collect()
            libc.malloc_trim(0)
