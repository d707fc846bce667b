"""Tests, intervals and ellipses. ``df`` is n − p, or None for the normal and χ² limits."""

from typing import Any

import numpy as np
import scipy

from linmod._typing import Array
from linmod.linalg.triangular import solve_upper


def wald(estimate: Array, se: Array, multiplier: float) -> tuple[Array, Array, Array]:
    """β̂ⱼ/se, and β̂ⱼ ± multiplier × se. The multiplier is t's quantile, or 1.96 for z at 95%.

    See "The t pivot" and "The t interval".
    """
    statistic = estimate / np.where(se > 0, se, np.nan)
    return statistic, estimate - multiplier * se, estimate + multiplier * se


def t_p_value(t: Array, df: float | None) -> Array:
    """Pr(|T| ≥ |t|), from the lower tail, which stays accurate however small. See "The t pivot"."""
    return 2 * t_upper_tail(abs(t), df)


def t_upper_tail(t: Array, df: float | None) -> Array:
    """Pr(T ≥ t): the one-sided p-value against a larger value, or with −t against a smaller.

    See "One-sided tests".
    """
    return scipy.special.ndtr(-t) if df is None else scipy.special.stdtr(df, -t)


def f_p_value(F: Any, q: Any, df: float | None) -> Any:
    """The upper tail of F on q and df degrees of freedom; of χ² on q if df is None."""
    return scipy.special.chdtrc(q, F) if df is None else scipy.special.fdtrc(q, df, F)


def t_multiplier(alpha: float, df: float | None, m: int = 1) -> float:
    """t(1 − α/2m), for m intervals at once. See "The t interval" and "Bonferroni intervals"."""
    tail = alpha / (2 * m)
    return -float(scipy.special.ndtri(tail) if df is None else scipy.special.stdtrit(df, tail))


def scheffe_multiplier(alpha: float, df: float | None, q: int) -> float:
    """c_q = √(q F(1 − α)). See "The joint confidence region" and "Scheffé intervals"."""
    if df is None:
        return float(np.sqrt(scipy.special.chdtri(q, alpha)))
    return float(np.sqrt(q * scipy.special.fdtri(q, df, 1 - alpha)))


def nested_f(extra: Any, q: Any, RSS_F: Any, df: Any) -> Any:
    """F = ((RSS_R − RSS_F)/q) / (RSS_F/(n − p)). See "The F test for nested models".

    ``extra`` is RSS_R − RSS_F, which is best found as ‖e_R − e_F‖², where nothing cancels.
    """
    return (extra / q) / (RSS_F / df)


def squared_distance(d: Array, U: Array) -> Any:
    """dᵀV⁻¹d, where V = UᵀU, for a vector d or for each column of a matrix.

    With d = Lβ̂ − c and V its estimated covariance, this is qF. See "The Wald form of F".
    """
    return np.sum(solve_upper(U, d, transpose=True) ** 2, axis=0)


def ellipse_edge(m: Array, U: Array, c: float, angles: Array) -> Array:
    """Points v with (v − m)ᵀV⁻¹(v − m) = c², where V = UᵀU: a circle, stretched and moved."""
    return m + c * np.column_stack([np.cos(angles), np.sin(angles)]) @ U


def shadows(m: Array, U: Array, c: float) -> tuple[Array, Array]:
    """aᵀm ± c√(aᵀVa), for a along each axis, where V = UᵀU. See "Shadows of an ellipse"."""
    reach = c * np.linalg.norm(U, axis=0)
    return m - reach, m + reach
