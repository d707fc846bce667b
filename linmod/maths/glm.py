"""Fisher scoring for g(μ) = Xβ and Var(y) = φV(μ), and the tests and criteria that follow.

Chapter "Generalized linear models"; ``logistic_poisson.py`` has the two special cases, in which
φ = 1 and g′ = 1/V. e is y − μ. A response that is the average of m has the prior weight m, and the
variance φV(μ)/m. ``links.py`` has g. ``families.py`` has V, ℓ and the deviance D, and the negative
binomial and beta regressions.
"""

from typing import Any

import numpy as np

from linmod._typing import Array
from linmod.linalg import Factorization, factorize
from linmod.linalg.triangular import solve_upper


def working(e: Array, V: Array, g_prime: Array, m: Array) -> tuple[Array, Array]:
    """The working residuals rᵢ = (yᵢ − μᵢ) g′(μᵢ), and weights wᵢ = mᵢ/(V(μᵢ) g′(μᵢ)²).

    See "Fisher scoring is weighted least squares".
    """
    r = e * g_prime
    w = m / (V * g_prime * g_prime)  # g′² alone could overflow
    return r, w


def scoring_step(X: Array, r: Array, w: Array) -> tuple[Array, float, Factorization]:
    """𝓘⁻¹U = (XᵀWX)⁻¹XᵀWr; the fall in deviance to expect of it; and the QR factors of √W X.

    The score is U = XᵀWr/φ, so the step is 0 when the estimating equations hold. Adding it to b
    regresses z = Xb + r on X. See "Fisher scoring is weighted least squares". The loop, with its
    halving of steps, is in ``models/glm/irls.py``.
    """
    qr = factorize(X, w)  # √W X = QR, so (XᵀWX)⁻¹XᵀWr = R⁻¹Qᵀ√W r
    Qt_root_W_r = qr.effects(r[:, None])[:, 0]
    step = np.zeros(X.shape[1])  # a column that depends on the others stays where it is
    step[qr.kept] = solve_upper(qr.r, Qt_root_W_r)  # qr.r is R, and this applies R⁻¹
    return step, float(Qt_root_W_r @ Qt_root_W_r), qr


def covariance(phi: float, qr: Factorization) -> Array:
    """Cov(β̂) ≈ φ(XᵀWX)⁻¹, from the QR factors of √W X. See "Fitting by IRLS (Fisher scoring)"."""
    XtWX_inverse = qr.unscaled_cov()
    return phi * XtWX_inverse


def pearson_residuals(e: Array, V: Array, m: Array) -> Array:
    """(yᵢ − μᵢ)/√(V(μᵢ)/mᵢ)."""
    return e * np.sqrt(m / V)


def pearson_dispersion(e: Array, V: Array, m: Array, n: int, p: int) -> float:
    """φ̂ = Σ mᵢ(yᵢ − μ̂ᵢ)²/V(μ̂ᵢ) / (n − p). See "Overdispersion and quasi-likelihood"."""
    return float(np.sum(pearson_residuals(e, V, m) ** 2)) / (n - p)


def mean_deviance(D: float, n: int, p: int) -> float:
    """φ̃ = D/(n − p). See "Scaled deviance and the dispersion"."""
    return D / (n - p)


def deviance_f(D_R: Any, D_F: Any, q: Any, phi: float) -> Any:
    """F = ((D_R − D_F)/q) / φ̂. If φ is known, qF is the likelihood-ratio χ².

    See "Comparing models: analysis of deviance".
    """
    return ((D_R - D_F) / q) / phi


def optimism_trace(r: Array, w: Array, h: Array) -> float:
    """tr(A⁻¹B̂) = Σ wᵢ²rᵢ² xᵢᵀA⁻¹xᵢ = Σ hᵢwᵢrᵢ², where A = XᵀWX and B̂ = Σ wᵢ²rᵢ²xᵢxᵢᵀ.

    hᵢ = wᵢxᵢᵀA⁻¹xᵢ is the leverage of row i of √W X. See "The optimism of the deviance".
    """
    return float(h @ (np.sqrt(w) * r) ** 2)


def qic(D: Any, trace: Any, phi: float) -> Any:
    """QIC = D/φ̂ + (2/φ̂) tr(A⁻¹B̂). See "QIC: an AIC for quasi-likelihood (optional)"."""
    return D / phi + 2 / phi * trace


def deviance_residuals(e: Array, d: Array, m: Array) -> Array:
    """√(mᵢdᵢ), with the sign of yᵢ − μᵢ. See "Deviance"."""
    return np.sign(e) * np.sqrt(m * np.maximum(d, 0))


def likelihood_residuals(r_D: Array, r_P: Array, h: Array) -> Array:
    """±√(r_D² + h r_P²), whose square is about the fall in deviance when the case is deleted.

    r_D is the deviance residual, and r_P the Pearson residual over √(1 − h).
    """
    return np.sign(r_D) * np.sqrt(r_D**2 + h * r_P**2)
