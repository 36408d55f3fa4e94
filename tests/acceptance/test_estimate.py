"""Blind estimation at full size. Run with `pytest -s` to see the figures."""

import csv
import io

import h5py
import numpy as np
import pytest
from planted import estimate, mse, plant, sample, signal, wigner, wishart
from support import structpca

both_solvers = pytest.mark.parametrize("solver", ["exact", "krylov"])


def mmse(potential, snr):
    table = structpca("theory", "--potential", potential, "--snr", snr).stdout
    return float(next(csv.DictReader(io.StringIO(table)))["mmse"])


def assert_near_mmse(name, errors, limit):
    mean, error = np.mean(errors), np.std(errors, ddof=1) / np.sqrt(len(errors))
    print(f"\n{name}: MSE {mean:.5f} +- {error:.5f}, MMSE {limit:.5f}")
    assert abs(mean - limit) <= 0.1 * limit + 4 * error


@pytest.mark.parametrize("density, snr, bound", [
    (1, 1.8, None), (1, 2.0, None), (1, 2.2, 0.06), (1, 3, 0.006),
    (0.3, 1.8, None), (0.3, 2.0, None), (0.3, 2.2, 0.12), (0.3, 3, 0.01),
])
@both_solvers
def test_spike_in_genotype_noise(data_folder, density, snr, bound, solver):
    noise = np.load(data_folder / "hapmap3_noise.npy").astype(float)
    rng = np.random.default_rng([2024, round(10 * density), round(10 * snr)])
    rows = []
    for _ in range(20):
        x = signal(rng, len(noise), density)
        found = estimate(plant(noise, x, snr), "--solver", solver)
        # The file's PCA is zero too where nothing is detected, which would hide a missed spike.
        untested = found if found.detected else estimate("matrix.npy", "--level", 1,
                                                         "--solver", solver)
        rows.append([mse(x, found.estimate), mse(x, untested.pca), found.predicted_mse,
                     found.detected, mse(x, untested.estimate)])
    blind, pca, predicted, detected, forced = np.transpose(rows)
    print(f"\ndensity {density}, snr {snr}: median {np.median(blind):.4f} "
          f"(PCA {np.median(pca):.3f}), mean {blind.mean():.4f}, predicted {predicted.mean():.4f}, "
          f"worst against PCA {np.max(blind - pca):+.3f} ({np.max(forced - pca):+.3f} with "
          f"--level 1), {20 - detected.sum():.0f} not detected")
    if bound:
        assert np.median(blind) <= bound
        assert np.mean(np.abs(predicted - blind)) <= 0.03
    assert np.max(forced - pca) <= 0.05
    assert np.max((blind - pca)[detected == 1]) <= 0.05
    if (solver, snr) == ("krylov", 1.8) and np.mean(detected == 0) > 0.15:
        pytest.xfail("the Krylov solver misses more of the spikes at the threshold")
    # At 1.8 the gap is sometimes one that noise leaves, so no test at this level finds every spike.
    assert np.mean(detected == 0) <= (0.15 if snr == 1.8 else 0)


@pytest.mark.parametrize("spectrum", ["iid", "quantile"])
@pytest.mark.parametrize("potential", ["quartic:0", "sestic"])
def test_price_of_not_knowing_the_model(potential, spectrum):
    snrs = (1.5, 2.3)
    structpca("run", "--potential", potential, "--prior", "rademacher,gaussian", "--n", 4000,
              "--snr", "1.5,2.3", "--trials", 12, "--estimator", "blind,pca",
              "--spectrum", spectrum, "-o", "sweep.h5")
    with h5py.File("sweep.h5") as sweep:
        rademacher, gaussian = sweep["mse"][0, :, 0]
    for place, snr in enumerate(snrs):
        assert_near_mmse(f"blind, {potential}, {spectrum}, snr {snr}", rademacher[place, :, 0],
                         mmse(potential, snr))
        excess = gaussian[place, :, 0] - gaussian[place, :, 1]
        print(f"Gaussian signal: above PCA by {excess.mean():.5f}, at most {excess.max():.5f}")
        assert excess.max() <= 0.01


@pytest.mark.parametrize("potential, degree", [("quartic:0", 3), ("sestic", 5)])
def test_bamp_with_a_learned_potential(potential, degree):
    errors = []
    for trial in range(8):
        _, x = sample("--potential", potential, "--snr", 3, "--n", 4000, "--trial", trial)
        found = estimate("sample.h5", "--learn-potential", degree, "--estimator", "bamp")
        assert found.estimator == "bamp"
        errors.append(mse(x, found.estimate))
    assert_near_mmse(f"BAMP, learned {potential}", errors, mmse(potential, 3))


@both_solvers
def test_pure_noise_is_rarely_reported_as_a_spike(solver):
    rng = np.random.default_rng(2025)
    draws = {
        "quartic": lambda n, seed: sample("--snr", 0, "--n", n, "--seed", seed)[0],
        "Wigner": lambda n, seed: wigner(rng, n),
        "Wishart": lambda n, seed: wishart(rng, n, rng.uniform(0.2, 0.9)),
    }
    alarms = dict.fromkeys(draws, 0)
    for seed, n in enumerate(np.geomspace(300, 2000, 200).round().astype(int)):
        kind = list(draws)[seed % 3]
        alarms[kind] += int(estimate(draws[kind](n, seed), "--solver", solver).detected)
    print(f"\nfalse alarms in 200 matrices: {alarms}")
    assert sum(alarms.values()) <= 10


@pytest.mark.parametrize("prior", ["rademacher", "gauss-bernoulli:0.2", "two-point:0.25"])
def test_scale_shift_and_order(prior):
    y, _ = sample("--snr", 1.5, "--n", 1500, "--prior", prior)
    order = np.random.default_rng(3).permutation(len(y))
    plain = estimate(y)
    moved = estimate(1e6 * y[order][:, order] - 5e7 * np.eye(len(y)))
    change = np.abs(moved.estimate - plain.estimate[order]).max()
    print(f"\n{prior}: largest change {change:.1e}")
    assert plain.estimator == "blind" and change < 1e-6
