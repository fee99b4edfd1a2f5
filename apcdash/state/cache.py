"""One cache for each worker, limited in bytes, for tables, fits and other slow results."""

import math
import threading
import time
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

import numpy as np
from cachetools import TTLCache

T = TypeVar("T")

# Room for the largest table allowed and its fit, beside a class's small ones.
MAX_BYTES = 48 * 10**6

# Results from an upload must not long outlive its deletion.
LIFETIME_SECONDS = 600

# Objects gather cached properties after they are measured, and Python's own overhead is not seen.
_GROWTH, _OVERHEAD = 2, 30_000

_lock = threading.Lock()
_entries: TTLCache[Hashable, tuple[Any, int]] = TTLCache(
    MAX_BYTES, LIFETIME_SECONDS, getsizeof=lambda entry: entry[1]
)
# Results of a few numbers have room of their own, since a run of fits would push them out.
_MOST_SMALL = 3000
_small: TTLCache[Hashable, tuple[Any, int]] = TTLCache(_MOST_SMALL, LIFETIME_SECONDS)


def cached(key: Hashable, compute: Callable[[], T]) -> T:
    """The result of `compute`. Whatever depends on a table needs `Dataset.key` in its key."""
    with _lock:
        entry = _small.get(key) or _entries.get(key)
    if entry is not None:
        return entry[0]
    value = compute()
    numbers = isinstance(value, tuple) and len(value) < 10 and all(map(_is_number, value))
    size = _OVERHEAD + _GROWTH * _array_bytes(value, set())
    if size <= MAX_BYTES:
        with _lock:
            (_small if numbers else _entries)[key] = value, size
    return value


def clear(within: float = math.inf) -> bool:
    """Free all that expires `within` so many seconds, and tell whether there was any.

    Left to itself, the cache frees an expired entry only when it takes a new one.
    """
    with _lock:
        soon = time.monotonic() + within
        return bool([*_small.expire(soon), *_entries.expire(soon)])


def _is_number(value: object) -> bool:
    return isinstance(value, int | float)


def _array_bytes(value: object, seen: set[int]) -> int:
    if _is_number(value) or id(value) in seen:
        return 8
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, str | bytes):
        return len(value)
    if isinstance(value, Mapping):
        parts = list(value.values())
    elif isinstance(value, list | tuple):
        parts = list(value)
    else:
        parts = [] if callable(value) else list(getattr(value, "__dict__", {}).values())
    return sum(_array_bytes(part, seen) for part in parts)
