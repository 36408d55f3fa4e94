"""Studies of convergence and of finite size: tolerance, assumed-snr and paired differences."""

import numpy as np
import pytest
from support import python_module, structpca
from sweeps import same_bits, sweep, table

JOB = ("--snr", 2.5, "--n", 2000, "--trials", 6, "--iterations", 20, "--estimator", "pca,bamp,oamp")


def test_a_tolerance_stops_early_at_the_same_error():
    full, early = sweep(*JOB, name="full.h5"), sweep(*JOB, "--tolerance", 1e-6, ranks=2)
    assert "iterations_used" not in full
    used = early["iterations_used"][..., 2]
    assert 2 <= used.min() and used.max() < 12
    assert early["mse"][..., 2] == pytest.approx(full["mse"][..., 2], abs=2e-4)
    assert same_bits(early["mse_by_iteration"][..., :2], full["mse_by_iteration"][..., :2])
    assert same_bits(early["mse_by_iteration"][..., 2, -1], early["mse"][..., 2])


def test_a_wrong_snr_costs_accuracy_and_has_no_prediction():
    job = ("--snr", 1.5, "--n", 20_000, "--trials", 3, "--estimator", "pca,oamp")
    right, wrong = (sweep(*job, "--assumed-snr", share, name=f"{share}.h5") for share in (1, 0.5))
    assert right["mse"][..., 1].mean() == pytest.approx(right["mmse"].item(), abs=0.01)
    assert (wrong["mse"] > right["mse"] + 0.01).all()
    assert np.isnan(wrong["predicted_mse"]).all()
    assert same_bits(wrong["top_eigenvalue"], right["top_eigenvalue"])


def test_differences_are_paired_by_trial():
    mse = sweep(*JOB)["mse"].reshape(6, 3)
    rows = table(structpca("summary", "r.h5", "--against", "oamp", "--csv").stdout)
    for place, row in enumerate(rows[:2]):
        paired = mse[:, place] - mse[:, 2]
        assert float(row["difference"]) == pytest.approx(paired.mean(), rel=1e-4)
        assert float(row["difference_error"]) == pytest.approx(paired.std(ddof=1) / 6**0.5, 1e-4)
    assert "pca, bamp" in structpca("summary", "r.h5", "--against", "fan", status=2).stderr


def test_the_finite_size_figure_needs_two_sizes(tmp_path):
    job = ("--snr", 2, "--trials", 20, "--estimator", "pca,oamp", "--n")
    sweep(*job, 50)
    assert " n" in python_module("plot", "r.h5", "--kind", "finite-size", status=2).stderr
    sweep(*job, "50,100")
    python_module("plot", "r.h5", "--kind", "finite-size", "-o", "f.png")
    assert (tmp_path / "f.png").stat().st_size > 10_000
