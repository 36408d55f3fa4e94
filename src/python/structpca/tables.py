"""Averages over trials."""

import numpy as np
import pandas as pd
import xarray as xr

from .results import InputError, Source, as_sweep, job_keys

CELL_AXES = ["noise", "prior", "n", "snr", "estimator"]
FLAGS = {"moving": 1, "collapsed": 2, "no_outlier": 3}


def summary(source: Source, against: str | None = None) -> pd.DataFrame:
    """One row for each noise, prior, n, snr and estimator, as `structpca summary --csv` prints.

    Every finished trial counts in the means; further columns say how many were flagged. `against`
    adds each estimator's difference from that one, paired by trial, and its standard error.
    """
    data = as_sweep(source)
    last = data["predicted_mse"].isel(iteration=-1, drop=True)
    table = _table(data, data["mse"], last, CELL_AXES)
    if against is None:
        return table
    if against not in data["estimator"].values:
        raise InputError(f"against = {against} is none of the estimators, "
                         + ", ".join(data["estimator"].values))
    paired = _table(data, data["mse"] - data["mse"].sel(estimator=against, drop=True), last,
                    CELL_AXES)
    return table.assign(difference=paired["mse"], difference_error=paired["standard_error"])


def summary_by_iteration(data: xr.Dataset) -> pd.DataFrame:
    """`summary`, with a row for each iteration. The overlap and the flags are the last one's."""
    return _table(data, data["mse_by_iteration"], data["predicted_mse"], [*CELL_AXES, "iteration"])


def overlaps(data: xr.Dataset, name: str) -> pd.DataFrame:
    """`summary`, with the mean and standard error of the dataset `name` in place of the MSE's."""
    last = data["predicted_mse"].isel(iteration=-1, drop=True)
    return _table(data, data[name], last, CELL_AXES).drop(columns="far_from_prediction")


def _mean(values: xr.DataArray) -> xr.DataArray:
    """Over the finished trials; NaN, and no warning, where there is none."""
    trials = values.count("trial")
    mean: xr.DataArray = values.sum("trial") / trials.where(trials > 0)
    return mean


def _table(data: xr.Dataset, mse: xr.DataArray, predicted: xr.DataArray,
           axes: list[str]) -> pd.DataFrame:
    trials = mse.count("trial")
    mean = _mean(mse)
    variance = ((mse - mean) ** 2).sum("trial") / (trials - 1).where(trials > 1)
    error = (variance / trials) ** 0.5
    gap = abs(mean - predicted)
    far = (gap > 0.1 * predicted + 0.01) | (
        (gap > np.minimum(mean, predicted) + 0.001) & (gap > 4 * error))
    columns = {
        "trials": trials,
        "mse": mean,
        "standard_error": error,
        "predicted_mse": predicted,
        "mmse": data["mmse"],
        "overlap": _mean(data["overlap"]),
        **{flag: (data["status"] == code).sum("trial") for flag, code in FLAGS.items()},
        "far_from_prediction": far.astype(int),
        "column_overlap": _mean(data.get("column_overlap", np.nan * data["overlap"])),
    }
    if "python:" in job_keys(data).get("estimator", ""):
        columns["failed"] = (data["status"] == 4).sum("trial")
    return xr.Dataset(columns).to_dataframe(axes).reset_index()
