"""`pp.pca` against `sc.pp.pca` in Scanpy's own steps. It needs a Python that has Scanpy."""

import os
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from sklearn.metrics import adjusted_rand_score
from sklearn.neighbors import NearestNeighbors

import structpca

sc = pytest.importorskip("scanpy")
pytestmark = pytest.mark.filterwarnings("ignore")
BOTH = {"ours": structpca.pp.pca, "theirs": sc.pp.pca}


def prepared(counts):
    adata = sc.AnnData(scipy.sparse.csr_matrix(counts, dtype="f4"))
    sc.pp.normalize_total(adata)
    sc.pp.log1p(adata)
    return adata


def clusterings(adata):
    sc.pp.neighbors(adata)
    for resolution in 0.2, 0.5, 1:
        sc.tl.leiden(adata, resolution=resolution, flavor="igraph", n_iterations=2)
        yield adata.obs["leiden"].to_numpy(int)


def vote(scores, types):
    neighbours = NearestNeighbors(n_neighbors=15).fit(scores).kneighbors()[1]
    return np.mean(np.eye(types.max() + 1)[types[neighbours]].sum(axis=1).argmax(axis=1) == types)


@pytest.mark.skipif("STRUCTPCA_DATA" not in os.environ, reason="set STRUCTPCA_DATA")
@pytest.mark.parametrize("depth", [1, 0.3, 0.1])
def test_blood_cells_are_sorted_at_least_as_well(depth):
    folder = Path(os.environ["STRUCTPCA_DATA"])
    counts = scipy.sparse.csr_matrix(scipy.io.mmread(folder / "pbmc_counts.mtx.gz"))
    counts.data = np.random.default_rng(0).binomial(counts.data.astype(int), depth)
    names = (folder / "pbmc_cell_types.txt").read_text().splitlines()
    types = np.unique(names, return_inverse=True)[1]
    figures = {}
    for name, pca in BOTH.items():
        adata = pca(prepared(counts), copy=True)
        index = np.mean([adjusted_rand_score(types, found) for found in clusterings(adata)])
        figures[name] = np.array([index, vote(adata.obsm["X_pca"], types)])
    residuals = sc.AnnData(counts[:, counts.sum(axis=0).A1 > 0].toarray().astype("f4"))
    sc.experimental.pp.normalize_pearson_residuals(residuals)
    print(depth, figures, "vote on Pearson residuals", vote(sc.pp.pca(residuals.X), types))
    assert all(figures["ours"] >= figures["theirs"])


def trajectory():
    rng = np.random.default_rng(0)
    modes = np.cos(np.pi * np.outer(rng.uniform(0, 1, 2000), np.arange(1, 7))) / np.arange(1, 7)
    effects = 0.8 * rng.normal(size=(6, 1500)) * (rng.random(1500) < 0.3)
    rates = np.exp(rng.normal(-1.5, 1.2, 1500) + modes @ effects)
    return prepared(rng.poisson(rates * rng.lognormal(0, 0.3, (2000, 1))))


def test_a_smooth_trajectory_is_not_cut_up():
    clusters = {name: np.array([found.max() + 1
                                for found in clusterings(pca(trajectory(), copy=True))])
                for name, pca in BOTH.items()}
    print(clusters)
    assert all(clusters["ours"] <= 1.5 * clusters["theirs"])


def test_the_plots_and_ingest_work():
    cells = trajectory()[:800]
    reference, new = cells[:700].copy(), cells[700:].copy()
    reference.var["highly_variable"] = new.var["highly_variable"] = np.arange(1500) < 1000
    structpca.pp.pca(reference)
    reference.obs["half"] = np.where(reference.obsm["X_pca"][:, 0] > 0, "late", "early")
    sc.pp.neighbors(reference)
    assert sc.pl.pca(reference, color="half", annotate_var_explained=True, show=False).collections
    sc.pl.pca_variance_ratio(reference, show=False)
    sc.pl.pca_loadings(reference, show=False)
    sc.tl.ingest(new, reference, obs="half", embedding_method="pca")
    assert np.mean((new.obs["half"] == "late") == (new.obsm["X_pca"][:, 0] > 0)) > 0.9
