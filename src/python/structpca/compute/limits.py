"""What the theory predicts as N grows."""

from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt
import xarray as xr

from ..results import InputError, SweepDataset
from .jobs import Keywords
from .native import Array, core, dataset_of, real_array, warn_of


def theory(snr: npt.ArrayLike | str, **keys: Any) -> xr.Dataset:
    """The least possible error, the thresholds, and each estimator's predicted error.

    Every keyword is a job key, with `_` for `-`, such as `noise`, `mu`, `prior`, `estimator` and
    `iterations`. A value is text as in a job file, a number, or a sequence. `noise` may also be an
    array of eigenvalues. The datasets have the names and axes of the results file.

        structpca.theory(snr=[2, 3], noise="sestic", prior="sparse-rademacher:0.3")["mmse"]
    """
    job = Keywords().changed({"snr": snr, **keys}).job("theory()")
    warn_of(job.warnings + job.start_warnings())
    data = dataset_of(*job.theory(), {"kind": "theory", "job": job.text()})
    return SweepDataset(data.data_vars, data.coords, data.attrs)


class SphericalIntegral(NamedTuple):
    """The limit `value`, and the n × n matrix `conjugate` that attains its minimum."""

    value: float
    conjugate: Array

    def __float__(self) -> float:
        return self.value


def spherical_integral(q: npt.ArrayLike, C: npt.ArrayLike,
                       h: npt.ArrayLike | None = None) -> SphericalIntegral:
    """The limit of (1/N) ln E exp Σᵢ (zᵢᵀ Cᵢ zᵢ + zᵢᵀ hᵢ), over N × n matrices z with zᵀz = N q.

    `q` has the shape (n, n). `C` holds m samples of the couplings, as (m, n, n), and `h` the
    fields that go with them, as (m, n). Either may be a single sample, which then serves for all;
    `h` is 0 by default. For n = 1, `q` may be a number, and `C` and `h` flat arrays.

        structpca.spherical_integral(1, 0.3 * eigenvalues).value
    """
    overlaps = np.atleast_2d(real_array(q, "q"))
    n = len(overlaps)
    couplings = _samples(C, "C", (n, n))
    fields = _samples(np.zeros(n) if h is None else h, "h", (n,))
    counts = {len(couplings), len(fields)}
    if overlaps.shape != (n, n) or len(counts - {1}) > 1:
        raise InputError(f"q must be square, and C and h must have as many samples; q has the "
                         f"shape {overlaps.shape}, C has {len(couplings)} and h has {len(fields)}")
    count = max(counts) if 0 not in counts else 0
    return SphericalIntegral(*core.spherical_integral(
        overlaps, np.broadcast_to(couplings, (count, n * n)), np.broadcast_to(fields, (count, n))))


def _samples(values: npt.ArrayLike, name: str, shape: tuple[int, ...]) -> Array:
    """One row for each sample."""
    array = real_array(values, name)
    flat = shape[0] == 1 and array.ndim <= 1
    if not flat and shape not in (array.shape, array.shape[1:]):
        raise InputError(f"{name} has the shape {array.shape}; for this q, each of its samples "
                         f"must have the shape {shape}")
    return array.reshape(-1, int(np.prod(shape)))
