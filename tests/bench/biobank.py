"""`structpca pca` on large tables, beside PLINK 2 and ARPACK.

Run as a script, it takes one cohort: biobank.py PROGRAM FOLDER SIZE [OPTION...]
"""

import os
import resource
import shutil
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse
from cohort import error, write_cohort
from scipy.sparse.linalg import LinearOperator, svds
from support import MPIRUN, ROOT
from table_data import group_factors, planted, read_result
from timing import timed_run


def apart(function, *arguments):
    """A child's peak memory starts at its parent's, so large arrays live in another process."""
    with ProcessPoolExecutor(1) as fresh:
        return fresh.submit(function, *arguments).result()


def report(name: str, words: list) -> None:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    seconds, peak = timed_run(words)
    busy = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    print(f"{name}: {seconds:.1f} s, {busy:.1f} s of processor time, {peak / 1e6:.0f} MB",
          flush=True)


def run_cohort(program: list, folder: str, size: int, *options) -> None:
    prefix = f"{folder}/cohort{size}"
    if not Path(f"{prefix}.bim").exists():
        write_cohort(prefix, size)
    report(f"{size} x {size} genotypes, {' '.join(map(str, [*program[:-1], *options]))}",
           [*program, "pca", f"{prefix}.bed", "--rank", 10, "-o", f"{prefix}.h5", "--overwrite",
            *options])
    fit = read_result(f"{prefix}.h5")
    print(f"  error {error(fit.scores):.3f}; plain PCA {error(fit.pca_scores):.3f}", flush=True)


def measure_cohort(program: Path, folder: str, size: int) -> None:
    run_cohort([program], folder, size, "--threads", 1)
    if shutil.which("plink2"):
        prefix = f"{folder}/cohort{size}"
        report("plink2 --pca 10 approx", ["plink2", "--bfile", prefix, "--pca", 10, "approx",
                                          "--threads", 1, "--memory", 4000, "--out", prefix])
        print(f"  error {error(np.loadtxt(f'{prefix}.eigenvec', usecols=range(2, 10))):.3f}")
    run_cohort([program], folder, size, "--threads", 2)
    run_cohort([MPIRUN, "-n", 2, program], folder, size, "--threads", 1)


def time_arpack(path: str) -> str:
    """On the table that --counts makes, centred in each product. Reading is not timed."""
    counts = scipy.sparse.csr_matrix(scipy.io.mmread(path), dtype=float)
    table = scipy.sparse.csr_matrix(counts.multiply(1e4 / counts.sum(axis=1))).log1p()
    means = np.ravel(table.mean(axis=0))
    centred = LinearOperator(table.shape, dtype=float,
                             matvec=lambda x: table @ x.ravel() - means @ x.ravel(),
                             rmatvec=lambda x: table.T @ x.ravel() - means * x.sum())
    start = time.perf_counter(), time.process_time()
    svds(centred, 50, random_state=0)
    return (f"{time.perf_counter() - start[0]:.1f} s, "
            f"{time.process_time() - start[1]:.1f} s of processor time")


def measure_counts(program: Path, folder: str, path: Path) -> None:
    report(f"{path.name}, 50 components", [program, "pca", path, "--counts", "--rank", 50, "-o",
                                           f"{folder}/fit.h5", "--overwrite", "--threads", 1])
    print(f"  ARPACK: {apart(time_arpack, str(path))}", flush=True)


def write_planted(path: str, side: int) -> None:
    rng = np.random.default_rng(0)
    np.save(path, planted(group_factors(side, 4, rng), 3 * side, [3, 2.5, 2, 2], rng))


def measure_crossing(program: Path, folder: str, sides: list) -> None:
    """Where `--solver auto` should change its route."""
    for side in sides:
        apart(write_planted, f"{folder}/t.npy", side)
        for solver in "exact", "krylov":
            report(f"{side} x {3 * side}, {solver}",
                   [program, "pca", f"{folder}/t.npy", "--solver", solver, "--threads", 1, "-o",
                    f"{folder}/fit.h5", "--overwrite"])


def measure(build: Path, quick: bool) -> None:
    from pca import write_sparse_counts

    program = build / "structpca"
    pbmc = Path(os.environ.get("STRUCTPCA_DATA", ROOT / "shared" / "data")) / "pbmc_counts.mtx.gz"
    with tempfile.TemporaryDirectory() as folder:
        measure_crossing(program, folder, [300] if quick else [500, 1000, 1500, 2000])
        measure_cohort(program, folder, 2000 if quick else 20000)
        cells = Path(folder, "cells.mtx")
        apart(write_sparse_counts, str(cells), *((2000, 2000) if quick else (50000, 20000)))
        for path in filter(Path.exists, [cells, pbmc]):
            measure_counts(program, folder, path)


if __name__ == "__main__":
    run_cohort([sys.argv[1]], sys.argv[2], int(sys.argv[3]), *sys.argv[4:])
