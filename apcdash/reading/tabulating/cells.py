"""Cells of the Lexis diagram on their way to a table."""

from dataclasses import dataclass, replace

import numpy as np

from apcdash.arrays import Floats, Integers, Mask
from apcdash.lexis.levels import Levels, Scale
from apcdash.lexis.notes import counted, on_lines
from apcdash.lexis.overlay import firsts, numbered, sums
from apcdash.lexis.shapes import Bounds, infer_bounds
from apcdash.reading.columns.records import States, span


@dataclass(frozen=True, eq=False)
class Cells:
    """`edges` has the (start, end) rows of the two or three scales that define the cells.

    D has the cases that are known, and `states` say whether those are all.
    """

    edges: dict[Scale, Floats]
    D: Floats
    Y: Floats
    states: States
    lines: Integers

    @classmethod
    def of(cls, bounds: Bounds, D: Floats, Y: Floats) -> "Cells":
        edges: dict[Scale, Floats] = {
            "age": bounds.age,
            "period": bounds.period,
            "cohort": bounds.cohort,
        }
        return cls(edges, D, Y, np.zeros(len(Y), dtype=np.int8), np.zeros(len(Y), dtype=np.intp))

    def __len__(self) -> int:
        return len(self.D)

    def take(self, rows: Mask | Integers) -> "Cells":
        edges = {scale: values[rows] for scale, values in self.edges.items()}
        return Cells(edges, self.D[rows], self.Y[rows], self.states[rows], self.lines[rows])

    def keys(self) -> Floats:
        return np.hstack(list(self.edges.values()))

    def ids(self) -> Integers:
        return numbered(*self.keys().T)

    def has_means(self) -> bool:
        return any((np.diff(values) == 0).any() for values in self.edges.values())

    def middles(self) -> tuple[Floats, Floats]:
        """Mean age and period, for cells that two scales define."""
        mean = {scale: values.mean(axis=1) for scale, values in self.edges.items()}
        age = mean["age"] if "age" in mean else mean["period"] - mean["cohort"]
        return age, mean["period"] if "period" in mean else age + mean["cohort"]

    def bounds(self) -> Bounds:
        """A scale that was given as means gets the classes that most plausibly gave them."""
        if not self.has_means():
            return Bounds.of(**self.edges)
        A, P = self.middles()
        likely = infer_bounds(Levels.of(A), Levels.of(P), Levels.of(P - A))
        stated = {scale: edges for scale, edges in self.edges.items() if np.diff(edges).all()}
        return (
            Bounds.of(**{s: stated.get(s, likely.on(s)) for s in self.edges}) if stated else likely
        )

    def described(self, rows: Mask) -> str:
        """Such as "2 cells (lines 4 and 9; the first at age 40 to 45, period 1978)"."""
        number, first = int(rows.sum()), int(np.argmax(rows))
        classes = ", ".join(f"{s} {span(*e[first])}" for s, e in list(self.edges.items())[:2])
        places = on_lines(self.lines[rows])[2:-1], "the first at " * (number > 1) + classes
        return f"{counted(number, 'cell')} ({'; '.join(filter(None, places))})"


def added(cells: Cells, ids: Integers) -> Cells:
    """The sum of the cells with the same number. It is unknown if any of its terms is."""
    states = np.zeros(ids.max() + 1, dtype=np.int8)
    np.maximum.at(states, ids, cells.states)
    return replace(
        cells.take(firsts(ids)), states=states, D=sums(ids, cells.D), Y=sums(ids, cells.Y)
    )
