"""`structpca pca`, reading and writing included, against scikit-learn's exact solver on an array.

The real tables are read from the folder that STRUCTPCA_DATA names.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from support import MPIRUN, ROOT
from table_data import HOLES, read_result, real_table, with_holes
from timing import timed_run

BLOCK_ROWS = 5000


def write_sparse_counts(path: str, rows: int, columns: int = 3000) -> None:
    """Cells of six types, with 5% of the counts above 0, as Matrix Market."""
    rng = np.random.default_rng(0)
    rates = rng.lognormal(0, 0.4, (6, columns))
    rates *= 0.05 / rates.mean()
    entries = 0
    with open(path, "w") as file:
        header = f"%%MatrixMarket matrix coordinate integer general\n{rows} {columns} {{:12}}\n"
        file.write(header.format(0))
        for first in range(0, rows, BLOCK_ROWS):
            types = rng.integers(6, size=min(BLOCK_ROWS, rows - first))
            i, j = np.nonzero(rng.random((len(types), columns), np.float32) < rates[types])
            triples = np.column_stack([i + first + 1, j + 1, rng.geometric(0.7, len(i))])
            file.write("%d %d %d\n" * len(i) % tuple(triples.ravel().tolist()))
            entries += len(i)
        file.seek(0)
        file.write(header.format(entries))


def measure_scale(program: list, folder: str, quick: bool) -> None:
    runs = []
    for rows in (1000, 10000) if quick else (20000, 200000):
        table = f"{folder}/cells.mtx"
        # A child's peak memory starts at its parent's, so another process makes the table.
        subprocess.run([sys.executable, __file__, table, str(rows)], check=True,
                       env={**os.environ, "PYTHONPATH": str(ROOT / "tests" / "e2e")})
        words = [*program, table, "--counts", "--scale"]
        runs.append(timed_run(words))
        fit = read_result(f"{folder}/fit.h5")
        print(f"pca, sparse {rows} x 3000: rank {fit.rank}, {runs[-1][0]:.1f} s "
              f"({runs[-1][0] / runs[0][0]:.1f} times the first), {runs[-1][1] / 1e9:.2f} GB")
    seconds, _ = timed_run([MPIRUN, "-n", 2, *words])
    gap = abs(read_result(f"{folder}/fit.h5").scores - fit.scores).max()
    print(f"pca, the same on two ranks: {seconds:.1f} s, and scores within {gap:.1g}")


def measure_real(program: list, folder: str, data: Path, repeats: int) -> None:
    from sklearn.decomposition import PCA

    genotypes = real_table(data, "hapmap3")
    np.save(f"{folder}/fifth.npy", genotypes[:, ::5])
    for name, words, table in [
        ("every fifth HapMap marker", [f"{folder}/fifth.npy"], genotypes[:, ::5].copy()),
        ("HapMap", [data / "hapmap3" / "hapmap3.bed", "--all-chromosomes"], genotypes),
        ("pbmc", [data / "pbmc_counts.mtx.gz", "--counts", "--scale"], real_table(data, "pbmc")),
    ]:
        ours, theirs = [], []
        for _ in range(repeats):
            ours.append(timed_run([*program, *words])[0])
            rank = read_result(f"{folder}/fit.h5").rank
            start = time.perf_counter()
            PCA(rank, svd_solver="full").fit_transform(table)
            theirs.append(time.perf_counter() - start)
        seconds, baseline = statistics.median(ours), statistics.median(theirs)
        print(f"pca, {name}, {table.shape[0]} x {table.shape[1]}, rank {rank}: {seconds:.2f} s; "
              f"scikit-learn: {baseline:.2f} s; ratio {seconds / baseline:.2f}")


def measure_holes(program: list, folder: str, data: Path, repeats: int) -> None:
    """STRUCTPCA_BASELINE may name another build of the program, to run in turn with this one."""
    table, rng = real_table(data, "hapmap3")[:, ::5], np.random.default_rng(0)
    programs = [program]
    if "STRUCTPCA_BASELINE" in os.environ:
        programs.append([os.environ["STRUCTPCA_BASELINE"], *program[1:]])
    for pattern in None, *HOLES:
        np.save(f"{folder}/holes.npy", with_holes(table, pattern, rng) if pattern else table)
        seconds = np.median([[timed_run([*words, f"{folder}/holes.npy"])[0] for words in programs]
                             for _ in range(repeats)], axis=0)
        print(f"pca, every fifth HapMap marker, holes {pattern}: {seconds[0]:.2f} s"
              + "".join(f", {seconds[0] / other:.2f} of the baseline" for other in seconds[1:]))


def measure(build: Path, quick: bool) -> None:
    data = Path(os.environ.get("STRUCTPCA_DATA", ROOT / "shared" / "data"))
    with tempfile.TemporaryDirectory() as folder:
        program = [build / "structpca", "pca", "-o", f"{folder}/fit.h5", "--overwrite"]
        measure_scale(program, folder, quick)
        if (data / "hapmap3").exists():
            measure_real(program, folder, data, 1 if quick else 3)
            measure_holes(program, folder, data, 1 if quick else 3)
        else:
            print("pca, real tables: skipped; set STRUCTPCA_DATA to their folder")


if __name__ == "__main__":
    write_sparse_counts(sys.argv[1], int(sys.argv[2]))
