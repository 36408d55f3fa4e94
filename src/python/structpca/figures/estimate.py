"""The output of `structpca estimate`: the spectrum, the prior, and the estimate against PCA's."""

import math

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import style
from .request import Request
from .spectra import draw_histogram
from .style import Sheet


def overview(request: Request) -> Figure:
    (data,) = request.runs.values()
    facts = data.attrs
    sheet = Sheet(3 if facts["detected"] else 1, height=2.3)
    _draw_spectrum(sheet, sheet.panels[0], data)
    if facts["detected"]:
        _draw_prior(sheet.panels[1], data)
        _draw_estimate(sheet, sheet.panels[2], data)
        sheet.caption.append(
            f"Estimator {facts['estimator']}, SNR {facts['snr']:.3g}. Predicted MSE "
            f"{facts['predicted_mse']:.3g}, against {facts['pca_predicted_mse']:.3g} for PCA.")
    else:
        sheet.caption.append(f"Nothing detected (p = {facts['p_value']:.2g}).")
    sheet.caption += [f"Warning: {style.literal(line.rstrip('.'))}."
                      for line in str(facts["warnings"]).splitlines()]
    return sheet.finish()


def _draw_spectrum(sheet: Sheet, panel: Axes, data: xr.Dataset) -> None:
    # The spike's end comes first.
    values = data["eigenvalues"].values[::-1 if data.attrs["spike"] == "bottom" else 1]
    detected = int(data.attrs["detected"])
    outliers = max(int(data.attrs["outliers"]), detected)
    spike = values[0] if detected else None
    draw_histogram(sheet, panel, values[outliers:], style.SKY, spike, "spike")
    if outliers > detected:
        others = values[detected:outliers]
        sheet.legend["further outliers"] = panel.plot(
            others, np.full(others.size, 0.05), "v", color="black", fillstyle="none",
            transform=panel.get_xaxis_transform())[0]
    if "density" in data:
        sheet.legend["noise law"] = panel.plot(data["density_x"].values, data["density"].values,
                                               color="black")[0]
    panel.set(title="spectrum", xlabel="eigenvalue", ylabel="density")


def _draw_prior(panel: Axes, data: xr.Dataset) -> None:
    """As probability in bins, which suits atoms and smooth components alike."""
    weights, means = data["prior_weight"].values, data["prior_mean"].values
    deviations = np.sqrt(data["prior_variance"].values)
    reach = 1.15 * (abs(means) + 3 * deviations)[weights > 1e-4].max()
    edges = np.linspace(-reach, reach, 42)
    erf = np.vectorize(math.erf)
    scores = (edges[:, None] - means) / np.maximum(deviations, 1e-12)
    below = (1 + erf(scores / np.sqrt(2))) / 2 @ weights
    panel.stairs(np.diff(below), edges, fill=True, color=style.GREEN)
    panel.set(title="prior", xlabel="entry of the signal", ylabel="probability per bin")


def _draw_estimate(sheet: Sheet, panel: Axes, data: xr.Dataset) -> None:
    panel.plot(data["pca"].values, data["estimate"].values, ".", color=style.BLUE, markersize=2,
               markeredgewidth=0, rasterized=True)
    sheet.legend["equal to PCA"] = panel.axline((0, 0), slope=1, color=style.GREY, linestyle="--",
                                                linewidth=0.7)
    panel.set(title="estimate", xlabel="PCA's entry", ylabel="posterior mean")
