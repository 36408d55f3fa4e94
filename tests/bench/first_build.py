"""Times a clean ./quickstart at each of some commits, in fresh clones. Needs an idle machine."""

import argparse
import statistics
import subprocess
import tempfile
from pathlib import Path

from timing import timed_run

ROOT = Path(__file__).resolve().parents[2]


def time_quickstart(commit: str) -> tuple[float, float]:
    """Seconds, and the peak resident bytes of its largest process."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, folder], check=True)
        subprocess.run(["git", "-C", folder, "checkout", "--quiet", commit], check=True)
        return timed_run([f"{folder}/quickstart", "--no-install"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commits", nargs="+", help="the first is the baseline")
    parser.add_argument("--rounds", type=int, default=4)
    options = parser.parse_args()
    runs = {commit: [] for commit in options.commits}
    for number in range(options.rounds):
        # Every other round runs backwards, so that a drift of the host's speed favours nobody.
        for commit in options.commits[::-1 if number % 2 else 1]:
            runs[commit].append(time_quickstart(commit))
            print(f"round {number + 1}, {commit}: {runs[commit][-1][0]:.1f} s", flush=True)
    baseline, _ = zip(*runs[options.commits[0]])
    for commit, results in runs.items():
        seconds, peaks = zip(*results)
        ratios = [own / other for own, other in zip(seconds, baseline)]
        print(f"{commit}: {statistics.median(seconds):.0f} s, {statistics.median(ratios):.2f} "
              f"times the first ({min(ratios):.2f} to {max(ratios):.2f}), "
              f"{max(peaks) / 1e9:.2f} GB")


if __name__ == "__main__":
    main()
