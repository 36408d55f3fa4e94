"""How a sweep scales: two ranks against one, idle ranks, a million tiny tasks, and the master."""

import contextlib
import statistics
import sys
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

from support import ROOT, execute, spawn  # noqa: E402
from sweeps import LONG_TRIALS, rank_pids  # noqa: E402

TINY = ("--snr", 2, "--n", "2,4,8,16", "--estimator", "pca")


def run_words(build, output, ranks, *job):
    return ["mpirun", "-n", ranks, build / "structpca", "run", *job, "-o", output, "--overwrite"]


def seconds_of(words, output):
    """Of the whole run, and of its trials summed. Ranks are bound to cores, as by default."""
    start = time.perf_counter()
    execute(words, env={"OMPI_MCA_hwloc_base_binding_policy": None})
    seconds = time.perf_counter() - start
    with h5py.File(output) as results:
        return seconds, results["seconds"][...].sum()


def cpu_seconds(pid):
    threads = Path(f"/proc/{pid}/task").glob("*/schedstat")
    return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9


def two_ranks(build, output, quick):
    job = [ROOT / "jobs" / "paper" / "main.ini", *(["--trials", 2] if quick else [])]
    # The runs are short, so a shared machine's drift needs many pairs to average out.
    pairs = np.array([[seconds_of(run_words(build, output, ranks, *job), output)
                       for ranks in (1, 2)] for _ in range(1 if quick else 15)])
    (one, trials_one), (two, trials_two) = np.median(pairs, axis=0)
    ratios = pairs[:, 0, 0] / pairs[:, 1, 0]
    print(f"main.ini, start-up and theory included: {one:.2f} s on one rank, {two:.2f} s on two; "
          f"{one / two:.2f} times faster (single pairs: {ratios.min():.2f} to {ratios.max():.2f})")
    print(f"its trials take {trials_two / trials_one:.2f} times as long when two run at once")


def idle_ranks(build, output, quick):
    window = 2 if quick else 10
    with spawn(run_words(build, output, 6, *LONG_TRIALS[:-1], 1)) as process:
        process.stderr.readline()
        time.sleep(2)
        pids = rank_pids(process)
        before = {rank: cpu_seconds(pid) for rank, pid in pids.items()}
        time.sleep(window)
        share = {rank: (cpu_seconds(pid) - before[rank]) / window for rank, pid in pids.items()}
        process.terminate()
        process.wait()
    del share[max(share, key=share.get)]
    print("six ranks and one trial: the idle ranks use " +
          ", ".join(f"{share[rank]:.1%} (rank {rank})" for rank in sorted(share)) + " of a core")


def tiny_tasks(build, output, tasks):
    """Tasks per second once the file exists, so that start-up favours no size; rank 0's peak."""
    with spawn(run_words(build, output, 2, *TINY, "--trials", tasks // 4)) as process:
        process.stderr.readline()
        start = time.perf_counter()
        status = Path(f"/proc/{rank_pids(process)[0]}/status")
        peak = 0
        with contextlib.suppress(OSError, IndexError):
            while True:
                peak = 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
                time.sleep(0.02)
        rate = tasks / (time.perf_counter() - start)
        assert process.wait() == 0
    return rate, peak


def many_tasks(build, output, quick):
    rates = []
    for tasks in (20_000, 200_000) if quick else (100_000, 1_000_000):
        runs = [tiny_tasks(build, output, tasks) for _ in range(1 if quick else 3)]
        rate, peak = map(statistics.median, zip(*runs))
        rates.append(rate)
        print(f"{tasks:,} tiny tasks on two ranks: {rate:,.0f} a second; "
              f"the master peaks at {peak / 1e6:.1f} MB")
    print(f"the larger sweep runs at {rates[1] / rates[0]:.0%} of the smaller one's rate")


def measure(build: Path, quick: bool) -> None:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "sweep.h5")
        for part in (two_ranks, idle_ranks, many_tasks):
            part(build, output, quick)
        words = ["mpirun", "-n", 2, build / "tests" / "bench_scheduler", output]
        print(execute(words).stdout, end="")
