"""Principal components of a table, as a scikit-learn transformer."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils import check_random_state, validation

from ..results import InputError
from .native import Array, core, nan_for_missing, viewable, warn_of


class PCA(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Principal components, denoised by a prior that is learned from the table.

    It takes the place of `sklearn.decomposition.PCA`, and computes what `structpca pca` does. Rows
    are samples. The table may be an array, a sparse matrix or a data frame; NaN is a missing value.
    An array of floats, or a CSR matrix of float64, is not copied.
    Each doubt about the fit is a `ResultWarning`.

    | Parameter | Meaning |
    | --- | --- |
    | `n_components` | How many to keep. By default those that stand clear of the noise, or one. |
    | `scale` | Brings each column to variance 1. |
    | `counts` | First takes ln(1 + 10⁴ · count / row total). |
    | `poisson` | Takes Pearson residuals of raw counts, and weighs each row by its total. |
    | `scores` | What is returned: `denoised`, `unshrunk` for a question about one row, or `pca`. |
    | `solver` | `exact`, `krylov` for a large table, or `auto` for the faster. |
    | `whiten` | Brings each fitted score to variance 1. |
    | `random_state` | Seeds the prior's fit and the held-out columns. 0 is the command's seed. |
    | `threads` | By default OpenMP's number, which `threadpoolctl` sets. |

    | After `fit` | Shape | Meaning |
    | --- | --- | --- |
    | `n_components_`, `detected_rank_` | | How many are kept, and how many are not noise |
    | `scores_`, `score_sd_`, `pca_scores_` | rows, k | Scores, their errors, and plain PCA's |
    | `unshrunk_scores_`, `unshrunk_sd_` | rows, k | Without the pull towards other rows |
    | `row_gain_` | rows | How precisely each row is measured |
    | `components_`, `pca_components_` | k, columns | Loadings of unit norm, and plain PCA's |
    | `reliability_`, `pca_reliability_` | k | The estimated share of a score that is signal |
    | `explained_variance_`, `explained_variance_ratio_`, `singular_values_` | k | Plain PCA's |
    | `mean_`, `scale_` | columns | What each column was centred and divided by |
    | `held_out_gain_`, `held_out_gain_error_` | | The gain over PCA on held-out columns |
    | `warnings_` | | The warnings' texts |
    """

    # A pickle of release 1.1 lacks these.
    poisson = False
    scores = "denoised"
    solver = "auto"

    def __init__(self, n_components: int | None = None, *, scale: bool = False,
                 counts: bool = False, whiten: bool = False,
                 random_state: int | np.random.RandomState | None = 0,
                 threads: int | None = None, poisson: bool = False,
                 scores: str = "denoised", solver: str = "auto") -> None:
        self.n_components = n_components
        self.scale = scale
        self.counts = counts
        self.whiten = whiten
        self.random_state = random_state
        self.threads = threads
        self.poisson = poisson
        self.scores = scores
        self.solver = solver

    def fit(self, X: Any, y: object = None) -> PCA:
        """Learns the components of X. y is ignored."""
        rank = self.n_components
        if rank is not None and (isinstance(rank, bool) or not isinstance(rank, numbers.Integral)):
            raise InputError(f"n_components = {rank!r} must be a whole number, or None to choose "
                             "it from the table")
        if self.scores not in ("denoised", "unshrunk", "pca"):
            raise InputError(f"scores = {self.scores!r} is none of denoised, unshrunk and pca")
        table = self._checked(X, fitting=True)
        if rank is not None and not 1 <= rank <= min(table.shape):
            raise InputError(f"n_components = {rank} must be between 1 and the least of "
                             f"n_samples = {table.shape[0]} and n_features = {table.shape[1]}")
        random = check_random_state(self.random_state)
        seeded = isinstance(self.random_state, numbers.Integral)
        fit = core.fit_table(table, rank, bool(self.scale), bool(self.counts), bool(self.poisson),
                             str(self.solver),
                             self.random_state if seeded else random.randint(2**31), self.threads)

        self.scores_: Array = fit["scores"]
        self.score_sd_: Array = fit["score_sd"]
        self.unshrunk_scores_: Array = fit["unshrunk_scores"]
        self.unshrunk_sd_: Array = fit["unshrunk_sd"]
        self.row_gain_: Array = fit["row_gain"]
        self.pca_scores_: Array = fit["pca_scores"]
        self.components_: Array = fit["loadings"].T
        self.pca_components_: Array = fit["pca_loadings"].T
        self.reliability_: Array = fit["reliability"]
        self.pca_reliability_: Array = fit["pca_reliability"]
        self.n_components_: int = self.scores_.shape[1]
        self.detected_rank_: int = fit["detected_rank"]
        self.singular_values_: Array = fit["singular_values"][:self.n_components_]
        self.explained_variance_: Array = self.singular_values_**2 / (table.shape[0] - 1)
        self.explained_variance_ratio_: Array = fit["explained_variance_ratio"]
        self.mean_: Array = fit["projection"]["column_mean"]
        self.scale_: Array = fit["projection"]["column_scale"]
        self.held_out_gain_: float = fit["held_out_gain"]
        self.held_out_gain_error_: float = fit["held_out_gain_error"]
        self.warnings_: list[str] = fit["warnings"]
        self._projection = fit["projection"]
        warn_of(self.warnings_)
        return self

    def fit_transform(self, X: Any, y: object = None) -> Array:
        """Fits X, and returns its scores."""
        return self.fit(X)._fitted_scores() / self._units()

    def transform(self, X: Any) -> Array:
        """The scores of X's rows. A row that was in the fit, or nearly, gets its fitted score.

        A new row is placed as `structpca project` does, without plain projection's shrinkage.
        """
        return self.transform_with_errors(X)[0]

    def transform_with_errors(self, X: Any) -> tuple[Array, Array]:
        """What `transform` gives, and its standard errors, or NaN where they are unknown."""
        validation.check_is_fitted(self)
        table = self._checked(X, fitting=False)
        self._fitted_scores()
        stored = {**self._projection, "pca_loadings": self.pca_components_.T}
        for name in "scores", "score_sd", "pca_scores", "unshrunk_scores", "unshrunk_sd":
            if hasattr(self, name + "_"):
                stored[name] = getattr(self, name + "_")
        scores, errors = core.project_table(stored, self.scores, table, self.threads)
        if errors.size == 0:
            errors = np.full_like(scores, np.nan)
        return scores / self._units(), errors / self._units()

    def inverse_transform(self, X: Any) -> Array:
        """The rows that these scores stand for, without noise or holes.

        Only the components that stand clear of the noise count, and denoised scores give the least
        error. With `counts` the rows are logarithms, and with `poisson` shares of a row's total.
        """
        validation.check_is_fitted(self)
        scores: Array = validation.check_array(X, dtype=np.float64)
        if scores.shape[1] != self.n_components_:
            raise InputError(f"X must have a column for each of the {self.n_components_} "
                             f"components, but its shape is {scores.shape}")
        slopes = self.pca_components_ if self.scores == "pca" else self.components_
        offsets = 0.0
        if self.scores != "pca" and "reconstruction" in self._projection:
            slopes = self._projection["reconstruction"][:, :-1].T
            offsets = self._projection["reconstruction"][:, -1]
        return (scores * self._units() @ slopes + offsets) * self.scale_ + self.mean_

    def _fitted_scores(self) -> Array:
        name = "scores_" if self.scores == "denoised" else f"{self.scores}_scores_"
        if not hasattr(self, name):
            raise InputError(f"this fit has no {self.scores} scores; fit again")
        scores: Array = getattr(self, name)
        return scores

    @property
    def _n_features_out(self) -> int:
        return self.n_components_

    def _units(self) -> Array:
        if not self.whiten:
            return np.ones(self.n_components_)
        spread = self._fitted_scores().std(axis=0, ddof=1)
        return np.where(spread > 0, spread, 1.0)

    def _checked(self, X: Any, fitting: bool) -> Any:
        rules = {"reset": fitting, "accept_sparse": "csr", "dtype": [np.float64, np.float32],
                 "ensure_min_samples": 2 if fitting else 1}
        if hasattr(X, "obsm"):
            raise InputError("X is an AnnData object; call structpca.pp.pca(adata), which fills "
                             "Scanpy's slots, or pass adata.X")
        X = nan_for_missing(X)
        if hasattr(validation, "validate_data"):  # From scikit-learn 1.6 on.
            table = validation.validate_data(self, X, ensure_all_finite="allow-nan", **rules)
        else:
            table = self._validate_data(X, force_all_finite="allow-nan", **rules)
        table = viewable(table, "X", single=True)
        if self.counts or self.poisson:
            values = table if isinstance(table, np.ndarray) else table.data
            if (least := np.fmin.reduce(values, axis=None, initial=0)) < 0:
                # scikit-learn's tag `positive_only` promises the first words.
                raise InputError(f"Negative values in data: X holds {least:g}, and no count "
                                 "may be negative")
        return table

    def _more_tags(self) -> dict[str, bool]:
        return {"allow_nan": True, "requires_positive_X": bool(self.counts or self.poisson)}

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        tags.input_tags.positive_only = bool(self.counts or self.poisson)
        return tags
