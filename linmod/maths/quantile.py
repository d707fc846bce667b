"""Quantile regression: the b that minimises Σ ρ_q(yᵢ − xᵢᵀb). Chapter "M-estimators"."""

import numpy as np
import scipy

from linmod._typing import Array
from linmod.linalg import factorize


def check_loss(e: Array, q: float) -> Array:
    """ρ_q(e) = qe if e ≥ 0, and (1 − q)|e| if e < 0. See "Quantile regression"."""
    return np.where(e >= 0, q * e, (1 - q) * np.abs(e))


def linear_programme(X: Array, y: Array, q: float) -> Array:
    """The b that minimises Σ [q eᵢ⁺ + (1 − q) eᵢ⁻], where Xb + e⁺ − e⁻ = y and e⁺, e⁻ ≥ 0.

    See "Quantile regression". This is the plain form of ``regression_quantile``.
    """
    n, p = X.shape
    costs = np.r_[np.zeros(p), np.full(n, q), np.full(n, 1 - q)]  # of b, e⁺ and e⁻
    bounds = [(None, None)] * p + [(0, None)] * (2 * n)
    A = np.hstack([X, np.eye(n), -np.eye(n)])
    return scipy.optimize.linprog(costs, A_eq=A, b_eq=y, bounds=bounds).x[:p]


def regression_quantile(X: Array, y: Array, q: float) -> tuple[Array, Array]:
    """b, to about seven digits, and d: q above the fit, q − 1 below it, and in between on it.

    As ρ_q(e) is the largest ed with q − 1 ≤ d ≤ q, maximise yᵀd subject to Xᵀd = 0. This dual
    programme has p constraints, not n, and b holds their multipliers. Both are NaN if it fails.
    """
    n, p = X.shape
    unit = min(q, 1 - q)  # keeps an extreme q clear of the solver's tolerances
    dual = {"c": -y, "A_eq": X.T, "b_eq": np.zeros(p), "bounds": ((q - 1) / unit, q / unit)}
    method = "highs-ds" if n < 5_000 else "highs-ipm"
    best = scipy.optimize.linprog(**dual, method=method, options={"presolve": False})
    if not best.success:
        return np.full(p, np.nan), np.full(n, np.nan)
    return -best.eqlin.marginals, unit * best.x


def quantile_covariance(X: Array, f: Array, q: float) -> Array:
    """Cov(β̂) ≈ q(1 − q) D⁻¹XᵀX D⁻¹, where D = Σ fᵢxᵢxᵢᵀ.

    See "Standard errors for a regression quantile (optional)".
    """
    D_inverse = factorize(X[f > 0], f[f > 0]).unscaled_cov()  # inv(X.T @ diag(f) @ X), by QR
    XD_inverse = X @ D_inverse
    return q * (1 - q) * XD_inverse.T @ XD_inverse  # (XD⁻¹)ᵀ is D⁻¹Xᵀ


def densities(e: Array, width: float) -> Array:
    """fᵢ, the height at eᵢ of a normal density whose standard deviation is the bandwidth."""
    return np.exp(-(np.minimum(np.abs(e / width), 40) ** 2) / 2) / width / np.sqrt(2 * np.pi)


def bandwidth(e: Array, q: float) -> float:
    """Hall and Sheather's rule, carried from probabilities to the units of the residuals."""
    normal_quantile = scipy.special.ndtri
    z = normal_quantile(q)
    shape = 1.5 * np.exp(-z * z) / (2 * np.pi) / (2 * z * z + 1)
    reach = (normal_quantile(0.975) ** 2 * shape / len(e)) ** (1 / 3)
    while not reach < q < 1 - reach:
        reach /= 2
    spread = min(e.std(ddof=1), np.ptp(np.quantile(e, [0.25, 0.75])) / 1.34)
    return float((normal_quantile(q + reach) - normal_quantile(q - reach)) * spread)
