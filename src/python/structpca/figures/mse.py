"""Measured MSE or overlap over its prediction, along any one axis of a sweep."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..results import InputError, job_keys
from ..tables import overlaps, summary, summary_by_iteration
from . import style
from .request import ASSUMPTIONS, Request, spectral_threshold
from .style import Look, Sheet

_FLAG_WORDS = {"moving": "still moving", "collapsed": "collapsed", "no_outlier": "without outlier",
               "failed": "failed"}


def against_snr(request: Request) -> Figure:
    points = _stack({name: summary(data) for name, data in request.runs.items()})
    curves = _stack({name: _fine_curves(data) for name, data in request.runs.items()})
    figure = _MseFigure(request, points, "snr", ["noise", "prior"], curves)
    figure.mark_thresholds()
    return figure.finish(style.SNR_LABEL)


def overlap_against_snr(request: Request) -> Figure:
    """A posterior mean with the cosine c has the MSE (1 - c⁴)/2, and so has PCA's estimate.

    Under rectangular noise that gives only the geometric mean of the two sides' cosines.
    """
    points, curves = [], []
    for run, data in request.runs.items():
        curve = _fine_curves(data).assign(run=run)
        for column in "predicted_mse", "mmse":
            curve[column] = _cosine(curve[column])
        sides = {"": data["overlap"]}
        if "column_overlap" in data:
            sides = {"rows": data["overlap"], "columns": data["column_overlap"],
                     "geometric mean": (data["overlap"] * data["column_overlap"]) ** 0.5}
        for side, values in sides.items():
            points.append(overlaps(data.assign(side=values), "side").assign(run=run, side=side))
            blank = dict.fromkeys(["predicted_mse", "mmse"], np.nan)
            curves.append(curve.assign(side=side, **blank if side in ("rows", "columns") else {}))
    table = pd.concat(points, ignore_index=True)
    facets = ["noise", "prior", "side"] if table["side"].any() else ["noise", "prior"]
    figure = _MseFigure(request, table, "snr", facets, pd.concat(curves, ignore_index=True),
                        limit="best possible")
    figure.mark_thresholds()
    return figure.finish(style.SNR_LABEL, "overlap (cosine with the signal)")


def _cosine(mse: pd.Series) -> pd.Series:
    """NaN for an MSE above ½, which no posterior mean has."""
    return (1 - 2 * mse.where(mse < 0.5 + 1e-9)).clip(lower=0) ** 0.25


def against_iteration(request: Request) -> Figure:
    points = _stack({name: summary_by_iteration(data) for name, data in request.runs.items()})
    figure = _MseFigure(request, points, "iteration", ["noise", "prior", "snr"])
    for panel in figure.sheet.panels:
        panel.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    return figure.finish("iteration")


def against_size(request: Request) -> Figure:
    points = _stack({name: summary(data) for name, data in request.runs.items()})
    figure = _MseFigure(request, points, "n", ["noise", "prior", "snr"])
    for panel in figure.sheet.panels:
        panel.set_xscale("log")
    return figure.finish("dimension $N$")


def against_mu(request: Request) -> Figure:
    points = _stack({name: summary(data).join(data["mu"].to_series(), on="noise")
                     for name, data in request.runs.items()})
    if points["mu"].isna().all():
        raise InputError("the results have no quartic potential, so no mu to plot against")
    figure = _MseFigure(request, points.dropna(subset="mu"), "mu", ["prior", "snr"])
    others = points.loc[points["mu"].isna(), "noise"].unique()
    if len(others):
        figure.sheet.caption.append(
            f"Not quartic, so not shown: {style.literal(', '.join(others))}.")
    return figure.finish(r"$\mu$ of the quartic potential")


def _stack(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    stacked = pd.concat([table.assign(run=name) for name, table in tables.items()],
                        ignore_index=True)
    return stacked.fillna({"failed": 0}).astype({"failed": int}) if "failed" in stacked else stacked


def _fine_curves(data: xr.Dataset) -> pd.DataFrame:
    """The theory on the fine SNR axis, filled in from the job's own while that is unfinished."""
    fine = xr.Dataset({"predicted_mse": data["predicted_mse_fine"], "mmse": data["mmse_fine"]})
    fine_table = fine.to_dataframe().reset_index().rename(columns={"snr_fine": "snr"})
    within = fine_table["snr"].between(data["snr"].values.min(), data["snr"].values.max())
    return pd.concat([fine_table[within], summary(data)[fine_table.columns]], ignore_index=True)


