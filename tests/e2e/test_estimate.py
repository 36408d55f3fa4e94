"""`structpca estimate` and `structpca sample`, at sizes that take seconds."""

import csv
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray
from planted import estimate, mse, plant, sample, signal, wigner, wishart
from support import structpca


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def spiked(rng):
    x = signal(rng, 300)
    return plant(wigner(rng, 300), x, 2.5), x


def test_sample_writes_the_model():
    y, x = sample("--snr", 2.3, "--n", 400, "--spectrum", "quantile", "--prior", "two-point:0.25")
    assert np.array_equal(y, y.T)
    assert np.allclose(np.sort(x), np.repeat([0, 2], [300, 100]))
    noise = np.linalg.eigvalsh(plant(y, x, -2.3))
    assert noise.std() == pytest.approx(1, abs=1e-3)
    assert 1.7 < noise[-1] < np.sqrt(3)


@pytest.mark.parametrize("basis", ["haar", "hadamard", "data:table.npy"])
def test_sample_is_the_sweeps_trial(rng, basis):
    np.save("table.npy", rng.standard_normal((100, 64)))
    keys = ["--snr", 3, "--seed", 5] + ([] if basis.startswith("data") else ["--n", 64])
    y, _ = sample(*keys, "--basis", basis, "--trial", 1)
    structpca("run", *keys, "--basis", basis.replace("haar", "haar-dense"), "--trials", 2,
              "--estimator", "pca,blind", "--output", "sweep.h5")
    with h5py.File("sweep.h5") as sweep, h5py.File("sample.h5") as instance:
        assert sweep["top_eigenvalue"][0, 0, 0, 0, 1] == pytest.approx(np.linalg.eigvalsh(y)[-1])
        blind = mse(instance["x"][...], estimate("sample.h5").estimate)
        assert sweep["mse"][0, 0, 0, 0, 1, 1] == pytest.approx(blind, abs=1e-6)


def test_estimate_recovers_a_sample():
    y, x = sample("--snr", 2.3, "--n", 800)
    found = estimate("sample.h5")
    assert (found.detected, found.estimator, found.stderr) == (1, "blind", "")
    assert found.snr == pytest.approx(2.3, abs=0.15)
    assert mse(x, found.estimate) < 0.05
    assert found.predicted_mse == pytest.approx(mse(x, found.estimate), abs=0.02)
    assert found.pca_predicted_mse == pytest.approx(mse(x, found.pca), abs=0.03)
    assert np.allclose(found.eigenvalues, np.linalg.eigvalsh(y)[::-1])
    assert np.allclose(y @ found.pca, found.eigenvalues[0] * found.pca)
    assert np.allclose(found.prior_mean, [-1, 1])
    assert np.allclose(found.variance, 1 - found.estimate**2)
    assert f"{found.predicted_mse:.3g} (PCA: {found.pca_predicted_mse:.3g}" in found.stdout
    with xarray.open_dataset("spike.h5", engine="h5netcdf") as dataset:
        assert dataset["estimate"].dims == ("row",)


def test_real_genotype_noise(rng, data_folder):
    noise = np.load(data_folder / "hapmap3_noise.npy").astype(float)
    x = signal(rng, len(noise))
    found = estimate(plant(noise, x, 2.2))
    assert mse(x, found.estimate) < 0.1 < 0.2 < mse(x, found.pca)
    # The cubic that solves this spectrum's loop equations does not confine.
    learned = estimate("matrix.npy", "--learn-potential", 3, "--estimator", "oamp")
    assert learned.stderr == "" and mse(x, learned.estimate) < 0.1
    assert "only roughly" in estimate("matrix.npy", "--potential", "quartic:1").stderr


def test_pure_noise_gives_zeros(rng):
    for noise in (wigner(rng, 300), wishart(rng, 300), np.eye(40), np.zeros((2, 2))):
        found = estimate(noise)
        assert "nothing detected" in found.stdout
        assert (found.detected, found.snr, found.predicted_mse) == (0, 0, 0.5)
        assert not np.any([found.estimate, found.variance, found.pca])
    assert estimate(wigner(rng, 300), "--level", 1).detected


