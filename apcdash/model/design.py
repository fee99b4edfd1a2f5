"""A design matrix kept as small per-level blocks, never as cells by parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations, pairwise
from typing import Protocol

import numpy as np
from scipy.linalg.lapack import dpotrf
from scipy.sparse import coo_array

from apcdash.arrays import Floats, Integers
from apcdash.lazy import cached_property


class Products(Protocol):
    """All that the solver needs of a design."""

    width: int

    def apply(self, coefficients: Floats) -> Floats: ...

    def transpose_apply(self, per_cell: Floats) -> Floats: ...

    def gram(self, weights: Floats) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Block:
    """Some columns of the design: cell i has the row `rows[index[i]]`.

    In a `factor`, the last columns are the indicators of all levels but the first and the last.
    """

    index: Integers
    rows: Floats
    factor: bool = False

    def total(self, per_cell: Floats) -> Floats:
        if self._starts is not None:
            return np.add.reduceat(per_cell, self._starts)
        return np.bincount(self.index, per_cell, len(self.rows)).astype(float, copy=False)

    @cached_property
    def _starts(self) -> Integers | None:
        """Where each level begins, if the cells are in its order. There bincount is slow."""
        if (self.index[1:] < self.index[:-1]).any():
            return None
        starts = self.index.searchsorted(np.arange(len(self.rows) + 1))
        return starts[:-1] if (starts[1:] > starts[:-1]).all() else None

    def gathered(self, per_level: Floats) -> Floats:
        """rows' @ `per_level`. Indicators only pick its rows, which is many times faster."""
        if not self.factor:
            return self.rows.T.dot(per_level)
        others = self.rows[:, : self.rows.shape[1] - len(self.rows) + 2]
        return np.concatenate([others.T @ per_level, per_level[1:-1]])


class Design:
    """Blocks side by side. `slices[k]` locates block k among the coefficients."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self.blocks = list(blocks)
        ends = list(accumulate((block.rows.shape[1] for block in blocks), initial=0))
        self.slices = [slice(start, end) for start, end in pairwise(ends)]
        self.width = ends[-1]
        self._parts = list(zip(self.blocks, self.slices, strict=True))

    def apply(self, coefficients: Floats) -> Floats:
        """X b."""
        total, *rest = [b.rows.dot(coefficients[part]).take(b.index) for b, part in self._parts]
        for part in rest:
            total += part
        return total

    def transpose_apply(self, per_cell: Floats) -> Floats:
        """X' v."""
        return np.concatenate([block.total(per_cell).dot(block.rows) for block in self.blocks])

    def gram(self, weights: Floats) -> Floats:
        """X' W X, from the weights summed over levels and over pairs of levels."""
        gram = np.empty((self.width, self.width))
        for block, part in self._parts:
            gram[part, part] = block.gathered(block.total(weights)[:, None] * block.rows)
        for (left, i), (right, j), places in self._pairs:
            gram[i, j] = left.gathered(_weighted_rows(left, right, places, weights))
            gram[j, i] = gram[i, j].T
        return gram

    @cached_property
    def _pairs(self) -> list[tuple[tuple[Block, slice], tuple[Block, slice], Integers]]:
        """Each two blocks, and each cell's place in the table of their levels."""
        return [
            (left, right, right[0].index * len(left[0].rows) + left[0].index)
            for left, right in combinations(self._parts, 2)
        ]

    def variances(self, covariance: Floats) -> Floats:
        """The diagonal of X V X'."""
        first, *rest = (
            np.einsum("ij,ij->i", b.rows @ covariance[part, part], b.rows)[b.index]
            for b, part in self._parts
        )
        total = sum(rest, first)
        for (left, i), (right, j) in combinations(self._parts, 2):
            carried = left.rows @ covariance[i, j]
            if _scattered(left, right):
                total += 2 * np.einsum("ij,ij->i", carried[left.index], right.rows[right.index])
            else:
                total += 2 * (carried @ right.rows.T)[left.index, right.index]
        return total

    def dense(self) -> Floats:
        """The ordinary matrix, for other software."""
        return np.hstack([block.rows[block.index] for block in self.blocks])


def _scattered(left: Block, right: Block) -> bool:
    """Whether a full table of level pairs would grow with the square of the number of cells."""
    return len(left.rows) * len(right.rows) > 16 * len(left.index)


def _weighted_rows(left: Block, right: Block, places: Integers, weights: Floats) -> Floats:
    """For each level of `left`, the weighted sum of its cells' rows in `right`."""
    shape = len(left.rows), len(right.rows)
    if _scattered(left, right):
        sparse = coo_array((weights, (left.index, right.index)), shape=shape)
        return np.asarray(sparse @ right.rows)
    return right.gathered(np.bincount(places, weights, shape[0] * shape[1]).reshape(shape[::-1])).T


def redundancy(gram: Floats) -> int:
    """How many directions in the coefficients the design behind this X'X cannot see."""
    size = np.sqrt(gram.diagonal())
    size[size < 1e-9] = np.inf
    scaled = gram / (size[:, None] * size)
    # Nearly always there are none, which Cholesky's method shows in a fraction of the time.
    if not dpotrf((scaled - 1e-9 * np.eye(len(size))).T, overwrite_a=True)[1]:
        return 0
    return int(np.sum(np.linalg.eigvalsh(scaled) < 1e-11))
