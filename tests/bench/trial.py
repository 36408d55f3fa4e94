"""One trial against the dense route in NumPy and release 1.1, and trials of a very large N."""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np
from timing import output_of, timed_run

RELEASE = "694c9bf"


def dense_route(n):
    """Seconds for the QR of a Gaussian matrix, forming Y, and 110 products."""
    random = np.random.default_rng(n)
    start = time.perf_counter()
    axes, _ = np.linalg.qr(random.standard_normal((n, n)))
    vector = random.choice([-1.0, 1.0], n)
    matrix = (axes * random.uniform(-1.7, 1.7, n)) @ axes.T
    matrix += np.outer(2.3 / n * vector, vector)
    for _ in range(110):
        vector = matrix @ vector
        vector /= np.linalg.norm(vector)
    return time.perf_counter() - start


def trial_seconds(build, repeats, **keys):
    lines = [f"{key} = {value}" for key, value in {"snr": 2.3, "threads": 1, **keys}.items()]
    return float(output_of([build / "tests" / "bench_trial", repeats, *lines]))


def against_dense(build, quick):
    n, repeats = (1500, 1) if quick else (8000, 3)
    # The baseline runs in a child, since every child's peak memory starts at this process's.
    rounds = [(float(output_of([sys.executable, __file__, n])),
               trial_seconds(build, 101, n=n),
               trial_seconds(build, 101, n=n, precision="single"),
               trial_seconds(build, 1, n=n, basis="haar-dense")) for _ in range(repeats)]
    baseline, *ours = map(statistics.median, zip(*rounds))
    print(f"dense route in NumPy, N = {n}: {baseline:.1f} s")
    for name, seconds in zip(["double", "single", "haar-dense"], ours):
        print(f"one trial, {name}: {seconds:.4g} s, {baseline / seconds:,.1f} times faster")
    for size in n, 100_000 if quick else 1_000_000:
        print(output_of([build / "tests" / "bench_trial", "basis", size]), end="")


def whole_run(build, n, *flags):
    """Prints the program's peak memory over two trials, and the last estimator's error."""
    with tempfile.TemporaryDirectory() as folder:
        words = [build / "structpca", "run", "--snr", 2.3, "--n", n, "--trials", 2, *flags]
        plan = re.search(r"memory per rank: *(.*)", output_of([*words, "--dry-run"]))[1]
        _, peak = timed_run([*words, "--output", f"{folder}/r.h5"])
        with h5py.File(f"{folder}/r.h5") as results:
            miss = abs(results["mse"][..., -1] - results["mmse"][0, 0, 0]).max()
    print(f"N = {n:,}, {flags[-1] if flags else 'five estimators'}: peak {peak / 1e6:,.0f} MB, "
          f"--dry-run says {plan}; {'it' if flags else 'amp-ap'} is within {miss:.1e} of the MMSE")


def large_sizes(build, quick):
    n, repeats = (50_000, 1) if quick else (1_000_000, 3)
    for size in 8000, n:
        whole_run(build, size)
    whole_run(build, 10 * n, "--estimator", "oamp")
    whole_run(build, 50 * n, "--precision", "single", "--estimator", "oamp")
    rounds = [(trial_seconds(build, 3, n=n), trial_seconds(build, 3, n=n, threads=2),
               trial_seconds(build, 5, n=n, estimator="oamp"),
               trial_seconds(build, 3, n=10 * n, estimator="oamp")) for _ in range(repeats)]
    one, two, small, large = map(statistics.median, zip(*rounds))
    print(f"one trial, N = {n:,}: {one:.2f} s on one thread, {two:.2f} s on two; "
          f"{one / two:.2f} times faster")
    print(f"oamp alone: {small:.2f} s at N = {n:,}, {large:.2f} s at ten times that; "
          f"ratio {large / small:.1f}")


def released_program(build):
    """Release 1.1's program: $STRUCTPCA_RELEASE, or else built from this repository's history."""
    if "STRUCTPCA_RELEASE" in os.environ:
        return Path(os.environ["STRUCTPCA_RELEASE"])
    source = build / f"release-{RELEASE}"
    archive = subprocess.run(["git", "-C", Path(__file__).parents[2], "archive", RELEASE],
                             stdout=subprocess.PIPE)
    if archive.returncode != 0:
        return None
    source.mkdir(exist_ok=True)
    subprocess.run(["tar", "-x", "-C", source], input=archive.stdout, check=True)
    if subprocess.run(["cmake", "-S", source, "-B", source / "build", "-DCMAKE_UNITY_BUILD=ON"],
                      stdout=subprocess.DEVNULL).returncode != 0:
        return None
    output_of(["cmake", "--build", source / "build", "--target", "structpca", "--parallel", 2])
    return source / "build" / "structpca"


def further_trial(program, n, trials, *flags):
    """The median seconds of a run's trials after its first, and the run's peak memory."""
    with tempfile.TemporaryDirectory() as folder:
        _, peak = timed_run([program, "run", "--snr", 2.3, "--n", n, "--threads", 1, *flags,
                             "--trials", 1 + trials, "--output", f"{folder}/r.h5"])
        with h5py.File(f"{folder}/r.h5") as results:
            return float(np.median(results["seconds"][...].ravel()[1:])), peak


def against_release(build, sizes, repeats):
    released = released_program(build)
    if released is None:
        print(f"not compared with release 1.1, which needs commit {RELEASE}, librandom123-dev and "
              "libspectra-dev")
        return
    for n, trials in sizes:
        rounds = np.array([[further_trial(released, n, trials),
                            further_trial(build / "structpca", n, trials),
                            further_trial(build / "structpca", n, trials, "--precision", "single")]
                           for _ in range(repeats)])
        for place, name in enumerate(["release 1.1", "double", "single"]):
            seconds, peak = np.median(rounds[:, place], axis=0)
            ratios = rounds[:, 0, 0] / rounds[:, place, 0]
            print(f"N = {n:,}, {name}: {seconds:.4g} s and {peak / 1e6:,.1f} MB; "
                  f"{np.median(ratios):.2f} times as fast as the release "
                  f"({ratios.min():.2f} to {ratios.max():.2f})")


def measure(build: Path, quick: bool) -> None:
    against_dense(build, quick)
    if not quick or "STRUCTPCA_RELEASE" in os.environ:
        against_release(build, [(8000, 100)] + [(1_000_000, 2)] * (not quick), 1 if quick else 5)
    print(output_of([build / "tests" / "bench_trial", "iterations", 1000 if quick else 8000]),
          end="")
    large_sizes(build, quick)


if __name__ == "__main__":
    print(dense_route(int(sys.argv[1])))
