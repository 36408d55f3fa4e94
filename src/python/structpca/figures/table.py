"""The outputs of `structpca pca` and `structpca project`."""

import math

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..results import InputError, origin
from . import style
from .groups import groups_of
from .request import Request
from .style import Sheet

MOST_PAIRS = 3
MOST_WARNINGS = 5
MOST_BARS = 500  # More would hide the points.
SCORES = {"denoised": ("scores", "score_sd"), "unshrunk": ("unshrunk_scores", "unshrunk_sd")}

# A small marker's shape is hard to see, so there are more colours than other figures need.
COLOURS = [style.VERMILION, style.BLUE, style.GREEN, style.ORANGE, style.PURPLE, style.SKY, "black",
           "#882255", "#999933", "#332288", "#AAAAAA", "#663300", "#66DDAA", "#EE3377"]
MARKERS = "oD^sv"


def overview(request: Request) -> Figure:
    """Pairs of scores beside PCA's, and under them the spectrum and the reliabilities."""
    (data,) = request.runs.values()
    pairs = _pairs(data.sizes["pc"])
    judged = bool(np.isfinite(data["reliability"].values).any())
    sheet = Sheet(2 * len(pairs) + 1 + judged, columns=2 if pairs else 1, height=2.5)
    members = _members(sheet, request, data)
    for pair, left, right in zip(pairs, sheet.panels[::2], sheet.panels[1::2]):
        right.sharex(left)
        right.sharey(left)
        _draw_scores(left, data["pca_scores"], pair, members)
        _draw_scores(right, _chosen(request, data)[0], pair, members)
    if pairs:
        sheet.panels[0].set_title("plain PCA")
        sheet.panels[1].set_title(f"structpca, {request.scores}")
    _draw_spectrum(sheet.panels[2 * len(pairs)], data)
    if judged:
        _draw_reliability(sheet.panels[-1], data)
    facts = data.attrs
    sheet.caption.append(f"{data.sizes['row']} rows, {data.sizes['column']} columns.")
    # Fits of release 1.1 have no gains, and rows that were only placed have NaN.
    weighed = facts["equalised"] or ("row_gain" in data and (data["row_gain"].fillna(1) != 1).any())
    if facts["rank"] and (facts["iterations"] or weighed):
        sheet.caption.append(
            f"Of held-out columns, the scores explain {100 * facts['held_out_gain']:.2g}% more "
            f"than PCA's (standard error {100 * facts['held_out_gain_error']:.2g}%)"
            + (", with values weighed by their precision." if weighed else "."))
    return _finish(sheet, data)


def projected(request: Request) -> Figure:
    (data,) = request.runs.values()
    pairs = _pairs(data.sizes["pc"])
    sheet = Sheet(len(pairs))
    members = _members(sheet, request, data)
    scores, errors = _chosen(request, data)
    barred = errors is not None and len(scores) <= MOST_BARS and bool(np.isfinite(errors).any())
    for pair, panel in zip(pairs, sheet.panels):
        _draw_scores(panel, scores, pair, members, errors if barred else None)
    sheet.caption.append(f"{request.scores.capitalize()} scores"
                         + (", with bars of one standard error." if barred else "."))
    return _finish(sheet, data)


def _chosen(request: Request, data: xr.Dataset) -> tuple[xr.DataArray, xr.DataArray | None]:
    """The scores to draw, and their standard errors if the file has them."""
    if request.scores not in SCORES:
        raise InputError(f"scores = {request.scores!r} is none of {', '.join(SCORES)}")
    scores, errors = SCORES[request.scores]
    if scores not in data:
        raise InputError(f"{origin(data)}: the file has no {request.scores} scores; fit again")
    return data[scores], data.get(errors)


def _finish(sheet: Sheet, data: xr.Dataset) -> Figure:
    if data.sizes["pc"] > 2 * MOST_PAIRS:
        sheet.caption.append(f"The first {2 * MOST_PAIRS} of {data.sizes['pc']} scores are drawn.")
    warnings = str(data.attrs["warnings"]).splitlines()
    sheet.caption += [f"Warning: {style.literal(line.rstrip('.'))}."
                      for line in warnings[:MOST_WARNINGS]]
    if len(warnings) > MOST_WARNINGS:
        sheet.caption.append(f"The file has {len(warnings)} warnings in all.")
    return sheet.finish()


