"""The measurements behind the constants of src/spectrum and src/analysis/table.

Run it as PYTHONPATH=tests/e2e python3 tests/bench/table_constants.py, after a build.
"""

import os
import tempfile

import numpy as np
from table_data import distance, group_factors, noise, pca, planted


def clearance(table):
    """The greatest (e_i - edge) / beta that the rank rule meets."""
    values = np.linalg.svd(table - table.mean(axis=0), compute_uv=False)[:len(table) - 1]**2
    window = min(20, len(values) // 2)
    depths = (np.arange(window) + 0.5)**(2 / 3)
    fits = [np.polyfit(depths, values[i:i + window], 1)
            for i in range(1, min(40, len(values) // 4) + 1)]
    return max((value - edge) / -slope for value, (slope, edge) in zip(values, fits))


def false_alarms(rng):
    print("least_clearance: false alarms in 400 white tables")
    for rows in 17, 30, 50, 100, 200:
        found = np.array([clearance(noise("white", rows, 3 * rows, rng)) for _ in range(400)])
        print(f"  {rows} rows:", *(f"{np.mean(found > bar):.1%} at {bar};" for bar in (2, 3, 4)))


def equalising(rng):
    print("equalising: rank 3 in 300 x 600, with log-normal row scales; 10 tables each")
    for spread in 0.1, 0.2, 0.3, 0.5, 0.8:
        figures = []
        for _ in range(10):
            factors = group_factors(300, 3, rng)
            scales = rng.lognormal(0, spread, (300, 1))
            scales /= np.sqrt(np.mean(scales**2))
            table = planted(factors, 600, [2.4, 2.1, 1.8], rng, scales=scales)
            given = pca(table, "--rank", 3)
            unweighted = pca(table, "--rank", 3, "--no-equalise")
            figures.append([given.detected_rank == 3, distance(given.scores, factors),
                            unweighted.detected_rank == 3, distance(unweighted.scores, factors),
                            distance(given.pca_scores, factors), given.equalised])
        print("  spread {}: right rank {:.0%}, distance {:.3f}; with --no-equalise {:.0%}, {:.3f}; "
              "PCA {:.3f}; reweighted {:.0%}".format(spread, *np.mean(figures, axis=0)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        false_alarms(np.random.default_rng(0))
        equalising(np.random.default_rng(1))
