"""`structpca pca --solver`: the Krylov route gives what the exact one gives."""

import shutil

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from table_data import distance, group_factors, pca, planted, project, with_holes, write_plink


def table_of(kind, rng, other_noise=False):
    shape = (900, 500) if kind in ("tall", "sparse") else (500, 900)
    table = planted(group_factors(shape[0], 3, rng), shape[1], [3, 2.5, 2], rng,
                    scales=0 if other_noise else 1)
    table += rng.standard_normal(shape) if other_noise else 0
    if kind == "sparse":
        scipy.io.mmwrite("table.mtx", scipy.sparse.coo_matrix(np.maximum(table.round(), 0)))
        return "table.mtx"
    if kind == "genotypes":
        return write_plink("people", with_holes(np.clip(table.round() + 1, 0, 2), "fifth", rng))
    return {"tiny": table * 1e-100, "float": np.float32(table + 1000)}.get(kind, table)


@pytest.mark.parametrize("kind", ["wide", "tall", "sparse", "genotypes", "tiny", "float"])
def test_both_routes_agree(kind):
    table = table_of(kind, np.random.default_rng(1))
    exact = pca(table)
    krylov = pca(table, "--solver", "krylov")
    assert (exact.solver, krylov.solver) == ("exact", "krylov")
    assert krylov.rank == exact.rank == 3
    assert distance(krylov.pca_scores, exact.pca_scores) < 1e-4
    assert distance(krylov.scores, exact.scores) < 0.02
    assert krylov.reliability == pytest.approx(exact.reliability, abs=0.03)
    assert 3 <= krylov.exact_values < exact.exact_values
    assert krylov.singular_values[:3] == pytest.approx(exact.singular_values[:3], rel=1e-4, abs=0)
    assert krylov.singular_values[:450] == pytest.approx(exact.singular_values[:450], rel=0.05,
                                                         abs=0)
    shutil.copy("fit.h5", "krylov.h5")
    pca(table)
    new = table_of(kind, np.random.default_rng(1), other_noise=True)
    placed = project(new, fit="krylov.h5").scores
    truth = group_factors(len(placed), 3, np.random.default_rng(1))
    assert not np.allclose(placed, krylov.scores, atol=0)
    assert distance(placed, truth) - distance(project(new).scores, truth) < 0.02


@pytest.mark.parametrize("rank", [2, 45])
def test_a_table_of_low_rank_ends_the_search(rank):
    rng = np.random.default_rng(2)
    table = rng.standard_normal((600, rank)) @ rng.standard_normal((rank, 700))
    exact, krylov = (pca(table, "--rank", 50, "--solver", name) for name in ("exact", "krylov"))
    assert krylov.explained_variance_ratio == pytest.approx(exact.explained_variance_ratio,
                                                            abs=1e-5)
    assert np.isfinite(krylov.scores).all()


def test_a_dominant_column_leaves_the_others_their_digits():
    rng = np.random.default_rng(3)
    table = table_of("wide", rng)
    table[:, 0] *= 1e7
    exact, krylov = (pca(table, "--solver", name) for name in ("exact", "krylov"))
    assert krylov.rank == exact.rank == 4
    assert distance(krylov.pca_scores, exact.pca_scores) < 1e-4
