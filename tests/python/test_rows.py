"""`PCA` on single rows: near a fitted one, with holes, and turned back into a table."""

import pickle

import numpy as np
import pytest
import scipy.sparse
from table_data import aligned_truth, distance, group_factors, planted, with_holes

pytest.importorskip("structpca._core")
from structpca import PCA  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore::structpca.ResultWarning")


def change(moved, scores):
    return np.linalg.norm(moved - scores) / np.linalg.norm(scores)


def four_digits(table):
    return np.array([[float(f"{value:.4g}") for value in row] for row in table])


@pytest.mark.parametrize("scores", ["denoised", "unshrunk"])
@pytest.mark.parametrize("shape, strength, holes", [
    ((150, 1500), 1.6, None), ((300, 600), 3, "uneven"), ((5000, 40), 4, None)])
def test_transform_is_continuous(shape, strength, holes, scores):
    rng = np.random.default_rng(0)
    table = planted(group_factors(shape[0], 2, rng), shape[1], [1.2 * strength, strength], rng)
    table = with_holes(table, holes, rng) if holes else table
    model = PCA(2, scores=scores)
    fitted = model.fit_transform(table)
    assert np.array_equal(model.transform(table), fitted)
    moves = [change(model.transform(moved), fitted) for moved in (
        table.astype(np.float32), four_digits(table), table + 0.1 * rng.standard_normal(shape))]
    assert max(moves[:2]) < 0.002 and moves[2] < 0.15
    assert model.transform(table[7:8] + 1e-3) == pytest.approx(model.transform(table + 1e-3)[7:8])


def test_a_fitted_row_that_moves_along_a_component_moves_its_score():
    rng = np.random.default_rng(1)
    table = planted(rng.standard_normal((200, 1)), 400, [6], rng)
    model = PCA(1, scores="unshrunk").fit(table)
    moved = model.transform(table + 5 * model.components_) - model.unshrunk_scores_
    assert moved == pytest.approx(5, rel=0.15)


@pytest.mark.parametrize("kind", ["whole", "holes", "panels", "loud"])
def test_two_errors_cover_new_rows(kind):
    rng = np.random.default_rng(2)
    factors = group_factors(1600, 2, rng)
    signal = planted(factors, 500, [4, 3], rng, scales=0)
    scales = np.where(np.arange(1600)[:, None] >= 400, 2 if kind == "loud" else 1, 1)
    table = signal + scales * rng.standard_normal(signal.shape)
    fresh = {"holes": with_holes(table[400:], "fifth", rng),
             "panels": with_holes(table[400:], "panels", rng)}.get(kind, table[400:])
    model = PCA(2, scores="unshrunk").fit(table[:400])
    truth = aligned_truth(model.unshrunk_scores_, model.unshrunk_sd_, factors[:400])
    truth = truth[np.arange(400, 1600) % 3]
    scores, errors = model.transform_with_errors(fresh)
    assert 0.92 <= np.mean(abs(scores - truth) <= 2 * errors) <= 0.98
    scores, errors = model.set_params(scores="denoised").transform_with_errors(fresh)
    assert np.mean(abs(scores - truth) <= 2 * errors) >= 0.88


def gavish_donoho(table):
    """The best shrinkage of singular values, for white noise of variance 1."""
    centre = table.mean(axis=0)
    left, values, right = np.linalg.svd(table - centre, full_matrices=False)
    aspect, unit = min(table.shape) / max(table.shape), np.sqrt(max(table.shape))
    y = values / unit
    kept = np.sqrt(np.maximum((y**2 - aspect - 1)**2 - 4 * aspect, 0)) / y.clip(1e-9)
    return centre + left * np.where(y > 1 + np.sqrt(aspect), kept * unit, 0) @ right


@pytest.mark.parametrize("rank", [None, 20])
@pytest.mark.parametrize("strengths", [[1.7, 1.5], [5, 4]])
@pytest.mark.parametrize("clustered", [False, True])
def test_the_denoised_table_is_as_good_as_the_best_shrinkage(clustered, strengths, rank):
    rng = np.random.default_rng(3)
    factors = group_factors(400, 2, rng) if clustered else rng.standard_normal((400, 2))
    signal = planted(factors, 600, strengths, rng, scales=0)
    table = signal + rng.standard_normal(signal.shape)
    model = PCA(rank)
    ours = change(model.inverse_transform(model.fit_transform(table)), signal)**2
    theirs = change(gavish_donoho(table), signal)**2
    assert ours < theirs + (0 if clustered else 0.05)


def test_the_denoised_table_fills_the_holes():
    rng = np.random.default_rng(4)
    signal = planted(group_factors(300, 2, rng), 500, [12, 9], rng, scales=0)
    signal += rng.normal(size=500)
    table = with_holes(signal + rng.standard_normal(signal.shape), "panels", rng)
    model, holes = PCA(), np.isnan(table)
    filled = model.inverse_transform(model.fit_transform(table))
    by_means = (np.nanmean(table, axis=0) - signal)[holes]
    assert np.mean((filled - signal)[holes]**2) < 0.1 * np.mean(by_means**2)


def test_without_a_signal_the_denoised_table_is_the_means():
    table = np.random.default_rng(5).standard_normal((100, 200))
    model = PCA(5)
    assert model.inverse_transform(model.fit_transform(table)) == pytest.approx(
        np.tile(table.mean(axis=0), (100, 1)))


def test_counts_of_any_depth_are_placed_alike():
    rng = np.random.default_rng(6)
    factors = group_factors(900, 2, rng)
    depths = np.exp(rng.uniform(np.log(0.05), 0, (900, 1)))
    rates = np.exp(factors @ rng.normal(0, 0.3, (2, 400)) + rng.normal(size=400))
    counts = rng.poisson(depths * rates)
    model = PCA(poisson=True).fit(scipy.sparse.csr_matrix(counts[:600]))
    assert model.n_components_ == 2
    totals = counts[:600].sum(axis=1)
    expected = np.outer(totals, counts[:600].sum(axis=0)) / totals.sum()
    residuals = (counts[:600] - expected) / np.sqrt(expected)
    assert residuals @ model.pca_components_.T == pytest.approx(model.pca_scores_)
    assert np.corrcoef(model.row_gain_, np.sqrt(totals))[0, 1] > 0.99
    assert distance(model.scores_, factors[:600]) < distance(model.pca_scores_, factors[:600]) / 4
    centres = np.array([model.scores_[group::3].mean(axis=0) for group in range(3)])
    assert change(model.transform(counts[600:]), centres[np.arange(300) % 3]) < 0.25
    plain = pickle.loads(pickle.dumps(model)).set_params(scores="pca")
    assert plain.transform(counts[:600]) == pytest.approx(model.pca_scores_)
    with pytest.raises(ValueError, match="every count"):
        PCA(poisson=True).fit(np.where(counts == 3, np.nan, counts))
