"""Tables for the tests of `structpca pca`: planted ones, real ones, and how results are scored."""

import gzip
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse.linalg
from support import structpca


class Result(dict):
    """A file's datasets and attributes, as attributes."""

    __getattr__ = dict.__getitem__


def read_result(path):
    with h5py.File(path) as file:
        result = Result(file.attrs)
        for name, dataset in file.items():
            text = h5py.check_string_dtype(dataset.dtype)
            result[name] = list(dataset.asstr()[...]) if text else dataset[...]
    return result


def saved(table, name):
    """The name of a file that holds the table: an array, or a file already."""
    if isinstance(table, np.ndarray):
        np.save(name, table)
        return name
    return table


def pca(table, *options, output="fit.h5", **settings):
    run = structpca("pca", saved(table, "table.npy"), *options, "-o", output, "--overwrite",
                    **settings)
    return Result(read_result(output), stdout=run.stdout, stderr=run.stderr)


def project(table, *options, fit="fit.h5"):
    run = structpca("project", fit, saved(table, "new.npy"), *options, "-o", "new.h5",
                    "--overwrite")
    return Result(read_result("new.h5"), stdout=run.stdout, stderr=run.stderr)


def distance(first, second):
    """The mean squared sine of the principal angles between two spans."""
    cosines = np.linalg.qr(first)[0].T @ np.linalg.qr(second)[0]
    return 1 - np.sum(cosines**2) / first.shape[1]


def signal_shares(scores, truth):
    """The R^2 of each score on the span of the truth."""
    basis = np.linalg.qr(truth - truth.mean(axis=0))[0]
    return np.sum((basis.T @ scores)**2, axis=0) / np.sum(scores**2, axis=0)


def noise(kind, rows, columns, rng):
    """Entries of mean variance 1."""
    if kind == "poisson":
        means = rng.lognormal(0, 0.5, columns)
        return rng.poisson(means, (rows, columns)) / np.sqrt(means.mean())
    table = rng.standard_normal((rows, columns))
    if kind == "ar":
        for column in range(1, columns):
            table[:, column] = 0.7 * table[:, column - 1] + np.sqrt(0.51) * table[:, column]
    if kind == "uneven":
        scales = rng.lognormal(0, 0.5, (rows, 1))
        table *= scales / np.sqrt(np.mean(scales**2))
    return table


def group_factors(rows, rank, rng):
    """Centred factors of second moment I. Row i has the point of group i mod (rank + 1)."""
    points = rng.standard_normal((rank + 1, rank))[np.arange(rows) % (rank + 1)]
    return np.linalg.qr(points - points.mean(axis=0))[0] * np.sqrt(rows)


def planted(factors, columns, strengths, rng, kind="white", scales=1):
    """A strength of 1 is the weakest that PCA can see in white noise."""
    rows, rank = factors.shape
    loadings = np.reshape(strengths, (-1, 1)) * rng.standard_normal((rank, columns))
    return factors @ loadings / (rows * columns)**0.25 + scales * noise(kind, rows, columns, rng)


