"""What a worker frees after a request."""

import gc
import math
import platform
import weakref

import pytest
from flask import Flask

from apcdash.web.hosting import heap


class Result:
    def __init__(self):
        self.itself = self


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="Other C libraries are left alone.")
@pytest.mark.parametrize(("slow_from", "freed"), [(-1, True), (math.inf, False)])
def test_only_a_slow_request_is_tidied_up_after(monkeypatch, slow_from, freed):
    monkeypatch.setattr(heap, "_SLOW_SECONDS", slow_from)
    server, left = Flask(__name__), []

    @server.get("/")
    def page():
        left.append(weakref.ref(Result()))
        return "done"

    heap.keep_heap_small(server)
    gc.disable()
    try:
        assert server.test_client().get("/").text == "done"
        assert (left[0]() is None) == freed
    finally:
        gc.enable()
