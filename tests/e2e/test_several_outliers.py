"""Noise in which the signal is spread over several outliers."""

from statistics import NormalDist

import numpy as np
import pytest
from support import structpca
from sweeps import sweep, table

TAIL = ("--noise", "empirical:normal.txt", "--estimator", "oamp", "--n", 8000)
WARNING = "spectral start cannot be relied on"
COLLAPSED = 2


@pytest.fixture(autouse=True)
def normal_quantiles(scratch_folder):
    np.savetxt("normal.txt", [NormalDist().inv_cdf((i + 0.5) / 2000) for i in range(2000)])


@pytest.mark.parametrize("command", [("theory",), ("run", "--dry-run")])
def test_a_start_among_weak_outliers_is_warned_of_beforehand(command):
    told = " ".join(structpca(*command, *TAIL, "--snr", 2).stderr.split())
    assert WARNING in told and "20 weak outliers" in told and "--start informed:0.2" in told
    for sound in (("--snr", 4), ("--snr", 2, "--start", "informed:0.2"),
                  ("--snr", 2, "--prior", "gaussian")):
        assert "spectral" not in structpca(*command, *TAIL, *sound).stderr


def test_a_run_gives_that_warning_too():
    run = structpca("run", *TAIL, "--snr", 2, "--trials", 1, "--iterations", 1, "-o", "r.h5")
    assert WARNING in " ".join(run.stderr.split())


def test_every_useless_trial_is_flagged_and_the_remedy_works():
    job = (*TAIL, "--snr", 2, "--iterations", 10)
    lost = sweep(*job, "--trials", 8)
    useless = lost["mse"] > 0.45
    assert useless.sum() >= 4 and np.all(lost["status"][useless] == COLLAPSED)
    helped = sweep(*job, "--trials", 2, "--start", "informed:0.2", name="informed.h5")
    assert helped["mse"].mean() == pytest.approx(helped["mmse"].item(), abs=0.02)
    assert np.all(helped["status"] != COLLAPSED)


def test_a_useful_trial_from_one_strong_outlier_is_not_flagged():
    data = sweep("--noise", "polynomial:0:-4:0:1", "--prior", "rademacher,gauss-bernoulli:0.7",
                 "--snr", 0.6, "--n", 200, "--trials", 12, "--estimator", "oamp")
    useful = data["mse"] < 0.3
    assert useful.sum() >= 16 and np.all(data["status"][useful] != COLLAPSED)


def test_a_gaussian_signal_in_a_double_well_is_easy():
    [row] = table(structpca("theory", "--noise", "polynomial:0:-6:0:1", "--prior", "gaussian",
                            "--snr", 1).stdout)
    assert row["outliers"] == "2" and row["algorithmic_mse"] == row["mmse"]
    assert float(row["mmse"]) == pytest.approx(0.213, abs=5e-4)
    assert float(row["pca_mse"]) > float(row["mmse"]) + 0.01
