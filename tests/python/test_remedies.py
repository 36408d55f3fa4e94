"""Python's warnings and refusals name its keywords."""

import numpy as np
import pytest

import structpca


def test_a_matrix_is_mended_by_keywords():
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(100, 100))
    x = rng.choice([-1.0, 1.0], 100)
    matrix = noise + noise.T - np.outer(x, x)
    with pytest.warns(structpca.ResultWarning, match="try spike='bottom'$"):
        assert "spike='bottom'" in structpca.estimate(matrix).attrs["warnings"]
    with pytest.raises(structpca.InputError, match="set potential or learn_potential$"):
        structpca.estimate(matrix, estimator="bamp")


def test_a_table_is_mended_by_keywords():
    table = np.random.default_rng(0).normal(size=(60, 40))
    table[:, 7] *= 1e3
    with pytest.warns(structpca.ResultWarning, match="set scale=True"):
        structpca.PCA().fit(table)
