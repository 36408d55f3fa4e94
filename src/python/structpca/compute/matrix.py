"""The spikes of a user's symmetric matrix."""

import os
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..results import InputError
from .native import core, dataset_of, viewable, warn_of


def estimate(matrix: Any, *, model: str = "auto", rank: int | None = None,
             samples: int | None = None, spike: str = "top", level: float | None = None,
             prior: str | None = None, potential: str | None = None, noise: str | None = None,
             learn_potential: int | None = None, estimator: str = "blind",
             iterations: int | None = None, solver: str = "auto",
             threads: int | None = None) -> xr.Dataset:
    """What `structpca estimate` writes, for an array, a sparse matrix or a data frame.

    The keywords are the command's options; `noise` is another name for `potential`. The matrix is
    copied once and left as it is. Each of the result's `warnings` is also a `ResultWarning`. `plot`
    draws the result.

        structpca.estimate(kinship, rank=2)["estimates"]
    """
    if isinstance(matrix, (str, os.PathLike)):
        raise InputError(f"estimate() takes numbers, not the name {matrix}; read the file first, "
                         "or use the command")
    if spike not in ("top", "bottom"):
        raise InputError(f"spike = {spike!r} must be 'top' or 'bottom'")
    if noise is not None and potential is not None:
        raise InputError("noise and potential are one option; give one of them")
    labels: list[list[str]] = [[], []]
    if isinstance(matrix, pd.DataFrame):
        if not all(axis.equals(pd.RangeIndex(len(axis))) for axis in matrix.axes):
            labels = [[] if isinstance(axis, pd.RangeIndex) else list(map(str, axis))
                      for axis in matrix.axes]
        kinds = [getattr(kind, "numpy_dtype", kind) for kind in matrix.dtypes]
    else:
        kinds = [getattr(matrix, "dtype", np.dtype(float))]
    # What was computed in single precision is symmetric only to that precision.
    rounding = 2.0**(-11 if np.float16 in kinds else -24 if np.float32 in kinds else -53)
    options = {"model": model, "rank": rank, "samples": samples, "bottom": spike == "bottom",
               "level": level, "prior": prior, "noise": potential if noise is None else noise,
               "learn_potential": learn_potential, "estimator": estimator, "iterations": iterations,
               "solver": solver}
    axes, datasets, attributes, warnings = core.estimate_matrix(
        viewable(matrix, "the matrix"), labels[0], labels[1], rounding, options, threads)
    warn_of(warnings)
    return dataset_of(axes, datasets, {"kind": "estimate", "input": "an array", **attributes})
