"""How fast a mean MSE approaches its limit."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..results import InputError
from ..tables import summary
from . import style
from .request import Request

FACETS = ["run", "noise", "prior", "snr"]


def distances(request: Request) -> Figure:
    """An estimator without a prediction, as a user's own is, is measured from the MMSE."""
    table = pd.concat([summary(data).assign(run=name) for name, data in request.runs.items()])
    table["gap"] = table["mse"] - table["predicted_mse"].fillna(table["mmse"])
    table = table.dropna(subset="gap").sort_values("n", kind="stable")
    if table["n"].nunique() < 2:
        raise InputError("the figure of kind finite-size needs finished trials at two values of n")
    cells = list(table.groupby(FACETS, sort=False))
    places = [dict(zip(FACETS, place)) for place, _ in cells]
    sheet = style.Sheet(len(cells))
    estimators = list(table["estimator"].unique())
    for panel, title, (_, cell) in zip(sheet.panels, style.varying(places), cells):
        panel.set(xscale="log", yscale="log", title=style.describe(title))
        sizes = sorted(set(cell["n"]))
        sizes = sizes[::1 + len(sizes) // 7]
        panel.set_xticks(sizes, [f"{n:,}" for n in sizes])
        panel.set_xticks([], minor=True)
        for name, points in cell.groupby("estimator", sort=False):
            label, look = style.estimator_style(name, estimators)
            label += " (from the MMSE)" * bool(points["predicted_mse"].isna().all())
            _draw_gaps(panel, points, label, look)
            sheet.legend[label] = Line2D([], [], color=look.colour, marker=look.marker)
        ends = cell["n"].to_numpy(float)[[0, -1]]
        for power, words, dashes in (1, "slope of $1/N$", "--"), (0.5, r"of $1/\sqrt{N}$", ":"):
            heights = cell["gap"].abs().max() * (ends[0] / ends)**power
            sheet.legend[words] = panel.plot(ends, heights, color="black", linewidth=0.7,
                                             linestyle=dashes)[0]
        style.label_short_log_axis(panel)
    shared = {axis: value for axis, value in places[0].items()
              if axis != "run" and axis not in style.varying(places)[0]}
    sheet.caption += ["Points: |mean − limit| ± standard error, open if the mean is the lower.",
                      "Arrows: upper bounds, where the distance is within two standard errors."]
    if shared:
        sheet.caption.append(f"Setting: {style.describe(shared)}.")
    sheet.label_axes("dimension $N$", "distance of the MSE from its limit")
    return sheet.finish()


def _draw_gaps(panel: Axes, points: pd.DataFrame, label: str, look: style.Look) -> None:
    n, gap = points["n"].to_numpy(), points["gap"].to_numpy()
    error = points["standard_error"].fillna(0).to_numpy()
    clear = np.abs(gap) > 2 * error
    for shown, fill in (clear & (gap > 0), "full"), (clear & (gap < 0), "none"):
        panel.errorbar(n[shown], np.abs(gap[shown]), error[shown], color=look.colour, label=label,
                       marker=look.marker, markersize=look.size, fillstyle=fill, linestyle="none")
    panel.plot(n[~clear], (np.abs(gap) + 2 * error)[~clear], color=look.colour, linestyle="none",
               marker=r"$\downarrow$", markeredgewidth=0.3, label=f"{label}, bound")
