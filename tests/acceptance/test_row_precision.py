"""Missing values, counts and single rows, at full size. With -s, each test prints its figures."""

import csv
import itertools

import numpy as np
import pytest
import scipy.io
from sklearn.neighbors import NearestNeighbors
from support import ROOT
from table_data import (HOLES, aligned_truth, distance, fashion_images, group_factors, hapmap,
                        noise, pca, planted, project, real_table, thinnings, with_holes)

TARGETS = list(csv.DictReader((ROOT / "tests/reference/holes_targets.csv").read_text().split()))


@pytest.mark.parametrize("row", TARGETS, ids=lambda row: "{table}-{holes}".format(**row))
def test_real_tables_with_holes_reach_their_targets(row, data_folder):
    rng, rank, distances = np.random.default_rng(0), int(row["rank"]), []
    splits = thinnings(real_table(data_folder, row["table"]), int(row["stride"]), rank)
    for given, reference in itertools.islice(splits, 3):
        fit = pca(with_holes(given, row["holes"], rng), "--rank", rank)
        distances.append([distance(scores, reference)
                          for scores in (fit.pca_scores, fit.unshrunk_scores, fit.scores)])
    plain, unshrunk, ours = np.mean(distances, axis=0)
    print(f"\n{row}: mean filling {plain:.3f}, unshrunk {unshrunk:.3f}, denoised {ours:.3f}")
    assert ours <= float(row["method"]) + 0.015


def test_images_in_two_panels_keep_their_components():
    images = fashion_images(1000)
    whole = pca(images, "--rank", 10)
    fit = pca(with_holes(images, "panels", np.random.default_rng(0)), "--rank", 10)
    print(f"\nfrom the complete table's: {distance(fit.scores, whole.scores):.3f}; "
          f"mean filling {distance(fit.pca_scores, whole.pca_scores):.3f}")
    assert distance(fit.scores, whole.scores) <= 0.03


@pytest.mark.parametrize("pattern", HOLES)
def test_holes_neither_invent_components_nor_hide_them(pattern):
    rng = np.random.default_rng(HOLES.index(pattern))
    zeros = sum(pca(with_holes(noise("white", 300, 600, rng), pattern, rng)).rank == 0
                for _ in range(40))
    tables = (planted(group_factors(300, 3, rng), 600, [5, 4, 3], rng) for _ in range(40))
    found = sum(pca(with_holes(table, pattern, rng)).rank == 3 for table in tables)
    print(f"\n{pattern}: rank 0 on {zeros} of 40, and 3 on {found} of 40")
    assert zeros >= 38 and found >= 36


def test_no_population_follows_its_missing_share(data_folder):
    counts, populations = hapmap(data_folder)
    counts = with_holes(counts, "uneven", np.random.default_rng(0))
    fit, shares = pca(counts, "--genotypes"), np.isnan(counts).mean(axis=1)
    own = populations == "YRI"
    found = [abs(np.corrcoef(scores[own, 0], shares[own])[0, 1])
             for scores in (fit.pca_scores, fit.unshrunk_scores, fit.scores)]
    print("\nYRI: mean filling {:.2f}, unshrunk {:.2f}, denoised {:.2f}".format(*found))
    assert found[0] > 0.9 and max(found[1:]) < 0.2


def admixed_cohort(rng):
    """Three populations, with 90 of 1,500 people a quarter from the second."""
    ancestry = np.eye(3)[np.arange(1500) % 3]
    ancestry[:90] = [0.75, 0.25, 0]
    common = rng.uniform(0.1, 0.9, 3000)
    frequencies = rng.beta(common * 99, (1 - common) * 99, (3, 3000))
    counts = rng.binomial(2, ancestry @ frequencies).astype(float)
    counts[rng.random(counts.shape) < rng.uniform(0, 0.7, (1500, 1))] = np.nan
    return counts, ancestry


def covered(fit, factors):
    truth = aligned_truth(fit.unshrunk_scores, fit.unshrunk_sd, factors)
    return abs(fit.unshrunk_scores - truth) <= 2 * fit.unshrunk_sd


