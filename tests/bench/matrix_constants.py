"""Simulates what each constant of src/analysis/matrix/tuning.hpp is set against, and prints both.

Usage: python3 tests/bench/matrix_constants.py, with the program in build/ or named by STRUCTPCA.
"""

import os
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests" / "e2e"))
import planted  # noqa: E402

TUNING = dict(re.findall(r"constexpr \w+ (\w+) = (\S+);",
                         (ROOT / "src/analysis/matrix/tuning.hpp").read_text()))
N = 200
rng = np.random.default_rng(0)


def show(names, cases, trials=20):
    print(", ".join(f"{name} = {TUNING[name]}" for name in names.split()))
    for case, draw in cases.items():
        low, middle, high = np.quantile([draw() for _ in range(trials)], [0.025, 0.5, 0.975])
        print(f"  {case:<62} 2.5%: {low:<9.3g} 50%: {middle:<9.3g} 97.5%: {high:.3g}")


def table(samples, rows=N, strength=4):
    return planted.spiked_table(rng, planted.signal(rng, rows), samples, strength)


def covariance(samples, rows=N, strength=4):
    values = table(samples, rows, strength)
    return values @ values.T / samples


def hollow(matrix):
    return matrix - np.diag(np.diag(matrix))


def falling(matrix):
    return np.linalg.eigvalsh(matrix)[::-1]


def centred(matrix):
    return matrix - matrix.mean(0) - matrix.mean(1)[:, None] + matrix.mean()


def overlap_error(rows, samples):
    """PCA's true 1 - omega, over the limit that its eigenvalue implies."""
    x = planted.signal(rng, rows)
    values = planted.spiked_table(rng, x, samples, 8)
    eigenvalues, vectors = np.linalg.eigh(values @ values.T / samples)
    c = rows / samples
    half = max((eigenvalues[-1] - 1 - c) / 2, np.sqrt(c))
    t = half + np.sqrt(max(half**2 - c, 0))
    return (1 - (vectors[:, -1] @ x)**2 / rows) / (1 - (1 - c / t**2) / (1 + c / t))


def negative_share(matrix):
    return max(-falling(matrix)[-1], 0) / (np.diag(matrix).mean() - matrix.mean())


