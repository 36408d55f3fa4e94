"""`structpca estimate` against NumPy's eigh: time, and peak memory in copies of the matrix."""

import statistics
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np
from timing import timed_run


def measure(build: Path, quick: bool) -> None:
    n, repeats = (1500, 1) if quick else (8000, 3)
    program = str(build / "structpca")
    with tempfile.TemporaryDirectory() as folder:
        sample, output = f"{folder}/sample.h5", f"{folder}/spike.h5"
        timed_run([program, "sample", "--snr", "2", "--n", str(n), "--output", sample])
        # These come first: a child's peak memory starts at its parent's.
        runs = [timed_run([program, "estimate", sample, "--output", output, "--overwrite"])
                for _ in range(repeats)]
        with h5py.File(sample) as file:
            matrix = file["Y"][...]
    baselines = []
    for _ in range(repeats):
        start = time.perf_counter()
        np.linalg.eigh(matrix)
        baselines.append(time.perf_counter() - start)

    seconds = statistics.median(run[0] for run in runs)
    baseline = statistics.median(baselines)
    peak = max(run[1] for run in runs)
    print(f"estimate, N = {n}: {seconds:.2f} s, reading and writing included; "
          f"NumPy's eigh: {baseline:.2f} s; ratio {seconds / baseline:.2f}")
    print(f"estimate, N = {n}: peak memory {peak / 1e9:.2f} GB, "
          f"{peak / matrix.nbytes:.2f} copies of the matrix")
