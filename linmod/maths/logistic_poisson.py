"""The formulas of the chapter "Logistic and Poisson regression", where η = Xβ + offset.

``y`` counts the events in ``m`` trials; m is 1 for a 0-or-1 response and for a Poisson count.
All but ``binned_residuals`` are plain forms. ``glm`` reaches the same numbers through ``glm.py``,
which serves every family and link, and it guards each step against overflow and overshooting.
The Wald statistic and interval are ``wald`` in ``inference.py``.
"""

import numpy as np
from scipy.linalg import inv, solve

from linmod._typing import Array, Positions


def logistic(eta: Array) -> tuple[Array, Array, Array]:
    """κ(η), the mean μ = κ′(η) and the variance κ″(η). See "Maximum likelihood estimation"."""
    kappa = np.log(1 + np.exp(eta))
    mu = 1 / (1 + np.exp(-eta))
    return kappa, mu, mu * (1 - mu)


def poisson(eta: Array) -> tuple[Array, Array, Array]:
    """The same three, for ``eta = np.log(t) + X @ b``. See "Poisson regression"."""
    kappa = mu = variance = np.exp(eta)
    return kappa, mu, variance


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


def newton_step(X: Array, y: Array, mu: Array, variance: Array, m: Array | int = 1) -> Array:
    """(XᵀWX)⁻¹XᵀWr, which is added to b. See "Newton's method is weighted least squares"."""
    w = m * variance
    r = (y - m * mu) / w  # the working residuals; XᵀWr is the score
    return solve(information(X, variance, m), X.T @ (w * r))


def covariance(X: Array, variance: Array, m: Array | int = 1) -> Array:
    """Cov(β̂) ≈ (XᵀWX)⁻¹, with W at β̂. See "Fisher information and standard errors"."""
    return inv(information(X, variance, m))


def binned_residuals(y: Array, mu: Array, bins: Positions, copies: Array) -> tuple[Array, ...]:
    """For each bin: the means of μ̂ and of y − μ̂, and se = √(Σ μ̂ᵢ(1 − μ̂ᵢ)) over the bin's size.

    Row i has y = 0 or 1, lies in ``bins[i]``, and stands for ``copies[i]`` cases, usually one.
    See "Binned residuals".
    """
    size = np.bincount(bins, copies)  # bincount adds up within each bin
    se = np.sqrt(np.bincount(bins, copies * mu * (1 - mu))) / size
    return np.bincount(bins, copies * mu) / size, np.bincount(bins, copies * (y - mu)) / size, se