def with_missing_data(share):
    values = table(N // 2)
    seen = 1.0 * (rng.random(values.shape) > share)
    return (values * seen) @ (values * seen).T / (seen @ seen.T)


def scaled_distances(metric):
    points = table(N // 4)
    distances = cdist(points, points, metric)
    return centred(-0.5 * (distances / distances.mean()).round(4)**2)


def additive_gain(samples):
    """How much more 1 - omega is in a covariance than in an additive matrix, at an SNR of 2."""
    c = N / samples
    t = 2 * np.sqrt(c)
    return (1 - (1 - c / t**2) / (1 + c / t)) / 0.25 - 1


def skewness(matrix):
    bulk = falling(matrix)
    return np.mean(((bulk - bulk.mean()) / bulk.std())**3)


def floor_width(matrix, rank):
    values = falling(matrix)
    return (values[rank] - values[-1]) / (values[rank - 1] - values[rank])


def excess_overlap():
    found = planted.estimate(covariance(4 * N, strength=3.5), "--model", "covariance", "--rank", 1)
    omega = found.pca @ found.pca / N
    return ((found.estimate @ found.pca / N)**2 / omega - omega) * np.sqrt(N)


def wave(matrix, outliers):
    vectors = np.linalg.eigh(matrix)[1][:, -outliers - 16:]
    waves, places = vectors[:, 12:16], np.delete(vectors, range(12, 16), axis=1)
    order = np.argsort((places**2).sum(axis=1) - 2 * places @ places.T, axis=1)
    near = order[:, 1:max(N // (4 * (outliers + 10)), 6) + 1]
    return (waves * waves[near].mean(axis=1)).sum(axis=0).mean()


def large_share():
    return 1 / np.sum(np.linalg.eigh(planted.wigner(rng, N))[1][:, 0]**4) / N


def part_share(degree):
    graph = planted.adjacency(planted.planted_graph(rng, N, degree)[0], N)
    sizes = np.sort(np.bincount(connected_components(graph)[1]))
    return sizes[:-1].max(initial=0) / sizes[-1]


def gram_diagonal():
    points = table(N).astype(np.float32)
    norms = (points**2).sum(axis=1)
    distances = np.sqrt(np.abs(norms + norms[:, None] - 2 * points @ points.T))
    return np.diag(distances).max() / distances.mean()


def samples_by_moments(samples):
    bulk = falling(covariance(samples))[1:samples]
    return samples * bulk.mean()**2 / bulk.var() / N


def unevenness(spread):
    values = rng.standard_normal((N, 2 * N)) * rng.lognormal(0, spread, (N, 1))
    variances = (values**2).mean(axis=1)
    return variances.var() / variances.mean()**2


def spread_of_sums(matrix):
    sums = hollow(matrix).sum(axis=0)
    return sums.std() / sums.mean()


def one_factor():
    loadings = rng.uniform(0.7, 1.3, N)
    return np.corrcoef(np.outer(loadings, rng.standard_normal(N)) + rng.standard_normal((N, N)))


def graph_of_weights(filled, spread, contrast):
    x, activity = planted.signal(rng, N), rng.lognormal(0, 0.6, N)
    weights = np.outer(activity, activity) * (1 + contrast * np.outer(x, x))
    weights = np.tril(weights * rng.lognormal(0, spread, (N, N)) * (rng.random((N, N)) < filled))
    return planted.estimate(weights + weights.T, "--model", "graph").spikes


def main():
    apart = np.abs(np.arange(N)[:, None] - np.arange(N))
    show("fewest_rows fewest_samples", {
        f"true error over its limit, {rows} rows and {samples} samples":
        lambda rows=rows, samples=samples: overlap_error(rows, samples)
        for rows, samples in ((20, 250), (40, 250), (200, 250), (200, 8), (200, 16))}, 100)
    show("negative_share euclidean_share", {
        "2% of the data missing": lambda: negative_share(with_missing_data(0.02)),
        "entries rounded to 0.01": lambda: negative_share(covariance(N // 2).round(2)),
        "rounded Euclidean distances": lambda: negative_share(scaled_distances("euclidean")),
        "squares, squared again": lambda: negative_share(scaled_distances("sqeuclidean"))})
    show("additive_samples_per_row", {
        f"relative difference of the models, {ratio:g} samples to a row":
        lambda ratio=ratio: additive_gain(ratio * N) for ratio in (1e2, 1e4)}, 1)
    show("hollow_samples_per_row", {
        "skewness, additive noise of 50 rows": lambda: skewness(hollow(planted.wigner(rng, 50))),
        "skewness, covariance of 25 samples to a row":
        lambda: skewness(hollow(covariance(25 * N, strength=0)))})
    show("exact_floor rounded_floor", {
        "width over gap, single precision":
        lambda: floor_width(covariance(30).astype(np.float32).astype(float), 30),
        "width over gap, rounded to 0.001": lambda: floor_width(covariance(60).round(3), 60),
        "width over gap, full rank": lambda: floor_width(covariance(2 * N), N - 10)})
    show("chance_excess", {"measured omega less (M1), times sqrt(N)": excess_overlap}, 40)
    show("wave_correlation", {
        "families of four": lambda: wave(np.cov(rng.standard_normal((N, 4 * N)) + np.repeat(
            rng.standard_normal((N // 4, 4 * N)), 4, axis=0)), 1),
        "a contact map": lambda: wave(rng.poisson(200 / (1 + apart)), 1)})
    show("faulty_share", {"large entries of the noise's lowest eigenvector, over N": large_share})
    show("least_part", {"second part over first, at a mean degree of 2": lambda: part_share(2)})
    show("negligible_diagonal", {"distances from single-precision products": gram_diagonal})
    show("moment_slack", {"(M2) over N, at 0.8 samples to a row": lambda: samples_by_moments(160)})
    show("harmless_unevenness", {
        f"rows whose log scale has deviation {spread}": lambda spread=spread: unevenness(spread)
        for spread in (0, 0.1, 0.3)})
    show("similarity_spread", {
        "products of uncentred rows": lambda: spread_of_sums((t := table(2 * N) + 2) @ t.T),
        "correlations of one common factor": lambda: spread_of_sums(one_factor())})
    show("edge_fluctuation", {
        "noise's top eigenvalue over its limit, less 1, times N^(2/3)":
        lambda: (falling(planted.wigner(rng, N))[0] / 2 - 1) * N**(2 / 3)}, 200)
    show("heaviest_edge dense_share", {
        f"spikes found, {filled:.0%} filled, log weights ± {spread}, {groups}":
        lambda case=(filled, spread, contrast): graph_of_weights(*case)
        for filled in (0.1, 0.2, 0.3, 1)
        for spread, contrast, groups in ((0.5, 0, "no groups"), (1.5, 0, "no groups"),
                                         (0.5, 0.7, "two groups"))}, 10)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
