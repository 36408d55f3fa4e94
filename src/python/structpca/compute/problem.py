"""What an estimator is given. The program carries a copy of this file, so it imports no other."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import numpy.typing as npt
    from scipy.sparse.linalg import LinearOperator

    Array = npt.NDArray[np.float64]
    Function = Callable[[Array], npt.ArrayLike]
    # A question, its numbers, and the function that `apply` needs. sweep/tasks/problem.cpp answers.
    Ask = Callable[[str, Array, Callable[[Array], Array] | None], Array]


def finite_array(values: Any, name: str, length: int | None = None) -> Array:
    """Raises ValueError unless they are real and finite, and with a `length`, a vector of it."""
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold real numbers, and is a {type(values).__name__} of "
                         f"{array.dtype}")
    if length is not None and array.shape not in ((length,), (length, 1)):
        raise ValueError(f"{name} must hold {length} numbers, and its shape is {array.shape}")
    array = np.asarray(array, np.float64, order="C")
    if not -1e50 < array.min(initial=0) <= array.max(initial=0) < 1e50:
        raise ValueError(f"{name} holds NaN, infinity or a number over 1e50")
    return array if length is None else array.reshape(-1)


class Problem:
    """One matrix Y = (snr / n) x xᵀ + Z, and the model that an estimator is told. It lacks x.

    | Attribute | Meaning |
    | --- | --- |
    | `n`, `snr`, `iterations` | The size, λ, and the most estimates that a sweep takes |
    | `working_snr` | The λ that Y's outlier shows, which the built-in estimators use |
    | `overlap` | The top eigenvector's squared cosine with x at that λ; 0 without an outlier |
    | `start`, `start_overlap` | The informed start and its squared cosine; else None and 0 |
    | `nodes`, `weights` | A quadrature for the law of Z's eigenvalues |
    | `random` | A NumPy generator, seeded by the trial |
    """

    def __init__(self, ask: Ask) -> None:
        self._ask = ask
        facts = self._answer("facts").tolist()
        self.n: int = int(facts[0])
        self.snr: float = facts[1]
        self.working_snr: float = facts[2]
        self.overlap: float = facts[3]
        self.iterations: int = int(facts[4])
        self.start_overlap: float = facts[5]
        self.start = self._answer("start") if self.start_overlap > 0 else None
        self.nodes, self.weights = self._answer("law").reshape(2, -1)
        self._seed = int(facts[6])
        self.random = np.random.default_rng(self._seed)

    def _answer(self, question: str, *parts: Any) -> Array:
        return self._ask(question, np.concatenate([np.empty(0), *parts], axis=None), None)

    @functools.cached_property
    def top(self) -> tuple[float, Array]:
        """Y's top eigenvalue, and its unit eigenvector with the sign that the prior favours."""
        pair = self._answer("top")
        return float(pair[-1]), pair[:-1]

    @functools.cached_property
    def operator(self) -> LinearOperator:
        """Y, for `@` and SciPy's solvers. It needs SciPy."""
        from scipy.sparse.linalg import LinearOperator

        def product(columns: Any) -> Array:
            given = finite_array(columns, "what Y multiplies")
            return self._answer("multiply", given.T).reshape(-1, self.n).T

        return LinearOperator((self.n, self.n), matvec=product, matmat=product, rmatvec=product,
                              rmatmat=product, dtype="float64")

    def apply(self, function: Function, v: npt.ArrayLike) -> Array:
        """function(Y) v. The function takes an array, and must be smooth on the noise's support."""
        def values(places: Array) -> Array:
            return finite_array(np.broadcast_to(function(places), places.shape), "function(y)")

        return self._ask("apply", finite_array(v, "v", self.n), values)

    def denoise(self, field: npt.ArrayLike, strength: float) -> tuple[Array, Array]:
        """Each entry's posterior mean and variance, given field = strength x + √strength noise."""
        given = finite_array(field, "the field")
        both = self._answer("denoise", given, _not_negative(strength, "strength"))
        mean, variance = both.reshape(2, *given.shape)
        return mean, variance

    def mmse(self, strength: float) -> float:
        """The mean of that variance, as n grows."""
        return float(self._answer("mmse", _not_negative(strength, "strength"))[0])

    def phi(self, y: npt.ArrayLike, snr: float | None = None) -> Array:
        """φ(y) = 1 − J(y), at `working_snr` unless another is given. It is 0 at the outlier."""
        given = finite_array(y, "y")
        snr = self.working_snr if snr is None else _not_negative(snr, "snr")
        return self._answer("phi", given, snr).reshape(given.shape)


def _not_negative(value: float, name: str) -> float:
    if not 0 <= value < 1e100:
        raise ValueError(f"{name} = {value} must be finite and not negative")
    return float(value)
