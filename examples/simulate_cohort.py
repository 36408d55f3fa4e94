"""Writes a simulated cohort as PLINK files, one set for each chromosome, and a trait.

usage: python3 simulate_cohort.py [FOLDER]

Four populations differ a little in their alleles, and in the trait. No marker acts on the trait, so
every association with it is false.
"""

import sys
from pathlib import Path

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]


def genotypes(ancestry: Array, markers: int, fst: float, rng: np.random.Generator) -> Array:
    """Allele counts of people who have these shares of each population."""
    common = rng.uniform(0.1, 0.9, markers)
    drift = rng.standard_normal((ancestry.shape[1], markers))
    frequency = ancestry @ np.clip(common + np.sqrt(fst * common * (1 - common)) * drift, 0, 1)
    return np.sum(rng.random((2, *frequency.shape)) < frequency, axis=0, dtype=float)


def write_plink(prefix: Path, counts: Array, chromosome: int) -> None:
    people, markers = counts.shape
    codes = np.zeros((markers, (people + 3) // 4 * 4), np.uint8)
    codes[:, :people] = np.array([3, 2, 0])[counts.T.astype(int)]
    packed = codes.reshape(markers, -1, 4) @ np.array([1, 4, 16, 64], np.uint8)
    prefix.with_suffix(".bed").write_bytes(b"\x6c\x1b\x01" + packed.tobytes())
    prefix.with_suffix(".fam").write_text("".join(f"f{i} p{i} 0 0 0 -9\n" for i in range(people)))
    prefix.with_suffix(".bim").write_text("".join(
        f"{chromosome} m{chromosome}_{j} 0 {1000 * (j + 1)} A G\n" for j in range(markers)))


def write_trait(path: Path, values: Array) -> None:
    path.write_text("#FID IID trait\n" + "".join(
        f"f{i} p{i} {value:.5f}\n" for i, value in enumerate(values)))


def main(folder: Path) -> None:
    rng = np.random.default_rng(0)
    ancestry = np.eye(4)[np.arange(2000) % 4]
    folder.mkdir(exist_ok=True)
    for chromosome in 1, 2, 3:
        counts = genotypes(ancestry, 1200, 0.002, rng)
        # Every sixth marker is linked to its neighbour, which it copies in most people.
        linked = rng.random((len(counts), 200)) < 0.9
        counts[:, 1::6] = np.where(linked, counts[:, ::6], counts[:, 1::6])
        write_plink(folder / f"chr{chromosome}", counts, chromosome)
    write_trait(folder / "trait.txt", ancestry @ [0, 1, 2, 3] + rng.standard_normal(len(ancestry)))


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
