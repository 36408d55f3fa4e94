"""Kills a sweep with SIGKILL at a seeded moment, and checks what is left and its resumption."""

import contextlib
import os
import random
import shutil
import signal
import time
from pathlib import Path

import numpy as np
from support import session_members, start, structpca, wait_until
from sweeps import (assert_kept, contents, differences, folder_listing, rank_pids, same_bits,
                    trials_done)

SCENARIOS = ("master", "worker", "all", "creation", "extension")
RANKS = 3
COMMON = ("--estimator", "pca,bamp,oamp", "--iterations", 4, "--n", "1500,16")
SMALL = (*COMMON, "--snr", 2.5, "--trials", 100)
FULL = (*COMMON, "--snr", "2.5,1.5", "--trials", 250)


def references(folder):
    """The small job's finished file, and the contents of the full job's uninterrupted run."""
    structpca("run", *SMALL, "-o", folder / "small.h5")
    structpca("run", *FULL, "-o", folder / "full.h5")
    return folder / "small.h5", contents(folder / "full.h5")


def drafts():
    return [name for name in os.listdir() if ".draft-" in name]


def kill(pids):
    for pid in pids:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)


def kill_while_drafting(process, generator):
    while process.poll() is None and not (names := drafts()):
        time.sleep(0.0002)
    if process.poll() is None:
        time.sleep(generator.uniform(0, 0.004))
        kill([int(names[0].rpartition("-")[2])])


def kill_while_running(process, scenario, generator):
    """Returns the file's contents from just before the kill."""
    target = generator.randrange(1, 800)
    wait_until(lambda: process.poll() is not None or trials_done("r.h5") >= target)
    seen = contents("r.h5")
    time.sleep(generator.uniform(0, 0.02))
    pids = rank_pids(process)
    ranks = {"master": [0], "worker": [generator.randrange(1, RANKS)], "all": range(RANKS)}
    kill(pids[rank] for rank in ranks[scenario] if rank in pids)
    return seen


def attempt(scenario, generator, small):
    """One kill. Returns whether it struck at the moment that the scenario names."""
    for name in os.listdir():
        os.remove(name)
    if scenario == "extension":
        shutil.copy(small, "r.h5")
    with start("run", *FULL, "-o", "r.h5", ranks=RANKS) as process:
        if scenario in ("creation", "extension"):
            kill_while_drafting(process, generator)
        else:
            seen = kill_while_running(process, scenario, generator)
        process.communicate(timeout=120)
        wait_until(lambda: not session_members(process.pid))
    if scenario in ("creation", "extension"):
        return bool(drafts())
    left = contents("r.h5")
    assert_kept(seen, left)
    assert folder_listing() == ["r.h5"]
    return not left["done"].all()


def kill_and_resume(seed, small, full):
    scenario = SCENARIOS[seed % len(SCENARIOS)]
    generator = random.Random(seed)
    assert any(attempt(scenario, generator, small) for _ in range(30)), "every kill came too late"

    if scenario == "creation":
        assert not Path("r.h5").exists()
    elif scenario == "extension":
        assert Path("r.h5").read_bytes() == small.read_bytes()
    else:
        left = contents("r.h5")
        done = left["done"] == 1
        for name in ("top_eigenvalue", "mse", "overlap", "status", "mse_by_iteration"):
            assert same_bits(left[name][done], full[name][done]), name

    resumed = structpca("run", *FULL, "-o", "r.h5", ranks=generator.choice([None, 2]))
    final = contents("r.h5")
    assert "damaged" not in resumed.stderr
    assert differences(final, full) == []
    assert folder_listing() == ["r.h5"]
    if scenario == "extension":
        assert np.array_equal(final["seconds"][..., :1, :100], contents(small)["seconds"])
    elif scenario != "creation":
        assert_kept(left, final)