def _pairs(rank: int) -> list[tuple[int | None, int]]:
    """The components across and up. A single one is drawn against the row's number."""
    if rank == 1:
        return [(None, 0)]
    return [(min(first, rank - 2), min(first + 1, rank - 1))
            for first in range(0, min(rank, 2 * MOST_PAIRS), 2)]


def _look(index: int) -> style.Look:
    return style.Look(COLOURS[index % len(COLOURS)], MARKERS[index % len(MARKERS)], "none")


def _members(sheet: Sheet, request: Request,
             data: xr.Dataset) -> list[tuple[style.Look, list[int]]]:
    """Each group's look and rows, the largest first so that it hides none. Fills the legend."""
    if request.groups is None:
        return [(style.Look(style.BLUE, "o", "none"), list(range(data.sizes["row"])))]
    rows: dict[str, list[int]] = {}
    for row, group in enumerate(groups_of(request.groups, data)):
        rows.setdefault(group, []).append(row)
    members = [(_look(index), rows[name]) for index, name in enumerate(sorted(rows))]
    for name, (look, _) in zip(sorted(rows), members if data.sizes["pc"] else []):
        # A legend leaves out a label that starts with an underscore.
        sheet.legend[" " * name.startswith("_") + style.literal(name)] = Line2D(
            [], [], color=look.colour, marker=look.marker, linestyle="none", markersize=5,
            markeredgewidth=0)
    return sorted(members, key=lambda member: -len(member[1]))


def _draw_scores(panel: Axes, scores: xr.DataArray, pair: tuple[int | None, int],
                 members: list[tuple[style.Look, list[int]]],
                 errors: xr.DataArray | None = None) -> None:
    across, up = pair
    values = scores.values
    size = min(5, max(1, 14 / len(values)**0.25))
    for look, rows in members:
        places = np.add(rows, 1) if across is None else values[rows, across]
        if errors is not None:
            bars = np.where(np.isfinite(errors.values[rows]), errors.values[rows], 0)
            panel.errorbar(places, values[rows, up], bars[:, up],
                           None if across is None else bars[:, across], fmt="none",
                           ecolor=look.colour, elinewidth=0.5, alpha=0.5)
        panel.plot(places, values[rows, up],
                   color=look.colour, marker=look.marker, linestyle="none", markersize=size,
                   markeredgewidth=0, alpha=0.75, rasterized=len(values) > 2000)
    panel.set(xlabel="row" if across is None else f"PC{across + 1}", ylabel=f"PC{up + 1}")


def _draw_spectrum(panel: Axes, data: xr.Dataset) -> None:
    rank, edge = data.sizes["pc"], data.attrs["noise_edge"]
    values = data["rank_values"].values[:max(30, 2 * rank, 2 * data.attrs["detected_rank"])]
    values = values[values > 0]
    places = np.arange(1, len(values) + 1)
    if rank:
        panel.plot(places[:rank], values[:rank], "o", color=style.VERMILION, markersize=3.5,
                   label=f"rank {rank}")
    if len(values) > rank:
        panel.plot(places[rank:], values[rank:], "o", color=style.GREY, markersize=3,
                   fillstyle="none", label="not reported")
    if math.isfinite(edge):
        panel.axhline(edge, color="black", linewidth=0.7, linestyle="--", label="edge of the noise")
    if values[0] > 3 * values[-1]:
        panel.set_yscale("log")
        style.label_short_log_axis(panel)
    equalised = not np.array_equal(data["rank_values"].values, data["singular_values"].values)
    panel.set(title="spectrum, with the noise made even" if equalised else "spectrum",
              xlabel="component", ylabel="singular value")
    panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    panel.legend(loc="upper right")


def _draw_reliability(panel: Axes, data: xr.Dataset) -> None:
    places = np.arange(1, data.sizes["pc"] + 1)
    panel.plot(places, data["reliability"].values, "o-", color=style.VERMILION, markersize=3.5,
               label="structpca")
    panel.plot(places, data["pca_reliability"].values, "s:", color=style.GREY, markersize=3.5,
               fillstyle="none", label="plain PCA")
    panel.set(title="reliability", xlabel="component", ylabel="share that is signal",
              xlim=(0.5, len(places) + 0.5), ylim=(-0.03, 1.03))
    panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    panel.legend(loc="lower left")
