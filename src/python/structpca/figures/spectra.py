"""One trial's eigenvalues, before and after the optimal pre-processing J."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

from ..results import job_keys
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
    curve: Polynomial | None  # The paper's J, if it gives one.


def _papers_j(noise: str, snr: float) -> list[float] | None:
    """Its coefficients, from the power 0 up."""
    family, _, parameter = noise.partition(":")
    if family == "sestic":
        xi = 27 / 80
        return [0, 0, -xi * snr**2, 0, -xi * snr**2, xi * snr]
    if family not in ("quartic", "wigner"):
        return None
    mu = float(parameter or 1)
    gamma = (8 - 9 * mu + (4 - 3 * mu)**1.5) / 27  # It gives the noise variance 1.
    return [0, mu * snr, -gamma * snr**2, gamma * snr]


def _spectrum(title: str, trial: xr.Dataset) -> _Spectrum:
    """The stored J differs from the paper's by a constant, and takes the instance's own snr."""
    before = trial["eigenvalues"].values
    told = job_keys(trial).get("assumed-noise", "same")
    powers = _papers_j(trial["noise"].item() if told == "same" else told, trial["snr"].item())
    if powers is None:
        return _Spectrum(title, before, trial["preprocessed_eigenvalues"].values, trial, None)
    curve = Polynomial(powers)
    return _Spectrum(title, before, curve(before), trial, curve)


def _first_trials(request: Request) -> tuple[list[_Spectrum], str]:
    """The first finished trial of each cell of the grid, and a caption for them."""
    trials, caption = request.first_trials("eigenvalues", "store-eigenvalues")
    spectra = [_spectrum(title, trial.isel(rank=trial["eigenvalues"].notnull().values))
               for title, trial in trials]
    if not request.is_rectangular() and any(spectrum.curve is None for spectrum in spectra):
        caption += " For noises that are not the paper's, $J$ is shifted to put an outlier at 1."
    return spectra, caption


def draw_histogram(sheet: Sheet, panel: Axes, values: Values, colour: str, marked: float | None,
                   label: str = "top eigenvalue of $Y$") -> None:
    """The density of `values`, and a pointer to the one value that no bar would show."""
    bins = int(np.clip(np.sqrt(values.size) / 2, 5, 50))
    panel.hist(values, bins=bins, density=True, color=colour, alpha=0.6, histtype="stepfilled")
    if marked is not None:
        sheet.legend[label] = panel.plot(
            marked, 0.05, "v", color=style.VERMILION, transform=panel.get_xaxis_transform())[0]


def _draw_beside_law(sheet: Sheet, panel: Axes, spectrum: _Spectrum, noun: str) -> None:
    draw_histogram(sheet, panel, spectrum.before[1:], style.SKY, spectrum.before[0],
                   f"top {noun} of $Y$")
    sheet.legend["noise law"] = panel.plot(
        spectrum.law["density_x"].values, spectrum.law["density"].values, color="black")[0]
    panel.set(xlabel=f"{noun} $y$ of $Y$", ylabel="density")


def _singular_values(spectra: list[_Spectrum], caption: str) -> Figure:
    """A rectangular matrix has no J."""
    sheet = Sheet(len(spectra))
    sheet.caption.append(caption)
    for panel, spectrum in zip(sheet.panels, spectra):
        _draw_beside_law(sheet, panel, spectrum, "singular value")
        panel.set_title(spectrum.title)
    return sheet.finish()


def histograms(request: Request) -> Figure:
    spectra, caption = _first_trials(request)
    if request.is_rectangular():
        return _singular_values(spectra, caption)
    sheet = Sheet(3 * len(spectra), columns=3, height=2.0)
    sheet.caption.append(caption)
    for row, spectrum in enumerate(spectra):
        left, middle, right = sheet.panels[3 * row:3 * row + 3]
        before, after = spectrum.before, spectrum.after
        _draw_beside_law(sheet, left, spectrum, "eigenvalue")

        middle.axhline(0, color=style.GREY, linewidth=0.5)
        if spectrum.curve is not None:
            grid = np.linspace(before[-1], before[0] + 0.02 * (before[0] - before[-1]), 400)
            sheet.legend["$J$"] = middle.plot(grid, spectrum.curve(grid), color=style.BLUE,
                                              linewidth=0.7)[0]
        middle.plot(before[1:], after[1:], ".", color=style.BLUE, markersize=3, markeredgewidth=0,
                    rasterized=True)
        middle.plot(before[0], after[0], "v", color=style.VERMILION)
        middle.set(xlabel="$y$", ylabel="$J(y)$", title=spectrum.title)

        draw_histogram(sheet, right, after[1:], style.GREEN, after[0])
        right.set(xlabel="eigenvalue of $J(Y)$", ylabel="density")
    return sheet.finish()


def ranked(request: Request) -> Figure:
    spectra, caption = _first_trials(request)
    sheet = Sheet(len(spectra))
    noun = "singular value" if request.is_rectangular() else "eigenvalue"
    sheet.caption.append(f"{caption} Circles mark the largest {noun}s.")
    for panel, spectrum in zip(sheet.panels, spectra):
        for label, values, look in (("$Y$", spectrum.before, style.LOOKS[0]),
                                    ("$J(Y)$", spectrum.after, style.LOOKS[1])):
            if np.isnan(values).all():
                continue
            rising = np.sort(values)
            sheet.legend[label] = panel.plot(np.arange(1, rising.size), rising[:-1],
                                             color=look.colour, linestyle=look.dashes)[0]
            panel.plot(rising.size, rising[-1], "o", color=look.colour, markersize=4)
        panel.set(xlabel="rank, from the smallest", ylabel=noun, title=spectrum.title)
    return sheet.finish()
