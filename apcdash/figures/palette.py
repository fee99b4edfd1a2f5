"""The colours of every figure. They suit white paper; the browser swaps them in the dark theme."""

from functools import lru_cache

import numpy as np

from apcdash.lexis.levels import Scale

INK, MUTED, GRID, PAPER = "#1c2530", "#5b6673", "#e3e7ec", "#ffffff"

# Okabe and Ito's blue, vermilion and green, darkened enough to serve as text.
SCALE_COLOURS: dict[Scale, str] = {"age": "#0068a8", "period": "#b84a00", "cohort": "#007d5a"}

# The style sheet has a variable of each name, with a value for each theme.
THEMED = {"ink": INK, "muted": MUTED, "grid": GRID, "paper": PAPER}
THEMED.update(SCALE_COLOURS.items())

# Viridis without its palest end, which vanishes as a thin line on white.
ORDERED = ("#46106b", "#433e85", "#32648e", "#25858e", "#21a585", "#52c569", "#a8cf2a")

# For unordered groups: Paul Tol's muted scheme and three of Okabe and Ito's colours.
DISTINCT = (
    *("#332288", "#cc6677", "#44aa99", "#e69f00", "#aa4499", "#56b4e9"),
    *("#882255", "#999933", "#117733", "#777777", "#ddcc77", "#661100"),
)


@lru_cache(maxsize=64)
def ordered(count: int, stops: tuple[str, ...] = ORDERED) -> tuple[str, ...]:
    """`count` colours, evenly spaced along a scale."""
    channels = np.array([list(bytes.fromhex(stop[1:])) for stop in stops], dtype=float)
    where = np.linspace(0, len(stops) - 1, count)
    mixed = [np.interp(where, np.arange(len(stops)), channel) for channel in channels.T]
    rows = np.column_stack(mixed).round().astype(np.uint8)
    return tuple("#" + row.tobytes().hex() for row in rows)


def faded(colour: str, opacity: float) -> str:
    return f"{colour}{round(255 * opacity):02x}"
