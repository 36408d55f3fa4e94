"""The covariance and graph models, and several spikes. Run with `pytest -s` to see the figures."""

import numpy as np
import pytest
from planted import (adjacency, estimate, groups, mse, placed_rightly, plant, planted_graph, signal,
                     span_distance, spiked_table, wishart)

both_solvers = pytest.mark.parametrize("solver", ["exact", "krylov"])


def hapmap_table(folder):
    """People x markers from PLINK's .bed file, with NaN for a missing call."""
    codes = np.fromfile(folder / "hapmap3" / "hapmap3.bed", np.uint8)[3:].reshape(14389, -1, 1)
    calls = (codes >> np.array([0, 2, 4, 6], np.uint8) & 3).reshape(14389, -1)[:, :957]
    return np.array([2, np.nan, 1, 0])[calls].T


def standardised(table):
    centred = np.nan_to_num(table - np.nanmean(table, axis=0))
    centred = centred[:, centred.std(axis=0) > 0]
    return centred / centred.std(axis=0)


@pytest.mark.parametrize("name, stride, rank, target", [
    ("hapmap3", 14, 4, 0.035), ("hapmap3", 48, 3, 0.156),
    ("sp500_returns", 6, 6, 0.255), ("leukaemia_expression", 20, 3, 0.056),
])
@both_solvers
def test_a_kinship_matrix_keeps_the_gain_of_its_table(data_folder, name, stride, rank, target,
                                                      solver):
    table = standardised(hapmap_table(data_folder) if name == "hapmap3"
                         else np.load(data_folder / f"{name}.npy").astype(float))
    whole = table @ table.T
    distances = []
    for first in range(5):
        part = table[:, first::stride]
        kinship = part @ part.T
        reference = np.linalg.eigh(whole - kinship)[1][:, -rank:]
        found = estimate(kinship / part.shape[1], "--rank", rank, "--solver", solver)
        assert found.model == "covariance"
        distances.append([span_distance(reference, found.estimates),
                          span_distance(reference, found.pcas)])
    own, pca = np.mean(distances, axis=0)
    print(f"\n{name}, every {stride}th column, rank {rank}: distance {own:.4f}, PCA {pca:.4f}")
    assert own <= target + 0.01


@pytest.mark.parametrize("snrs", [(2.6, 2.6), (3, 2.5, 2.2)])
@both_solvers
def test_groups_in_genotype_noise(data_folder, snrs, solver):
    noise = np.load(data_folder / "hapmap3_noise.npy").astype(float)
    rng = np.random.default_rng(len(snrs))
    distances = []
    for _ in range(10):
        x = groups(rng, len(noise), len(snrs) + 1)
        found = estimate(noise + x * snrs @ x.T / len(noise), "--solver", solver)
        assert (found.model, found.spikes) == ("additive", len(snrs))
        distances.append([span_distance(x, found.estimates), span_distance(x, found.pcas)])
    own, pca = np.mean(distances, axis=0)
    print(f"\nSNRs {snrs}: distance {own:.4f}, PCA {pca:.3f}")
    assert own < 0.01


SIGNALS = {
    "two groups": signal,
    "sparse": lambda rng, n: signal(rng, n, 0.3),
    "Gaussian": lambda rng, n: (x := rng.standard_normal(n)) * np.sqrt(n / (x @ x)),
}


@pytest.mark.parametrize("ratio", [0.4, 4])
@pytest.mark.parametrize("n, trials", [(50, 60), (150, 30), (500, 8), (2000, 2)])
@both_solvers
def test_the_predicted_error_of_a_planted_covariance(n, trials, ratio, solver):
    rng = np.random.default_rng([n, round(10 * ratio)])
    samples = round(ratio * n)
    wrong = []
    for name, draw in SIGNALS.items():
        for strength in (3, 8):
            errors = []
            for _ in range(trials):
                x = draw(rng, n)
                table = spiked_table(rng, x, samples, strength)
                found = estimate(table @ table.T / samples, "--solver", solver)
                assert found.model == "covariance"
                errors.append([found.predicted_mse, mse(x, found.estimate), mse(x, found.pca)])
            errors = np.array(errors)
            given = np.isfinite(errors[:, 0])
            predicted, true, pca = errors[given].mean(axis=0)
            print(f"\n{n} x {samples}, {name}, strength {strength}: predicted {predicted:.4f}, "
                  f"true {true:.4f}, PCA {pca:.4f}; {trials - given.sum()} withheld", end="")
            assert given.mean() >= 0.9
            if abs(predicted - true) > 0.01 and not true / 1.5 <= predicted <= 1.5 * true:
                wrong.append((name, strength))
    assert not wrong


@pytest.mark.parametrize("snr", [2.2, 3])
@both_solvers
def test_an_additive_spike_that_could_be_a_covariance(snr, solver):
    rng = np.random.default_rng(round(10 * snr))
    errors = []
    for _ in range(10):
        x = signal(rng, 600)
        matrix = plant(wishart(rng, 600, 0.2), x, snr * np.sqrt(0.2))
        found = estimate(matrix, "--solver", solver)
        told = estimate(matrix, "--model", "additive", "--solver", solver)
        errors.append([found.predicted_mse, mse(x, found.estimate), told.predicted_mse,
                       mse(x, told.estimate), mse(x, told.pca)])
        assert found.predicted_mse >= told.predicted_mse
    predicted, true, told_predicted, told_true, pca = np.mean(errors, axis=0)
    print(f"\nSNR {snr}: predicted {predicted:.4f}, true {true:.4f}; with --model additive "
          f"{told_predicted:.4f} and {told_true:.4f}; PCA {pca:.3f}")
    assert true <= 1.1 * told_true + 0.005


def test_graphs_without_groups_rarely_report_a_spike():
    rng = np.random.default_rng(2026)
    alarms = {False: 0, True: 0}
    for place, degree in enumerate(np.geomspace(8, 200, 200)):
        n, uneven = (500, 1000, 2000)[place % 3], place % 2 == 1
        edges, _ = planted_graph(rng, n, degree, uneven=uneven)
        found = estimate(adjacency(edges, n))
        assert found.model == "graph"
        alarms[uneven] += int(found.detected)
    print(f"\nfalse alarms in 100 even graphs: {alarms[False]}; in 100 uneven ones: {alarms[True]}")
    assert sum(alarms.values()) <= 10


@pytest.mark.parametrize("uneven", [False, True])
@pytest.mark.parametrize("degree, inside, least",
                         [(4, 0.75, 0.8), (10, 0.5, 0.85), (50, 0.3, 0.93)])
def test_two_groups_in_a_graph(degree, inside, least, uneven):
    rng = np.random.default_rng(degree)
    shares = []
    for _ in range(5):
        edges, group = planted_graph(rng, 4000, degree, 2, inside, uneven)
        found = estimate(adjacency(edges, 4000))
        assert found.spikes == 1
        shares.append(placed_rightly(found.estimate, group == 0))
    print(f"\ndegree {degree}, uneven {uneven}: {np.mean(shares):.3f} placed rightly")
    assert np.mean(shares) >= least
