"""Figures of the large-N theory alone, which every sweep stores."""

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import style
from .request import Request
from .style import Sheet


def densities(request: Request) -> Figure:
    laws = {place["noise"]: part for _, place, part in request.slices(["noise"])}
    sheet = Sheet(1)
    panel = sheet.panels[0]
    for index, (noise, law) in enumerate(laws.items()):
        look = style.nth_look(index)
        sheet.legend[style.describe({"noise": noise})] = panel.plot(
            law["density_x"].values, law["density"].values, color=look.colour,
            linestyle=look.dashes, linewidth=1.4)[0]
    panel.set(xlabel="eigenvalue of the noise", ylabel="density")
    panel.set_ylim(bottom=0)
    return sheet.finish()


def _models(request: Request) -> dict[str, xr.Dataset]:
    """Each pair of a noise and a prior by its title, on the chosen range of the SNR."""
    return {style.describe(place): part.sel(snr_fine=slice(part["snr"].min(), part["snr"].max()))
            for _, place, part in request.slices(["noise", "prior"])}


def _draw_limit(sheet: Sheet, panel: Axes, model: xr.Dataset, name: str, label: str | None,
                **options: object) -> None:
    curve = model[f"{name}_fine"]
    if model["mmse_fine"].isnull().any():  # The fine axis is computed last.
        curve = model[name].sortby("snr")
        sheet.caption = ["UNFINISHED: the theory is drawn only at the job's own SNR values."]
    if curve.size == 1:
        options = {"marker": "o", **options}
    line = panel.plot(curve[curve.dims[0]].values, curve.values, **options)[0]
    if label is not None:
        sheet.legend[label] = line


def _label_mse(panel: Axes, log: bool) -> None:
    panel.set(xlabel=style.SNR_LABEL, ylabel="MSE", yscale="log" if log else "linear")


def information(request: Request) -> Figure:
    models = _models(request)
    sheet = Sheet(2 * len(models), columns=2, height=2.4)
    for row, (title, model) in enumerate(models.items()):
        left, right = sheet.panels[2 * row:2 * row + 2]
        _draw_limit(sheet, left, model, "mutual_information", None, color=style.GREEN)
        left.set(xlabel=style.SNR_LABEL, ylabel="mutual information per entry (nats)", title=title)
        _draw_limit(sheet, right, model, "mmse", "MMSE", color="black", linewidth=3, alpha=0.3)
        _draw_limit(sheet, right, model, "algorithmic_mse", "best known algorithm",
                    color=style.VERMILION)
        _draw_limit(sheet, right, model, "pca_mse", "PCA", color=style.BLUE, linestyle="--")
        _label_mse(right, request.log)
        for panel in left, right:
            style.mark_threshold(sheet, panel, model["threshold"].item(), "spectral threshold", ":")
            style.mark_threshold(sheet, panel, model["information_threshold"].item(),
                                 "information threshold", (0, (6, 3)))
    return sheet.finish()


def mismatch(request: Request) -> Figure:
    models = _models(request)
    sheet = Sheet(len(models))
    for panel, (title, model) in zip(sheet.panels, models.items()):
        _draw_limit(sheet, panel, model, "mmse", "MMSE", color="black", linewidth=3, alpha=0.3)
        _draw_limit(sheet, panel, model, "fan_mse", "Fan's fixed point", color=style.BLUE)
        _draw_limit(sheet, panel, model, "mismatched_mse", "replica, Gaussian likelihood",
                    color=style.VERMILION, linestyle="none", marker="o", markersize=3.5,
                    fillstyle="none")
        panel.set_title(title)
        _label_mse(panel, request.log)
    return sheet.finish()
