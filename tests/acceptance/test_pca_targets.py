"""The accuracy that docs/validation.md states. With -s, each test prints its figures."""

import csv
import shutil

import numpy as np
import pytest
import scipy.linalg
from support import ROOT, execute
from table_data import (centre_misses, distance, fashion_images, group_factors, hapmap, noise, pca,
                        planted, project, real_table, signal_shares, thinnings)

TARGETS = list(csv.DictReader((ROOT / "tests/reference/table_targets.csv").read_text().split()))
NOISES = ["white", "ar", "poisson", "uneven"]


@pytest.mark.parametrize("row", TARGETS, ids=lambda row: "{table}-{stride}-{rank}".format(**row))
def test_real_tables_reach_their_targets(row, data_folder):
    rank = int(row["rank"])
    distances = []
    for given, reference in thinnings(real_table(data_folder, row["table"]), int(row["stride"]),
                                      rank):
        fit = pca(given, "--rank", rank)
        distances.append([distance(fit.pca_scores, reference), distance(fit.scores, reference),
                          fit.equalised])
    plain, ours, equalised = np.mean(distances, axis=0)
    print(f"\n{row}: PCA {plain:.3f}, structpca {ours:.3f}; {equalised:.0%} equalised")
    assert plain == pytest.approx(float(row["pca"]), abs=0.001)
    assert ours <= float(row["method"]) + 0.01


def test_clean_images_lose_little():
    images = fashion_images(2000)
    images -= images.mean(axis=0)
    figures = []
    for offset in range(3):
        given = np.arange(784) % 3 == offset
        fit = pca(images[:, given])
        reference = np.linalg.svd(images[:, ~given], full_matrices=False)[0][:, :fit.rank]
        figures.append([fit.rank, distance(fit.pca_scores, reference),
                        distance(fit.unshrunk_scores, reference), distance(fit.scores, reference)])
    rank, plain, weighed, ours = np.mean(figures, axis=0)
    print(f"\nimages, at a mean chosen rank of {rank:.0f}: PCA {plain:.4f}, "
          f"unshrunk {weighed:.4f}, denoised {ours:.4f}")
    assert plain < 0.02 and ours < 0.05
    if ours > plain + 0.01:
        pytest.xfail("loud images count for less, which turns the span away from unweighted PCA's")


@pytest.mark.skipif(not shutil.which("plink1.9"), reason="PLINK 1.9 is not installed")
def test_plain_pca_of_hapmap_is_plinks(data_folder):
    prefix = data_folder / "hapmap3" / "hapmap3"
    fit = pca(prefix.with_suffix(".bed"))
    execute(["plink1.9", "--bfile", prefix, "--pca", fit.rank, "--memory", 1000, "--threads", 1])
    theirs = np.loadtxt("plink.eigenvec", usecols=range(2, 2 + fit.rank))
    print(f"\nrank {fit.rank}: distance to PLINK {distance(fit.pca_scores, theirs):.2g}")
    assert distance(fit.pca_scores, theirs) < 1e-4


@pytest.mark.parametrize("kind", NOISES)
def test_noise_has_rank_0(kind):
    rng = np.random.default_rng(NOISES.index(kind))
    shapes = [(300, 1000), (1000, 300), (100, 400), (200, 200)] * 50
    zeros = sum(pca(noise(kind, *shape, rng)).rank == 0 for shape in shapes)
    print(f"\n{kind}: rank 0 on {zeros} of {len(shapes)}")
    assert zeros >= 0.95 * len(shapes)


@pytest.mark.parametrize("kind", NOISES)
def test_narrow_noise_has_rank_0(kind):
    rng = np.random.default_rng(30)
    zeros = sum(pca(noise(kind, 2000, 20, rng)).rank == 0 for _ in range(40))
    print(f"\n{kind}: rank 0 on {zeros} of 40")
    assert zeros >= 38


