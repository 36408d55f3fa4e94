"""`structpca estimate` on rows that are reordered, faulty, or not joined to the rest."""

import numpy as np
import pytest
import scipy.sparse
from planted import (adjacency, estimate, groups, placed_rightly, plant, planted_graph, signal,
                     span_distance, spiked_table, wigner)
from scipy.spatial.distance import cdist
from support import ROOT
from table_data import hapmap

BY_ROW = {"estimate", "variance", "pca", "estimates", "variances", "pcas", "part"}


@pytest.fixture
def rng():
    return np.random.default_rng(3)


def people():
    return np.loadtxt(ROOT / "examples" / "people.csv", delimiter=",", skiprows=1,
                      usecols=range(1, 401))


def kinship(table):
    centred = np.nan_to_num(table - np.nanmean(table, axis=0))
    return centred @ centred.T / table.shape[1]


def estimate_in_two_orders(matrix, *flags):
    """Checks that shuffling the rows shuffles every result, and returns that of the given order."""
    order = np.random.default_rng(0).permutation(matrix.shape[0])
    found, shuffled = estimate(matrix, *flags), estimate(matrix[order][:, order], *flags)
    for name, value in vars(found).items():
        if isinstance(value, str):
            assert getattr(shuffled, name) == value
        else:
            np.testing.assert_allclose(getattr(shuffled, name), value[order] if name in BY_ROW
                                       else value, rtol=0, atol=1e-6, err_msg=name)
    return found


def nearest_neighbours(table):
    near = np.argsort(np.argsort(cdist(table, table), axis=1), axis=1) <= 12
    return scipy.sparse.csr_matrix((near | near.T) - np.eye(len(table)))


FORMS = {
    "additive": lambda table: (kinship(table), "--model", "additive"),
    "covariance": lambda table: (kinship(table),),
    "distance": lambda table: (cdist(table, table),),
    "graph": lambda table: (nearest_neighbours(table),),
}


@pytest.mark.parametrize("model", FORMS)
@pytest.mark.parametrize("source", ["people", "hapmap"])
def test_the_order_of_real_rows_does_not_matter(request, source, model):
    table = people() if source == "people" else np.nan_to_num(
        hapmap(request.getfixturevalue("data_folder"))[0][::2, ::10], nan=1)
    found = estimate_in_two_orders(*FORMS[model](table))
    assert found.model == model and found.spikes > 1


@pytest.mark.parametrize("spikes", [1, 2])
def test_the_order_of_an_additive_matrix_does_not_matter(rng, spikes):
    x = groups(rng, 200, spikes + 1)
    matrix = wigner(rng, 200) + x * [2.5, 3.5][:spikes] @ x.T / 200
    matrix[7] = matrix[:, 7] = np.nan
    found = estimate_in_two_orders(matrix)
    assert (found.model, found.spikes, found.estimator) == ("additive", spikes, "blind")


@pytest.mark.parametrize("weighted", [False, True])
def test_the_order_of_a_sparse_graph_does_not_matter(rng, weighted):
    half = scipy.sparse.triu(adjacency(planted_graph(rng, 2000, 4, 2, 0.8)[0], 2000)).tocsr()
    half.data = rng.uniform(1, 2, half.nnz) if weighted else half.data
    # Parts of one size may have their numbers in either order.
    whole = (half + half.T).tocsr()
    main = np.flatnonzero(estimate(whole).part == 0)
    assert estimate_in_two_orders(whole[main][:, main]).spikes == 1


