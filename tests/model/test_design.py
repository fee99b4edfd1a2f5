"""A design's products are those of the ordinary matrix, in whatever order the cells come."""

import numpy as np
import pytest

from apcdash.model.design import Block, Design

INDICES = {
    "in order": [0, 0, 1, 2, 2, 2, 3],
    "shuffled": [2, 0, 3, 2, 1, 0, 2],
    "without the first level": [1, 1, 1, 2, 2, 3, 3],
    "without a middle level": [0, 0, 1, 1, 3, 3, 3],
    "without the last level": [0, 0, 1, 1, 2, 2, 2],
}


@pytest.mark.parametrize("index", INDICES.values(), ids=INDICES)
def test_products_equal_those_of_the_dense_matrix(index):
    rng = np.random.default_rng(1)
    blocks = Block(np.array(index), rng.random((4, 3))), Block(np.arange(7) % 3, rng.random((3, 2)))
    design, weights = Design(blocks), rng.random(7)
    dense = design.dense()
    np.testing.assert_allclose(design.gram(weights), dense.T * weights @ dense, rtol=1e-13)
    np.testing.assert_allclose(design.transpose_apply(weights), weights @ dense, rtol=1e-13)
