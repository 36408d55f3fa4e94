"""The posterior that takes the noise for Wigner's, when it keeps to the sphere."""

import pytest
from support import structpca
from sweeps import table


def limits(noise, prior, snr):
    [row] = table(structpca("theory", "--noise", noise, "--prior", prior, "--snr", snr).stdout)
    return {name: float(row[name]) for name in ("threshold", "m", "mmse", "mismatched_mse")}


def test_it_condenses_on_the_outlier():
    row, q = limits("wishart:0.5", "spherical", 2), 0.75
    assert row["mismatched_mse"] == pytest.approx((1 - 2 * q * row["m"] + q * q) / 2, abs=1e-9)
    assert row["mismatched_mse"] == pytest.approx(0.480, abs=5e-4)
    assert limits("wishart:0.5", "gaussian", 2)["mismatched_mse"] == pytest.approx(0.537, abs=5e-4)


def test_without_an_outlier_it_freezes_on_the_noise():
    row = limits("wishart:0.5", "spherical", 1)
    q = 1 - 1 / row["threshold"]
    assert q > 0 and row["mismatched_mse"] == pytest.approx((1 + q * q) / 2, abs=1e-9)


@pytest.mark.parametrize("noise, snr", [("wishart:0.5", 0.3), ("quartic:0", 0.9)])
def test_at_a_low_snr_its_mean_is_zero(noise, snr):
    assert limits(noise, "spherical", snr)["mismatched_mse"] == 0.5


@pytest.mark.parametrize("snr", [0.5, 1.5, 100])
def test_in_wigner_noise_it_is_optimal(snr):
    row = limits("wigner", "spherical", snr)
    assert row["mismatched_mse"] == pytest.approx(row["mmse"], rel=1e-8)
