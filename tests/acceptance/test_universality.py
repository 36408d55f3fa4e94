"""BAMP reaches the MMSE of Haar noise also with other eigenvectors, and correlated eigenvalues."""

from pathlib import Path

import h5py
import pytest
from support import structpca

MMSE = 0.0213  # Of quartic:0 and the Rademacher prior, at an SNR of 2.3.
FASHION = Path("/usr/share/datasets/fashion-mnist/train-images-idx3-ubyte.gz")


def check_mean_mse(name, *flags):
    structpca("run", "--potential", "quartic:0", "--snr", 2.3, "--estimator", "bamp",
              "--start", "informed:0.9", *flags, "--output", "r.h5")
    with h5py.File("r.h5") as file:
        mse, n = file["mse"][...].ravel(), file["n"][0]
    error = mse.std(ddof=1) / mse.size**0.5
    print(f"{name}: N = {n}, {mse.size} trials, MSE {mse.mean():.5f} +- {error:.5f}")
    assert abs(mse.mean() - MMSE) <= 4 * error
    assert error < MMSE / 20, "the check is too coarse to tell BAMP from Fan's AMP, at 0.035"


def test_hadamard_basis():
    check_mean_mse("Hadamard", "--basis", "hadamard", "--n", 8192, "--trials", 200)


@pytest.mark.skipif(not FASHION.exists(), reason="dataset-fashion-mnist is not installed")
def test_fashion_mnist_basis():
    check_mean_mse("Fashion-MNIST", "--basis", f"data:{FASHION}", "--trials", 200)


def test_genotype_basis(data_folder):
    check_mean_mse("HapMap", "--basis", f"data:{data_folder}/hapmap3_genotypes.npy",
                   "--trials", 200)


def test_trace_ensemble():
    check_mean_mse("trace ensemble", "--spectrum", "trace", "--n", 4000, "--trials", 50)
