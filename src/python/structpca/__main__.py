"""The command line: python3 -m structpca plot FILE... -o FIGURE."""

import argparse
import sys
from pathlib import Path

from .figures import KINDS, plot
from .results import InputError

EXAMPLES = """examples:
  python3 -m structpca plot sweep.h5 -o mse.png
  python3 -m structpca plot haar.h5 hadamard.h5 --log --estimator bamp -o both.pdf
  python3 -m structpca plot sweep.h5 --kind iteration --snr 2.3 -o steps.png
  python3 -m structpca plot limits.h5 --kind phase -o phases.png
"""


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def numbers(text: str) -> list[float]:
    return [float(name) for name in names(text)]


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python3 -m structpca", allow_abbrev=False,
                                     description="Analyse the results of structpca.",
                                     formatter_class=argparse.RawDescriptionHelpFormatter,
                                     epilog=EXAMPLES)
    kinds = "".join(f"  {name:<12} {kind.description}\n" for name, kind in KINDS.items())
    command = parser.add_subparsers(dest="command", required=True).add_parser(
        "plot", help="draw the figure that suits the files", allow_abbrev=False,
        description="Draws the figure that suits the files. Several sweeps are overlaid.",
        formatter_class=argparse.RawDescriptionHelpFormatter, epilog=f"kinds:\n{kinds}\n{EXAMPLES}")
    command.add_argument("files", nargs="+", metavar="FILE",
                         help="output of structpca run, merge, theory, estimate or pca")
    command.add_argument("-o", "--output", action="append", metavar="FIGURE",
                         help="a .png, .pdf or .svg file; may be repeated (default: ./FILE.png)")
    command.add_argument("--kind", choices=KINDS, metavar="KIND", help="one of the kinds below")
    command.add_argument("--log", action="store_true", help="a logarithmic MSE axis")
    command.add_argument("--label", action="append", dest="labels", metavar="TEXT",
                         help="a file's name in the legend; give it once for each file")
    command.add_argument("--dpi", type=int, default=300, help="resolution of a PNG (default: 300)")
    command.add_argument("--scores", choices=["denoised", "unshrunk"], default="denoised",
                         help="which scores of structpca pca or project to draw")
    command.add_argument("--groups", metavar="FILE",
                         help="the group of each row, which colours the scores of structpca pca")
    for axis in "noise", "prior", "n", "snr", "estimator":
        command.add_argument(f"--{axis}", type=numbers if axis in ("n", "snr") else names,
                             metavar="LIST", help=f"keep only these values of {axis}")
    return parser


def main() -> int:
    options = vars(make_parser().parse_args())
    del options["command"]
    files = options.pop("files")
    options["output"] = options["output"] or [Path(files[0]).stem + ".png"]
    try:
        plot(*files, **options)
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    print(*options["output"], sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
