"""M-estimation: the b that minimises J(b) = Σ ρ((yᵢ − xᵢᵀb)/s), so that Σ ψ(uᵢ)xᵢ = 0.

Chapter "M-estimators". ρ, ψ and w are in ``losses.py``.
"""

import numpy as np

from linmod._typing import Array
from linmod.linalg.normal_equations import weighted_least_squares
from linmod.maths.losses import Loss


def objective(X: Array, y: Array, b: Array, s: float, loss: Loss) -> float:
    """J(b), which reweighting at a fixed s never raises, and never needs. See "M-estimator"."""
    return float(np.sum(loss.rho((y - X @ b) / s)))


def mad_scale(e: Array) -> float:
    """s = median|eᵢ| / 0.6745. See the section "A robust scale: the MAD"."""
    return float(np.median(np.abs(e), overwrite_input=True)) / 0.6745


def iqr_scale(e: Array) -> float:
    """IQR / 1.349. See "Robust estimates of scale: MAD and IQR (optional)"."""
    return float(np.ptp(np.quantile(e, [0.25, 0.75]))) / 1.349


def reweighting_step(X: Array, e: Array, b: Array, s: float, loss: Loss) -> Array:
    """One step of IRLS, from b with the residuals e: least squares with the weights w(eᵢ/s).

    See "The estimating equations are weighted least squares" and "Reweighting never raises the
    objective". Since y = Xb + e, regressing e and adding b gives (XᵀWX)⁻¹XᵀWy.
    """
    w = loss.weight(e / s)
    return b + weighted_least_squares(X, e, w)  # b + (XᵀWX)⁻¹XᵀWe


def m_covariance(XtX_inverse: Array, u: Array, s: float, loss: Loss) -> Array:
    """Cov(β̂) ≈ s² E[ψ²]/E[ψ′]² · (XᵀX)⁻¹, whose diagonal gives the standard errors.

    E[ψ²] is estimated by Σψ(uᵢ)²/(n − p). s is multiplied by Huber's correction for a small n,
    1 + (p/n) Var(ψ′)/E[ψ′]².
    See "Efficiency: the price of protection", in the next chapter.
    """
    n, p = len(u), len(XtX_inverse)
    psi, psi_prime = loss.psi(u), loss.psi_prime(u)
    correction = 1 + p / n * psi_prime.var(ddof=1) / psi_prime.mean() ** 2
    return (s * correction) ** 2 * np.sum(psi**2) / (n - p) / psi_prime.mean() ** 2 * XtX_inverse
