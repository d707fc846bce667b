"""What deleting each case would do, without a refit. Each array has an entry for each case i.

``e`` holds the residuals and ``h`` the leverages, and X = QR. 1 − h is passed apart from h: for a
gross error in x it cannot be found by subtraction. ``e_tilde`` is ẽ, and ``s_i`` is s₍ᵢ₎.
hᵢ is ``leverages`` in ``least_squares.py``; rᵢ and tᵢ are ``scaled_residuals`` in ``residuals.py``.
``solve_upper(R, B)`` is R⁻¹B.
For a set of cases, ``delete`` refits, which is more accurate than the Woodbury formula.
"""

import numpy as np

from linmod._typing import Array
from linmod.linalg.triangular import solve_upper
from linmod.maths.inference import t_p_value


def deleted_residuals(e: Array, one_minus_h: Array) -> Array:
    """ẽᵢ = eᵢ/(1 − hᵢ), the error in predicting case i without it. See "Deleting one case"."""
    return e / one_minus_h


def deleted_rss(RSS: float, e: Array, e_tilde: Array) -> Array:
    """RSS₍ᵢ₎ = RSS − eᵢ²/(1 − hᵢ) = RSS − eᵢẽᵢ. See "Deleting one case"."""
    return RSS - e * e_tilde


def deleted_sigma(RSS_i: Array, n: int, p: int) -> Array:
    """s₍ᵢ₎ = √(RSS₍ᵢ₎/(n − p − 1)), the s of the fit without case i. See "Outliers"."""
    return np.sqrt(RSS_i / (n - p - 1))


def outlier_p_values(t: Array, n: int, p: int) -> tuple[Array, Array]:
    """The p-value of each tᵢ, and n times it, at most 1. See "The Bonferroni outlier test"."""
    p_value = t_p_value(t, n - p - 1)
    tests = np.count_nonzero(~np.isnan(t))  # n, less any cases of leverage 1
    return p_value, np.minimum(tests * p_value, 1)


def dfbeta(Q: Array, R: Array, e_tilde: Array) -> Array:
    """β̂ − β̂₍ᵢ₎ = (XᵀX)⁻¹xᵢ ẽᵢ, a row for each case. See "Deleting one case"."""
    changes = solve_upper(R, Q.T).T  # R⁻¹Qᵀ = (XᵀX)⁻¹Xᵀ, whose column i is (XᵀX)⁻¹xᵢ
    changes *= e_tilde[:, None]
    return changes


def dfbetas(dfbeta: Array, s_i: Array, v: Array) -> Array:
    """DFBETA/(s₍ᵢ₎√vⱼ), where v is the diagonal of (XᵀX)⁻¹: each change, in standard errors."""
    scaled = dfbeta / s_i[:, None]
    scaled /= np.sqrt(v)
    return scaled


def cooks_distance(r: Array, h: Array, one_minus_h: Array, p: float) -> Array:
    """Dᵢ = (rᵢ²/p) · hᵢ/(1 − hᵢ), for standardized r. See "Three forms of Cook's distance"."""
    return r**2 / p * h / one_minus_h


def cook_contour(D: float, h: Array, p: int) -> Array:
    """The standardized residual r that gives the Cook's distance D at each leverage."""
    return np.sqrt(D * p * (1 - h) / h)


def dffits(t: Array, h: Array, one_minus_h: Array) -> Array:
    """tᵢ √(hᵢ/(1 − hᵢ)), for studentized t: the change in ŷᵢ, in standard errors."""
    return t * np.sqrt(h / one_minus_h)


def covratio(s_i: Array, s: float, one_minus_h: Array, p: int) -> Array:
    """(s₍ᵢ₎/s)²ᵖ / (1 − hᵢ): det Cov(β̂) without case i, over that with it."""
    return (s_i / s) ** (2 * p) / one_minus_h
