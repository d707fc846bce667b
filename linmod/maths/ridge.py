"""Ridge regression: its formula, and the same for D = I through the SVD X = U diag(d) Vᵀ.

Chapters "Ridge regression" and "Choosing λ, and the lasso". ``lam`` is λ: a number, or a column
of m values, which gives each result m rows. Any other penalty matrix D is first turned into I by
a change of coordinates, and the columns that it leaves free are fitted by least squares.
The leave-one-out error eᵢ/(1 − hᵢ) is ``deleted_residuals`` in ``influence.py``.
"""

import numpy as np
from scipy.linalg import solve

from linmod._typing import Array


def ridge_estimate(X: Array, y: Array, lam: float, D: Array) -> Array:
    """β̂_λ = (XᵀX + λD)⁻¹Xᵀy, which minimises ‖y − Xb‖² + λbᵀDb. See "The ridge estimate".

    This is the plain form. ``ridge`` uses the SVD below, which never forms XᵀX.
    """
    return solve(X.T @ X + lam * D, X.T @ y)


def ridge_moments(X: Array, beta: Array, sigma: float, lam: float, D: Array) -> tuple[Array, Array]:
    """The bias −λM⁻¹Dβ and the covariance σ²M⁻¹XᵀXM⁻¹. See "Bias and covariance of ridge".

    This is the plain form. A path's ``risk`` has the two terms of MSE(λ), from the SVD below.
    """
    M_inverse = np.linalg.inv(X.T @ X + lam * D)
    return -lam * M_inverse @ D @ beta, sigma**2 * M_inverse @ X.T @ X @ M_inverse


def standardized(X: Array, x_bar: Array, s: Array) -> Array:
    """zᵢⱼ = (xᵢⱼ − x̄ⱼ)/sⱼ. See "Standardizing the predictors"."""
    Z = X - x_bar
    Z /= s
    return Z


def original_units(gamma: Array, x_bar: Array, s: Array, intercept: int | None) -> Array:
    """β̂ⱼ = γ̂ⱼ/sⱼ and β̂₀ = ȳ − Σⱼ β̂ⱼx̄ⱼ. See "Standardizing the predictors".

    ``intercept`` is the position of the column of ones. There γ̂ is ȳ, x̄ is 0 and s is 1.
    """
    beta = (gamma.T / s).T  # transposed, since there may be a column for each λ
    if intercept is not None:
        beta[intercept] -= x_bar @ beta  # this entry held ȳ
    return beta


def shrinkage(d: Array, lam: Array | float) -> Array:
    """The shrinkage factors dⱼ²/(dⱼ² + λ). See "Ridge through the SVD"."""
    return d**2 / (d**2 + lam)


def ridge_coefficients(U: Array, d: Array, V: Array, y: Array, lam: Array | float) -> Array:
    """β̂_λ = Σⱼ dⱼ²/(dⱼ² + λ) · (uⱼᵀy/dⱼ) · vⱼ. See "Ridge through the SVD".

    This is ``ridge_estimate`` with D = I, for every λ from one decomposition. The fitted values
    are X times it, which is Σⱼ dⱼ²/(dⱼ² + λ) · (uⱼᵀy) · uⱼ.
    """
    return (shrinkage(d, lam) * (U.T @ y) / d) @ V.T


def mse(d: Array, alpha: Array, sigma: float, lam: float) -> float:
    """MSE(λ) for D = I and X of rank p, where α = Vᵀβ. See "The bias–variance trade-off".

    This is the plain form. The next two functions give its two terms for any D.
    """
    bias_squared = np.sum(lam**2 * alpha**2 / (d**2 + lam) ** 2)
    variance = np.sum(sigma**2 * d**2 / (d**2 + lam) ** 2)
    return float(bias_squared + variance)


def squared_bias(expected: Array, beta: Array) -> Array:
    """‖E[β̂_λ] − β‖², where ``expected`` is ``ridge_coefficients`` for y = Xβ."""
    return np.sum((expected - beta) ** 2, axis=-1)


def total_variance(d: Array, V: Array, sigma: float, lam: Array | float) -> Array:
    """Σⱼ σ²dⱼ²/(dⱼ² + λ)² · ‖vⱼ‖². Each ‖vⱼ‖ is 1, unless a D ≠ I changed the coordinates."""
    return (sigma * d / (d**2 + lam)) ** 2 @ np.sum(V**2, axis=0)


def leverages(U: Array, d: Array, lam: Array | float) -> Array:
    """hᵢ = Σⱼ dⱼ²/(dⱼ² + λ) · uᵢⱼ², the diagonal of H_λ. See "The leave-one-out shortcut"."""
    return shrinkage(d, lam) @ (U**2).T


def effective_df(d: Array, lam: Array | float) -> Array:
    """df(λ) = Σⱼ dⱼ²/(dⱼ² + λ), without the intercept's 1. See "Effective degrees of freedom"."""
    return shrinkage(d, lam).sum(axis=-1)


def gcv(RSS: Array, n: int, n_minus_df: Array) -> Array:
    """GCV(λ) = (RSS/n) / (1 − df/n)². See "Generalized cross-validation"."""
    return (RSS / n) / (n_minus_df / n) ** 2
