"""One draw of the model, for an algorithm of one's own or one of ours."""

from __future__ import annotations

import functools
import operator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import numpy.typing as npt

from ..results import InputError
from .jobs import Keywords
from .native import Array, core, real_array, warn_of
from .problem import Problem

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

STATUS_NAMES = ("converged", "moving", "collapsed", "no outlier")


@dataclass(frozen=True, eq=False)
class Estimate:
    """What an estimator made of an instance.

    | Attribute | Meaning |
    | --- | --- |
    | `estimator` | Its name |
    | `mean`, `variance` | Each entry's posterior; `variance` is None for `pca` and `blind` |
    | `column_mean`, `column_variance` | The same for v under rectangular noise; else None |
    | `status` | `converged`, `moving`, `collapsed` or `no outlier`, judged without the signal |
    | `mse_by_iteration` | The error of each iterate, up to the one at which it stopped |
    """

    estimator: str
    mean: Array
    variance: Array | None
    column_mean: Array | None
    column_variance: Array | None
    status: str
    mse_by_iteration: Array


class Instance:
    """A signal, and the observation Y that hides it. `sample` makes one.

    With `basis="haar"`, Y is drawn only as far as it is used, with exactly the law of the dense
    matrix. So its numbers depend on the order of the calls, and **each product keeps 32 N bytes**
    until the instance is deleted, and makes the next a little slower. A call that would not fit
    raises MemoryError first, and leaves the instance usable. Threads may share an instance.
    """

    def __init__(self, keys: dict[str, Any], trial: int, threads: int | None) -> None:
        if not 0 <= operator.index(trial) < 2**31:
            raise InputError(f"sample(): trial = {trial} must be from 0 to 2^31 - 1")
        keywords = Keywords().changed(keys)
        job = keywords.job("sample()")
        warn_of(job.warnings, depth=2)
        # With the spectra that were read, so that a later change to their files does not matter.
        self._keywords = Keywords(keywords.texts, job.spectra())
        self._trial = core.Trial(job, trial, threads)

    def __repr__(self) -> str:
        keys = ", ".join(f"{key} = {text}" for key, text in self._keywords.texts.items())
        return f"<structpca.Instance: {keys}>"

    @property
    def signal(self) -> Array:
        """x, of norm √N; under rectangular noise, u. It is read-only."""
        return self._trial.signal

    @property
    def column_signal(self) -> Array | None:
        """v, under rectangular noise."""
        return self._trial.column_signal if self._trial.rectangular else None

    @functools.cached_property
    def mmse(self) -> float:
        """The least possible `mse` for this model, as N grows."""
        job = self._keywords.changed({"estimator": "pca"}).job("sample()")
        return next(float(values[0]) for name, _, values in job.theory()[1] if name == "mmse")

    @property
    def operator(self) -> LinearOperator:
        """Y, never formed, for `@` and SciPy's solvers. Columns multiplied together are faster."""
        from scipy.sparse.linalg import LinearOperator

        def product(columns: Any, transposed: bool) -> Array:
            array = real_array(columns, "what Y multiplies")
            return self._trial.multiply(array.reshape(len(array), -1), transposed)

        forward = functools.partial(product, transposed=False)
        backward = functools.partial(product, transposed=True)
        return LinearOperator((len(self.signal), len(self._trial.column_signal)), matvec=forward,
                              matmat=forward, rmatvec=backward, rmatmat=backward, dtype=np.float64)

    @functools.cached_property
    def problem(self) -> Problem:
        """What an estimator in a sweep would be given for this instance."""
        return Problem(self._trial.answer)

    def run(self, estimator: str = "oamp", **keys: Any) -> Estimate:
        """Runs one of the program's estimators, and warns if it fails.

        The keywords are those job keys that leave the instance as it is, such as `iterations`,
        `start` and `assumed_prior`. As an instance's first use, it gives the numbers of
        `structpca run` with that estimator alone.
        """
        for word in keys:
            if core.key_draws(word):
                raise InputError(f"run(): {word} would change the instance; give it to sample()")
        # A basis from data may have set n.
        known = {"estimator": estimator, "n": len(self.signal)}
        job = self._keywords.changed({**keys, **known}).job("run()")
        warn_of((job.warnings if keys else []) + job.start_warnings())
        result = self._trial.run(job)
        result["status"] = STATUS_NAMES[result["status"]]
        if result["status"] in STATUS_NAMES[2:]:
            warn_of([f"{result['estimator']} ended with the status '{result['status']}', so its "
                     "mean may say nothing of the signal"])
        return Estimate(**{name: value if len(value) else None for name, value in result.items()})

    def mse(self, u: npt.ArrayLike | Estimate, v: npt.ArrayLike | None = None) -> float:
        """‖x xᵀ − u uᵀ‖² / (2 N²), which is ½ for u = 0. Under rectangular noise, give v too."""
        return self._quality(u, v)[0]

    def overlap(self, u: npt.ArrayLike | Estimate) -> float:
        """The cosine between u and `signal`, without its sign."""
        return self._quality(u.mean if isinstance(u, Estimate) else u, self.column_signal)[1]

    def _quality(self, u: Any, v: Any) -> tuple[float, float]:
        if isinstance(u, Estimate):
            u, v = u.mean, u.column_mean
        if (v is not None) != self._trial.rectangular:
            raise InputError("give an estimate v of the columns' signal if, and only if, the noise "
                             "is rectangular")
        row = _like(u, "u", self.signal)
        return self._trial.quality(row, row if v is None else _like(v, "v", self.column_signal))


def _like(values: Any, name: str, signal: Any) -> Array:
    array = real_array(values, name)
    if array.shape not in (signal.shape, (len(signal), 1)) or not np.isfinite(array).all():
        raise InputError(f"{name} must hold {len(signal)} finite numbers; its shape is "
                         f"{array.shape}")
    return np.ascontiguousarray(array.reshape(-1))


def sample(snr: float, n: int | float | None = None, *, trial: int = 0, threads: int | None = None,
           **keys: Any) -> Instance:
    """Draws Y = (snr / n) x xᵀ + Z, or its rectangular form, in memory that is linear in n.

    The keywords are job keys, as for `theory`, with one value each. `seed` and `trial` pick the
    instance that a sweep would draw. `threads` is OpenMP's number by default.

        instance = structpca.sample(snr=2.3, n=10**6, noise="quartic:0", prior="rademacher")
    """
    return Instance({"snr": snr, "n": n, **keys}, trial, threads)
