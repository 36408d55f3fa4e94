"""`estimate` and `PCA`, against the program and against scikit-learn's rules."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sklearn.decomposition
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks
from support import structpca as program

import structpca

pytest.importorskip("structpca._core", reason="the extension is not built")
pytestmark = pytest.mark.filterwarnings("ignore::structpca.ResultWarning")


@pytest.fixture(scope="module")
def spiked():
    instance = structpca.sample(2.5, 300, basis="haar-dense")
    return instance.operator @ np.eye(300), instance.signal


@pytest.fixture(scope="module")
def clusters():
    """A table of two groups that plain PCA only just separates, and each row's group."""
    random = np.random.default_rng(3)
    groups = random.choice([-1.0, 1.0], 500)
    loading = random.choice([-1.0, 1.0], 400)
    return random.standard_normal((500, 400)) + 0.085 * np.outer(groups, loading), groups


@pytest.mark.parametrize("keys, kind", [
    ({}, np.float64),
    ({"learn_potential": 3, "estimator": "bamp", "prior": "rademacher"}, np.float32),
])
def test_estimate_gives_what_the_command_writes(spiked, keys, kind):
    matrix = spiked[0].astype(kind)
    np.save("y.npy", matrix)
    flags = [word for key, value in keys.items() for word in (f"--{key.replace('_', '-')}", value)]
    program("estimate", "y.npy", *flags, "--output", "e.h5")
    stored = structpca.load("e.h5")
    result = structpca.estimate(matrix, threads=1, **keys)
    xr.testing.assert_allclose(result, stored, rtol=1e-9, atol=1e-12)
    assert set(result.attrs) == set(stored.attrs) and result.attrs["spikes"] == 1
    assert_array_equal(matrix, np.load("y.npy"))
    assert structpca.plot(result).axes


def test_estimate_takes_frames_with_their_labels_and_sparse_graphs(spiked):
    names = [f"s{row}" for row in range(300)]
    result = structpca.estimate(pd.DataFrame(spiked[0], names, names))
    assert list(result["label"].values) == names
    random = np.random.default_rng(0)
    sides = np.repeat([1, -1], 300)
    edges = np.triu(random.random((600, 600)) < (8 + 7 * np.outer(sides, sides)) / 600, 1)
    graph = structpca.estimate(scipy.sparse.coo_matrix(edges | edges.T))
    assert graph.attrs["model"] == "graph"
    assert abs(np.corrcoef(np.nan_to_num(graph["estimate"]), sides)[0, 1]) > 0.9


@pytest.mark.parametrize("matrix, keys, message", [
    (np.ones((30, 40)), {}, "square"),
    (np.ones(30), {}, "two dimensions"),
    (np.eye(30) * 1j, {}, "complex"),
    ("y.npy", {}, "read the file"),
    (pd.DataFrame({"a": [1, 2], "b": ["x", "y"]}), {}, "numbers only"),
    ([[1, {}], [2, 3]], {}, "numbers only"),
    (np.eye(30), {"estimator": "blnd"}, "did you mean blind"),
    (np.eye(30), {"rank": 1.5}, "rank cannot be 1.5"),
    (np.eye(30), {"level": 2}, "level"),
    (np.eye(30), {"iterations": -1}, "iterations"),
])
def test_estimate_refuses_with_a_value_error(matrix, keys, message):
    with pytest.raises(ValueError, match=message):
        structpca.estimate(matrix, **keys)


def holed(table):
    """The table's other forms, in which `pd.NA`, None or a mask stands for NaN."""
    holes = np.isnan(table)
    objects = np.where(holes, pd.NA, table)
    return [pd.DataFrame(table).astype("Float64"), pd.DataFrame(objects), objects,
            objects.tolist(), np.where(holes, None, table), np.ma.array(np.nan_to_num(table),
                                                                        mask=holes)]


def test_every_mark_of_a_missing_value_is_nan(spiked, clusters):
    matrix = spiked[0][:80, :80] + 0.05 * np.outer(spiked[1][:80], spiked[1][:80])
    matrix[7] = matrix[:, 7] = np.nan
    wanted = structpca.estimate(matrix)["estimate"]
    assert list(np.flatnonzero(wanted.isnull())) == [7]
    for form in holed(matrix):
        assert_allclose(structpca.estimate(form)["estimate"], wanted, atol=1e-9)
    table = clusters[0][:40, :30].copy()
    table[3, 5] = np.nan
    pca = structpca.PCA(1).fit(table)
    for form in holed(table):
        assert_allclose(structpca.PCA(1).fit_transform(form), pca.scores_, atol=1e-6)
        assert_allclose(pca.transform(form), pca.scores_, atol=1e-6)


@estimator_checks.parametrize_with_checks([
    structpca.PCA(), structpca.PCA(counts=True, whiten=True)])
def test_pca_keeps_scikit_learns_rules(estimator, check):
    check(estimator)


@pytest.mark.parametrize("name", [
    "check_transformer_get_feature_names_out", "check_transformer_get_feature_names_out_pandas",
    "check_dataframe_column_names_consistency", "check_set_output_transform",
    "check_set_output_transform_pandas"])
