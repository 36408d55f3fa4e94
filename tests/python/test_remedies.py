"""Python's warnings and refusals name its keywords."""

import warnings

import numpy as np
import pytest
from scipy.stats import norm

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


@pytest.mark.parametrize("call", [
    lambda noise, **keys: structpca.theory(2, n=2000, noise=noise, estimator="oamp", **keys),
    lambda noise, **keys: structpca.sample(2, 2000, noise=noise, **keys).run("oamp", iterations=1),
])
def test_a_start_among_weak_outliers_is_mended_by_a_keyword(call):
    def doubts(**keys):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            call(norm.ppf((np.arange(2000) + 0.5) / 2000), **keys)
        return [str(w.message) for w in caught if "spectral start" in str(w.message)]

    [doubt] = doubts()
    assert "20 weak outliers" in doubt and doubt.endswith("start='informed:0.2'")
    assert not doubts(start="informed:0.2")