def test_scale_shift_and_order_change_only_what_they_should(rng, spiked):
    y, _ = spiked
    plain = estimate(y)
    assert plain.estimator == "blind"
    for scale, shift in ((1e-150, 0), (1e150, -3e150), (0.01, 1000)):
        moved = estimate(scale * y + shift * np.eye(len(y)))
        assert np.allclose(moved.estimate, plain.estimate, atol=1e-6)
        assert moved.snr == pytest.approx(plain.snr)
        assert moved.noise_sd / scale == pytest.approx(plain.noise_sd)
        assert np.allclose((moved.eigenvalues - shift) / scale, plain.eigenvalues)

    order = rng.permutation(len(y))
    assert np.allclose(estimate(y[order][:, order]).estimate, plain.estimate[order], atol=1e-6)

    raised = estimate(y + 7)
    assert raised.entry_offset == pytest.approx(7, abs=1e-3)
    assert mse(raised.estimate, plain.estimate) < 1e-3

    assert "try --spike bottom" in estimate(-y).stderr
    bottom = estimate(-y, "--spike", "bottom")
    assert np.allclose(bottom.estimate, plain.estimate, atol=1e-6)
    assert np.allclose(bottom.eigenvalues, -plain.eigenvalues[::-1])


def test_a_noiseless_spike_is_returned_exactly(rng):
    x = np.repeat([0.0, 2.0], [45, 15])
    found = estimate(np.outer(x, x))
    assert np.allclose(found.estimate, x)
    assert found.predicted_mse < 1e-12


@pytest.mark.parametrize("estimator", ["blind", "bamp", "bamp-memory", "amp-ap", "oamp", "fan"])
def test_any_estimator_runs_on_a_learned_potential(estimator):
    y, x = sample("--snr", 3, "--n", 500, "--spectrum", "quantile")
    found = estimate(4 * y + np.eye(500), "--learn-potential", 3, "--estimator", estimator)
    assert (found.estimator, found.stderr) == (estimator, "")
    assert mse(x, found.estimate) < 0.2 * mse(x, found.pca)
    gamma, snr = 16 / 27, found.snr
    assert np.allclose(found.potential_slope, [0, 0, 0, gamma], atol=0.03)
    assert np.allclose(found.preprocessing / (gamma * snr), [-snr, 0, -snr, 1], atol=0.15)
    assert np.trapz(found.density, found.density_x) == pytest.approx(1, abs=0.01)
    assert "V'(y) = " in found.stdout and "J(y) = " in found.stdout


def test_a_skewed_potential_is_that_of_the_matrix_at_either_end():
    skewed = "polynomial:0:1:0.6:0.5"
    y, x = sample("--snr", 0, "--n", 500, "--spectrum", "quantile", "--potential", skewed)
    given = estimate(plant(y, x, -3), "--spike", "bottom", "--potential", skewed,
                     "--prior", "rademacher", "--estimator", "bamp")
    assert given.estimator == "bamp" and mse(x, given.estimate) < 0.03
    top = estimate(y, "--learn-potential", 4)
    assert top.potential_slope[2] > 0.05
    assert np.allclose(given.potential_slope, top.potential_slope, atol=0.02)


def test_a_further_outlier_is_reported_and_does_no_harm(rng, spiked):
    y, x = spiked
    found = estimate(plant(plant(y, x, 2.5), signal(rng, len(x)), 2.5), "--prior", "rademacher")
    assert found.outliers == 2 and "further outliers" in found.stderr
    assert mse(x, found.estimate) < mse(x, found.pca)


def test_what_does_not_fit_falls_back_to_pca(rng, spiked):
    y, x = spiked
    loudness = np.repeat([0.4, 1.3], 150)
    cases = {
        "another eigenvector": [plant(y, signal(rng, 300), 2.5), "--prior", "rademacher"],
        "noisier": [plant(wigner(rng, 300) * np.outer(loudness, loudness), x, 4)],
        "follow wishart:0.6": [y, "--potential", "wishart:0.6"],
        "follow two-point:0.1": [y, "--prior", "two-point:0.1"],
        "potential that fits": [plant(wishart(rng, 300, 0.9), x, 5), "--learn-potential", 1,
                                "--estimator", "bamp"],
    }
    for cause, arguments in cases.items():
        found = estimate(*arguments)
        assert cause in found.stderr and "falling back to PCA" in found.warnings
        assert found.estimator == "pca" and np.array_equal(found.estimate, found.pca)


def test_a_covariance_called_additive_gets_a_note(rng, spiked):
    samples = rng.standard_normal((300, 600)) + np.outer(spiked[1], rng.normal(0, 0.1, 600))
    assert "sample covariance" in estimate(np.cov(samples), "--model", "additive").stdout
    assert "sample covariance" not in estimate(spiked[0]).stdout


def test_a_weak_spike_gets_a_warning(rng):
    found = estimate(plant(wigner(rng, 300), signal(rng, 300), 1.4), "--level", 1)
    assert "near the detection threshold" in found.stderr