def test_two_unshrunk_errors_cover_the_admixed_and_the_thinly_called():
    rng, shares, readings = np.random.default_rng(0), [], []
    for _ in range(4):
        counts, ancestry = admixed_cohort(rng)
        fit = pca(counts, "--genotypes")
        hits = covered(fit, ancestry[:, :2])
        shares.append([hits.mean(), hits[:90].mean(), hits[np.isnan(counts).mean(1) > 0.6].mean()])
        readings.append([admixture(scores, ancestry[:, 0] == 1, ancestry[:, 1] == 1, scores[:90])
                         for scores in (fit.scores, fit.unshrunk_scores)])
    shares, readings = np.mean(shares, axis=0), np.mean(readings, axis=0)
    print("\nall {:.3f}, admixed {:.3f}, most missing {:.3f}".format(*shares),
          "25% reads as {:.2f} denoised, {:.2f} unshrunk".format(*readings))
    assert np.all(abs(shares - 0.95) <= 0.03) and readings[1] == pytest.approx(0.25, abs=0.02)


@pytest.mark.parametrize("spread", [0.3, 0.5, 0.8])
def test_uneven_noise_is_weighed(spread):
    rng, distances, shares = np.random.default_rng(0), [], []
    for _ in range(30):
        factors, scales = group_factors(300, 3, rng), rng.lognormal(0, spread, (300, 1))
        fit = pca(planted(factors, 600, [2.4, 2.1, 1.8], rng,
                          scales=scales / np.sqrt(np.mean(scales**2))))
        assert fit.rank == 3
        distances.append(distance(fit.scores, factors))
        shares.append(covered(fit, factors).mean())
    print(f"\n{spread}: distance {np.mean(distances):.3f}, covered {np.mean(shares):.3f}")
    assert np.mean(distances) <= 0.05 and 0.92 <= np.mean(shares) <= 0.98


def admixture(fitted, first, second, placed):
    """The median place of rows on the line from one group's centre to another's."""
    start = fitted[first].mean(axis=0)
    line = fitted[second].mean(axis=0) - start
    return np.median((placed - start) @ line / (line @ line))


@pytest.mark.parametrize("missing", [0.9, 0.95])
def test_thinly_called_mixtures_are_placed_between_their_parents(missing, data_folder):
    rng = np.random.default_rng(0)
    counts, populations = hapmap(data_folder)
    fresh = np.arange(len(counts)) % 3 == 0
    fit = pca(counts[~fresh], "--genotypes")
    groups = [populations[~fresh] == name for name in ("CEU", "YRI")]
    parents = [rng.choice(counts[fresh & (populations == name)], 100) for name in ("CEU", "YRI")]
    for share in 0.1, 0.2, 0.3, 0.5:
        mixed = np.where(rng.random(parents[0].shape) < share, parents[1], parents[0])
        placed = project(np.where(rng.random(mixed.shape) < missing, np.nan, mixed))
        read = [admixture(fit[kind], *groups, placed[kind])
                for kind in ("scores", "unshrunk_scores")]
        print(f"\n{share} with {missing} missing: denoised {read[0]:.3f}, unshrunk {read[1]:.3f}")
        assert read == pytest.approx([share, share], abs=0.04)


def vote(scores, types):
    """The share of rows whose 15 nearest others vote for their own type."""
    neighbours = NearestNeighbors(n_neighbors=15).fit(scores).kneighbors(return_distance=False)
    return np.mean([np.bincount(types[near]).argmax() for near in neighbours] == types)


@pytest.mark.parametrize("depth, target", [(1, 0.878), (0.3, 0.821), (0.1, 0.744), (None, 0.777)])
def test_neighbours_know_a_cells_type(depth, target, data_folder):
    rng = np.random.default_rng(0)
    counts = scipy.io.mmread(data_folder / "pbmc_counts.mtx.gz").toarray()
    counts = counts[:, np.argsort(-(counts > 0).sum(axis=0), kind="stable")[:1200]].astype(int)
    names = (data_folder / "pbmc_cell_types.txt").read_text().splitlines()
    types = np.unique(names, return_inverse=True)[1]
    kept = depth or np.exp(rng.uniform(np.log(0.03), 0, (len(counts), 1)))
    fit = pca(rng.binomial(counts, kept), "--poisson", "--rank", 8)
    votes = [vote(fit[kind], types) for kind in ("pca_scores", "unshrunk_scores", "scores")]
    print("\n{}: residuals {:.3f}, unshrunk {:.3f}, denoised {:.3f}".format(depth, *votes))
    assert votes[1] >= target - 0.015
