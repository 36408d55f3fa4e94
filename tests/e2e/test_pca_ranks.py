"""`pca` under mpirun: a frozen or failing rank ends it and is named, and a slow one is awaited."""

import os
import re
import signal
import time

import numpy as np
import pytest
from support import MPIRUN, command, execute, spawn, structpca, wait_until
from sweeps import folder_listing, rank_pids

PROMISED_END = 40

# Preloaded, it shows 64 CPUs, and a BLAS that tells how many threads it is given.
LARGE_MACHINE = """
#include <stdio.h>
int get_nprocs(void) { return 64; }
int openblas_get_parallel(void) { return 1; }
void openblas_set_num_threads(int threads) { fprintf(stderr, "threads: %d\\n", threads); }
"""


@pytest.fixture
def folders():
    """Ranks 0, 1 and 2 each start in their own folder, and find there their own t.csv."""
    rng = np.random.default_rng(0)
    table = np.outer(rng.choice([-1, 1], 60), rng.normal(size=20)) + rng.normal(size=(60, 20))
    words = [MPIRUN]
    for rank in "012":
        os.mkdir(rank)
        np.savetxt(f"{rank}/t.csv", table, delimiter=",")
        words += ["-n", 1, "-wdir", os.path.abspath(rank), *command("pca", "t.csv", "-o", "f.h5")]
        words.append(":")
    return words[:-1]


def hold_up(rank):
    """Puts a pipe in the table's place, so that the rank is busy until it is fed."""
    os.rename(f"{rank}/t.csv", "held.csv")
    os.mkfifo(f"{rank}/t.csv")


def feeder(rank):
    """The other end of that pipe, once the rank has started MPI and come to read."""
    def opened():
        try:
            return os.open(f"{rank}/t.csv", os.O_WRONLY | os.O_NONBLOCK)
        except OSError:
            return None
    return os.fdopen(wait_until(opened), "w")


@pytest.mark.parametrize("frozen, silence, message", [
    (2, None, r"and rank 2 on \S+ has been silent"), (0, 8, "has heard nothing from rank 0 on")],
    ids=["worker", "master"])
def test_a_frozen_rank_ends_pca_and_is_named(folders, frozen, silence, message):
    hold_up(1)
    with spawn(folders, env={"STRUCTPCA_SILENCE": silence}) as process, feeder(1):
        os.kill(rank_pids(process)[frozen], signal.SIGSTOP)
        log = process.communicate(timeout=PROMISED_END)[1]
    assert process.returncode == 1 and len(re.findall(message, log)) == 1, log
    assert "f.h5" not in os.listdir("0")


def test_a_slow_rank_is_not_taken_for_frozen(folders):
    hold_up(1)
    with spawn(folders, env={"STRUCTPCA_SILENCE": 8}) as process:
        with feeder(1) as pipe, open("held.csv") as table:
            time.sleep(12)
            pipe.write(table.read())
        log = process.communicate(timeout=120)[1]
    assert process.returncode == 0 and "f.h5" in os.listdir("0"), log


def test_a_failing_rank_ends_pca_while_another_is_busy(folders):
    hold_up(1)
    os.remove("2/t.csv")
    run = execute(folders, status=2, timeout=PROMISED_END)
    assert run.stderr.count("error: rank 2 on") == 1 and "No such file" in run.stderr


def test_a_rank_with_another_table_is_named(folders):
    np.savetxt("2/t.csv", np.loadtxt("2/t.csv", delimiter=",") + 1, delimiter=",")
    log = execute(folders, status=2, timeout=PROMISED_END).stderr
    assert log.count("error: ") == 1 and "rank 2 on" in log and "not the table" in log
    assert os.listdir("0") == ["t.csv"]


@pytest.mark.parametrize("option", [("--rank", 99), ("--rank", 3), ("--counts",)])
def test_a_rank_that_leaves_the_others_in_the_fit_ends_pca(folders, option):
    """Only the last rank gets the option: it throws inside the fit, or comes with other sums."""
    log = execute([*folders, *option], status=None, timeout=PROMISED_END)
    assert log.returncode != 0 and log.stderr.count("error: rank 2 on") == 1, log.stderr
    assert os.listdir("0") == ["t.csv"]


def test_ranks_of_a_node_are_added_up_while_they_read():
    with open("huge.mtx", "w") as file:
        file.write("%%MatrixMarket matrix array real general\n9999999 9999999\n")
    log = structpca("pca", "huge.mtx", "-o", "f.h5", ranks=2, status=2).stderr
    assert "for 2 ranks on this node" in log


@pytest.mark.parametrize("words", [("run", "--snr", 2, "--n", 50), ("pca", "t.npy")])
def test_too_little_room_for_mpi_is_explained(words):
    """The limits climb from where OpenBLAS is refused to where MPI has started."""
    np.save("t.npy", np.random.default_rng(0).normal(size=(30, 5)))
    refusals = 0
    for megabytes in range(330, 700, 12):
        limited = ["prlimit", f"--as={megabytes}000000", *command(*words, "-o", "f.h5")]
        run = execute([MPIRUN, "-n", 2, *limited], status=None, timeout=60)
        if "starting MPI needs" in run.stderr:
            refusals += 1
        elif refusals > 0 and run.returncode == 0:
            return
        assert run.returncode == 2 and "ulimit" in run.stderr, (megabytes, run.stderr)
        assert "OPAL" not in run.stderr and "crashed" not in run.stderr
        assert folder_listing() == ["t.npy"]
    pytest.fail("no limit was refused for MPI's sake, or none was enough")


def test_ranks_share_the_cpus_of_their_mask_and_not_of_the_machine():
    with open("large.c", "w") as file:
        file.write(LARGE_MACHINE)
    execute(["cc", "-shared", "-fPIC", "-o", "large.so", "large.c"])
    np.save("t.npy", np.random.default_rng(0).normal(size=(30, 5)))
    cpus = sorted(os.sched_getaffinity(0))[:2]
    log = structpca("pca", "t.npy", "-o", "f.h5", ranks=2,
                    preexec_fn=lambda: os.sched_setaffinity(0, cpus),
                    env={"LD_PRELOAD": os.path.abspath("large.so"), "OMP_NUM_THREADS": None}).stderr
    assert re.findall("threads: (.*)", log) == ["1", "1"]
