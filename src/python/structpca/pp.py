"""Scanpy's `pp.pca`, with denoised scores. It needs neither Scanpy nor anndata to be imported."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import numpy.typing as npt

from .compute.native import ResultWarning, warn_of
from .results import InputError

# Stands for `highly_variable` where the genes have that column.
AUTOMATIC = "highly_variable if present"


def _gene_mask(adata: Any, mask_var: Any) -> npt.NDArray[np.bool_] | None:
    if isinstance(mask_var, str) and mask_var not in adata.var:
        raise InputError(f"mask_var = {mask_var!r} is no column of adata.var")
    if mask_var is None:
        return None
    mask: npt.NDArray[np.bool_] = np.asarray(
        adata.var[mask_var] if isinstance(mask_var, str) else mask_var)
    if mask.dtype != bool or mask.shape != (adata.n_vars,):
        raise InputError(f"mask_var must be True or False for each of the {adata.n_vars} genes")
    return mask


def _matrix(adata: Any, layer: str | None) -> Any:
    if not hasattr(adata, "obsm"):
        raise InputError("structpca.pp.pca takes an AnnData object; for an array, call "
                         "structpca.PCA().fit_transform")
    if adata.isbacked:
        raise InputError("adata is backed by its file; call adata.to_memory(), or run the command "
                         "structpca pca FILE.h5ad -o NEW.h5ad")
    if layer is not None and layer not in adata.layers:
        raise InputError(f"layer = {layer!r} is none of adata's layers, {list(adata.layers)}")
    if layer is None and adata.X is None:
        raise InputError("adata has no X; name one of its layers")
    return adata.X if layer is None else adata.layers[layer]


def pca(adata: Any, n_comps: int | None = 50, *, layer: str | None = None,
        mask_var: Any = AUTOMATIC, key_added: str | None = None, copy: bool = False,
        scores: str = "denoised", poisson: bool = False, use_highly_variable: bool | None = None,
        zero_center: bool | None = True, svd_solver: str | None = None,
        random_state: int | None = 0, dtype: npt.DTypeLike = "float32") -> Any:
    """Takes the place of `scanpy.pp.pca`, and fills the same slots.

    | Parameter | Meaning |
    | --- | --- |
    | `n_comps` | How many components; at most the shorter side less one. |
    | `layer` | The layer to use in place of `X`. |
    | `mask_var` | Which genes: a mask, its column, or None for all. By default `highly_variable`. |
    | `key_added` | One name for the three slots. |
    | `copy` | Returns a copy, and leaves `adata` as it is. |
    | `scores`, `poisson` | As in `PCA`. `poisson` is for raw counts. |
    | `use_highly_variable`, `random_state`, `dtype` | As in Scanpy. |
    | `zero_center`, `svd_solver` | The first may not be False, and the second is ignored. |

    | Slot | Content |
    | --- | --- |
    | `obsm["X_pca"]` | The scores |
    | `varm["PCs"]` | The loadings, with 0 for a gene outside the mask |
    | `uns["pca"]` | `params`; plain PCA's `variance` and `variance_ratio`; `reliability` |
    """
    from .compute.table import PCA
    table = _matrix(adata, layer)
    if zero_center is False:
        raise InputError("zero_center = False is not offered; a sparse matrix stays sparse anyway")
    if isinstance(mask_var, str) and mask_var == AUTOMATIC:
        wanted = "highly_variable" in adata.var if use_highly_variable is None \
            else use_highly_variable
        mask_var = "highly_variable" if wanted else None
    elif use_highly_variable is not None:
        raise InputError("give only one of mask_var and use_highly_variable")
    mask = _gene_mask(adata, mask_var)
    table = table if mask is None else table[:, mask]
    rank = min(50 if n_comps is None else n_comps, max(min(table.shape) - 1, 1))
    model = PCA(rank, scores=scores, poisson=poisson, random_state=random_state)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ResultWarning)
        found = model.fit_transform(table)
    # The components that do not stand clear are wanted here.
    warn_of(text for text in model.warnings_ if not text.startswith("Only "))

    adata = adata.copy() if copy else adata
    loadings = np.zeros((adata.n_vars, rank))
    loadings[slice(None) if mask is None else mask] = model.components_.T
    adata.obsm[key_added or "X_pca"] = found.astype(dtype)
    adata.varm[key_added or "PCs"] = loadings
    params = {"zero_center": True,
              "use_highly_variable": isinstance(mask_var, str) and mask_var == "highly_variable",
              "mask_var": mask_var if isinstance(mask_var, str) else mask, "layer": layer}
    adata.uns[key_added or "pca"] = {
        "params": {name: value for name, value in params.items() if value is not None},
        "variance": model.explained_variance_, "variance_ratio": model.explained_variance_ratio_,
        "reliability": model.reliability_}
    return adata if copy else None
