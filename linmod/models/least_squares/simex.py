"""Correcting least squares for measurement error, by simulation and extrapolation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from linmod._checks import as_floats, check_count, generator, listing, not_among
from linmod._typing import Array, Contrasts, Data, Seed
from linmod.design import Design, build_design, new_rows
from linmod.design.values import Factor, holds_numbers, to_floats
from linmod.errors import DataError, DegenerateFitWarning, LinmodError, noted
from linmod.linalg import Factorization, Solution, factorize
from linmod.linalg.triangular import invert_upper
from linmod.maths.confounding import extrapolation_weights, remeasure
from linmod.models.base import WaldFit
from linmod.models.base.rank import blank_unseen, factorize_design
from linmod.models.least_squares.ols import is_perfect


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SimexFit(WaldFit):
    """What :func:`simex` returns. ``predict`` takes the predictors to be free of error.

    Examples
    --------
    >>> fit = lm.simex("dist ~ speed", lm.load_dataset("cars"), error_var={"speed": 4}, seed=1)
    >>> fit.path["speed"].round(1).to_dict()
    {0.0: 3.9, 0.5: 3.7, 1.0: 3.5, 1.5: 3.3, 2.0: 3.1}
    """

    _lams: Array
    _path: Array
    _description: str

    @property
    def path(self) -> pd.DataFrame:
        """The mean coefficients at each lambda. The first row, at 0, is least squares."""
        index = pd.Index(self._lams, name="lam", copy=True)
        return pd.DataFrame(self._path, index, self._design.columns.view(), copy=True)

    @property
    def naive(self) -> pd.Series:
        """The least-squares coefficients, which ignore the measurement error."""
        return self._by_column(self._path[0], "estimate")

    def _title(self) -> str:
        return "SIMEX"

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"": self.table().assign(naive=self._path[0])}

    def _facts(self) -> dict[str, str]:
        return super()._facts() | {"Extrapolation": self._description}


def simex(
    formula: str,
    data: Data,
    *,
    error_var: Mapping[str, float] | pd.Series | pd.DataFrame,
    lams: Sequence[float] = (0.5, 1.0, 1.5, 2.0),
    reps: int = 200,
    degree: int = 2,
    seed: Seed = 0,
    subset: Any = None,
    contrasts: Contrasts | None = None,
    missing: str = "drop",
) -> SimexFit:
    """Least squares, corrected for classical measurement error in the predictors.

    Normal noise with lambda times the errors' covariance is added to the columns, and every term
    that uses them is computed again. A polynomial in lambda through the mean coefficients is then
    read at lambda = -1. That removes most of a moderate attenuation, and less of a severe one.

    The standard errors are a sandwich of each case's extrapolated influence. They take
    ``error_var`` as known, and do not allow for the bias that is left. See the chapter
    "Confounding and measurement error". ``formula``, ``data``, ``subset``, ``contrasts`` and
    ``missing`` are as in :func:`ols`.

    Parameters
    ----------
    error_var
        Maps a column to the variance of its measurement error. For correlated errors, a
        covariance matrix as a frame labelled by the columns.
    lams
        The positive multiples of that covariance to add; 0 is always included.
    reps
        The number of noisy data sets for each lambda.
    degree
        Of the polynomial. A higher one leaves less bias and has more variance.
    seed
        A whole number or a generator; None gives new noise every time.

    Examples
    --------
    >>> fit = lm.simex("dist ~ speed", lm.load_dataset("cars"), error_var={"speed": 4}, seed=1)
    >>> float(fit.naive["speed"].round(1)), float(fit.coef["speed"].round(1))
    (3.9, 4.5)
    """
    reps, degree = check_count("reps", reps), check_count("degree", degree)
    grid = _read_lams(lams, degree)
    design = build_design(formula, data, subset=subset, contrasts=contrasts, missing=missing)
    names, root = _error_root(error_var, design)
    factorization = factorize_design(design)
    naive, kept = factorization.solve(design.target), factorization.kept
    shares = extrapolation_weights(grid, degree)

    path = np.full((len(grid), len(design.columns)), np.nan)
    path[0], path[1:, kept] = naive.coef, 0
    influence = shares[0] * _refit(design.X[:, kept], design.target)[1]
    rng, w = generator(seed), np.column_stack([to_floats(design.data[name]) for name in names])
    for _ in range(reps):
        # One draw serves every λ, which keeps the path smooth and its extrapolation steady.
        xi = rng.standard_normal(w.shape)
        copies = [remeasure(w, lam, root, xi) for lam in grid[1:]]
        for k, (X, offset) in enumerate(_coded(design, names, copies), start=1):
            coef, shifts = _refit(X[:, kept], design.y - offset)
            path[k, kept] += coef / reps
            influence += shares[k] / reps * shifts

    cov, notes = _covariance(design, factorization, naive, influence)
    return SimexFit(
        _design=design,
        _beta=shares @ path,
        _notes=notes,
        _lams=grid,
        _path=path,
        _kept_cov=cov,
        _description=f"degree {degree}, from {reps:,} remeasurements of {listing(names)}",
    )._made_by(simex, error_var=error_var, lams=grid, reps=reps, degree=degree, seed=seed)


def _covariance(
    design: Design, factorization: Factorization, naive: Solution, influence: Array
) -> tuple[Array | None, tuple[str, ...]]:
    """The sandwich of each case's effect on the extrapolation, and a note of what it lacks."""
    n, p = design.n_obs, factorization.rank
    if is_perfect(design, factorization, naive):
        return None, noted(
            f"The predictors as measured fit {design.response!r} exactly, so the residuals show "
            "nothing of any error. Standard errors and tests are NaN. Use fewer terms or more "
            "rows, and check that the response is not computed from the predictors.",
            DegenerateFitWarning,
        )
    cov = influence.T @ influence * n / (n - p)
    inverse, names = invert_upper(factorization.r), design.columns[factorization.kept]
    return cov, blank_unseen(cov, factorization.basis(), inverse, names, design.index)


