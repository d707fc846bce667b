"""Covariances that the residuals estimate, from G independent clusters or from single cases."""

import numpy as np

from linmod._typing import Array
from linmod.linalg.triangular import solve_upper

FULL_LEVERAGE = 1 - 1e-10


def sandwich(R: Array, scores: Array) -> Array:
    """(XᵀX)⁻¹ (Σ X_gᵀe_g e_gᵀX_g) (XᵀX)⁻¹, where X = QR and row g of ``scores`` is Q_gᵀe_g.

    For a GLM, X is √W X and e is √W r, which gives A⁻¹B̂A⁻¹. With no clusters, g is one case.
    See "The sandwich formula" and "The residuals estimate the meat".
    """
    half = solve_upper(R, scores.T)  # column g is (XᵀX)⁻¹X_gᵀe_g
    return half @ half.T


def inflation(h: Array, power: float) -> Array:
    """(1 − h)^−power, which undoes the shrinkage of a residual; 0 at h = 1, where e is 0 too."""
    full = h > FULL_LEVERAGE
    return np.where(full, 0, np.where(full, 1, 1 - h) ** -power)


def small_sample_factor(kind: str, n: int, p: int, G: int | None) -> float:
    """For HC1, G/(G − 1) · (n − 1)/(n − p), with G = n if each case is its own cluster."""
    if kind == "HC1":
        return (G or n) / ((G or n) - 1) * (n - 1) / (n - p)
    return G / (G - 1) if G and kind == "HC0" else 1.0