def test_siblings_in_adjacent_rows_are_denoised(rng):
    family = np.arange(240) // 4
    table = rng.standard_normal((240, 900)) + rng.standard_normal((60, 900))[family]
    table += rng.normal(0, [[0.6], [0.4], [0.3]], (3, 900))[family // 20]
    found = estimate_in_two_orders(kinship(table))
    truth = np.eye(3)[family // 20][:, :2] - 1 / 3
    assert (found.spikes, found.estimator) == (2, "blind")
    assert span_distance(truth, found.estimates) < span_distance(truth, found.pcas) / 2


def test_waves_are_found_in_any_order(rng):
    apart = np.abs(np.arange(200)[:, None] - np.arange(200))
    contacts = np.tril(rng.poisson(200 / (1 + apart))).astype(float)
    walks = np.linalg.cholesky(0.99**apart) @ rng.standard_normal((200, 600))
    grouped = np.linalg.cholesky(0.8**apart) @ rng.standard_normal((200, 600))
    grouped += rng.normal(0, 0.5, (3, 600))[rng.integers(3, size=200)]
    for matrix in (contacts + np.tril(contacts, -1).T, walks @ walks.T, kinship(grouped)):
        found = estimate_in_two_orders(matrix)
        assert "waves" in found.warnings and np.isnan(found.predicted_mses).all()


def test_a_faulty_pair_of_hapmap_is_named(data_folder):
    matrix = kinship(hapmap(data_folder)[0][::2, ::5])
    matrix[10, 300] = matrix[300, 10] = 999
    found = estimate(matrix)
    assert "rows 11, 301" in found.stderr or "rows 301, 11" in found.stderr
    assert np.isnan(found.predicted_mses).all()


@pytest.mark.parametrize("model", ["auto", "additive", "covariance", "distance"])
@pytest.mark.parametrize("rows, columns", [([10], [150]), ([10], [10]), ([10], slice(None))])
def test_a_spike_on_faulty_entries_has_no_prediction(model, rows, columns):
    matrix = kinship(people())
    matrix[rows, columns] = matrix[columns, rows] = 999
    if model == "distance":
        matrix = np.where(matrix == 999, 999, cdist(people(), people())) * (1 - np.eye(200))
        matrix[10, 150] = matrix[150, 10] = 999
    found = estimate(matrix, "--model", model)
    assert "spike 1 sits on a handful of rows" in found.stderr and " 11" in found.stderr
    assert np.isnan(found.predicted_mse) and np.isnan(found.variance).all()


@pytest.mark.parametrize("pairs, value", [(1, 2.5), (4, 999)])
def test_faulty_entries_do_not_make_a_covariance_additive_in_silence(pairs, value):
    matrix = kinship(people())
    for row in range(pairs):
        matrix[row, 100 + row] = matrix[100 + row, row] = value
    found = estimate(matrix)
    assert "faulty entries" in found.stderr and np.isnan(found.predicted_mses).all()


def test_only_the_spike_on_few_rows_loses_its_prediction(rng):
    table = spiked_table(rng, signal(rng, 300), 900, 12)
    table[[4, 5, 6]] = table[4] * 1.3
    found = estimate(table @ table.T)
    assert found.spikes == 2 and "spike 2 sits on a handful of rows" in found.stderr
    assert found.predicted_mses[0] < 0.02 and np.isnan(found.predicted_mses[1])


def test_a_sparse_spike_is_no_fault(rng):
    found = estimate(plant(wigner(rng, 400), signal(rng, 400, 0.03), 3))
    assert found.stderr == "" and found.predicted_mse < 0.01


def clique(nodes):
    return 1 - np.eye(nodes)


def test_many_cliques_are_told_apart():
    found = estimate(scipy.sparse.block_diag([clique(20)] * 200).tocoo())
    assert "disconnected: it has 200 parts" in found.stderr
    assert (found.outliers, found.spikes) == (199, 40)
    assert sorted(found.part[::20]) == list(range(200))
    assert np.array_equal(found.estimates, np.repeat(found.estimates[::20], 20, axis=0))
    assert np.allclose(found.estimates.T @ found.estimates, 4000 * np.eye(40))


def test_small_parts_beside_a_main_graph_are_set_aside(rng):
    edges, group = planted_graph(rng, 1000, 16, 2, 0.7)
    main = adjacency(edges, 1000)
    found = estimate(scipy.sparse.block_diag([main] + [clique(25)] * 25).tocoo())
    assert "disconnected" in found.stderr and "small parts (625)" in found.stderr
    assert found.spikes == 1 and not found.estimate[1000:].any()
    assert np.allclose(found.estimate[:1000], estimate(main).estimate * np.sqrt(1.625))
    assert placed_rightly(found.estimate[:1000], group == 0) > 0.97


@pytest.mark.parametrize("nodes", [50, 1000])
def test_six_equal_parts_give_five_spikes(rng, nodes):
    part = adjacency(planted_graph(rng, nodes, 20)[0], nodes)
    found = estimate(scipy.sparse.block_diag([part] * 6).tocoo())
    assert "6 parts" in found.stderr and found.spikes == 5
    members = np.eye(6)[np.arange(6 * nodes) // nodes]
    assert span_distance(found.estimates, members[:, :5] - 1 / 6) < 1e-12


def test_groups_within_a_part_follow_the_parts(rng):
    edges, group = planted_graph(rng, 300, 20, 2, 0.8)
    whole = scipy.sparse.block_diag([adjacency(planted_graph(rng, 500, 20)[0], 500),
                                     adjacency(edges, 300)]).tocsr()
    found = estimate_in_two_orders(whole)
    assert found.spikes == 2 and placed_rightly(found.estimate, np.arange(800) < 500) == 1
    assert not found.estimates[:500, 1].any()
    assert placed_rightly(found.estimates[500:, 1], group == 0) > 0.99
    assert np.array_equal(estimate(whole, "--rank", 1).estimate, found.estimate)
    assert span_distance(found.estimates, estimate(whole, "--rank", 4).estimates[:, :2]) < 1e-4
