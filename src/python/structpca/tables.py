"""Averages over trials."""

import pandas as pd
import xarray as xr

from .results import Source, as_sweep

CELL_AXES = ["noise", "prior", "n", "snr", "estimator"]
FLAGS = {"moving": 1, "collapsed": 2, "no_outlier": 3}


def summary(source: Source) -> pd.DataFrame:
    """One row for each noise, prior, n, snr and estimator, as `structpca summary --csv` prints.

    Every finished trial counts in the means; the last three columns say how many were flagged.
    """
    data = as_sweep(source)
    last = data["predicted_mse"].isel(iteration=-1, drop=True)
    return _table(data, data["mse"], last, CELL_AXES)


def summary_by_iteration(data: xr.Dataset) -> pd.DataFrame:
    """`summary`, with a row for each iteration. The overlap and the flags are the last one's."""
    return _table(data, data["mse_by_iteration"], data["predicted_mse"], [*CELL_AXES, "iteration"])


def _table(data: xr.Dataset, mse: xr.DataArray, predicted: xr.DataArray,
           axes: list[str]) -> pd.DataFrame:
    trials = mse.count("trial")
    mean = mse.sum("trial") / trials.where(trials > 0)
    variance = ((mse - mean) ** 2).sum("trial") / (trials - 1).where(trials > 1)
    columns = {
        "trials": trials,
        "mse": mean,
        "standard_error": (variance / trials) ** 0.5,
        "predicted_mse": predicted,
        "mmse": data["mmse"],
        "overlap": data["overlap"].sum("trial") / trials.where(trials > 0),
        **{flag: (data["status"] == code).sum("trial") for flag, code in FLAGS.items()},
    }
    return xr.Dataset(columns).to_dataframe(axes).reset_index()
