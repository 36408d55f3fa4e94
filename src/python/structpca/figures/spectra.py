"""One trial's eigenvalues, before and after the optimal pre-processing J."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ..results import InputError, origin
from . import style
from .request import Request
from .style import Sheet

Values = NDArray[np.float64]


@dataclass(frozen=True)
class _Spectrum:
    title: str
    before: Values  # Decreasing.
    after: Values  # J of each.
    law: xr.Dataset


def _first_trials(request: Request) -> tuple[list[_Spectrum], str]:
    """The first finished trial of each cell of the grid, and a caption for them."""
    for data in request.runs.values():
        if "eigenvalues" not in data:
            raise InputError(f"{origin(data)}: the file holds no eigenvalues; run the job with "
                             "store-eigenvalues = yes")
    cells = list(request.slices(["noise", "prior", "n", "snr"]))
    places = [{"run": name, **place} for name, place, _ in cells]
    titles = style.varying(places)
    spectra = []
    for title, (_, place, part) in zip(titles, cells):
        if (finished := np.flatnonzero(part["done"].values == 1)).size:
            trial = part.isel(trial=finished[0], rank=slice(place["n"]))
            spectra.append(_Spectrum(style.describe(title), trial["eigenvalues"].values,
                                     trial["preprocessed_eigenvalues"].values, part))
    if not spectra:
        raise InputError("no trial is finished yet, so there is no spectrum to draw")
    shared = {axis: value for axis, value in cells[0][1].items() if axis not in titles[0]}
    caption = f"One trial each: {style.describe(shared)}." if shared else "One trial each."
    if len(spectra) < len(cells):
        caption += f" UNFINISHED: {len(spectra)} of {len(cells)} spectra are done."
    return spectra, caption


def draw_histogram(sheet: Sheet, panel: Axes, values: Values, colour: str, marked: float | None,
                   label: str = "top eigenvalue of $Y$") -> None:
    """The density of `values`, and a pointer to the one value that no bar would show."""
    bins = int(np.clip(np.sqrt(values.size) / 2, 5, 50))
    panel.hist(values, bins=bins, density=True, color=colour, alpha=0.6, histtype="stepfilled")
    if marked is not None:
        sheet.legend[label] = panel.plot(
            marked, 0.05, "v", color=style.VERMILION, transform=panel.get_xaxis_transform())[0]


def histograms(request: Request) -> Figure:
    spectra, caption = _first_trials(request)
    sheet = Sheet(3 * len(spectra), columns=3, height=2.0)
    sheet.caption.append(caption)
    for row, spectrum in enumerate(spectra):
        left, middle, right = sheet.panels[3 * row:3 * row + 3]
        before, after = spectrum.before, spectrum.after
        draw_histogram(sheet, left, before[1:], style.SKY, before[0])
        sheet.legend["noise law"] = left.plot(
            spectrum.law["density_x"].values, spectrum.law["density"].values, color="black")[0]
        left.set(xlabel="eigenvalue $y$ of $Y$", ylabel="density")

        middle.axhline(0, color=style.GREY, linewidth=0.5)
        middle.plot(before[1:], after[1:], color=style.BLUE)
        middle.plot(before[0], after[0], "v", color=style.VERMILION)
        middle.set(xlabel="$y$", ylabel="$J(y)$", title=spectrum.title)

        draw_histogram(sheet, right, after[1:], style.GREEN, after[0])
        right.set(xlabel="eigenvalue of $J(Y)$", ylabel="density")
    return sheet.finish()


def ranked(request: Request) -> Figure:
    spectra, caption = _first_trials(request)
    sheet = Sheet(len(spectra))
    sheet.caption.append(caption + " Circles mark the largest eigenvalues.")
    for panel, spectrum in zip(sheet.panels, spectra):
        for label, values, look in (("$Y$", spectrum.before, style.LOOKS[0]),
                                    ("$J(Y)$", spectrum.after, style.LOOKS[1])):
            rising = np.sort(values)
            sheet.legend[label] = panel.plot(np.arange(1, rising.size), rising[:-1],
                                             color=look.colour, linestyle=look.dashes)[0]
            panel.plot(rising.size, rising[-1], "o", color=look.colour, markersize=4)
        panel.set(xlabel="rank, from the smallest", ylabel="eigenvalue", title=spectrum.title)
    return sheet.finish()
