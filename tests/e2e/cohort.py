"""A simulated cohort of any size, as PLINK's files, and the error of its components."""

from pathlib import Path

import numpy as np
from table_data import distance


def populations(size: int) -> np.ndarray:
    return np.arange(size) * 9 // size


def write_cohort(prefix: str, size: int) -> None:
    """Three continents of three populations each, which PCA can only just tell apart."""
    rng = np.random.default_rng(0)
    bounds = np.searchsorted(populations(size), range(10))
    with open(f"{prefix}.bed", "wb") as file:
        file.write(b"\x6c\x1b\x01")
        for _ in range(size // 20):
            f = rng.uniform(0.1, 0.9, (20, 1))
            for drift in 0.02, 9.9 / size:
                f = np.repeat(f, 3, axis=1)
                f = np.clip(rng.normal(f, np.sqrt(drift * f * (1 - f))), 0.01, 0.99)
            cuts = np.uint16(65535 * np.array([f**2, 1 - (1 - f)**2]))
            draws = rng.bit_generator.random_raw(5 * size).view(np.uint16).reshape(20, size)
            codes = np.empty(draws.shape, np.uint8)
            for group in range(9):
                own = slice(*bounds[group:group + 2])
                codes[:, own] = (draws[:, own] > cuts[0, :, group, None]) * np.uint8(2)
                codes[:, own] += draws[:, own] > cuts[1, :, group, None]
            fours = codes.view("<u4")
            file.write(np.uint8(fours | fours >> 6 | fours >> 12 | fours >> 18).tobytes())
    Path(f"{prefix}.fam").write_text("".join(f"f p{i} 0 0 0 -9\n" for i in range(size)))
    Path(f"{prefix}.bim").write_text("".join(f"1 m{j} 0 {j + 1} A G\n" for j in range(size)))


def error(scores: np.ndarray) -> float:
    truth = np.eye(9)[populations(len(scores))][:, 1:]
    return distance(scores[:, :8], truth - truth.mean(axis=0))
