"""The compiled extension, and what goes to it and comes back."""

import importlib
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import numpy.typing as npt
import pandas as pd
import xarray as xr

from ..results import FORMAT_VERSION, InputError

Array = npt.NDArray[np.float64]

NOT_BUILT = """this call needs structpca's compiled extension, which could not be loaded ({cause}).
It is built with a C++20 compiler, CMake, pybind11, Eigen, Boost, fmt, zlib, and OpenBLAS with
LAPACKE. On Debian 12:
    apt-get install g++ cmake python3-dev pybind11-dev libeigen3-dev libboost-dev libfmt-dev \\
        zlib1g-dev libopenblas-openmp-dev liblapacke-dev
Then install the package again with `pip install -v --force-reinstall --no-deps --no-cache-dir`, or
run ./quickstart in a checkout."""

# setup.py leaves the build's last words here when it fails.
BUILD_FAILURE = Path(__file__).parents[1] / "not_built.txt"


class ResultWarning(UserWarning):
    """A reason to doubt a result, or a decision that was made about the input."""


class LazyCore:
    """Loads the extension at its first use, so that reading and plotting do without it."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return getattr(importlib.import_module("structpca._core"), name)
        except ImportError as error:
            message = NOT_BUILT.format(cause=error)
            if BUILD_FAILURE.exists():
                message += f"\nIts build ended with:\n{BUILD_FAILURE.read_text(encoding='utf-8')}"
            raise ImportError(message) from error


if TYPE_CHECKING:
    from .. import _core
    core = _core
else:
    core = LazyCore()


def warn_of(messages: Iterable[str], depth: int = 1) -> None:
    """Blames the code that is `depth` calls above the caller."""
    for message in messages:
        warnings.warn(message, ResultWarning, stacklevel=2 + depth)


def nan_for_missing(values: Any) -> Any:
    """With NaN for what is masked, None or `pd.NA` among objects. A data frame stays one."""
    if isinstance(values, pd.DataFrame):
        objects = any(map(pd.api.types.is_object_dtype, values.dtypes))
        return values.astype(object).where(values.notna(), np.nan) if objects else values
    if isinstance(values, (list, tuple)):
        values = np.asarray(values)
    if np.ma.isMaskedArray(values):  # type: ignore[no-untyped-call]
        values = np.where(values.mask, np.nan, values.data)
    if isinstance(values, np.ndarray) and values.dtype == object:
        return np.where(pd.isna(values), np.nan, values)
    return values


def real_array(values: Any, name: str) -> Array:
    """As float64, with NaN for what is missing. An aligned float64 array is not copied."""
    try:
        values = nan_for_missing(np.asanyarray(values))
        if not np.iscomplexobj(values):
            array: Array = np.require(values, np.float64, ["ALIGNED", "ENSUREARRAY"])
            return array
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers only ({error})") from error
    raise InputError(f"{name} must be real, not complex")


def viewable(table: Any, name: str, single: bool = False) -> Any:
    """A table in a form that the extension reads in place. With `single`, as for `PCA`,
    float32 is one, and so are offsets of 64 bits."""
    if not hasattr(table, "tocsr"):
        kept = single and type(table) is np.ndarray and table.dtype == np.float32
        array = table if kept and table.flags.aligned else real_array(table, name)
        if array.ndim != 2:
            raise InputError(f"{name} must have two dimensions, but its shape is {array.shape}")
        return array
    rows = table.tocsr()
    if max(0 if single else rows.nnz, *rows.shape) >= 2**31:
        raise InputError(f"{name} has {rows.nnz} entries and the shape {rows.shape}; "
                         f"each {'side ' if single else ''}must be under 2^31")
    view = type(rows)((real_array(rows.data, name), rows.indices, rows.indptr), shape=rows.shape)
    view.check_format()
    if not view.has_canonical_format:
        view = view.copy()
        view.sum_duplicates()
    # SciPy gives both arrays one type, so none of its methods may follow this.
    wide = single and rows.indptr.dtype == np.int64
    view.indptr = np.ascontiguousarray(view.indptr, np.int64 if wide else np.int32)
    view.indices = np.ascontiguousarray(view.indices, np.int32)
    view.data = np.ascontiguousarray(view.data)
    return view


def dataset_of(axes: Mapping[str, Any], datasets: Iterable[tuple[str, list[str], Any]],
               attributes: Mapping[str, Any]) -> xr.Dataset:
    """As `load` would give it. An axis is its values or its length, and a dataset is flat."""
    coordinates = {name: np.arange(values) + (name == "iteration") if isinstance(values, int)
                   else np.array(values, dtype=object if isinstance(values[0], str) else None)
                   for name, values in axes.items()}
    data = xr.Dataset(coords=coordinates, attrs={
        "format_version": FORMAT_VERSION, "version": core.version(), "commit": core.commit(),
        **attributes})
    for name, over, values in datasets:
        flat = np.array(values, dtype=object) if isinstance(values, list) else values
        data[name] = over, flat.reshape([data.sizes[axis] for axis in over])
    return data