def weakest_visible(table):
    """The strength whose outlier would lie at this noise's edge: (F3) of docs/method/factors.md."""
    edge, *bulk = np.linalg.svd(table, compute_uv=False)
    aspect = min(table.shape) / max(table.shape)
    a = edge * np.mean(1 / (edge**2 - np.square(bulk[2:])))
    return (a * (aspect * a + (1 - aspect) / edge))**-0.5 / table.size**0.25


@pytest.mark.parametrize("kind", NOISES)
def test_planted_components_are_found_and_their_reliability_known(kind):
    rng = np.random.default_rng(10 + NOISES.index(kind))
    found, errors, pca_errors = [], [], []
    for rank in range(1, 7):
        for rows, columns in (300, 1000), (1000, 300):
            for factors in group_factors(rows, rank, rng), rng.standard_normal((rows, rank)):
                strengths = rng.uniform(1.6, 3, rank)
                if kind == "ar":
                    strengths *= weakest_visible(noise(kind, rows, columns, rng))
                fit = pca(planted(factors, columns, strengths, rng, kind))
                found.append(fit.rank == rank)
                errors += list(fit.reliability - signal_shares(fit.scores, factors))
                pca_errors += list(fit.pca_reliability - signal_shares(fit.pca_scores, factors))
    close, pca_close = np.mean(np.abs([errors, pca_errors]) <= 0.1, axis=1)
    print(f"\n{kind}: the rank is right on {sum(found)} of {len(found)}; of {len(errors)} "
          f"reliabilities {close:.1%} are within 0.1, and {pca_close:.1%} of PCA's")
    assert np.mean(found) >= 0.9 and close >= 0.9 and pca_close >= 0.9


@pytest.mark.parametrize("kind", ["white", "uneven"])
def test_two_standard_errors_cover_the_truth(kind):
    rng = np.random.default_rng(20)
    covered = []
    for _ in range(5):
        for factors in group_factors(400, 3, rng), rng.standard_normal((400, 3)):
            fit = pca(planted(factors, 800, [2.6, 2.2, 1.8], rng, kind), "--rank", 3)
            # Each score's factor, on the scale at which the score is its best prediction.
            factors = factors - factors.mean(axis=0)
            truth = factors @ np.linalg.lstsq(factors, fit.scores, rcond=None)[0]
            truth /= signal_shares(fit.scores, factors)
            covered.append(np.mean(abs(fit.scores - truth) <= 2 * fit.score_sd))
    print(f"\n{kind}: {np.mean(covered):.1%} covered", np.round(covered, 2))
    assert min(covered) >= 0.9


def test_held_out_people_land_on_their_populations(data_folder):
    """Each half of the people is placed on a fit of the other.

    Admixed populations differ between halves by up to a tenth themselves. That cancels once both
    fits are turned into one frame, since every person is then both fitted and placed.
    """
    counts, populations = hapmap(data_folder)
    counts = counts[:, ::14]
    frame = pca(counts, "--genotypes").pca_scores
    fitted, placed, pca_fitted, pca_placed = np.zeros((4, *frame.shape))
    for half in 0, 1:
        fresh = np.arange(len(counts)) % 2 == half
        fit = pca(counts[~fresh], "--genotypes", "--rank", frame.shape[1])
        turn = scipy.linalg.orthogonal_procrustes(fit.pca_scores, frame[~fresh])[0]
        prepared = np.nan_to_num((counts[fresh] - fit.column_mean) / fit.column_scale)
        fitted[~fresh], placed[fresh] = fit.scores @ turn, project(counts[fresh]).scores @ turn
        pca_fitted[~fresh] = fit.pca_scores @ turn
        pca_placed[fresh] = prepared @ fit.pca_loadings @ turn
    ours = centre_misses(fitted, populations, placed, populations)
    plain = centre_misses(pca_fitted, populations, pca_placed, populations)
    print("", *(f"{name}: {ours[name]:.3f}, plain {plain[name]:.3f}" for name in ours), sep="\n")
    assert max(ours.values()) <= 0.1 < max(plain.values())
