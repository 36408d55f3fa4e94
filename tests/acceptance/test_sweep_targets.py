"""The estimators against the theory at full size. Each test prints its figures; run with -s."""

import itertools

import h5py
import numpy as np
import pytest
from support import ROOT, structpca

EVERY_ESTIMATOR = "pca,fan,zhong,bamp,amp-ap,bamp-memory,oamp"


def worst_excess(results, expected, slack):
    """The largest |mean - expected| over its allowance of four standard errors plus slack."""
    assert results["done"][...].all()
    mse = results["mse"][:, :, 0]
    error = mse.std(axis=3, ddof=1) / np.sqrt(mse.shape[3])
    shares = abs(mse.mean(axis=3) - expected) / (4 * error + slack)
    print(f"\n{shares.size} means; the worst uses {shares.max():.2f} of its allowance")
    return shares.max()


@pytest.mark.parametrize("start", ["informed:0.9", "spectral"])
@pytest.mark.parametrize("precision", ["double", "single"])
def test_main_experiment_matches_its_predictions(start, precision):
    structpca("run", ROOT / "jobs/paper/main.ini", "--start", start, "--precision", precision,
              "--output", "r.h5", ranks=2)
    with h5py.File("r.h5") as results:
        assert results["mse"].shape == (4, 1, 1, 8, 50, 5)
        assert worst_excess(results, results["predicted_mse"][..., -1], 1e-4) < 1
        print("quartic:0, snr 2.3:", results["mse"][0, 0, 0, 1].mean(axis=0).round(4))


def test_three_estimators_reach_the_mmse_from_the_spectral_start():
    structpca("run", "--potential", "quartic:0,sestic", "--snr", "0.8,1,1.5,2,3", "--n", "1e5",
              "--prior", "rademacher,sparse-rademacher:0.3", "--trials", 20,
              "--estimator", "oamp,bamp-memory,amp-ap", "--output", "r.h5", ranks=2, timeout=3600)
    with h5py.File("r.h5") as results:
        assert worst_excess(results, results["mmse"][...][..., None], 1e-3) < 1


def test_no_trial_fails_and_oamp_is_no_worse_than_pca():
    noises = ["quartic:0", "sestic", "polynomial:0:0.5:0.3:0.4", "wishart:0.2"]
    priors = ("rademacher,sparse-rademacher:0.3,gaussian,spherical,gauss-bernoulli:0.2,"
              "two-point:0.25,mixture:0.7/-0.3/0.1:0.3/1.5/0.3")
    excesses = []
    for seed, (noise, iterations) in enumerate(itertools.product(noises, [10, 50])):
        header, row = structpca("theory", "--potential", noise, "--snr", 1).stdout.split()
        threshold = float(dict(zip(header.split(","), row.split(",")))["threshold"])
        snrs = ",".join(str(ratio * threshold) for ratio in [0, 0.5, 0.9, 1.1, 1.4, 2, 4, 30])
        structpca("run", "--potential", noise, "--prior", priors, "--snr", snrs, "--trials", 4,
                  "--n", "1000,4000,20000", "--iterations", iterations, "--seed", 100 + seed,
                  "--estimator", EVERY_ESTIMATOR, "--output", f"{seed}.h5", timeout=3600)
        with h5py.File(f"{seed}.h5") as results:
            assert np.isfinite(results["mse_by_iteration"][...]).all()
            excesses.extend((results["mse"][..., -1] - results["mse"][..., 0]).ravel())
    failures = sum(excess > 0.1 for excess in excesses)
    print(f"\n{failures} of {len(excesses)} oamp trials end over 0.1 above PCA; "
          f"the worst by {max(excesses):.3f}")
    assert len(excesses) >= 5000
    assert failures <= len(excesses) / 500
