"""Measures the running times of docs/performance.md beside their baselines, on an idle machine."""

import argparse
import importlib
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PARTS = ["trial", "rectangular", "studies", "sweep", "theory", "estimate", "pca", "biobank",
         "package"]


def measure(part: str, build: Path, quick: bool) -> None:
    importlib.import_module(part).measure(build, quick)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="run just these parts")
    parser.add_argument("--quick", action="store_true", help="small sizes, to see that it works")
    parser.add_argument("--build", type=Path, default=ROOT / "build",
                        help="a build folder configured with -DSTRUCTPCA_TESTS=ON")
    options = parser.parse_args()
    build = options.build.resolve()
    sys.stdout.reconfigure(line_buffering=True)

    # Set before NumPy loads its BLAS.
    sys.path.insert(0, str(ROOT / "tests" / "e2e"))
    os.environ.update(importlib.import_module("support").SETTINGS)
    del os.environ["H5_COLL_API_SANITY_CHECK"]

    subprocess.run(["cmake", "--build", build, "--target", "structpca", "benchmarks"], check=True,
                   stdout=sys.stderr)
    for part in options.only or PARTS:
        print(f"== {part}")
        if part == "theory":
            subprocess.run([build / "tests" / "bench_theory", *["quick"] * options.quick],
                           check=True)
        else:
            # A child's peak memory starts at its parent's, so no part may inherit another's.
            with ProcessPoolExecutor(1) as fresh:
                fresh.submit(measure, part, build, options.quick).result()


if __name__ == "__main__":
    main()
