"""What an estimator of one's own is given."""

import runpy

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import ROOT

import structpca

pytest.importorskip("structpca._core", reason="the extension is not built")


def test_functions_of_y_and_the_top_pair_are_those_of_the_matrix():
    problem = structpca.sample(snr=2, n=80).problem
    values, vectors = np.linalg.eigh(problem.operator @ np.eye(80))
    v = problem.random.normal(size=80)
    assert_allclose(problem.apply(np.cos, v), vectors @ (np.cos(values) * (v @ vectors)), atol=1e-8)
    assert problem.top[0] == pytest.approx(values[-1])
    assert abs(problem.top[1] @ vectors[:, -1]) == pytest.approx(1)
    assert problem.phi(values[-1]) == pytest.approx(0, abs=1e-8)
    assert problem.weights @ problem.nodes**2 == pytest.approx(1)
    assert_allclose(problem.denoise(v, 0.7), [np.tanh(v), np.cosh(v)**-2], atol=1e-12)
    with pytest.raises(ValueError, match="80 numbers"):
        problem.apply(np.cos, v[1:])


def test_the_example_runs_on_a_sample():
    instance = structpca.sample(snr=2.3, n=20_000)
    steps = runpy.run_path(str(ROOT / "examples/oamp.py"))["own_oamp"](instance.problem)
    estimate = [next(steps) for _ in range(5)][-1]
    assert instance.mse(estimate) == pytest.approx(instance.mmse, abs=0.005)
