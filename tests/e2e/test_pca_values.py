"""`structpca pca` on tables whose scales, coding or order could mislead it."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT, structpca
from table_data import distance, hapmap, pca, project

PEOPLE = pd.read_csv(ROOT / "examples" / "people.csv", index_col=0)
NEWCOMERS = pd.read_csv(ROOT / "examples" / "newcomers.csv", index_col=0)
POPULATIONS = np.eye(4)[np.arange(200) % 4, :3] - 0.25


def without(table, columns):
    """The centred table, less what these columns explain."""
    basis = np.linalg.qr(columns - columns.mean(axis=0))[0]
    table = table - table.mean(axis=0)
    return table - basis @ (basis.T @ table)


def assert_leading_components(scores, table):
    left, values, _ = np.linalg.svd(table, full_matrices=False)
    expected = (left * values)[:, :scores.shape[1]]
    assert scores == pytest.approx(expected * np.sign(np.sum(expected * scores, axis=0)), abs=1e-6)


@pytest.mark.parametrize("columns", [400, 150])
@pytest.mark.parametrize("spreads", [[1e7], [1e16], [1e13, 1e6]])
def test_columns_of_huge_scale_hide_nothing(spreads, columns):
    rng = np.random.default_rng(1)
    count = len(spreads)
    times = (50 + rng.standard_normal((240, count))) * spreads
    both = pd.concat([PEOPLE, NEWCOMERS]).iloc[:, :columns]
    both[["seen", "born"][:count]] = times
    both[:200].to_csv("timed.csv")
    fit = pca("timed.csv", "--rank", count + 3)
    assert_leading_components(fit.pca_scores[:, count:],
                              without(PEOPLE.to_numpy(float)[:, :columns], times[:200]))
    assert distance(fit.scores[:, :1], times[:200, :1] - times[:200, 0].mean()) < 1e-9
    assert (distance(fit.scores[:, count:], POPULATIONS)
            < distance(fit.pca_scores[:, count:], POPULATIONS))
    assert '"seen"' in fit.stderr and "--scale" in fit.stderr and "has rank" not in fit.stderr

    both.to_csv("all.csv")
    placed = project("all.csv").scores
    assert np.array_equal(placed[:200], fit.scores)
    assert placed[200:, 0] == pytest.approx(times[200:, 0] - times[:200, 0].mean(), rel=1e-6)
    assert abs(placed[200:, count:]).max() < 2 * abs(fit.scores[:, count:]).max()
    if columns == 400:
        assert pca("timed.csv").rank == count + 3


def test_a_small_table_keeps_every_scale():
    table = np.random.default_rng(2).standard_normal((60, 6)) * 10.0**np.arange(15, -1, -3)
    fit = pca(table)
    expected = abs(np.linalg.qr(table - table.mean(axis=0))[1].diagonal())
    assert fit.rank == 6 and fit.singular_values == pytest.approx(expected, rel=1e-4)


def test_one_huge_row_hides_nothing():
    table = PEOPLE.to_numpy(float)
    table[0] *= 1e9
    fit = pca(table)
    assert fit.rank == 4 and "lies in row 1" in fit.stderr
    assert distance(fit.scores[1:, 1:], POPULATIONS[1:]) < 0.06


@pytest.mark.parametrize("unit", [1e152, 1e-152])
def test_values_whose_squares_cannot_be_summed_are_refused(unit):
    np.save("far.npy", unit * PEOPLE.to_numpy(float))
    assert "change its unit" in structpca("pca", "far.npy", "-o", "f.h5", status=2).stderr


def assert_order_is_immaterial(table, *options):
    order = np.random.default_rng(3).permutation(len(table))
    fit, shuffled = pca(table, *options), pca(table[order], *options)
    assert fit.iterations > 0
    assert shuffled.scores == pytest.approx(fit.scores[order], abs=1e-6)
    assert shuffled.score_sd == pytest.approx(fit.score_sd[order], abs=1e-6)
    assert shuffled.loadings == pytest.approx(fit.loadings, abs=1e-6)


@pytest.mark.parametrize("columns", [400, 150])
def test_shuffling_the_rows_shuffles_the_scores(columns):
    assert_order_is_immaterial(PEOPLE.to_numpy(float)[:, :columns], "--rank", 3)


def test_shuffling_hapmap_shuffles_the_scores(data_folder):
    assert_order_is_immaterial(hapmap(data_folder)[0][:, ::14], "--genotypes")


@pytest.mark.parametrize("options", [(), ("--scale",), ("--no-equalise",)])
@pytest.mark.parametrize("rows, levels", [(600, 50), (600, 200), (6000, 30)])
def test_one_factor_in_one_hot_code_has_no_component(rows, levels, options):
    for seed in range(4):
        table = np.eye(levels)[np.random.default_rng(seed).integers(levels, size=rows)]
        assert pca(table, *options).rank == 0
    forced = pca(table, "--rank", 9, *options)
    assert forced.held_out_gain == 0 and not forced.reliability.any()


def test_logarithms_are_not_taken_for_counts_in_silence():
    rng = np.random.default_rng(4)
    counts = rng.poisson(rng.lognormal(0, 1.5, 80), (60, 80)).astype(float)
    logarithms = np.log1p(1e4 * counts / counts.sum(axis=1, keepdims=True))
    assert "logarithms already" in pca(logarithms, "--counts").stderr
    for table in counts * 1.37, np.minimum(counts, 3):
        assert "logarithms" not in pca(table, "--counts", "--rank", 1).stderr
    assert "logarithms already" in project(logarithms).stderr