def test_pca_keeps_the_rules_that_check_estimator_leaves_out(name):
    getattr(estimator_checks, name)("PCA", structpca.PCA(2))


def test_a_negative_count_is_refused_in_scikit_learns_words():
    table = np.array([[1, np.nan, 3], [2, -1, 0], [4, 1, 1]])
    for form in table, scipy.sparse.csr_matrix(table):
        with pytest.raises(structpca.InputError, match="Negative values in data"):
            structpca.PCA(counts=True).fit(form)


def test_whitened_scores_have_variance_1_under_uneven_noise():
    random = np.random.default_rng(0)
    noise = random.standard_normal((150, 200)) * random.lognormal(0, 0.8, (150, 1))
    table = noise + 0.3 * np.outer(random.choice([-1, 1], 150), random.choice([-1, 1], 200))
    pca = structpca.PCA(2, whiten=True)
    scores = pca.fit_transform(table)
    assert_allclose(scores.var(axis=0, ddof=1), 1)
    assert_allclose(pca.transform(table), scores)
    rows = pca.inverse_transform(scores)
    assert_allclose(pca.set_params(whiten=False).inverse_transform(pca.scores_), rows)
    with pytest.raises(ValueError, match="each of the 2 components"):
        pca.inverse_transform(scores[:, :1])


def test_whitening_leaves_components_past_the_rank_at_0():
    table = np.outer(np.arange(6.0), [1, 2, 3])
    assert_allclose(structpca.PCA(3, whiten=True).fit_transform(table).var(axis=0, ddof=1),
                    [1, 0, 0], atol=1e-12)


def test_pca_gives_what_the_commands_write(clusters):
    table = clusters[0]
    np.save("fit.npy", table[:450])
    np.save("new.npy", table[450:])
    program("pca", "fit.npy", "--scale", "--output", "p.h5")
    program("project", "p.h5", "new.npy", "--output", "n.h5")
    stored = structpca.load("p.h5")
    pca = structpca.PCA(scale=True, threads=1)
    assert_allclose(pca.fit_transform(table[:450]), stored["scores"], atol=1e-6)
    assert_allclose(pca.components_.T, stored["loadings"], atol=1e-6)
    assert_allclose(pca.reliability_, stored["reliability"], atol=1e-6)
    assert_allclose(pca.transform(table[450:]), structpca.load("n.h5")["scores"], atol=1e-6)


def test_pca_keeps_plain_pca_and_improves_on_it(clusters):
    table, groups = clusters
    pca = structpca.PCA().fit(table)
    plain = sklearn.decomposition.PCA(1, svd_solver="full").fit(table)
    assert_allclose(abs(pca.pca_scores_), abs(plain.transform(table)), atol=1e-8)
    for name in "explained_variance_", "explained_variance_ratio_", "singular_values_", "mean_":
        assert_allclose(getattr(pca, name), getattr(plain, name), rtol=1e-8)
    ours, theirs = (np.corrcoef(scores[:, 0], groups)[0, 1]**2
                    for scores in (pca.scores_, pca.pca_scores_))
    assert ours > theirs + 0.03
    assert pca.pca_reliability_[0] == pytest.approx(theirs, abs=0.08)


def test_pca_survives_pickling_in_a_pipeline(clusters):
    table, groups = clusters
    pipeline = make_pipeline(structpca.PCA(1), LogisticRegression()).fit(table[:400], groups[:400])
    copy = pickle.loads(pickle.dumps(pipeline))
    assert_array_equal(copy.decision_function(table), pipeline.decision_function(table))
    assert copy.score(table[400:], groups[400:]) > 0.8


def test_pca_takes_every_form_of_one_table(clusters):
    table = np.round(clusters[0][:200, :150] + np.outer(clusters[1][:200], np.ones(150)) / 4)
    pca = structpca.PCA(1)
    scores = pca.fit_transform(table)
    frame = pd.DataFrame(table, [f"r{i}" for i in range(200)], [f"c{j}" for j in range(150)])
    forms = [scipy.sparse.csc_matrix(table), table.astype(np.float32), table.astype(int),
             np.asfortranarray(table), table[::-1, ::-1].copy()[::-1, ::-1]]
    for form in forms:
        assert_allclose(structpca.PCA(1).fit_transform(form), scores, atol=1e-4)
        assert_array_equal(pca.transform(form), scores)
        assert_allclose(pca.transform(2 * form), pca.transform(2 * table), atol=1e-4)
    framed = structpca.PCA(1).set_output(transform="pandas").fit_transform(frame)
    assert list(framed.columns) == ["pca0"] and framed.index.equals(frame.index)


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_pca_makes_no_copy_of_an_array_in_python(clusters, kind):
    table = clusters[0].astype(kind)
    pca = structpca.PCA(1)
    tracemalloc.start()
    pca.fit(table)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < table.nbytes / 2


def test_pca_warns_of_noise():
    with pytest.warns(structpca.ResultWarning, match="noise"):
        pca = structpca.PCA().fit(np.random.default_rng(0).standard_normal((200, 100)))
    assert (pca.detected_rank_, pca.n_components_) == (0, 1)