def _rows_at(table: pd.DataFrame, place: dict[str, object]) -> pd.DataFrame:
    shared = [axis for axis in place if axis in table]
    return table[(table[shared] == [place[axis] for axis in shared]).all(axis=1)]


def _distinct(table: pd.DataFrame, axes: Sequence[str]) -> list[dict[str, object]]:
    return list(table[list(axes)].drop_duplicates().to_dict("records"))


class _MseFigure:
    """A panel for each combination of `facets`, with a series for each estimator, run and N."""

    def __init__(self, request: Request, points: pd.DataFrame, x: str, facets: list[str],
                 curves: pd.DataFrame | None = None, limit: str = "MMSE") -> None:
        self.request, self.points, self.x, self.limit = request, points, x, limit
        self.places = _distinct(points, facets)
        self.sheet = Sheet(len(self.places))
        self.variants = _distinct(points, ["run"] if x == "n" else ["run", "n"])
        self.estimators = list(points["estimator"].unique())
        # A tenth of what one wrong entry in all the trials would add to the mean.
        self.floor = 0.1 / (points["n"] * points["trials"].clip(lower=1)).max()
        self.keys: dict[str, Line2D] = {}  # Legend entries that follow the series.
        titles = style.varying(self.places) if len(self.places) > 1 else self.places
        for panel, place, title in zip(self.sheet.panels, self.places, titles):
            panel.set_title(style.describe(title))
            self._draw_panel(panel, _rows_at(points, place),
                             _rows_at(points if curves is None else curves, place))
        shared = {axis: value for axis, value in self.places[0].items() if axis not in titles[0]}
        self.sheet.caption += self._describe_trials(shared)

    def _draw_panel(self, panel: Axes, points: pd.DataFrame, curves: pd.DataFrame) -> None:
        self.sheet.legend[self.limit] = self._draw_line(panel, curves, "mmse", color="black",
                                                        linewidth=3, alpha=0.3, zorder=1)
        for estimator in self.estimators:
            for index, variant in enumerate(self.variants):
                series = {"estimator": estimator, **variant}
                if not _rows_at(points, series).empty:
                    self._draw_series(panel, _rows_at(points, series), _rows_at(curves, series),
                                      *self._style(estimator, index))
        if self.request.log:
            panel.set_yscale("log", nonpositive="clip")
            shown = pd.concat([points["mse"], curves["predicted_mse"], curves["mmse"]]).dropna()
            shown = shown.clip(lower=self.floor) if len(shown) else pd.Series([0.01, 0.5])
            panel.set_ylim(shown.min() / 1.6, shown.max() * 1.6)
            style.label_short_log_axis(panel)

    def _style(self, estimator: str, variant: int) -> tuple[str, Look]:
        name, look = style.estimator_style(estimator, self.estimators)
        if len(self.variants) == 1:
            return name, look
        variants = style.varying(self.variants)
        if len({entry["run"] for entry in self.variants}) == len(self.variants):
            variants = [{"run": entry["run"]} for entry in self.variants]
        if len(self.estimators) == 1:
            return f"{name}: {style.describe(variants[variant])}", style.nth_look(variant)
        other = style.nth_look(variant)
        return (f"{name}: {style.describe(variants[variant])}",
                replace(look, marker=other.marker, dashes=other.dashes))

    def _draw_line(self, panel: Axes, curves: pd.DataFrame, column: str,
                   **options: object) -> Line2D:
        curve = curves.dropna(subset=column).drop_duplicates(self.x).sort_values(self.x)
        if len(curve) == 1:
            options |= {"marker": "_", "markersize": 22}
        return panel.plot(curve[self.x].to_numpy(), curve[column].to_numpy(), **options)[0]

    def _draw_series(self, panel: Axes, points: pd.DataFrame, curves: pd.DataFrame, label: str,
                     look: Look) -> None:
        self._draw_line(panel, curves, "predicted_mse", color=look.colour, linestyle=look.dashes,
                        label=f"{label}, predicted")
        marks = {"color": look.colour, "marker": look.marker, "markersize": look.size}
        self.sheet.legend[label] = Line2D([], [], linestyle=look.dashes, fillstyle="none", **marks)

        points = points.dropna(subset="mse")
        x, mse = points[self.x].to_numpy(), points["mse"].to_numpy()
        sunk = (mse < self.floor) & self.request.log
        panel.errorbar(x[~sunk], mse[~sunk], points["standard_error"].fillna(0).to_numpy()[~sunk],
                       linestyle="none", fillstyle="none", elinewidth=0.7, label=label, **marks)
        flags = points.filter(["collapsed", "no_outlier", "failed"])
        flagged = flags.any(axis=1).to_numpy() & ~sunk
        if flagged.any():
            panel.plot(x[flagged], mse[flagged], linestyle="none", label=f"{label}, flagged",
                       **marks)
            self.keys["collapse or no outlier" + (", or failure" if "failed" in points else "")] = (
                Line2D([], [], linestyle="none", color="black", marker="o", markersize=4.5))
        if sunk.any():
            arrow = {"marker": r"$\downarrow$", "linestyle": "none", "markeredgewidth": 0.3}
            panel.plot(x[sunk], np.full(sunk.sum(), self.floor), color=look.colour, **arrow)
            self.keys["below the axis"] = Line2D([], [], color="black", **arrow)

    def _describe_trials(self, shared: dict[str, object]) -> list[str]:
        runs = self.request.runs.values()
        if self.points["n"].nunique() == 1:
            shared["n"] = self.points["n"].iloc[0]
        setting = [style.describe(shared)] if shared else []
        if len(starts := {job_keys(data).get("start") for data in runs}) == 1:
            setting.append(f"start {starts.pop()}")
        for key in "spikes", "column-prior", *ASSUMPTIONS:
            if len(told := {job_keys(data).get(key) for data in runs}) == 1 and None not in told:
                setting.append(f"{key} {style.literal(str(told.pop()))}")
        planned = " or ".join(map(str, sorted({data.sizes["trial"] for data in runs})))
        sentences = [f"Points: mean ± standard error, trials = {planned}. Lines: limit of large N."]
        if any(key in job_keys(data) for data in runs for key in ASSUMPTIONS):
            sentences.append("An estimator that was told a wrong law has no line.")
        if setting:
            sentences.append(f"Setting: {', '.join(setting)}.")
        done = sum(int((data["done"] == 1).sum()) for data in runs)
        if done < (total := sum(data["done"].size for data in runs)):
            sentences.append(f"UNFINISHED: {done} of {total} trials are done.")
        cells = self.points
        if self.x == "iteration":
            cells = cells[cells["iteration"] == cells.groupby("run")["iteration"].transform("min")]
        if "side" in cells:
            cells = cells[cells["side"].isin(["", "rows"])]
        flags = [f"{cells[flag].sum()} {words}" for flag, words in _FLAG_WORDS.items()
                 if flag in cells and cells[flag].any()]
        if flags:
            sentences.append(f"All {cells['trials'].sum()} estimates count, the flagged ones too: "
                             f"{', '.join(flags)}.")
        return sentences

    def mark_thresholds(self) -> None:
        thresholds = {place["noise"]: spectral_threshold(part).item()
                      for _, place, part in self.request.slices(["noise"])}
        for panel, place in zip(self.sheet.panels, self.places):
            style.mark_threshold(self.sheet, panel, thresholds[place["noise"]],
                                 "spectral threshold", ":")

    def finish(self, x_label: str, y_label: str = "MSE") -> Figure:
        self.sheet.label_axes(x_label, y_label)
        self.sheet.legend |= self.keys
        return self.sheet.finish()
