"""Sweeps in a user's own noise, and of rectangular spikes."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray
from support import ROOT, structpca
from sweeps import contents, differences, same_bits, sweep, table

VALUES = [0, 0, 1, 4]
OWN = ("--noise", "empirical:My_values.txt", "--smoothing", 0.3, "--snr", 1.5, "--n", 2000,
       "--iterations", 5)
WIDE = ("--noise", "ar1:0.5:0.4", "--column-prior", "sparse-rademacher:0.3", "--snr", 2,
        "--iterations", 4)


@pytest.fixture(autouse=True)
def values_file(scratch_folder):
    np.savetxt("My_values.txt", VALUES)


def assert_as_predicted(data, tolerance):
    means = data["mse"][0, 0, 0].mean(axis=1)
    assert means == pytest.approx(data["predicted_mse"][0, 0, ..., -1], abs=tolerance)


def test_own_noise_runs_on_any_ranks_and_its_file_stands_alone():
    alone = sweep(*OWN, "--trials", 6, name="alone.h5")
    sweep(*OWN, "--trials", 2)
    assert differences(sweep(*OWN, "--trials", 6, ranks=3), alone) == []
    assert alone["estimator"].tolist() == [b"pca", b"oamp"]
    assert alone["noise"].tolist() == [b"empirical:My_values.txt"]
    assert alone["noise_values"].tolist() == [VALUES]
    assert np.trapz(alone["density"], alone["density_x"]) == pytest.approx(1, abs=5e-3)
    assert_as_predicted(alone, 0.02)
    os.remove("My_values.txt")
    assert "finished" in structpca("status", "r.h5").stdout
    assert len(table(structpca("summary", "r.h5", "--csv").stdout)) == 2


def test_resuming_notices_other_numbers_or_smoothing_but_not_another_order():
    job = (*OWN, "--trials", 1, "-o", "r.h5")
    structpca("run", *job)
    refusal = structpca("run", *job[:3], 0.4, *job[4:], status=2).stderr
    assert "smoothing = 0.3 in the file, but smoothing = 0.4 now" in refusal
    np.savetxt("My_values.txt", VALUES[::-1])
    assert "nothing to do" in structpca("run", *job).stderr
    for values in ([0, 0, 1 + 1e-9, 4], [*VALUES, 2]):
        np.savetxt("My_values.txt", values)
        assert "numbers in My_values.txt have changed" in structpca("run", *job, status=2).stderr


def test_a_sweep_may_gain_an_empirical_noise():
    rest = (*OWN[4:], "--trials", 1, "--estimator", "pca")
    first = sweep("--noise", "wigner", *rest)
    wider = sweep("--noise", "wigner," + OWN[1], *OWN[2:4], *rest)
    assert same_bits(wider["seconds"][:1], first["seconds"]) and wider["done"].all()


def test_a_matrix_stands_for_its_eigenvalues():
    rotation = np.linalg.qr(np.random.default_rng(1).normal(size=(4, 4)))[0]
    np.save("a, b.npy", rotation @ np.diag(VALUES) @ rotation.T)
    np.savetxt("row.csv", [VALUES], delimiter=",")
    sweep("--noise", f'{OWN[1]},empirical:"a, b.npy",empirical:row.csv',
          "--snr", 0.6, "--n", 10, "--trials", 1, "--estimator", "pca")
    rows = table(structpca("summary", "r.h5", "--csv").stdout)
    assert rows[1]["noise"] == "empirical:a, b.npy"
    assert [float(row["mmse"]) for row in rows] == pytest.approx([float(rows[0]["mmse"])] * 3)


def test_a_numpy_vector_holds_eigenvalues():
    np.save("vector.npy", np.array(VALUES))
    data = sweep("--noise", "empirical:vector.npy", "--snr", 2, "--n", 10, "--trials", 1)
    assert data["noise_values"].tolist() == [VALUES]


@pytest.mark.parametrize("text, flags, cause", [
    ("1 2 3\n4 5 6.5\n", (), "2 rows and 3 columns"),
    ("1.5 2.5\n3.5 4.5\n", (), "the other way round"),
    ("2\n2\n2\n", (), "is refused"),
    ("0\n0\n1\n4\n", ("--estimator", "bamp"), "bamp is refused"),
    ("0\n0\n1\n4\n", ("--overwrite",), "is an input"),
])
def test_a_bad_spectrum_or_use_of_it_is_refused(text, flags, cause):
    Path("bad").write_text(text)
    output = "bad" if "--overwrite" in flags else "r.h5"
    assert cause in structpca("run", "--noise", "empirical:bad", "--snr", 2, *flags, "-o", output,
                              status=2).stderr
    assert Path("bad").read_text() == text and not Path("r.h5").exists()


@pytest.mark.parametrize("first, warning", [
    ("0.5", None), ("0", "the heading that pandas writes"), ("99", "counts the 99 values"),
    ("4.5", "the top 1 of the 100 eigenvalues")])
def test_a_value_that_may_be_no_noise_gets_a_warning(first, warning):
    np.savetxt("d.csv", np.linspace(0.1, 0.9, 99), header=first, comments="")
    said = structpca("run", "--noise", "empirical:d.csv", "--snr", 2, "--dry-run").stderr
    assert warning in said if warning else said == ""


def test_plain_noise_gets_no_warning_of_outliers():
    for seed in range(8):
        half = np.random.default_rng(seed).standard_normal((400, 400))
        np.savetxt(f"{seed}.txt", np.linalg.eigvalsh(half + half.T))
    assert structpca("theory", "--noise", "empirical:{0:1:7}.txt", "--thresholds").stderr == ""


@pytest.mark.parametrize("count, chance", [(15, True), (100, True), (2000, False)])
def test_chance_gaps_get_a_warning_and_a_real_one_does_not(count, chance):
    random = np.random.default_rng(count)
    np.savetxt("d.txt", np.r_[random.uniform(-3, -1, count), random.uniform(1, 3, count)])
    said = structpca("theory", "--noise", "empirical:d.txt", "--smoothing", 0.1, "--thresholds")
    assert ("if those gaps are chance" in said.stderr) == chance


def test_two_bands_of_few_values_get_no_warning():
    assert structpca("theory", ROOT / "jobs" / "studies" / "own-noise.ini").stderr == ""


def test_a_rectangular_sweep_meets_its_prediction_on_any_ranks():
    job = (*WIDE, "--n", 3000)
    alone = sweep(*job, "--trials", 6, name="alone.h5")
    sweep(*job, "--trials", 2)
    truth = ("--assumed-noise", WIDE[1], "--assumed-prior", "rademacher")
    assert differences(sweep(*job, "--trials", 6, ranks=3), alone) == []
    assert differences(sweep(*job, "--trials", 6, *truth, name="told.h5"), alone) == []
    assert_as_predicted(alone, 0.02)
    row = table(structpca("summary", "r.h5", "--csv").stdout)[1]
    assert float(row["column_overlap"]) == pytest.approx(alone["column_overlap"][..., 1].mean())

    gaussian = sweep(*job, "--trials", 2, "--assumed-prior", "gaussian",
                     "--assumed-column-prior", "gaussian", name="gaussian.h5")
    assert gaussian["mse"][..., 1] == pytest.approx(gaussian["mse"][..., 0], abs=2e-3)
    assert np.isnan(gaussian["predicted_mse"][..., 1, :]).all()


def test_a_rectangular_trial_stores_both_sides_of_the_instance_that_sample_writes():
    point = (*WIDE[:5], 0.3, "--n", 30, "--basis", "haar-dense")
    stores = ("--trials", 1, "--store-estimates", "--store-eigenvalues")
    data = sweep(*point, *stores)
    structpca("sample", *point, "-o", "y.h5")
    with xarray.open_dataset("y.h5", engine="h5netcdf") as sample:
        assert sample.Y.shape == (30, 60)
        left, values, right = np.linalg.svd(sample.Y.values, full_matrices=False)
        u, v = sample.u.values, sample.v.values
    assert same_bits(data["signal"].ravel(), u) and same_bits(data["column_signal"].ravel(), v)
    assert data["eigenvalues"].ravel() == pytest.approx(values)
    assert data["top_eigenvalue"].item() == pytest.approx(values[0])
    assert data["overlap"].ravel()[0] == pytest.approx(abs(left[:, 0] @ u) / 30**0.5)
    assert data["column_overlap"].ravel()[0] == pytest.approx(abs(right[0] @ v) / 60**0.5)

    structpca("run", "--noise", WIDE[1] + ",white:0.25", *point[2:], *stores, "-o", "r.h5")
    wider = contents("r.h5")
    assert same_bits(wider["seconds"][:1], data["seconds"])
    assert same_bits(wider["column_estimate"][:1, ..., :60], data["column_estimate"])
    assert np.isnan(wider["column_estimate"][0, ..., 60:]).all() and len(wider["column"]) == 120


@pytest.mark.parametrize("keys", [OWN[:4], (*WIDE[:4], "--assumed-prior", "gaussian")])
def test_stored_estimates_of_two_sizes_merge_into_the_whole_sweep(keys):
    job = (*keys, "--snr", 2, "--trials", 2, "--iterations", 2, "--store-estimates")
    whole = sweep(*job, "--n", "30,40")
    sweep(*job, "--n", 30, name="a.h5")
    sweep(*job, "--n", 40, name="b.h5")
    os.remove("My_values.txt")
    structpca("merge", "a.h5", "b.h5", "-o", "both.h5")
    assert differences(contents("both.h5"), whole) == []


def test_a_namesake_of_the_file_beside_the_job_is_not_taken_silently():
    job = ROOT / "jobs" / "studies" / "own-noise.ini"
    np.savetxt("two-bands.txt", VALUES)
    assert "from the working directory, and not" in structpca("run", job, "--dry-run").stderr


@pytest.mark.parametrize("job", ["mismatch", "own-noise", "rectangular", "phase"])
def test_each_study_runs_from_any_folder(job):
    shutil.copytree(ROOT / "jobs" / "studies", "elsewhere")
    data = sweep(f"elsewhere/{job}.ini", "--snr", 2, "--n", 200, "--trials", 1)
    assert np.isfinite(data["mse"]).all() and np.isfinite(data["mmse"]).all()
