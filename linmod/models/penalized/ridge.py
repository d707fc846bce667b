"""Ridge regression: least squares with a quadratic penalty. The formulas are in ``maths.ridge``."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from linmod._checks import as_floats, check_choice, listing
from linmod._typing import Array, Contrasts, Data, Seed
from linmod.design import Design, build_design
from linmod.errors import DataError, LinmodError
from linmod.maths import ridge as maths
from linmod.models.base import number, titled
from linmod.models.penalized.penalized_fit import (
    GRID_SIZE,
    PenalizedFit,
    PenalizedPath,
    check_lam,
    check_lams,
    check_least_squares_is_unique,
    deal,
    read_lam,
)
from linmod.models.penalized.ridge_spectrum import Spectrum, decompose, diagonalize, read_penalty
from linmod.models.penalized.standardizing import Scaling, scale_columns, warn_of_constant_columns

# The default grid runs until each direction is within a thousandth of being kept whole, or lost.
_GRID_MARGIN = 1e3


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RidgeFit(PenalizedFit):
    """What :func:`ridge` gives. Its fitted values are Hy, where H = Z(Z'Z + lam D)^-1 Z'.

    See the chapter "Choosing λ, and the lasso".

    Examples
    --------
    >>> fit = lm.ridge("y ~ .", lm.load_dataset("cement"), lam=1)
    >>> fit.lam, round(fit.edf, 2), round(fit.loo, 2)
    (1.0, 3.62, 8.83)
    """

    _spectrum: Spectrum

    @property
    def edf(self) -> float:
        """The effective degrees of freedom, which are the trace of H and count the intercept."""
        return self._spectrum.edf(np.array([self.lam])).item()

    @property
    def leverage(self) -> pd.Series:
        """The diagonal of H."""
        Q, U, d = self._spectrum.Q, self._spectrum.U, self._spectrum.d
        return self._by_row(np.sum(Q**2, axis=1) + maths.leverages(U, d, self.lam), "leverage")

    @property
    def gcv(self) -> float:
        """The generalized cross-validation error, (RSS/n) / (1 - edf/n)^2."""
        return self._criteria["gcv"].item()

    @property
    def loo(self) -> float:
        """The leave-one-out error, the mean of (e_i / (1 - h_i))^2, with the scaling fixed."""
        return self._criteria["loo"].item()

    @cached_property
    def _criteria(self) -> dict[str, Array]:
        return self._spectrum.criteria(self._design.target, np.array([self.lam]))

    def _title(self) -> str:
        return "Ridge regression"

    def _facts(self) -> dict[str, str]:
        errors = {"GCV": number(self.gcv), "Leave-one-out error": number(self.loo)}
        return super()._facts() | errors


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RidgePath(PenalizedPath[RidgeFit]):
    """What :func:`ridge_path` gives. Its ``criteria`` are ``edf``, ``rss``, ``gcv`` and ``loo``.

    With ``folds`` or ``seed`` they include ``cv`` and ``cv_se``, as for the lasso.
    See the chapters "Ridge regression" and "Choosing λ, and the lasso".

    Examples
    --------
    >>> path = lm.ridge_path("y ~ .", lm.load_dataset("cement"), lams=[0.01, 0.1, 1])
    >>> path.best("gcv").lam, path.at(0).edf
    (0.1, 5.0)
    """

    _title = "Ridge"
    _rules = ("gcv", "loo", "cv", "1se")

    _spectrum: Spectrum
    _options: dict[str, Any] | None = None  # for refitting; old pickles have none

    def at(self, lam: float) -> RidgeFit:
        """The fit at any λ, whether or not it is on the grid, with no new decomposition."""
        lam = check_lam(lam)
        if lam == 0:
            check_least_squares_is_unique(self._design)
        gamma = self._spectrum.coefficients(self._design.target, np.array([lam]))[:, 0]
        return RidgeFit(
            _design=self._design,
            _beta=self._scaling.to_original(gamma),
            lam=lam,
            _scaling=self._scaling,
            _spectrum=self._spectrum,
            _recipe=None if self._options is None else (ridge, self._options | {"lam": lam}),
        )

    def risk(self, truth: ArrayLike | Mapping[str, float], sigma: float) -> pd.DataFrame:
        """The exact ``squared_bias``, ``variance`` and ``mse`` at each λ, for a supposed truth.

        ``truth`` holds all p true coefficients in the original units, and ``sigma`` is the
        standard deviation of uncorrelated errors. Each result is a sum over the coefficients
        other than the intercept, on the scale that is penalised: standardized, by default.

        Examples
        --------
        >>> cement = lm.load_dataset("cement")
        >>> path = lm.ridge_path("y ~ .", cement, lams=[0, 0.1])
        >>> path.risk([80, 1.3, 0.3, -0.1, -0.3], sigma=2.5).mse.round(1).tolist()
        [324.1, 12.8]
        """
        if isinstance(sigma, bool) or not isinstance(sigma, Real) or not 0 <= float(sigma) < np.inf:
            raise LinmodError(f"sigma must be a finite number, zero or more, not {sigma!r}.")
        beta, rows = _read_truth(truth, self._design), self._scaling.predictors
        expected = self._spectrum.coefficients(self._design.X @ beta, self._lams)
        squared_bias = maths.squared_bias(expected[rows].T, self._scaling.to_scaled(beta)[rows])
        d, V = self._spectrum.d, self._spectrum.penalized_map[rows]
        of_free = np.square(sigma * self._spectrum.free_map[rows]).sum()
        variance = of_free + maths.total_variance(d, V, sigma, self._lams[:, None])
        columns = {"squared_bias": squared_bias, "variance": variance}
        table = self._by_lam(columns | {"mse": squared_bias + variance})
        return titled(table, f"Risk of the ridge coefficients: {self._design.text}")

    @property
    def _edf(self) -> Array:
        return self._spectrum.edf(self._lams)

    @cached_property
    def _criteria(self) -> dict[str, Array]:
        found = self._spectrum.criteria(self._design.target, self._lams)
        return found if self._fold_of is None else found | self._cv

    def _solve(self, training: Design) -> Array:
        if self._options is None:
            raise LinmodError("This path was saved without its penalty. Call ridge_path again.")
        spectrum, scaling = _reduce(training, **self._options)
        return scaling.to_original(spectrum.coefficients(training.target, self._lams))


def ridge(
    formula: str,
    data: Data,
    *,
    lam: float | str,
    standardize: bool = True,
    penalize_intercept: bool = False,
    penalty: ArrayLike | None = None,
    lams: ArrayLike | None = None,
    folds: int | None = None,
    seed: Seed = 0,
    subset: Any = None,
    contrasts: Contrasts | None = None,
    missing: str = "drop",
) -> RidgeFit:
    """Ridge regression: the b that minimises RSS + lam b'Db. There may be more columns than rows.

    By default b holds the coefficients of the standardized columns, and b'Db is the sum of their
    squares, dummies included and the intercept left out. The response is never scaled, and the
    estimates are given in the original units. See the chapter "Ridge regression".

    Parameters
    ----------
    formula, data, subset, contrasts, missing
        As in :func:`ols`.
    lam
        Zero or more; or ``"gcv"`` or ``"loo"``, for the value in ``lams`` with the smallest
        generalized or leave-one-out cross-validation error. Both hold the scaling fixed. ``"cv"``
        takes the smallest k-fold error, scaling each training set afresh, and ``"1se"`` the largest
        value within one standard error of that.
    standardize
        Divide each column by its standard deviation (divisor n - 1), having centred it if the
        model has an intercept. R's ``MASS::lm.ridge`` divides by n, so its lambda is
        ``lam * n / (n - 1)``.
    penalize_intercept
        Take D = I. With standardized columns, the intercept that shrinks is the fit at the means.
    penalty : shape (p, p), or (p - 1, p - 1) without the intercept
        Any positive semi-definite D. A frame labelled by coefficients leaves free those that it
        does not name. Pass ``standardize=False`` if D is meant for the original units.
    lams
        The grid from which a criterion chooses; by default that of :func:`ridge_path`.
    folds, seed
        For ``"cv"`` and ``"1se"`` only, as in :func:`lasso_path`.

    Warns
    -----
    DataWarning
        If a column is constant. Its coefficient is 0.
    LinmodWarning
        If the chosen value is at the edge of the grid.

    Examples
    --------
    >>> fit = lm.ridge("y ~ .", lm.load_dataset("cement"), lam=1)
    >>> fit.coef.round(2).to_dict()
    {'Intercept': 86.52, 'x1': 1.13, 'x2': 0.29, 'x3': -0.26, 'x4': -0.35}
    """
    lam = read_lam(lam, RidgePath._rules, lams, folds, seed)
    path = ridge_path(
        formula,
        data,
        lams=lams if isinstance(lam, str) else [lam],
        standardize=standardize,
        penalize_intercept=penalize_intercept,
        penalty=penalty,
        folds=folds,
        seed=seed,
        subset=subset,
        contrasts=contrasts,
        missing=missing,
    )
    return path.best(lam) if isinstance(lam, str) else path.at(lam)


def ridge_path(
    formula: str,
    data: Data,
    *,
    lams: ArrayLike | None = None,
    standardize: bool = True,
    penalize_intercept: bool = False,
    penalty: ArrayLike | None = None,
    folds: int | None = None,
    seed: Seed = 0,
    subset: Any = None,
    contrasts: Contrasts | None = None,
    missing: str = "drop",
) -> RidgePath:
    """Ridge regression at many values of lambda, from one singular value decomposition.

    If the penalised columns are U diag(d) V', their coefficients are V diag(d / (d^2 + lam)) U'y.
    By default ``lams`` has 100 values, evenly spaced on a log scale from a thousandth of the
    smallest d^2 to a thousand times the largest. The other options are those of :func:`ridge`.
    GCV counts the intercept as a degree of freedom, which R's ``MASS::lm.ridge`` does not.
    See the chapters "Ridge regression" and "Choosing λ, and the lasso".

    Examples
    --------
    >>> path = lm.ridge_path("y ~ .", lm.load_dataset("cement"), lams=[0, 1, 100])
    >>> path.coef["x3"].round(2).tolist(), path.criteria["edf"].round(2).tolist()
    ([0.1, -0.26, -0.12], [5.0, 3.62, 1.39])
    """
    grid = None if lams is None else check_lams(lams)
    design = build_design(formula, data, subset=subset, contrasts=contrasts, missing=missing)
    spectrum, scaling = _reduce(design, standardize, penalize_intercept, penalty)
    if penalty is None:
        warn_of_constant_columns(design, scaling)
    options = {"standardize": standardize, "penalize_intercept": penalize_intercept}
    if grid is None:
        d = spectrum.d if spectrum.d.size else np.ones(1)
        grid = np.geomspace(d[-1] ** 2 / _GRID_MARGIN, d[0] ** 2 * _GRID_MARGIN, GRID_SIZE)
    elif not grid.all():
        check_least_squares_is_unique(design)
    return RidgePath(
        _design=design,
        _scaling=scaling,
        _lams=grid,
        _betas=scaling.to_original(spectrum.coefficients(design.target, grid)),
        _spectrum=spectrum,
        _options=options | {"penalty": deepcopy(penalty)},
        _fold_of=None if folds is None and seed == 0 else deal(design.n_obs, folds, seed),
    )


def _reduce(
    design: Design, standardize: bool, penalize_intercept: bool, penalty: ArrayLike | None
) -> tuple[Spectrum, Scaling]:
    check_choice("penalize_intercept", penalize_intercept, (True, False))
    if penalize_intercept and design.intercept is None:
        raise LinmodError(f"{design.text!r} has no intercept. Leave out penalize_intercept.")
    if penalize_intercept and penalty is not None:
        raise LinmodError(
            "Give penalty or penalize_intercept, not both: a penalty matrix with a row and a "
            "column for the intercept says for itself what happens to it."
        )
    D = None if penalty is None else read_penalty(penalty, design)
    free_intercept = not penalize_intercept
    if D is not None and design.intercept is not None:
        free_intercept = not D[design.intercept].any()
    Z, scaling = scale_columns(design, standardize, free_intercept=free_intercept)
    if D is None:
        basis, free = None, ~scaling.predictors & free_intercept
    elif standardize and scaling.silent.any():
        raise DataError(
            f"{listing(design.columns[scaling.silent])} is constant in the rows used, so it has no "
            "standardized coefficient for penalty to act on. Remove it, or use standardize=False."
        )
    else:
        basis, free = diagonalize(D)
    return decompose(design, Z, scaling.lengths(Z), free, basis), scaling


def _read_truth(truth: ArrayLike | Mapping[str, float], design: Design) -> Array:
    names = design.columns
    wanted = f"truth must give one finite number for each of {listing(names)}."
    if isinstance(truth, Mapping | pd.Series):
        truth = [truth[name] for name in names] if set(truth.keys()) == set(names) else []
    beta = as_floats(truth, wanted)
    if beta.shape != names.shape or not np.isfinite(beta).all():
        raise LinmodError(wanted)
    return beta