def _refit(X: Array, y: Array) -> tuple[Array, Array]:
    """The coefficients, and each case's first-order effect on them, (XᵀX)⁻¹xᵢeᵢ."""
    factorization = factorize(X)
    solution = factorization.solve(y, refine=False)
    return solution.coef, (X * solution.residuals[:, None]) @ factorization.unscaled_cov()


def _coded(design: Design, names: list[str], copies: list[Array]) -> list[tuple[Array, Array]]:
    """X and the offset, with each of the copies in place of the named columns."""
    # Coding all the copies in one call costs little more than coding one.
    stacked = design.source.iloc[np.tile(design.rows, len(copies))]
    noisy = dict(zip(names, np.vstack(copies).T, strict=True))
    try:
        rows = new_rows(design, stacked.assign(**noisy))
    except DataError as error:
        raise DataError(
            f"With noise added to {listing(names)}, a term cannot be computed: {error} If the "
            "error is additive on a transformed scale, make a column on that scale and name it."
        ) from error
    return list(zip(np.split(rows.X, len(copies)), np.split(rows.offset, len(copies)), strict=True))


def _read_lams(lams: Sequence[float], degree: int) -> Array:
    wanted = (
        f"lams must hold at least {degree} different positive numbers, for a polynomial of "
        f"degree {degree}, and no negative one, not {lams!r}."
    )
    grid = np.unique(np.append(as_floats(lams, wanted), 0))
    if not (np.isfinite(grid) & (grid >= 0)).all() or len(grid) <= degree:
        raise LinmodError(wanted)
    return grid


def _error_root(error_var: Any, design: Design) -> tuple[list[str], Array]:
    """The columns measured with error, and a square root of their errors' covariance."""
    names, cov = _read_error_var(error_var)
    for name in names:
        _check_column(name, design)
    observed = np.atleast_2d(np.cov([to_floats(design.data[name]) for name in names], bias=True))
    scale = np.sqrt(np.where(observed.diagonal() > 0, observed.diagonal(), 1))
    cov, observed = (matrix / np.outer(scale, scale) for matrix in (cov, observed))
    values, vectors = np.linalg.eigh(cov)
    if not np.allclose(cov, cov.T, atol=0) or values[0] < -1e-12 * abs(values[-1]):
        raise DataError(
            "error_var is not a covariance matrix, which is symmetric and positive definite or "
            "semidefinite. Check that no variance is negative and no correlation is beyond 1."
        )
    if np.linalg.eigvalsh(observed - cov)[0] <= 0:
        raise DataError(
            f"error_var is as large as all the variation in {listing(names)}, or in a combination "
            "of them, so the true values would have none. Check its units: it holds variances."
        )
    return names, scale[:, None] * (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def _read_error_var(error_var: Any) -> tuple[list[str], Array]:
    try:
        if isinstance(error_var, pd.DataFrame):
            names = list(error_var.columns)
            cov = error_var.loc[names].to_numpy(dtype=np.float64)
        else:
            names = list(error_var.keys())
            cov = np.diag([float(error_var[name]) for name in names])
        if names and len(error_var) == len(cov) == len(names) and np.isfinite(cov).all():
            return names, cov
    except (AttributeError, KeyError, TypeError, ValueError):
        pass
    raise LinmodError(
        "error_var must map each column to a finite variance, as in {'x': 0.25}, or be a "
        "covariance matrix in a frame whose rows and columns both carry the columns' names."
    )


def _check_column(name: str, design: Design) -> None:
    users = [v for v in design.formula.predictors if name in design.variables[v].columns]
    if not users:
        known = sorted({c for v in design.formula.predictors for c in design.variables[v].columns})
        raise not_among("error_var", name, known, "a column that the predictors use", "They use")
    as_levels = any(isinstance(design.values[v], Factor) for v in users)
    if as_levels or not holds_numbers(design.source[name]):
        raise LinmodError(
            f"error_var names {name!r}, which the formula does not use as a number. "
            "Additive error makes sense only for a numeric predictor."
        )
    response = design.formula.response
    if response is not None and name in design.variables[response].columns:
        raise LinmodError(
            f"{name!r} is also part of the response {response.label!r}, so their errors would be "
            "linked, which simex does not allow for. Take it out of the response."
        )
