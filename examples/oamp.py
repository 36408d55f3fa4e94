"""Orthogonal AMP on `problem`. In a job: estimator = oamp, python:examples/oamp.py:own_oamp"""

from collections.abc import Iterator
from typing import Any

import numpy as np


def own_oamp(problem: Any) -> Iterator[Any]:
    phi = problem.phi(problem.nodes)
    field = problem.top[1]
    strength = problem.overlap / (1 - problem.overlap)
    while True:
        field *= np.sqrt(problem.n * strength * (strength + 1) / (field @ field))
        mean, variance = problem.denoise(field, strength)
        yield mean
        chi = problem.mmse(strength)
        kappa = 1 - chi * (strength + 1)
        if kappa < 1e-12:  # The denoiser is linear, and has nothing to add.
            return
        weights = problem.weights / (chi * phi + kappa)
        strength = weights @ (phi - 1) / weights.sum()

        def response(y: Any) -> Any:
            precision = problem.phi(y)
            return (strength + 1 - precision) / (chi * precision + kappa)

        field = problem.apply(response, mean - variance.mean() * field)