def test_csv_keeps_labels_as_text(rng):
    plain = ["NA12878", "12", "a,b", 'say "x"', "Müller", "marker", "1kg_3", "0", "true1", "Mayer"]
    risky = ["=1+1", "+x", "-x", "@x", "007", "1e5", "MARCH1", "2-Sep", "3/4", "TRUE", "'q",
             "123456789012", "(5)", "$5", "12%", "3:15 PM", "september 3", "false"]
    labels = plain + risky + [f"s{i}" for i in range(32)]
    y = plant(wigner(rng, 60), signal(rng, 60), 4)
    with open("matrix.csv", "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([["id", *labels]] + [[a, *row] for a, row in zip(labels, y)])
    structpca("estimate", "matrix.csv", "-o", "spike.CSV")
    with open("spike.CSV", encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["label", "estimate", "variance", "pca"]
    assert [row[0] for row in rows[:28]] == plain + ["'" + label for label in risky]
    found = estimate("matrix.csv")
    assert [label.decode() for label in found.label] == labels
    assert found.detected and [float(row[1]) for row in rows] == list(found.estimate)


def test_rounding_is_not_asymmetry(rng, spiked):
    y, x = spiked
    values, vectors = np.linalg.eigh(y.astype(np.float32))
    single = (vectors * values) @ vectors.T
    assert not np.array_equal(single, single.T)
    np.savetxt("rounded.txt", y + 1e-6 * rng.standard_normal(y.shape), fmt="%.4f")
    for matrix in (single, "rounded.txt"):
        assert mse(x, estimate(matrix).estimate) < 0.08


def refusal(*arguments):
    before = sorted(Path().iterdir())
    message = structpca(*arguments, status=2).stderr
    assert sorted(Path().iterdir()) == before
    return message


def test_bad_matrices_are_refused_with_the_cause(spiked):
    y = spiked[0][:9, :9]
    nudged = y.copy()
    nudged[2, 6] += 1e-5
    cases = {"9 x 4, not square": y[:, :4], "row 3, column 7": nudged, "2 x 2": y[:1, :1],
             "lower triangle": np.tril(y), "overflow": np.full((3, 3), 1e308)}
    for cause, matrix in cases.items():
        np.save("bad.npy", matrix)
        assert cause in refusal("estimate", "bad.npy", "-o", "out.h5")
    np.save("table.npy", y[:, :4])
    assert "structpca pca" in refusal("estimate", "table.npy", "-o", "out.h5")
    Path("order.csv").write_text(",b,a,c\na,2,1,3\nb,4,2,5\nc,5,3,6\n")
    assert "another order" in refusal("estimate", "order.csv", "-o", "out.h5")


@pytest.mark.parametrize("words, cause", [
    ("estimate m.csv -o old.h5", "--overwrite"),
    ("estimate m.csv -o m.csv --overwrite", "is an input"),
    ("estimate m.csv -o nowhere/out.h5", "nowhere"),
    ("estimate m.csv", "--output"),
    ("estimate m.csv -o out.h5 --estimator bamp", "--learn-potential"),
    ("estimate m.csv -o out.h5 --estimator bamb", "did you mean bamp"),
    ("estimate m.csv -o out.h5 --prior sparse-rademacher:2", "--prior"),
    ("estimate m.csv -o out.h5 --potential sestic --learn-potential 5", "exclude"),
    ("estimate m.csv -o out.h5 --spike bottom --potential wishart:0.5", "polynomial"),
    ("estimate m.csv -o out.h5 --model grpah", "did you mean graph"),
    ("estimate m.csv -o out.h5 --rank 41", "--rank"),
    ("estimate m.csv -o out.h5 --rank 2 --prior rademacher", "one spike"),
    ("estimate m.csv -o out.h5 --samples 100 --model graph", "samples are for"),
    ("estimate m.csv -o out.h5 --model covariance --spike bottom", "does not apply"),
    ("sample --snr 2 --n 10 -o old.h5", "--overwrite"),
    ("sample --snr 2,3 --n 10 -o out.h5", "snr has 2 values"),
    ("sample --snr 2 --n 10 -o out.npy", "HDF5"),
    ("sample --snr 2 --n 1e7 -o out.h5", "memory"),
])
def test_bad_requests_are_refused_before_the_matrix_is_read(words, cause):
    Path("m.csv").write_text("not a matrix")
    Path("old.h5").write_text("keep")
    assert cause in refusal(*words.split())
    assert Path("old.h5").read_text() == "keep"
