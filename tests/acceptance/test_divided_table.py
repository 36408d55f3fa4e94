"""Four ranks each hold at most a third of a 1 GB table plus 200 MB, and give one rank's scores."""

import sys
from pathlib import Path

import numpy as np
from support import MPIRUN, command, execute
from table_data import group_factors, pca, read_result

ROWS, COLUMNS = 20_000, 12_500

# Runs a rank, and leaves its peak of resident memory in a file of its own.
MEASURED = """
import os, resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, close_fds=False)
with open(f"{os.getpid()}.peak", "w") as file:
    print(1024 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=file)
"""


def test_four_ranks_hold_a_quarter_each():
    rng = np.random.default_rng(0)
    factors = group_factors(ROWS, 3, rng).astype(np.float32)
    loadings = np.c_[[4, 3, 2]] * rng.standard_normal((3, COLUMNS)) / (ROWS * COLUMNS)**0.25
    table = np.lib.format.open_memmap("t.npy", "w+", np.float32, (ROWS, COLUMNS))
    for rows in np.split(np.arange(ROWS), 40):
        table[rows] = (factors[rows] @ loadings.astype(np.float32)
                       + rng.standard_normal((len(rows), COLUMNS), np.float32))
    table.flush()

    execute([MPIRUN, "-n", 4, sys.executable, "-c", MEASURED,
             *command("pca", "t.npy", "-o", "four.h5")])
    peaks = [int(file.read_text()) for file in Path().glob("*.peak")]
    one, four = pca("t.npy").scores, read_result("four.h5").scores
    Path("t.npy").unlink()
    assert one.shape == four.shape == (ROWS, 3)
    difference = np.abs(four - one).max(axis=0) / one.std(axis=0)
    print(f"peaks {peaks}, greatest differences in standard deviations {difference}")
    assert len(peaks) == 4 and max(peaks) <= table.nbytes / 3 + 200e6
    assert difference.max() <= 1e-3
