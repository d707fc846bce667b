"""Fits whose estimates have a covariance matrix, and so tests and intervals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from linmod._checks import check_choice, check_level
from linmod._typing import Array, Positions
from linmod.errors import LinmodError
from linmod.maths import criteria
from linmod.maths.inference import scheffe_multiplier, t_multiplier, t_p_value, wald
from linmod.models.base.fit import Fit
from linmod.models.base.groups import Groups
from linmod.models.base.tables import titled

# A correlation matrix with an eigenvalue this small is singular but for rounding.
_SINGULAR = 1e-13
_METHODS = {
    None: "",
    "bonferroni": "Bonferroni",
    "scheffe": "Scheffé",
    "holm": "Holm",
    "tukey": "Tukey",
}


@dataclass(frozen=True, eq=False)
class Covariance:
    """A covariance to use in place of the model's own, with the df of its t statistics."""

    matrix: Array
    df: float | None
    description: str
    clusters: Groups | None = None  # Old pickles have none.


@dataclass(frozen=True, eq=False)
class Working:
    """Rows for which the estimating equations read Σ wᵢ eᵢ xᵢ = 0, with derivative −XᵀWX.

    There is one row for each row used, and no column for a coefficient that is NaN.
    """

    X: Array
    residuals: Array
    weights: Array | None = None
    # Whitening mixes the rows that share a number here, so no cluster may split them.
    blocks: Positions | None = None


def multiplier(
    level: float, df: float | None, adjust: str | None = None, count: int = 1, dimension: int = 1
) -> float:
    """How many standard errors an interval reaches on each side.

    Bonferroni's holds for ``count`` intervals at once, and Scheffé's for every combination in a
    space of this ``dimension``.
    """
    check_choice("adjust", adjust, (None, "bonferroni", "scheffe"))
    alpha = 1 - check_level(level)
    if df == 0:
        return np.nan
    if adjust == "scheffe":
        return scheffe_multiplier(alpha, df, max(dimension, 1))
    return t_multiplier(alpha, df, max(count, 1) if adjust == "bonferroni" else 1)


