"""The estimators that should hold their fixed point do, on two grids. Run with -s for figures."""

import h5py
import numpy as np
import pytest
from support import structpca

COLLAPSED = 2  # This status and the next, no outlier, are the flags; "still moving" is not one.

GRIDS = {
    "first": ("quartic:0,sestic,wishart:0.2,wishart:0.5",
              "rademacher,gauss-bernoulli:0.05,two-point:0.1,mixture:1/1/1", "2.1,3,6,30"),
    "second": ("quartic:0.5,wigner,polynomial:0:0.5:0.3:0.4,wishart:0.35",
               "sparse-rademacher:0.1,gauss-bernoulli:0.3,gaussian,mixture:7/-0.3/0.1:3/1.5/0.3",
               "1.9,2.5,10,300"),
}


@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize("grid, start", [("first", "spectral"), ("second", "spectral"),
                                         ("second", "informed:0.5")])
def test_no_mean_and_no_unflagged_trial_is_far_above_its_prediction(grid, start, precision):
    noises, priors, snrs = GRIDS[grid]
    structpca("run", "--potential", noises, "--prior", priors, "--snr", snrs, "--n", 20_000,
              "--trials", 10, "--estimator", "zhong,amp-ap,bamp-memory,oamp", "--start", start,
              "--precision", precision, "--output", "r.h5", timeout=3600)
    with h5py.File("r.h5") as results:
        assert results["done"][...].all()
        mse, status = results["mse"][:, :, 0], results["status"][:, :, 0]
        predicted = results["predicted_mse"][..., -1]
    assert predicted.size == 256 and np.isfinite(predicted).all()
    share = (mse.mean(axis=3) - predicted) / (0.1 * predicted + 0.01)
    excess = mse - predicted[:, :, :, None]
    print(f"\nthe worst mean uses {share.max():.2f} of its allowance; the worst trial is "
          f"{excess.max():.3f} above its prediction; {(status >= COLLAPSED).sum()} are flagged")
    assert share.max() <= 1
    assert excess[status < COLLAPSED].max() < 0.1


@pytest.mark.parametrize("precision", ["double", "single"])
def test_bamp_holds_at_a_very_high_snr(precision):
    structpca("run", "--start", "informed:0.9", "--potential", "sestic", "--snr", "300,1000",
              "--prior", "gauss-bernoulli:0.05", "--n", 100_000, "--estimator", "bamp",
              "--trials", 10, "--precision", precision, "--output", "r.h5", timeout=3600)
    with h5py.File("r.h5") as results:
        assert (results["status"][...] == 0).all()
        np.testing.assert_allclose(results["mse"][:, :, 0].mean(axis=3),
                                   results["predicted_mse"][..., -1], rtol=0.05)
