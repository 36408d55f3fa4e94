"""What a figure is drawn from: selected sweeps, each with a name."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..results import InputError, job_keys, origin


@dataclass(frozen=True)
class Request:
    runs: dict[str, xr.Dataset]  # By their names in the legend.
    log: bool

    def slices(self, axes: Sequence[str]) -> Iterator[tuple[str, dict[str, Any], xr.Dataset]]:
        """Each run's name, with each combination of values of these axes and its data."""
        for name, data in self.runs.items():
            for indices in np.ndindex(*(data.sizes[axis] for axis in axes)):
                part = data.isel(dict(zip(axes, indices)))
                yield name, {axis: part[axis].item() for axis in axes}, part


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


def default_labels(datasets: Sequence[xr.Dataset]) -> list[str]:
    """Names sweeps by the job keys in which they differ, or else by their files."""
    jobs = [job_keys(data) for data in datasets]
    differing = [key for key in ("basis", "spectrum", "signal", "start", "iterations", "period")
                 if len({job.get(key) for job in jobs}) > 1]
    settings = [", ".join(f"{key} {Path(job.get(key, '')).name}" for key in differing)
                for job in jobs]
    files = [origin(data) for data in datasets]
    for labels in settings, [Path(file).stem for file in files], files:
        if len(set(labels)) == len(labels):
            return labels
    return [f"{file} ({number})" for number, file in enumerate(files, 1)]
