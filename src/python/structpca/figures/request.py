"""What a figure is drawn from: selected sweeps, each with a name."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..results import InputError, job_keys, origin
from . import style

ASSUMPTIONS = ("assumed-noise", "assumed-prior", "assumed-column-prior", "assumed-snr")
_NAMING_KEYS = (*ASSUMPTIONS, "spikes", "column-prior", "smoothing", "basis", "spectrum", "signal",
                "start", "iterations", "tolerance", "period")
_ABSENT = dict.fromkeys((*ASSUMPTIONS, "column-prior"), "same") | {
    "assumed-snr": "auto", "spikes": "1", "tolerance": "none"}


@dataclass(frozen=True)
class Request:
    runs: dict[str, xr.Dataset]  # By their names in the legend.
    log: bool
    groups: Path | None = None
    scores: str = "denoised"

    def slices(self, axes: Sequence[str]) -> Iterator[tuple[str, dict[str, Any], xr.Dataset]]:
        """Each run's name, with each combination of values of these axes and its data."""
        for name, data in self.runs.items():
            for indices in np.ndindex(*(data.sizes[axis] for axis in axes)):
                part = data.isel(dict(zip(axes, indices)))
                yield name, {axis: part[axis].item() for axis in axes}, part

    def is_rectangular(self) -> bool:
        return all("column_overlap" in data for data in self.runs.values())

    def first_trials(self, dataset: str, key: str) -> tuple[list[tuple[str, xr.Dataset]], str]:
        """The first finished trial of each cell of the grid with its title, and a caption for them.

        The runs must hold `dataset`, which the job key `key` stores.
        """
        for data in self.runs.values():
            if dataset not in data:
                raise InputError(f"{origin(data)}: the file has no dataset {dataset}; run the job "
                                 f"with {key} = yes")
        cells = list(self.slices(["noise", "prior", "n", "snr"]))
        titles = style.varying([{"run": name, **place} for name, place, _ in cells])
        trials = [(style.describe(title), part.isel(trial=finished[0]))
                  for title, (_, _, part) in zip(titles, cells)
                  if (finished := np.flatnonzero(part["done"].values == 1)).size]
        if not trials:
            raise InputError("no trial is finished yet, so there is none to draw")
        shared = {axis: value for axis, value in cells[0][1].items() if axis not in titles[0]}
        caption = f"One trial each: {style.describe(shared)}." if shared else "One trial each."
        if len(trials) < len(cells):
            caption += f" UNFINISHED: {len(trials)} of these {len(cells)} trials are done."
        return trials, caption


def spectral_threshold(data: xr.Dataset) -> xr.DataArray:
    """The least SNR with an outlier. One in a gap of the noise may appear before the top one."""
    strongest = float(job_keys(data).get("spikes", "1").split(",")[0])
    name = "first_threshold" if "first_threshold" in data else "threshold"
    threshold: xr.DataArray = data[name] / strongest
    return threshold


def select(sweeps: Sequence[xr.Dataset], wanted: Mapping[str, Any]) -> list[xr.Dataset]:
    """Keeps the wanted values of each axis. Each must be in some sweep, and no sweep ends empty."""
    selected = list(sweeps)
    for axis, choice in wanted.items():
        if choice is None:
            continue
        values = np.atleast_1d(choice).tolist()
        known = dict.fromkeys(value for data in sweeps for value in data[axis].values.tolist())
        for value in values:
            if value not in known:
                raise InputError(f"{axis} = {value} is not in the results, which have "
                                 + ", ".join(map(str, known)))
        for index, data in enumerate(selected):
            kept = [value in values for value in data[axis].values.tolist()]
            if not any(kept):
                raise InputError(f"{origin(data)}: this file has none of the chosen {axis} values")
            selected[index] = data.isel({axis: kept})
    return selected


def _without_folders(value: str) -> str:
    return Path(value).name if value.startswith(("data:", "empirical:")) else value


def default_labels(datasets: Sequence[xr.Dataset]) -> list[str]:
    """Names sweeps by the job keys in which they differ, or else by their files."""
    jobs = [job_keys(data) for data in datasets]
    differing = [key for key in _NAMING_KEYS if len({job.get(key) for job in jobs}) > 1]
    settings = [", ".join(f"{key} {_without_folders(job.get(key, _ABSENT.get(key, 'default')))}"
                          for key in differing) for job in jobs]
    files = [origin(data) for data in datasets]
    for labels in settings, [Path(file).stem for file in files], files:
        if len(set(labels)) == len(labels):
            return labels
    return [f"{file} ({number})" for number, file in enumerate(files, 1)]
