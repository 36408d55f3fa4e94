"""Scanpy's slots, from `pp.pca` and from the command."""

import os
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import structpca

anndata = pytest.importorskip("anndata")
pytest.importorskip("structpca._core")
pytestmark = pytest.mark.filterwarnings("ignore::structpca.ResultWarning")


@pytest.fixture(name="adata")
def three_types():
    rng = np.random.default_rng(0)
    counts = rng.poisson(np.exp(rng.normal(0, 0.5, (3, 120)))[np.arange(150) % 3]).astype("f4")
    adata = anndata.AnnData(scipy.sparse.csr_matrix(np.log1p(counts)),
                            obs=pd.DataFrame({"n": range(150)}, [f"c{i}" for i in range(150)]),
                            var=pd.DataFrame(index=[f"g{j}" for j in range(120)]))
    adata.layers["counts"] = counts
    return adata


def command(*words, status=0):
    run = subprocess.run([os.environ["STRUCTPCA"], *words], capture_output=True, text=True)
    assert run.returncode == status, run.stderr
    return run.stderr


def assert_same_slots(found, expected):
    assert found.obsm["X_pca"].dtype == np.float32
    np.testing.assert_allclose(found.obsm["X_pca"], expected.obsm["X_pca"], atol=1e-4)
    np.testing.assert_allclose(found.varm["PCs"], expected.varm["PCs"], atol=1e-6)
    for name in "variance", "variance_ratio", "reliability":
        np.testing.assert_allclose(found.uns["pca"][name], expected.uns["pca"][name], rtol=1e-6)
    assert found.uns["pca"]["params"]["zero_center"]
    assert not found.uns["pca"]["params"]["use_highly_variable"]


def test_the_slots_are_scanpys(adata):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert structpca.pp.pca(adata) is None
    assert not any("may be noise" in str(one.message) for one in caught)
    values = np.linalg.svd(adata.X.toarray() - adata.X.toarray().mean(axis=0), compute_uv=False)
    assert adata.obsm["X_pca"].shape == (150, 50) and adata.varm["PCs"].shape == (120, 50)
    assert adata.uns["pca"]["variance"] == pytest.approx(values[:50]**2 / 149, rel=1e-4)
    assert adata.uns["pca"]["variance_ratio"] == pytest.approx(
        values[:50]**2 / np.sum(values**2), rel=1e-4)
    adata.write_h5ad("again.h5ad")
    assert_same_slots(anndata.read_h5ad("again.h5ad"), adata)


def test_the_arguments_are_scanpys(adata):
    mask = adata.var["highly_variable"] = np.arange(120) % 3 > 0
    found = structpca.pp.pca(adata, 200, layer="counts", key_added="own", copy=True)
    assert not adata.obsm and found.uns["own"]["params"]["use_highly_variable"]
    expected = structpca.PCA(79).fit(adata.layers["counts"][:, mask])
    assert found.obsm["own"] == pytest.approx(expected.scores_, abs=1e-4)
    assert np.array_equal(found.varm["own"].any(axis=1), mask)
    for everything in {"mask_var": None}, {"use_highly_variable": False}:
        assert structpca.pp.pca(adata, 2, copy=True, **everything).varm["PCs"].all()


@pytest.mark.parametrize("arguments, message", [
    ({"layer": "x"}, "none of adata's layers"), ({"mask_var": "x"}, "no column"),
    ({"mask_var": [1, 2]}, "each of the 120 genes"), ({"zero_center": False}, "not offered"),
    ({"n_comps": 0}, "between 1")])
def test_bad_arguments_change_nothing(adata, arguments, message):
    with pytest.raises(structpca.InputError, match=message):
        structpca.pp.pca(adata, **arguments)
    assert not adata.obsm and not adata.uns


def test_each_call_names_the_other(adata):
    with pytest.raises(structpca.InputError, match="pp.pca"):
        structpca.PCA().fit(adata)
    with pytest.raises(structpca.InputError, match="PCA"):
        structpca.pp.pca(adata.X)


def test_the_command_adds_the_same_slots_to_a_copy(adata):
    structpca.pp.pca(adata, 3)
    adata.write_h5ad("in.h5ad")
    before = Path("in.h5ad").read_bytes()
    Path("genes").write_text("".join(f"g{j}\n" for j in range(20, 120)))
    command("pca", "in.h5ad", "--extract", "genes", "-o", "out.h5ad", "-o", "fit.h5")
    assert "is an input" in command("pca", "in.h5ad", "-o", "in.h5ad", "--overwrite", status=2)
    assert Path("in.h5ad").read_bytes() == before
    found = anndata.read_h5ad("out.h5ad")
    assert (found.X != adata.X).nnz == 0 and found.obs.equals(adata.obs)
    assert "counts" in found.layers
    structpca.pp.pca(adata, mask_var=np.arange(120) >= 20)
    assert_same_slots(found, adata)
    command("project", "fit.h5", "in.h5ad", "-o", "placed.h5ad")
    placed = anndata.read_h5ad("placed.h5ad")
    assert placed.obsm["X_pca"] == pytest.approx(found.obsm["X_pca"]) and not placed.varm
    command("pca", "in.h5ad:/layers/counts", "--poisson", "-o", "layer.h5ad")
    assert anndata.read_h5ad("layer.h5ad").uns["pca"]["params"]["layer"] == "counts"


def test_another_table_gives_labels_and_slots(adata):
    adata.to_df().astype(float).assign(**{"a/b": "x"}).to_csv("in.csv")
    assert "no X" in command("pca", "in.csv", "-o", "out.h5ad")
    found = anndata.read_h5ad("out.h5ad")
    assert found.obs_names.equals(adata.obs_names) and found.var_names.equals(adata.var_names)
    assert set(found.obs["a_b"]) == {"x"}
    structpca.pp.pca(adata)
    assert_same_slots(found, adata)
