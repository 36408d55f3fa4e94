"""Sweeps beyond the paper's: wrong assumptions, ranges of laws, and what a trial stores."""

import numpy as np
import pytest
import xarray
from support import structpca
from sweeps import assert_kept, differences, same_bits, sweep, table

SMALL = ("--prior", "sparse-rademacher:0.3", "--snr", "0.5,3", "--n", 1000, "--trials", 3,
         "--iterations", 4, "--estimator", "pca,fan,amp-ap,oamp")


@pytest.fixture(scope="module")
def truth(tmp_path_factory):
    return sweep(*SMALL, name=tmp_path_factory.mktemp("studies") / "r.h5")


def test_assuming_the_true_model_changes_no_bit(truth):
    told = sweep(*SMALL, "--assumed-prior", "Sparse_Rademacher:0.30", "--assumed-noise", "quartic",
                 ranks=2)
    assert differences(told, truth) == []


def test_told_a_gaussian_prior_oamp_is_pca(truth):
    data = sweep(*SMALL, "--assumed-prior", "gaussian")
    pca, oamp = (data["mse"][0, 0, 0, 1, :, place] for place in (0, 3))
    # They differ only in the scale, which OAMP takes from the instance's own outlier.
    assert oamp == pytest.approx(pca, abs=1e-3) and truth["mse"][0, 0, 0, 1, :, 3].max() < 0.03
    assert data["overlap"][0, 0, 0, 1, :, 3] == pytest.approx(data["overlap"][0, 0, 0, 1, :, 0])
    assert same_bits(data["top_eigenvalue"], truth["top_eigenvalue"])
    assert same_bits(data["mmse"], truth["mmse"])
    assert np.isnan(data["predicted_mse"][..., 1:, :]).all()
    assert np.isnan(data["predicted_mse_fine"][..., 1:]).all()
    assert same_bits(data["predicted_mse"][..., 0, :], truth["predicted_mse"][..., 0, :])
    assert "were told assumed-prior = gaussian" in structpca("summary", "r.h5").stdout


def test_told_wigner_noise_oamp_attains_the_mismatched_replica_and_has_no_prediction():
    data = sweep("--noise", "quartic:0,quartic:1", "--assumed-noise", "quartic:1", "--snr", 2,
                 "--n", 20_000, "--trials", 6, "--estimator", "pca,oamp")
    assert np.isnan(data["predicted_mse"][0]).all() and np.isfinite(data["predicted_mse"][1]).all()
    assert data["mmse"][0].item() == pytest.approx(0.05378745)
    # One trial scatters by 0.003, and the MMSE is 0.021 lower.
    mean = data["mse"][0, ..., 1].mean()
    assert mean == pytest.approx(data["mismatched_mse"][0].item(), abs=0.005)


def test_an_outlier_that_the_assumed_noise_hides_is_explained():
    # Y's outlier is at 1.8, beyond the quartic's edge and within the semicircle's.
    sweep("--assumed-noise", "wigner", "--snr", 1, "--n", 1000, "--trials", 1,
          "--estimator", "oamp")
    text = structpca("summary", "r.h5").stdout
    assert "1 no outlier" in text and "goes by the assumed noise's edge" in text


def test_trials_can_follow_a_file_of_theory_alone(truth):
    structpca("theory", *SMALL, "-o", "r.h5")
    assert "stopped after the theory" in structpca("status", "r.h5").stdout
    assert "the theory, and no trial yet" in structpca("summary", "r.h5").stdout
    assert differences(sweep(*SMALL, ranks=2), truth) == []


@pytest.mark.parametrize("key, default, value", [
    ("assumed-prior", "same", "gaussian"), ("assumed-noise", "same", "sestic"),
    ("store-estimates", "no", "yes"), ("spikes", "1", "1, 0.5"), ("assumed-snr", "auto", "0.8"),
    ("tolerance", "none", "0.001"), ("precision", "double", "single")])
def test_a_key_that_only_one_job_has_stops_a_resumption(key, default, value):
    job = ("--snr", 3, "--n", 20, "--trials", 1, "--estimator", "pca")
    sweep(*job, name="without.h5")
    sweep(*job, f"--{key}", value, name="with.h5")
    refusal = structpca("run", *job, f"--{key}", value, "-o", "without.h5", status=2).stderr
    assert f"{key} = {default} in the file, but {key} = {value} now" in refusal
    refusal = structpca("run", *job, "-o", "with.h5", status=2).stderr
    assert f"{key} = {value} in the file, but {key} = {default} now" in refusal


def test_stored_estimates_give_the_stored_scores_and_survive_a_larger_n(truth):
    first = sweep(*SMALL, "--store-estimates", ranks=2)
    assert same_bits(first["mse"], truth["mse"])
    with xarray.open_dataset("r.h5", engine="h5netcdf") as data:
        assert data.estimate.dims == (*data.mse.dims, "row")
        power, inner = ((data.estimate * other).mean("row").values
                        for other in (data.estimate, data.signal))
        assert (1 - 2 * inner**2 + power**2) / 2 == pytest.approx(data.mse.values, abs=1e-12)

    wider = sweep(*SMALL[:5], "1000,1100", *SMALL[6:], "--store-estimates")
    assert_kept(first, {name: values[:, :, :1] for name, values in wider.items()
                        if values.ndim >= 5 and name != "predicted_mse"})
    assert same_bits(wider["estimate"][:, :, :1, ..., :1000], first["estimate"])
    assert np.isnan(wider["estimate"][:, :, 0, ..., 1000:]).all()
    assert np.isfinite(wider["estimate"][:, :, 1]).all()


def test_a_range_in_a_label_is_the_list_that_it_stands_for():
    rows = table(structpca("theory", "--noise", "wishart:{0.2,0.5}", "--snr", 2,
                           "--prior", "two-point:{0.1:0.1:0.2}").stdout)
    assert [(row["noise"], row["prior"]) for row in rows] == [
        (f"wishart:{q}", f"two-point:{rho}") for q in (0.2, 0.5) for rho in (0.1, 0.2)]


def test_under_the_threshold_pca_keeps_its_eigenvectors_overlap():
    point = ("--snr", 0.5, "--n", 60, "--basis", "haar-dense")
    data = sweep(*point, "--trials", 1, "--estimator", "pca")
    structpca("sample", *point, "-o", "y.h5")
    with xarray.open_dataset("y.h5", engine="h5netcdf") as sample:
        top = np.linalg.eigh(sample.Y.values)[1][:, -1]
        assert data["overlap"].item() == pytest.approx(abs(top @ sample.x.values) / 60**0.5)
    assert data["mse"].item() == pytest.approx(0.5) and data["status"].item() == 3


def test_the_stored_j_is_the_one_that_the_estimators_used():
    data = sweep("--snr", 5, "--n", 400, "--trials", 10, "--estimator", "pca",
                 "--store-eigenvalues")
    values, j = (data[name][0, 0, 0, 0] for name in ("eigenvalues", "preprocessed_eigenvalues"))
    assert (j[:, 0] == 1).all() and (j[:, 1:] < 1).all()
    # J is a cubic, and that of the bulk passes through 1 at the instance's own outlier.
    for y, processed in zip(values, j):
        assert np.polyval(np.polyfit(y[1:], processed[1:], 3), y[0]) == pytest.approx(1, abs=1e-6)