def wald_table(
    estimate: Array, se: Array, index: pd.Index, df: float | None, reach: float
) -> pd.DataFrame:
    """The columns that every table of estimates has. Intervals span ``reach`` standard errors."""
    statistic, lower, upper = wald(estimate, se, reach)
    columns = {"estimate": estimate, "se": se, "statistic": statistic}
    columns |= {"p_value": t_p_value(statistic, df), "lower": lower, "upper": upper}
    return pd.DataFrame(columns, index=index)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WaldFit(Fit):
    """A fit with standard errors."""

    _robust: Covariance | None = None
    _kept_cov: Array | None = None  # for an estimator that finds the covariance as it fits

    @property
    def rank(self) -> int:
        """The number of coefficients that could be estimated."""
        return int(np.count_nonzero(~np.isnan(self._beta)))

    @property
    def df_resid(self) -> int:
        """The residual degrees of freedom, n less the rank."""
        return self.n_obs - self.rank

    @property
    def cov(self) -> pd.DataFrame:
        """The estimated p x p covariance matrix of the coefficients."""
        names = self._design.columns
        return pd.DataFrame(self._cov, index=names.view(), columns=names.view(), copy=True)

    @property
    def se(self) -> pd.Series:
        """The standard errors of the coefficients."""
        return self._by_column(self._se, "se")

    def table(self, level: float = 0.95) -> pd.DataFrame:
        """A row for each coefficient, testing that it is 0.

        The columns are ``estimate``, ``se``, ``statistic``, the two-sided ``p_value``, and the
        ``lower`` and ``upper`` ends of the interval at this level.
        """
        reach = multiplier(level, self._df)
        table = wald_table(self._beta, self._se, self._design.columns.view(), self._df, reach)
        return self._titled(table, "Coefficients", level)

    def confint(self, level: float = 0.95) -> pd.DataFrame:
        """Each coefficient's own confidence interval, in the columns ``lower`` and ``upper``."""
        return self._titled(self.table(level)[["lower", "upper"]], "Confidence intervals", level)

    def _titled(
        self,
        table: pd.DataFrame,
        what: str,
        level: float,
        adjust: str | None = None,
        kind: str = "confidence",
    ) -> pd.DataFrame:
        """A table of estimates from this fit, which says how its tests and intervals were made."""
        method = _METHODS[adjust]
        intervals = f"{100 * level:.10g}% {kind} intervals"
        # Holm's method is a sequence of tests, with no simple intervals of its own.
        widened = "Bonferroni" if adjust == "holm" else method
        notes = {
            "statistic": self._law,
            "p_value": method and f"{method}-adjusted p-values",
            "lower": f"simultaneous {intervals} ({widened})" if method else intervals,
        }
        return titled(table, f"{what}: {self.formula}{self._covariance_remark}", notes)

    @property
    def _law(self) -> str:
        return "z statistics" if self._df is None else f"t statistics on {self._df:,.10g} df"

    @property
    def _covariance_remark(self) -> str:
        return "" if self._robust is None else f"; covariance: {self._robust.description}"

    def _model_cov(self) -> Array | None:
        """The covariance of the estimable coefficients, or None where there is no estimate."""
        return self._kept_cov

    def _model_df(self) -> float | None:
        """The df of the t statistics, or None where they are taken as normal."""
        return self.df_resid

    @cached_property
    def _cov(self) -> Array:
        if self._robust is not None:
            return self._robust.matrix
        kept, cov = ~np.isnan(self._beta), np.full((len(self._beta),) * 2, np.nan)
        if (inner := self._model_cov()) is not None:
            cov[kept[:, None] & kept] = inner.ravel()
        return cov

    @property
    def _df(self) -> float | None:
        return self._model_df() if self._robust is None else self._robust.df

    @cached_property
    def _se(self) -> Array:
        return np.sqrt(self._cov.diagonal())

    def _se_of(self, combinations: Array) -> Array:
        """The standard error of each row's combination of the coefficients."""
        kept = ~np.isnan(self._se)
        rows = combinations[:, kept]
        variances = np.einsum("ij,ij->i", rows @ self._cov[np.ix_(kept, kept)], rows)
        # A coefficient with no standard error spoils only the combinations that involve it.
        variances[combinations[:, ~kept & ~np.isnan(self._beta)].any(axis=1)] = np.nan
        return np.sqrt(np.maximum(variances, 0))

    def _cov_root(self, L: Array) -> Array:
        """The upper triangular U with UᵀU = Cov(Lb), or NaN if the fit has no error to estimate."""
        # A coefficient with no standard error must not spoil a test that does not involve it.
        kept = ~np.isnan(self._beta) & L.any(axis=0)
        cov = L[:, kept] @ self._cov[np.ix_(kept, kept)] @ L[:, kept].T
        if not np.isfinite(cov).all() or not (self._se > 0).any():
            return np.full_like(cov, np.nan)
        se = np.sqrt(np.maximum(cov.diagonal(), 0))
        if not se.all() or np.linalg.eigvalsh(cov / np.outer(se, se))[0] < _SINGULAR * len(L):
            raise LinmodError(
                f"The estimated covariance of these {len(L)} combinations is singular, as happens "
                "when there are too few clusters or the predictors are nearly collinear. "
                "Ask about fewer at once."
            )
        return np.asarray(np.linalg.cholesky(cov)).T

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"": self.table()}

    def _facts(self) -> dict[str, str]:
        facts = {"Table": f"{self._law}, 95% intervals"}
        if self._robust is not None:
            facts["Standard errors"] = self._robust.description
        return facts


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LikelihoodFit(WaldFit):
    """A fit that maximises a likelihood."""

    @property
    def loglik(self) -> float:
        """The maximised log-likelihood, with all its constants."""
        raise NotImplementedError

    @property
    def aic(self) -> float:
        """-2 loglik + 2k, where k counts the coefficients and any estimated variance or shape."""
        return criteria.aic(self.loglik, self._n_parameters)

    @property
    def bic(self) -> float:
        """-2 loglik + k log n, with k as for ``aic``."""
        return criteria.bic(self.loglik, self._n_parameters, self.n_obs)

    @property
    def _n_parameters(self) -> int:
        return self.rank + 1  # the coefficients and σ²

    def _working(self) -> Working:
        """The last least-squares step, from which ``sandwich`` works."""
        raise NotImplementedError
