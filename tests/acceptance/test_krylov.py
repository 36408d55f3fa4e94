"""The Krylov route against the exact one, as docs/validation.md states it."""

import csv
import itertools

import numpy as np
import pytest
from support import ROOT
from table_data import (distance, group_factors, noise, pca, planted, real_table, thinnings,
                        with_holes)

TARGETS = [row for name in ("table", "holes") for row in csv.DictReader(
    (ROOT / f"tests/reference/{name}_targets.csv").read_text().split())]


def both(table, *options):
    return [pca(table, *options, "--solver", solver) for solver in ("exact", "krylov")]


@pytest.mark.parametrize("row", TARGETS, ids=lambda row: "-".join(list(row.values())[:4]))
def test_both_routes_are_as_near_the_reference(row, data_folder):
    rng, rank, distances = np.random.default_rng(0), int(row["rank"]), []
    splits = thinnings(real_table(data_folder, row["table"]), int(row["stride"]), rank)
    for given, reference in itertools.islice(splits, 3):
        table = with_holes(given, row["holes"], rng) if "holes" in row else given
        distances.append([distance(fit.scores, reference) for fit in both(table, "--rank", rank)])
    exact, krylov = np.mean(distances, axis=0)
    print(f"\n{row}: exact {exact:.4f}, krylov {krylov:.4f}")
    assert abs(krylov - exact) <= 0.015


@pytest.mark.parametrize("words", [
    ["hapmap3/hapmap3.bed"], ["sp500_returns.npy", "--scale"],
    ["leukaemia_expression.npy", "--scale"], ["pbmc_counts.mtx.gz", "--counts", "--scale"]],
    ids=lambda words: words[0][:5])
def test_both_routes_find_the_same_components(words, data_folder):
    exact, krylov = both(data_folder / words[0], *words[1:])
    assert krylov.rank == exact.rank
    apart = distance(krylov.pca_scores, exact.pca_scores)
    exact, krylov = both(data_folder / words[0], *words[1:], "--rank", 50)
    share = krylov.explained_variance_ratio.sum() / exact.explained_variance_ratio.sum()
    print(f"\n{words[0]}: {exact.detected_rank} components, {apart:.1e} apart; 50 explain {share}")
    assert apart < 1e-3
    assert share == pytest.approx(1, abs=0.01)


def test_noise_has_rank_0():
    rng = np.random.default_rng(0)
    cases = itertools.product(["white", "ar", "poisson", "uneven"] * 5,
                              [(600, 2000), (2000, 600), (1000, 1000), (1200, 1600), (1600, 1200)])
    zeros = sum(pca(noise(kind, *shape, rng), "--solver", "krylov").rank == 0
                for kind, shape in cases)
    print(f"\nrank 0 on {zeros} of 100")
    assert zeros >= 95


@pytest.mark.parametrize("spikes", [1, 8, 30, 60])
def test_every_spike_is_counted(spikes):
    rng = np.random.default_rng(spikes)
    table = planted(group_factors(1500, spikes, rng), 2000, np.linspace(4, 2, spikes), rng)
    exact, krylov = both(table)
    assert krylov.rank == exact.rank == min(spikes, 40)
