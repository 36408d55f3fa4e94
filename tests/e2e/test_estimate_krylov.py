"""`structpca estimate --solver krylov`, against the exact solver and the planted truth."""

import numpy as np
import pytest
from planted import (estimate, groups, mse, plant, signal, span_distance, spiked_table, wigner,
                     wishart)
from scipy.spatial.distance import cdist
from support import structpca

N = 900


def both(matrix, *flags):
    exact, krylov = (estimate(matrix, "--solver", name, *flags) for name in ("exact", "krylov"))
    assert (exact.solver, exact.exact_values, krylov.solver) == ("exact", len(matrix), "krylov")
    assert (krylov.model, krylov.spikes) == (exact.model, exact.spikes)
    assert len(krylov.eigenvalues) == len(matrix) > krylov.exact_values
    return exact, krylov


@pytest.mark.parametrize("end, sign", [("top", 1), ("bottom", -1)])
def test_an_additive_spike(end, sign):
    rng = np.random.default_rng(1)
    x = signal(rng, N)
    exact, krylov = both(sign * plant(wigner(rng, N), x, 2) + 5, "--spike", end)
    assert krylov.snr == pytest.approx(exact.snr, rel=0.02)
    assert krylov.noise_sd == pytest.approx(exact.noise_sd, rel=0.02)
    assert mse(x, krylov.estimate) < min(mse(x, exact.estimate) + 0.015, 0.6 * mse(x, krylov.pca))
    assert krylov.predicted_mse == pytest.approx(mse(x, krylov.estimate), abs=0.03)


def test_several_spikes_beside_a_far_negative_one():
    rng = np.random.default_rng(2)
    x = groups(rng, N, 3)
    exact, krylov = both(plant(wigner(rng, N), signal(rng, N), -40) + x * [3, 2.2] @ x.T / N)
    assert krylov.eigenvalues[-1] == pytest.approx(exact.eigenvalues[-1])
    assert krylov.snrs == pytest.approx(exact.snrs, rel=0.02)
    assert span_distance(x, krylov.estimates) < span_distance(x, exact.estimates) + 0.01


@pytest.mark.parametrize("samples, ridge", [(60, 0), (300, 0), (300, 0.5), (600, 0), (2700, 0)])
def test_a_covariance_of_any_rank(samples, ridge):
    rng = np.random.default_rng(samples)
    x = signal(rng, N)
    table = spiked_table(rng, x, samples, 5)
    table -= table.mean(axis=0)
    exact, krylov = both(table @ table.T / samples + ridge * np.eye(N))
    assert krylov.samples == pytest.approx(exact.samples, rel=0.05)
    assert krylov.diagonal_shift == pytest.approx(ridge, abs=1e-3)
    assert krylov.pca_predicted_mse == pytest.approx(exact.pca_predicted_mse, rel=0.05)
    assert mse(x, krylov.estimate) < mse(x, exact.estimate) + 0.015


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean"])
def test_distances(metric):
    rng = np.random.default_rng(3)
    x = signal(rng, N)
    table = spiked_table(rng, x, 1500, 4)
    exact, krylov = both(cdist(table, table, metric))
    assert krylov.eigenvalues[0] == pytest.approx(exact.eigenvalues[0], rel=1e-4)
    assert mse(x, krylov.estimate) < mse(x, exact.estimate) + 0.015


def test_noise_has_no_spikes():
    rng = np.random.default_rng(4)
    for noise in (wigner(rng, N), *(wishart(rng, N, ratio) for ratio in (0.3, 1, 3, 20))):
        found = estimate(noise, "--solver", "krylov")
        assert (found.spikes, found.warnings) == (0, "")


def test_uneven_noise_is_noticed():
    rng = np.random.default_rng(5)
    scales = rng.uniform(0.3, 1.7, N)
    found = estimate(plant(wigner(rng, N) * np.outer(scales, scales), signal(rng, N), 4),
                     "--solver", "krylov")
    assert "much noisier" in found.warnings and np.isnan(found.predicted_mse)


def test_a_small_matrix_is_diagonalised():
    rng = np.random.default_rng(6)
    assert estimate(wigner(rng, N)).solver == "exact"
    assert estimate(wigner(rng, 50), "--solver", "krylov").solver == "exact"


@pytest.mark.parametrize("flags", [("--prior", "rademacher"), ("--learn-potential", 3)])
def test_options_that_need_every_eigenvalue_are_refused(flags):
    process = structpca("estimate", "matrix.npy", "-o", "spike.h5", "--solver", "krylov", *flags,
                        status=2)
    assert "needs every eigenvalue" in process.stderr
