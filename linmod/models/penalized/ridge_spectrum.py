"""Reducing a design and any penalty matrix D to one SVD, in which the penalty is D = I.

Let Q be an orthonormal basis for the free columns, and U diag(d) Vᵀ the SVD of the penalised
columns once Q has been projected out of them. Then the fitted values are

    QQᵀy + U diag(d²/(d² + λ)) Uᵀy.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from linmod._checks import as_floats, listing, not_among
from linmod._typing import Array, Mask, Positions
from linmod.design import Design
from linmod.errors import DataError, DegenerateFitWarning, LinmodError, warn
from linmod.linalg import RANK_TOLERANCE
from linmod.linalg.svd import thin_svd
from linmod.linalg.triangular import column_lengths
from linmod.maths.influence import deleted_residuals
from linmod.maths.ridge import effective_df, gcv, ridge_coefficients

_ROWS_IN_CACHE = 512


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The coefficients of Z are free_map Qᵀy + penalized_map diag(d/(d² + λ)) Uᵀy."""

    Q: Array
    U: Array
    d: Array
    free_map: Array
    penalized_map: Array

    def coefficients(self, y: Array, lams: Array) -> Array:
        """p × len(lams): least squares on the free columns, and ridge on what they leave."""
        U, d, V, free = self.U, self.d, self.penalized_map, self.Q.T @ y
        shrunk = ridge_coefficients(U, d, V, y - self.Q @ free, lams[:, None])
        return (self.free_map @ free + shrunk).T

    def edf(self, lams: Array) -> Array:
        return self.Q.shape[1] + effective_df(self.d, lams[:, None])

    def criteria(self, y: Array, lams: Array) -> dict[str, Array]:
        """e, 1 − h and n − df are built up from least squares, so nothing cancels as λ nears 0."""
        Q, U, d, n = self.Q, self.U, self.d, len(y)
        y = y - Q @ (Q.T @ y)
        effects = U.T @ y
        e_ols, df_ols = y - U @ effects, n - Q.shape[1] - len(d)
        lost = lams / (d[:, None] ** 2 + lams)  # 1 − the shrinkage factors
        lost_effects = lost * effects[:, None]
        rss = (e_ols @ e_ols if df_ols else 0) + np.square(lost_effects).sum(axis=0)

        press = np.zeros(len(lams))
        for start in range(0, n, _ROWS_IN_CACHE):
            rows = slice(start, start + _ROWS_IN_CACHE)
            squares, one_minus_h_free = U[rows] ** 2, 1 - np.sum(Q[rows] ** 2, axis=1)
            one_minus_h_ols = one_minus_h_free - squares.sum(axis=1)
            inexact = (one_minus_h_ols > RANK_TOLERANCE) & (df_ols > 0)
            e = U[rows] @ lost_effects + (e_ols[rows] * inexact)[:, None]
            one_minus_h = squares @ lost + (one_minus_h_ols * inexact)[:, None]
            one_minus_h[one_minus_h_free < RANK_TOLERANCE] = np.nan
            with np.errstate(invalid="ignore"):
                deleted = deleted_residuals(e, one_minus_h)
            press += np.einsum("ij,ij->j", deleted, deleted)
        if (undefined := np.isnan(press)).any():
            warn(
                f"At λ = {listing(lams[undefined], 3)} some row has leverage 1, so the other rows "
                "cannot predict it. The leave-one-out error is NaN, and so is GCV if that is true "
                "of every row. Use a positive lam, and penalise any column that serves one row "
                "alone.",
                DegenerateFitWarning,
            )
        edf, n_minus_df = self.edf(lams), df_ols + lost.sum(axis=0)
        with np.errstate(invalid="ignore"):
            return {"edf": edf, "rss": rss, "gcv": gcv(rss, n, n_minus_df), "loo": press / n}