def hapmap(folder):
    """Allele counts of every marker, with NaN for a missing call, and each row's population."""
    populations = np.loadtxt(folder / "hapmap3" / "populations.txt", dtype=str)
    rows = len(populations)
    packed = np.fromfile(folder / "hapmap3" / "hapmap3.bed", np.uint8, offset=3)
    codes = packed.reshape(-1, (rows + 3) // 4, 1) >> np.uint8([0, 2, 4, 6]) & 3
    return np.array([2, np.nan, 1, 0])[codes.reshape(len(codes), -1)[:, :rows].T], populations


def real_table(folder, name):
    """With its columns centred and of variance 1, and without the constant ones."""
    if name == "hapmap3":
        table = hapmap(folder)[0]
    elif name == "pbmc":
        counts = scipy.io.mmread(folder / "pbmc_counts.mtx.gz").toarray()
        table = np.log1p(1e4 * counts / counts.sum(axis=1, keepdims=True))
    else:
        file = {"sp500": "sp500_returns.npy", "leukaemia": "leukaemia_expression.npy"}[name]
        table = np.load(folder / file).astype(float)
    table = np.nan_to_num(table - np.nanmean(table, axis=0))
    spread = table.std(axis=0)
    return table[:, spread > 0] / spread[spread > 0]


def fashion_images(count):
    file = Path("/usr/share/datasets/fashion-mnist/t10k-images-idx3-ubyte.gz")
    if not file.exists():
        pytest.skip("Fashion-MNIST is not installed")
    pixels = np.frombuffer(gzip.decompress(file.read_bytes()), np.uint8, offset=16)
    return pixels.reshape(-1, 784)[:count].astype(float)


def thinnings(table, stride, rank):
    """Five sets of every `stride`-th column, each with the first components of all the others."""
    for offset in range(5):
        given = np.arange(table.shape[1]) % stride == offset
        rest = table[:, ~given]
        start = np.random.default_rng(0).standard_normal(min(rest.shape))
        yield table[:, given], scipy.sparse.linalg.svds(rest, rank, tol=1e-4, v0=start)[0]


HOLES = ["even", "uneven", "fifth", "panels"]


def with_holes(table, pattern, rng):
    """A copy with NaN: at random, by each row's share, in a fifth of the rows, or in batches."""
    rows, columns = table.shape
    if pattern == "panels":
        places = rng.permutation(columns) / columns
        first = (rng.permutation(rows) < rows / 2)[:, None]
        missing = np.where(first, places < 0.2, (0.2 <= places) & (places < 0.8))
    else:
        shares = {"even": np.full(rows, 0.5), "uneven": rng.uniform(0.1, 0.6, rows),
                  "fifth": np.where(rng.permutation(rows) < rows / 5, 0.8, 0.02)}[pattern]
        missing = rng.random(table.shape) < shares[:, None]
    return np.where(missing, np.nan, table)


def aligned_truth(unshrunk, errors, factors):
    """The factors in the units of unbiased scores, by least squares with each row's precision."""
    design = np.column_stack([factors, np.ones(len(factors))])
    weights = 1 / errors[:, :1]
    return design @ np.linalg.lstsq(design * weights, unshrunk * weights, rcond=None)[0]


def write_plink(prefix, counts, people=None, markers=None, alleles=None):
    """PLINK 1's three files, for allele counts with NaN. Returns the name of the .bed."""
    rows, columns = counts.shape
    codes = np.zeros((columns, (rows + 3) // 4 * 4), np.uint8)
    codes[:, :rows] = np.select([counts == 2, counts == 1, counts == 0], [0, 2, 3], 1).T
    packed = np.bitwise_or.reduce(codes.reshape(columns, -1, 4) << np.uint8([0, 2, 4, 6]), axis=2)
    Path(f"{prefix}.bed").write_bytes(b"\x6c\x1b\x01" + packed.tobytes())
    people = people or [f"p{row}" for row in range(rows)]
    markers = markers or [f"m{column}" for column in range(columns)]
    Path(f"{prefix}.fam").write_text("".join(f"family {name} 0 0 0 -9\n" for name in people))
    Path(f"{prefix}.bim").write_text("".join(
        f"1\t{name}\t0\t{place + 1}\t{pair[0]}\t{pair[1]}\n"
        for place, (name, pair) in enumerate(zip(markers, alleles or ["AG"] * columns))))
    return f"{prefix}.bed"


def centre_misses(fitted, fitted_groups, placed, placed_groups):
    """For each group, how far its placed centre is from its fitted one, over that one's norm."""
    centres = {group: fitted[fitted_groups == group].mean(axis=0) for group in set(placed_groups)}
    return {group: np.linalg.norm(placed[placed_groups == group].mean(axis=0) - centre)
            / np.linalg.norm(centre) for group, centre in sorted(centres.items())}
