"""`spectrum = trace` gives noise of independent Gaussian entries, and `summary` says when."""

import h5py
import numpy as np
import pytest
from support import structpca

ROWS, COLUMNS, SNR, TRIALS = 20, 40, 1.0, 3000


def sweep(*words):
    structpca("run", "--estimator", "pca", *words, "-o", "r.h5", "--overwrite")


def test_white_noise_with_its_own_spectrum_is_independent_gaussian_entries():
    matrices = np.random.default_rng(0).normal(size=(TRIALS, ROWS, COLUMNS)) / np.sqrt(COLUMNS)
    matrices[:, 0, 0] += SNR
    direct = np.abs(np.linalg.svd(matrices, full_matrices=False)[0][:, 0, 0])

    def standard_errors_off(spectrum):
        sweep("--noise", "white:0.5", "--n", ROWS, "--snr", SNR, "--trials", TRIALS,
              "--spectrum", spectrum)
        with h5py.File("r.h5") as file:
            drawn = file["overlap"][...].ravel()
        return (drawn.mean() - direct.mean()) / np.sqrt((drawn.var() + direct.var()) / TRIALS)

    assert abs(standard_errors_off("trace")) < 4
    assert standard_errors_off("iid") > 4


def test_other_rectangular_noises_have_no_such_spectrum():
    run = structpca("run", "--noise", "ar1:0.5:0.4", "--snr", 2, "--spectrum", "trace", "-o",
                    "r.h5", status=2)
    assert "only white has trace" in run.stderr


@pytest.mark.parametrize("noise, snr, spectrum, noted", [
    ("wigner", 1.1, "iid", True), ("white:0.5", 0.9, "iid", True), ("wigner", 1.1, "trace", False),
    ("wigner", 3, "iid", False), ("ar1:0.5:0.4", 1, "iid", False)])
def test_summary_says_where_independent_eigenvalues_matter(noise, snr, spectrum, noted):
    sweep("--noise", noise, "--snr", snr, "--n", 200, "--trials", 10, "--spectrum", spectrum)
    assert ("spectrum = trace gives" in structpca("summary", "r.h5").stdout) == noted
