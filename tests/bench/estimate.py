"""`structpca estimate`: on graphs of two sizes, and on a dense matrix against NumPy's eigh."""

import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from planted import mse, placed_rightly, planted_graph, signal, wigner
from timing import timed_run


def measure(build: Path, quick: bool) -> None:
    measure_graphs(str(build / "structpca"), 10**5 if quick else 10**6)
    size, repeats = (1500, 1) if quick else (8000, 3)
    # The solvers come first: a child's peak memory starts at its parent's.
    measure_solvers(str(build / "structpca"), size, size * 5 // 2)
    measure_dense(str(build / "structpca"), size, repeats)


def write_graph(path: str, nodes: int) -> None:
    """Ten edges to a node. Neither the nodes' numbers nor the edges' order tell the groups."""
    rng = np.random.default_rng(nodes)
    edges, group = planted_graph(rng, nodes, 20, 2, 0.5)
    names = rng.permutation(nodes)
    pd.DataFrame(names[edges[rng.permutation(len(edges))]]).to_csv(
        path, sep=" ", header=False, index=False)
    np.save(path + ".npy", group[np.argsort(names)])


def share_placed_rightly(path: str) -> float:
    with h5py.File(path + ".h5") as file:
        assert file.attrs["spikes"] == 1
        nodes = file["label"][...].astype(int)
        return placed_rightly(file["estimate"][...], np.load(path + ".npy")[nodes] == 0)


def measure_graphs(program: str, largest: int) -> None:
    times = []
    # The large arrays are another process's, because a child's peak memory starts at its parent's.
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as other:
        for nodes in (largest // 10, largest):
            path = f"{folder}/{nodes}.edges"
            other.submit(write_graph, path, nodes).result()
            runs = [timed_run([program, "estimate", path, "-o", path + ".h5", "--overwrite"])
                    for _ in range(3)]
            times.append(statistics.median(run[0] for run in runs))
            print(f"estimate, graph of {nodes} nodes and {10 * nodes} edges: {times[-1]:.2f} s, "
                  f"peak memory {max(run[1] for run in runs) / 1e9:.2f} GB, "
                  f"{other.submit(share_placed_rightly, path).result():.1%} placed rightly")
    print(f"estimate, graph: ten times the size takes {times[1] / times[0]:.1f} times as long")


def write_spiked(path: str, n: int) -> None:
    """Wigner noise and a spike of two groups, at an SNR of 2."""
    rng = np.random.default_rng(n)
    x = signal(rng, n)
    matrix = wigner(rng, n)
    for row, entry in zip(matrix, x):
        row += 2 / n * entry * x
    np.save(path, matrix)
    np.save(path + ".x.npy", x)


def measure_solvers(program: str, small: int, large: int) -> None:
    times = []
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as other:
        path = f"{folder}/matrix.npy"
        for solver, n in (("exact", small), ("krylov", large)):
            other.submit(write_spiked, path, n).result()
            seconds, peak = timed_run([program, "estimate", path, "-o", path + ".h5", "--overwrite",
                                       "--solver", solver])
            times.append(seconds)
            with h5py.File(path + ".h5") as file:
                error = mse(np.load(path + ".x.npy"), file["estimate"][...])
            print(f"estimate, {solver}, N = {n}: {seconds:.1f} s, peak memory {peak / 1e9:.2f} GB, "
                  f"MSE {error:.4f}")
    cubed = times[0] * (large / small)**3
    print(f"estimate, N = {large}: exact would take {cubed:.0f} s, extrapolated as N^3, "
          f"which is {cubed / times[1]:.1f} times as long")


def measure_dense(program: str, n: int, repeats: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        sample, output = f"{folder}/sample.h5", f"{folder}/spike.h5"
        timed_run([program, "sample", "--snr", "2", "--n", str(n), "--output", sample])
        # These come first: a child's peak memory starts at its parent's.
        runs = [timed_run([program, "estimate", sample, "--output", output, "--overwrite",
                           "--solver", "exact"])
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
