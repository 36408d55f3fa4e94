"""Results files as xarray datasets."""

import os
import warnings
import zlib
from collections.abc import Iterable, Mapping
from typing import Any, BinaryIO

import h5py
import numpy as np
import xarray as xr

FORMAT_VERSION = 1

# A trial's row, in the order of its checksum.
TRIAL_ROW = ("seconds", "top_eigenvalue", "mse", "overlap", "status", "mse_by_iteration",
             "eigenvalues", "preprocessed_eigenvalues", "column_overlap", "signal", "estimate",
             "column_signal", "column_estimate", "spike_overlap", "iterations_used")

Source = str | os.PathLike[str] | xr.Dataset


class InputError(ValueError):
    """A file or an option is refused. The message names it and the rule."""


class SweepDataset(xr.Dataset):  # type: ignore[no-untyped-call]
    """A dataset whose `sel` also takes `mu`, which picks among its quartic noises."""

    # A second index on the axis `noise` would do that too, but xarray then refuses arithmetic.
    __slots__ = ()

    def sel(self, indexers: Mapping[Any, Any] | None = None, method: str | None = None,
            tolerance: float | Iterable[float] | None = None, drop: bool = False,
            **indexers_kwargs: Any) -> "SweepDataset":
        wanted = {**(indexers or {}), **indexers_kwargs}
        data = self
        if "mu" in wanted and "mu" in self.data_vars and self["mu"].dims == ("noise",):
            if "noise" in wanted:
                raise InputError("select by mu or by noise, not by both")
            mus, places = np.unique(self["mu"].values, return_index=True)
            quartic = xr.DataArray(places, coords={"mu": mus})[np.isfinite(mus)]
            chosen = quartic.sel(mu=wanted.pop("mu"), method=method, tolerance=tolerance)
            data = self.isel(noise=chosen.values, drop=drop)
        return super(SweepDataset, data).sel(wanted, method, tolerance, drop)


def load(path: str | os.PathLike[str]) -> xr.Dataset:
    """Reads a file of the structpca program into memory, and closes it.

    A sweep may be unfinished or still running: a trial that is not done is NaN, with status -1.
    So is one that fails its checksum, with a warning.
    """
    try:
        # Through a Python file, HDF5 takes no lock, which NFS and Lustre may refuse.
        # A buffer could hold values that are older than the flags.
        with open(path, "rb", buffering=0) as file:
            done = _flags_first(file)
            data = xr.load_dataset(file, engine="h5netcdf", decode_times=False)
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or "this is no intact results file of structpca"
        raise InputError(f"{path}: {cause}") from error
    if "format_version" not in data.attrs or "kind" not in data.attrs:
        raise InputError(f"{path}: this HDF5 file was not written by structpca")
    if data.attrs["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path}: format version {data.attrs['format_version']} is newer than "
                         f"{FORMAT_VERSION}, the last that this package reads; upgrade it")
    if data.attrs["kind"] == "sweep":
        if done is None or not {"mse", "checksum"} <= set(data):
            raise InputError(f"{path}: this is no intact results file of structpca")
        data["done"].values[...] = done
        if damaged := _unmark_damaged(data):
            warnings.warn(f"{path}: damaged trials count as not done ({damaged}); "
                          "running the sweep again recomputes them", stacklevel=2)
        data = _without_unfinished(data)
        data = SweepDataset(data.data_vars, data.coords, data.attrs)
    for variable in data.data_vars.values():
        variable.encoding["stored_dims"] = variable.dims
    data.encoding["source"] = os.fspath(path)
    return data


def _flags_first(file: BinaryIO) -> Any:
    """A sweep's `done`, or None. A run writes it last, so it vouches for what is read after it."""
    with h5py.File(file) as opened:
        done = opened.get("done")
        flags = done[...] if isinstance(done, h5py.Dataset) else None
    file.seek(0)
    return flags


def _unmark_damaged(data: xr.Dataset) -> int:
    """Clears `done` wherever a row fails its checksum, and returns how often."""
    done = data["done"].values.reshape(-1)
    columns = [data[name].values.reshape(done.size, -1) for name in TRIAL_ROW if name in data]
    checksums = data["checksum"].values.reshape(-1)
    damaged = np.zeros(done.size, dtype=bool)
    batch = max(1, 2**17 // sum(column.shape[1] for column in columns))
    for first in range(0, done.size, batch):
        part = slice(first, first + batch)
        rows = np.hstack([column[part] for column in columns]).astype("<f8")
        damaged[part] = checksums[part] != [zlib.crc32(row.tobytes()) for row in rows]
    damaged &= done == 1
    data["done"].values[damaged.reshape(data["done"].shape)] = 0
    return int(damaged.sum())


def _without_unfinished(data: xr.Dataset) -> xr.Dataset:
    # A killed run can leave values in a row that it never marked done.
    data = data.drop_vars([name for name in data.data_vars if "checksum" in str(name)])
    unfinished = data["done"].values != 1
    for name, variable in data.data_vars.items():
        if name != "done" and variable.dims[:unfinished.ndim] == data["done"].dims:
            variable.values[unfinished] = -1 if name == "status" else float("nan")
    return data


def as_dataset(source: Source) -> xr.Dataset:
    return source if isinstance(source, xr.Dataset) else load(source)


def origin(data: xr.Dataset) -> str:
    """The file that the data came from, for messages and legends."""
    return str(data.encoding.get("source", "dataset"))


def as_sweep(source: Source) -> xr.Dataset:
    """The sweep, with any axis that a selection such as `.sel(snr=2)` dropped put back."""
    data = as_dataset(source)
    if data.attrs.get("kind") != "sweep":
        raise InputError(f"{origin(data)}: this is the output of `structpca "
                         f"{data.attrs.get('kind')}`, not of `structpca run`")
    dropped = [name for name, axis in data.coords.items() if axis.ndim == 0]
    whole = xr.Dataset(attrs=data.attrs)
    for name, variable in data.data_vars.items():
        missing = [axis for axis in dropped if axis in variable.encoding.get("stored_dims", ())]
        whole[name] = variable.expand_dims(missing).reset_coords(drop=True)
    whole.encoding = data.encoding
    return whole


def job_keys(data: xr.Dataset) -> dict[str, str]:
    """The resolved job that the file records."""
    entries = (line.partition("=") for line in str(data.attrs.get("job", "")).splitlines())
    return {key.strip(): value.strip() for key, equals, value in entries if equals}
