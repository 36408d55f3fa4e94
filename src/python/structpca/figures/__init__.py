"""Chooses, draws and saves a figure."""

import io
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import matplotlib
import xarray as xr
from matplotlib.figure import Figure

from ..output import check_output, write_files
from ..results import InputError, Source, as_dataset, as_sweep, origin
from . import entries, estimate, finite_size, mse, phase, spectra, style, table, theory
from .request import Request, default_labels, select


@dataclass(frozen=True)
class Kind:
    draw: Callable[[Request], Figure]
    description: str
    reads: str = "sweep"  # The `kind` of its files. Of any other, it takes one.
    takes_groups: bool = False


KINDS = {
    "snr": Kind(mse.against_snr, "MSE against the SNR, over the theory's lines"),
    "iteration": Kind(mse.against_iteration, "MSE against iteration, over the state evolution"),
    "size": Kind(mse.against_size, "MSE against N, beside its limit"),
    "finite-size": Kind(finite_size.distances, "the mean's distance from its limit, against N"),
    "mu": Kind(mse.against_mu, "MSE against the quartic potential's mu"),
    "overlap": Kind(mse.overlap_against_snr, "overlap with the signal against the SNR"),
    "entries": Kind(entries.scatter, "an estimate against the signal; needs store-estimates"),
    "spectrum": Kind(spectra.histograms, "the spectra of Y and J(Y); needs store-eigenvalues"),
    "ranked": Kind(spectra.ranked, "those eigenvalues in order"),
    "density": Kind(theory.densities, "the noise laws"),
    "information": Kind(theory.information, "mutual information and MMSE, with the thresholds"),
    "phase": Kind(phase.diagram, "impossible, hard and easy regions, over a law's parameter"),
    "mismatch": Kind(theory.mismatch, "Fan's fixed point and the mismatched replica prediction"),
    "estimate": Kind(estimate.overview, "the output of structpca estimate", reads="estimate"),
    "pca": Kind(table.overview, "the output of structpca pca", reads="pca", takes_groups=True),
    "project": Kind(table.projected, "the output of structpca project", reads="project",
                    takes_groups=True),
}

FORMATS = (".png", ".pdf", ".svg")

FileName = str | os.PathLike[str]


def plot(*sources: Source, output: FileName | Sequence[FileName] = (), kind: str | None = None,
         log: bool = False, labels: Sequence[str] | None = None, dpi: int = 300,
         noise: str | Sequence[str] | None = None, prior: str | Sequence[str] | None = None,
         n: float | Sequence[float] | None = None, snr: float | Sequence[float] | None = None,
         estimator: str | Sequence[str] | None = None, groups: FileName | None = None,
         scores: str = "denoised") -> Figure:
    """Draws files or loaded datasets in one figure, returns it, and saves it to each `output`.

    `kind` is a name from `python3 -m structpca plot --help`; by default, the one that suits the
    data. `labels` name the sources in the legend. `noise` to `estimator` keep only those values.
    `groups` is a file with the group of each row, for the scores of `structpca pca`.
    `scores` says which of those to draw: `denoised` or `unshrunk`.
    """
    if not sources:
        raise InputError("name at least one results file")
    if kind is not None and kind not in KINDS:
        raise InputError(f"kind {kind} is unknown; choose from {', '.join(KINDS)}")
    if labels is not None and not len(labels) == len(set(labels)) == len(sources):
        raise InputError(f"give one distinct label for each of the {len(sources)} files, "
                         f"not {list(labels)}")
    outputs = list(map(Path, [output] if isinstance(output, (str, os.PathLike)) else output))
    datasets = [as_dataset(source) for source in sources]
    inputs = [Path(name) for name in (*map(origin, datasets), groups) if name is not None]
    for path in outputs:
        _check_format(path, dpi)
        check_output(path, inputs)

    found = datasets[0].attrs.get("kind")
    if kind is None and found in KINDS:
        kind = found
    reads = KINDS[kind].reads if kind else "sweep"
    if groups is not None and not (kind and KINDS[kind].takes_groups):
        raise InputError("groups colour the scores of `structpca pca`, and this figure has none")
    if reads == "sweep":
        wanted = {"noise": noise, "prior": prior, "n": n, "snr": snr, "estimator": estimator}
        datasets = select([as_sweep(data) for data in datasets], wanted)
    elif len(datasets) > 1 or found != reads:
        raise InputError(f"{origin(datasets[-1])}: the figure of kind {kind} takes one file, "
                         f"written by `structpca {reads}`")

    request = Request(dict(zip(labels or default_labels(datasets), datasets)), log,
                      None if groups is None else Path(groups), scores)
    with matplotlib.rc_context(style.PRINT):
        figure = KINDS[kind or _suitable_kind(datasets)].draw(request)
        write_files({path: _rendered(figure, path.suffix[1:], dpi) for path in outputs})
    return figure


def _rendered(figure: Figure, form: str, dpi: int) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=form.lower(), dpi=dpi)
    return content.getvalue()


def _check_format(output: Path, dpi: int) -> None:
    if output.suffix.lower() not in FORMATS:
        raise InputError(f"{output}: a figure's name must end in one of {', '.join(FORMATS)}")
    if not 10 <= dpi <= 1200:
        raise InputError(f"dpi = {dpi} is outside [10, 1200]")


def _suitable_kind(sweeps: Sequence[xr.Dataset]) -> str:
    """The spectra if they were asked for, else the MSE along the axis with the most values."""
    if not any((data["done"] == 1).any() for data in sweeps) and phase.suits(sweeps):
        return "phase"
    if all("eigenvalues" in data and data.sizes["snr"] <= 4 for data in sweeps):
        return "spectrum"

    def count(name: str) -> int:
        return len({value for data in sweeps for value in data[name].to_series().dropna()})

    # Two or three noises read better as panels.
    counts = {"iteration": 1, "snr": count("snr"), "size": count("n"),
              "mu": count("mu") if count("mu") > 3 and count("snr") == 1 else 0}
    return max(counts, key=counts.__getitem__)
