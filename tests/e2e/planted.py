"""Matrices with a known spike, and `structpca estimate` as a function of one."""

from types import SimpleNamespace

import h5py
import numpy as np
from support import structpca


def signal(rng, n, density=1.0):
    """Entries 0 or of one size and either sign, at norm sqrt(n)."""
    x = rng.choice([-1.0, 1.0], n) * (rng.permutation(n) < density * n)
    return x * np.sqrt(n / (x @ x))


def wigner(rng, n):
    entries = rng.standard_normal((n, n))
    return (entries + entries.T) / np.sqrt(2 * n)


def wishart(rng, n, ratio=0.5):
    samples = rng.standard_normal((n, round(n / ratio)))
    return samples @ samples.T / samples.shape[1]


def plant(noise, x, snr):
    return noise + snr / len(x) * np.outer(x, x)


def mse(x, u):
    return ((x @ x) ** 2 + (u @ u) ** 2 - 2 * (x @ u) ** 2) / (2 * len(x) ** 2)


def sample(*flags):
    """The Y and x that `structpca sample` writes to sample.h5."""
    structpca("sample", *flags, "--output", "sample.h5", "--overwrite")
    with h5py.File("sample.h5") as file:
        return file["Y"][...], file["x"][...]


def estimate(matrix, *flags):
    """Every dataset and attribute of the output, with stdout and stderr, for an array or a file."""
    if isinstance(matrix, np.ndarray):
        np.save("matrix.npy", matrix)
        matrix = "matrix.npy"
    process = structpca("estimate", matrix, "--output", "spike.h5", "--overwrite", *flags)
    with h5py.File("spike.h5") as file:
        return SimpleNamespace(stdout=process.stdout, stderr=process.stderr, **file.attrs,
                               **{name: dataset[...] for name, dataset in file.items()})
