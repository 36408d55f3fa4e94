"""Trials with an estimator in Python, and with several spikes, beside the built-in OAMP's."""

import statistics
import tempfile
from pathlib import Path

import h5py
import numpy as np
from timing import timed_run

EXAMPLE = Path(__file__).parents[2] / "examples" / "oamp.py"


def trial(build, n, trials, *flags):
    """The median seconds of a trial, and the program's peak memory."""
    with tempfile.TemporaryDirectory() as folder:
        _, peak = timed_run([build / "structpca", "run", "--snr", 2.3, "--n", n, "--trials", trials,
                             *flags, "--output", f"{folder}/r.h5"])
        with h5py.File(f"{folder}/r.h5") as results:
            return float(np.median(results["seconds"][...])), peak


def measure(build: Path, quick: bool) -> None:
    n = 5000 if quick else 100_000
    oamp = ("--estimator", "oamp")
    settings = {"oamp": oamp,
                "examples/oamp.py": ("--estimator", f"python:{EXAMPLE}:own_oamp"),
                "two spikes, rademacher": (*oamp, "--spikes", "1,0.7"),
                "two spikes, groups:1:1:1": (*oamp, "--spikes", "1,0.7", "--prior", "groups:1:1:1")}
    rounds = [[trial(build, n, 7, *flags)[0] for flags in settings.values()]
              for _ in range(1 if quick else 3)]
    times = list(map(statistics.median, zip(*rounds)))
    for name, seconds in zip(settings, times):
        print(f"N = {n:,}, {name}: {seconds:.3g} s; ratio {seconds / times[0]:.2f}")
    seconds, peak = trial(build, 10 * n, 1, *oamp, "--spikes", "1,0.8,0.6",
                          "--prior", "groups:4:3:2:1")
    print(f"N = {10 * n:,}, three spikes: {seconds:.3g} s, peak {peak / 1e9:.2f} GB")
