import numpy as np

from apcdash.state import cache


def test_a_result_is_computed_once():
    calls = []
    for _ in range(2):
        cache.cached("once", lambda: calls.append(1))
    assert calls == [1]


def test_large_results_push_old_ones_out_but_not_small_ones():
    block = cache.MAX_BYTES // 8 // 10
    cache.cached("few numbers", lambda: (1.5, 2))
    for number in range(20):
        cache.cached(("block", number), lambda: {"inside": [np.zeros(block)]})
    assert cache.cached(("block", 0), lambda: "gone") == "gone"
    assert "inside" in cache.cached(("block", 19), lambda: "gone")
    assert cache.cached("few numbers", lambda: "gone") == (1.5, 2)
    assert cache.clear()
    assert cache.cached("few numbers", lambda: "gone") == "gone"
