"""The formulas of the chapter "Logistic and Poisson regression", where η = Xβ + offset.

``y`` counts the events in ``m`` trials; m is 1 for a 0-or-1 response and for a Poisson count.
All but ``binned_residuals`` are plain forms. ``glm`` reaches the same numbers through ``glm.py``,
which serves every family and link, and it guards each step against overflow and overshooting.
"""

import numpy as np

from linmod._typing import Array, Positions


def logistic(eta: Array) -> tuple[Array, Array, Array]:
    """κ(η), the mean μ = κ′(η) and the variance κ″(η). See "Logistic regression"."""
    mu = 1 / (1 + np.exp(-eta))
    return np.log(1 + np.exp(eta)), mu, mu * (1 - mu)


def poisson(eta: Array) -> tuple[Array, Array, Array]:
    """The same three, when log μ = η = log t + xᵀβ. See "Poisson regression"."""
    mu = np.exp(eta)
    return np.exp(eta), mu, mu


def log_likelihood(y: Array, eta: Array, kappa: Array, m: Array | int = 1) -> float:
    """ℓ = Σ [yᵢηᵢ − mᵢκ(ηᵢ)], less a constant. See "Maximum likelihood estimation"."""
    return float(np.sum(y * eta - m * kappa))


def score(X: Array, y: Array, mu: Array, m: Array | int = 1) -> Array:
    """U = Xᵀ(y − mμ), the gradient of ℓ. See "The log-likelihood is concave"."""
    return X.T @ (y - m * mu)


def information(X: Array, variance: Array, m: Array | int = 1) -> Array:
    """𝓘 = XᵀWX, which is minus the Hessian. See "Information is the covariance of the score"."""
    w = m * variance
    return X.T @ (w[:, None] * X)


def newton_step(b: Array, U: Array, XtWX: Array) -> Array:
    """b + (XᵀWX)⁻¹U, with U and W computed from b. See "Newton's method is weighted least squares".

    Once the steps have ended, b is β̂, and Cov(β̂) ≈ (XᵀWX)⁻¹.
    """
    return b + np.linalg.solve(XtWX, U)


def binned_residuals(y: Array, mu: Array, bins: Positions, w: Array) -> tuple[Array, Array, Array]:
    """For each bin of m cases: the means of μ̂ and of y − μ̂, and se = √(Σ μ̂ᵢ(1 − μ̂ᵢ))/m.

    Here y is 0 or 1, and row i stands for w[i] cases, usually one. See "Binned residuals".
    """

    def total(values: Array | int) -> Array:
        return np.bincount(bins, w * values).astype(float)

    m = total(1)
    return total(mu) / m, total(y - mu) / m, np.sqrt(total(mu * (1 - mu))) / m
