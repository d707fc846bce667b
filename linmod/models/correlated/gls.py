"""Generalized least squares: whiten the rows, then use ordinary least squares."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from linmod._checks import check_choice, check_number
from linmod._typing import Array, Column, Contrasts, Data
from linmod.design import build_design
from linmod.errors import BoundaryWarning, DataError, LinmodError, noted
from linmod.maths.criteria import bic
from linmod.maths.gls import fit_whitened, whiten
from linmod.maths.mixed import profile_deviance
from linmod.models.base import number
from linmod.models.base.groups import Groups, read_groups
from linmod.models.correlated import correlations
from linmod.models.correlated.whitened import WhitenedFit, check_reml, ordinary_start

# Where to look for ρ first, as the logit of its place in its range. The ends count as boundaries.
_GRID = np.array([-20.0, -16, -12, -9, -7, -5, -3, -2, -1, 0, 1, 2, 3, 5, 8, 12, 16, 20])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GLSFit(WhitenedFit):
    """What :func:`gls` returns. Its ``fitted``, ``residuals`` and ``predict`` use Xb alone.

    Examples
    --------
    >>> fit = lm.gls("level ~ year", lm.load_dataset("lake_huron"), correlation="ar1")
    >>> round(fit.rho, 3), round(fit.sigma, 3), fit.df_resid
    (0.825, 1.261, 96)
    """

    _correlation: str | None
    _rho: float
    _groups: Groups | None
    # n numbers that tell one given V from another, whatever their scale, without keeping V.
    _known_cov: Array | None

    @property
    def rho(self) -> float:
        """The correlation parameter; NaN if ``error_cov`` was given."""
        return self._rho

    @property
    def whitened_residuals(self) -> pd.Series:
        """The residuals after whitening, which should look independent with variance sigma^2."""
        return self._by_row(self._whitened.solution.residuals, "whitened_residual")

    @property
    def bic(self) -> float:
        """-2 loglik + k log n, with n - p in place of n for REML, as in nlme."""
        return bic(self.loglik, self._n_parameters, self.df_resid if self._reml else self.n_obs)

    def _model_cov(self) -> Array:
        variance = self._whitened.solution.rss / self.df_resid
        return variance * self._whitened.factorization.kept_cov()

    def _title(self) -> str:
        return "Generalized least squares"

    def _facts(self) -> dict[str, str]:
        facts = super()._facts()
        source = ("REML" if self._reml else "ML") if self._n_covariance else "given"
        facts["Error covariance"] = (
            "given, up to scale"
            if self._correlation is None
            else f"{self._correlation}, rho = {number(self.rho)} ({source})"
        )
        if self._groups is not None:
            facts["Groups"] = self._groups.describe()
        facts["Residual standard error"] = number(self.sigma)
        return facts | self._likelihood_facts()


def gls(
    formula: str,
    data: Data,
    *,
    error_cov: ArrayLike | None = None,
    correlation: str | None = None,
    groups: Column | None = None,
    time: Column | None = None,
    rho: float | None = None,
    reml: bool = True,
    subset: Any = None,
    contrasts: Contrasts | None = None,
    missing: str = "drop",
) -> GLSFit:
    """Generalized least squares: the b that minimises (y - Xb)' V^-1 (y - Xb).

    The errors have the covariance sigma^2 V, and sigma^2 is always estimated. Standard errors use
    the divisor n - p and treat an estimated rho as known, as nlme does. See the chapter
    "Correlated errors". ``formula``, ``data``, ``subset``, ``contrasts`` and ``missing`` are as in
    :func:`ols`.

    Parameters
    ----------
    error_cov
        V, with a row and a column for each row of the data. A frame is matched by its labels.
    correlation
        In place of ``error_cov``: ``"exchangeable"``, where any two errors of a group have the
        correlation rho, or ``"ar1"``, where errors k steps apart have rho^k.
    groups
        A column's name or n labels. Different groups are independent, and their rows may be
        mixed together. Without groups, ``"ar1"`` takes the data to be one series.
    time
        For ``"ar1"``: a column's name or n whole numbers, which may have gaps. By default the
        rows used of each group are one step apart, in the order in which they come.
    rho
        A value to use in place of the estimate.
    reml
        Whether to maximise the restricted likelihood, or else the ordinary one.

    Warns
    -----
    BoundaryWarning
        If the estimate of rho is at an end of its range.

    Examples
    --------
    >>> sleep = lm.load_dataset("sleepstudy")
    >>> fit = lm.gls("reaction ~ days", sleep, correlation="exchangeable", groups="subject")
    >>> round(fit.rho, 3), fit.se.round(3).to_dict()
    (0.589, {'Intercept': 9.747, 'days': 0.804})
    """
    _check_options(error_cov, correlation, groups, time, rho)
    check_reml(reml)
    roles = {"groups": groups, "time": time}
    extras = {role: given for role, given in roles.items() if given is not None}
    design = build_design(
        formula, data, subset=subset, contrasts=contrasts, missing=missing, extras=extras
    )
    ordinary, start = ordinary_start(design)
    rows = np.column_stack([ordinary.kept_X, design.target])
    clusters = None if groups is None else read_groups(design.extras["groups"])
    estimated = error_cov is None and rho is None
    notes: tuple[str, ...] = ()
    known_cov = None

    if error_cov is not None:
        factor, blocks = correlations.known_factor(design, error_cov)
        known_cov = factor @ np.sqrt(np.arange(2, design.n_obs + 2)) / factor[0, 0]
        (white, log_det), rho = whiten(rows, factor), np.nan
    else:
        series = clusters or Groups(np.zeros(design.n_obs, dtype=np.intp), (0,))
        blocks = series.codes
        if correlation == "ar1":
            whitener, lowest = correlations.autoregressive(design, series)
        else:
            whitener, lowest = correlations.exchangeable(series)
        if rho is None:
            # Q and the residuals give the same ρ as X and y, with far less rounding.
            conditioned = np.column_stack([ordinary.basis(), start.residuals])
            rho, notes = _estimate_rho(whitener, lowest, conditioned, reml)
        else:
            low = -1.0 if correlation == "ar1" else lowest
            purpose = "for the covariance of these rows to be positive definite"
            check_number("rho", rho, f"lie strictly between {low:.4g} and 1 {purpose}", low, 1)
        white, log_det = whitener(rows, float(rho))

    whitened = fit_whitened(white, log_det)
    return GLSFit(
        _design=design,
        _beta=ordinary.padded(whitened.solution.coef),
        _notes=notes,
        _whitened=whitened,
        _reml=bool(reml),
        _n_covariance=int(estimated),
        _blocks=blocks,
        _correlation=correlation,
        _rho=float(rho),
        _groups=clusters,
        _known_cov=known_cov,
    )


def _estimate_rho(
    whitener: correlations.Whitener, lowest: float, rows: Array, reml: bool
) -> tuple[float, tuple[str, ...]]:
    """The ρ of highest profile likelihood, and a note if it is at an end of its range."""

    def rho_at(logit: float) -> float:
        return lowest + (1 - lowest) * float(scipy.special.expit(logit))

    def loss(logit: float) -> float:
        return profile_deviance(fit_whitened(*whitener(rows, rho_at(logit)), False), reml) / 2

    losses = np.array([loss(logit) for logit in _GRID])
    if np.ptp(losses[np.abs(_GRID) <= 3]) < 1e-9 * len(rows):
        raise DataError(
            "The data say nothing about rho: every value has the same likelihood. This happens "
            "when each group has one row, or when the formula has a term for the groups. "
            "Remove that term, or use ols."
        )
    best = int(losses.argmin())
    for end in (0, -1):
        if losses[end] <= losses[best] + 1e-6:
            rho = rho_at(_GRID[end])
            return rho, noted(
                f"The estimate of rho is on the boundary of its range, at {round(rho, 4):g}, so "
                "the standard errors are not to be trusted. Look for a term that the formula "
                "lacks, or try another correlation structure.",
                BoundaryWarning,
            )
    bounds = _GRID[best - 1], _GRID[best + 1]
    found = scipy.optimize.minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-9})
    return rho_at(found.x), ()


def _check_options(error_cov: Any, correlation: Any, groups: Any, time: Any, rho: Any) -> None:
    if (error_cov is None) == (correlation is None):
        raise LinmodError(
            "Give either error_cov, a known matrix, or correlation, which is 'ar1' or "
            "'exchangeable', but not both. For independent errors, use ols."
        )
    if error_cov is not None:
        for name, given in {"groups": groups, "time": time, "rho": rho}.items():
            if given is not None:
                raise LinmodError(f"{name} goes with correlation; error_cov has no use for it.")
        return
    check_choice("correlation", correlation, ("ar1", "exchangeable"))
    if correlation == "exchangeable" and groups is None:
        raise LinmodError("correlation='exchangeable' needs groups, to say which rows are alike.")
    if correlation == "exchangeable" and time is not None:
        raise LinmodError("time goes with correlation='ar1'; exchangeable errors have no order.")