def decompose(design: Design, Z: Array, sizes: Array, free: Mask, basis: Array | None) -> Spectrum:
    """Penalise the columns of Z @ basis that are not free. ``sizes`` are as in ``thin_svd``."""
    if basis is not None:
        Z, sizes = Z @ basis, sizes @ np.abs(basis)
    nothing = np.empty((len(Z), 0)), np.empty(0), np.empty((0, 0))
    Q, d, V = thin_svd(Z[:, free], sizes[free]) if free.any() else nothing
    if len(d) < free.sum():
        null = (np.eye(len(free)) if basis is None else basis)[:, free]
        names = design.columns[column_lengths((null / column_lengths(null)).T) > 1e-8]
        raise LinmodError(
            f"The solution is not unique: some combination of {listing(names)} "
            "changes neither the fit nor the penalty. Penalise it, or remove a redundant column."
        )
    free_map = np.zeros((len(free), len(d)))
    free_map[free] = V / d

    penalized = Z[:, ~free]
    overlap = Q.T @ penalized
    penalized -= (overlap.T @ Q.T).T
    U, d, V = thin_svd(penalized, sizes[~free])
    if d.size and not 1e-140 < d[-1] <= d[0] < 1e140:
        raise DataError("The columns are too large or too small to square. Standardize them.")
    # A column of zeros gets an exact zero, not the rounding errors of the others.
    V[~penalized.any(axis=0)] = 0
    # The free coefficients make up for whatever the penalised columns put along Q.
    penalized_map = -free_map @ (overlap @ V)
    penalized_map[~free] = V
    if basis is not None:
        free_map, penalized_map = basis @ free_map, basis @ penalized_map
    return Spectrum(Q, U, d, free_map, penalized_map)


def read_penalty(penalty: ArrayLike | pd.DataFrame, design: Design) -> Array:
    """D as a symmetric p × p array, with zeros for the columns that the caller left out."""
    given = as_floats(penalty, "penalty must be a square matrix of numbers.")
    p = len(design.columns)
    predictors = np.flatnonzero(np.arange(p) != design.intercept)
    if isinstance(penalty, pd.DataFrame):
        covered = _named_columns(penalty, design)
    elif given.shape in [(p, p), (len(predictors),) * 2]:
        covered = np.arange(p) if len(given) == p else predictors
    else:
        raise LinmodError(
            f"penalty has shape {given.shape}, but needs a row and a column for each of the {p} "
            f"coefficients: {listing(design.columns)}. Those of an intercept may be left out."
        )
    if not np.isfinite(given).all() or not given.any():
        raise LinmodError("penalty must be finite, with no missing value, and not all zero.")
    if np.abs(given - given.T).max() > 1e-10 * np.abs(given).max():
        raise LinmodError("penalty must be symmetric. To penalise ‖Lβ‖², pass L.T @ L.")
    D = np.zeros((p, p))
    D[np.ix_(covered, covered)] = (given + given.T) / 2
    return D


def diagonalize(D: Array) -> tuple[Array, Mask]:
    """A basis T and its free columns: (Tθ)ᵀD(Tθ) is the sum of θⱼ² over those that are not free."""
    # With a unit diagonal, a lightly penalised column cannot be mistaken for a free one.
    size = np.sqrt(np.abs(D.diagonal()))
    size[size == 0] = 1
    values, vectors = np.linalg.eigh(D / np.outer(size, size))
    rounding = 10 * np.finfo(float).eps * len(D) * np.abs(values).max()
    if values[0] < -rounding:
        raise LinmodError(
            "penalty has a negative eigenvalue, so it would reward some large coefficients. "
            "It must be positive semi-definite, as L.T @ L is for any matrix L."
        )
    free = values <= rounding
    return vectors / size[:, None] / np.sqrt(np.where(free, 1, values)), free


def _named_columns(penalty: pd.DataFrame, design: Design) -> Positions:
    if not (penalty.index.equals(penalty.columns) and penalty.index.is_unique):
        raise LinmodError(
            "As a frame, penalty must have the same names on its rows and its columns, in the "
            "same order and each once."
        )
    for name in penalty.index:
        if name not in design.columns:
            raise not_among("penalty", name, design.columns, "a coefficient", "The model has")
    return design.columns.get_indexer(penalty.index)
