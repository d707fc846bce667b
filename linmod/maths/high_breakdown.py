"""Fits that survive many bad cases. Chapter "High breakdown and efficiency"."""

from collections.abc import Iterable

import numpy as np

from linmod._typing import Array, Mask
from linmod.linalg.normal_equations import weighted_least_squares
from linmod.maths.losses import Bisquare, Loss

# At normal errors this loss averages half of its maximum, so that the S-scale estimates σ.
S_LOSS = Bisquare(1.54764)


def line_from_medians(x: Array, y: Array) -> Array:
    """b₀ and b₁ = (y_R − y_L)/(x_R − x_L), from the medians of the thirds.

    See "Tukey's resistant line".
    """
    b_1 = (y[-1] - y[0]) / (x[-1] - x[0])
    return np.array([np.mean(y - b_1 * x), b_1])


def median_square(e: Array, h: int) -> float:
    """e²₍ₕ₎, which LMS minimises. See "Least median of squares and least trimmed squares"."""
    return float(np.sort(e**2)[h - 1])


def trimmed_sum(e: Array, h: int) -> float:
    """T = e²₍₁₎ + … + e²₍ₕ₎. See "Least median of squares and least trimmed squares"."""
    return float(np.sort(e**2)[:h].sum())


def concentration_step(X: Array, y: Array, b: Array, h: int) -> Array:
    """b′, the least-squares fit to the h cases with the smallest squared residuals from b.

    See "A concentration step never raises the trimmed sum".
    """
    e = y - X @ b
    nearest = np.argsort(e**2, kind="stable")[:h]
    return b + weighted_least_squares(X[nearest], e[nearest], np.ones(h))


def least_trimmed_squares(X: Array, y: Array, h: int, starts: Iterable[Iterable[int]]) -> Array:
    """Fit each starting set of p cases, concentrate until T stops falling, and keep the best.

    See "A concentration step never raises the trimmed sum". This is the plain form of the search
    in ``lts``, which takes its steps for thousands of starts at once.
    """

    def T(b: Array) -> float:
        return trimmed_sum(y - X @ b, h)

    ends = []
    for cases in map(list, starts):
        b: Array = np.linalg.pinv(X[cases]) @ y[cases]
        while T(b_next := concentration_step(X, y, b, h)) < T(b):
            b = b_next
        ends.append(b)
    return min(ends, key=T)


def chi(u: Array) -> Array:
    """χ, the bisquare loss with c = 1.548 over its maximum. See "S-estimator and MM-estimator"."""
    return S_LOSS.rho(u) / (S_LOSS.c**2 / 6)


def s_scale(e: Array, p: int) -> float:
    """The s with Σ χ(eᵢ/s)/(n − p) = 1/2, or else 0. See "S-estimator and MM-estimator"."""
    from scipy.optimize import brentq

    n, size = len(e), np.abs(e[e != 0])
    if len(size) <= (n - p) / 2:
        return 0.0
    ends = np.log([size.min() / 2, 2 * n * size.max()])
    log_s = brentq(lambda t: chi(e / np.exp(t)).sum() / (n - p) - 1 / 2, *ends, xtol=1e-14)
    return float(np.exp(log_s))


def mm_covariance(X: Array, u: Array, u_S: Array, used: Mask, s: float, loss: Loss) -> Array:
    """Cov(β̂) of an MM-estimate: the sandwich from linearising the equations for b and for s.

    u and u_S are the scaled residuals of the MM-estimate and of the S-estimate. X and u need only
    hold the cases ``used``, which are those with some weight.
    """
    bread = s * np.linalg.inv(X.T * loss.psi_prime(u) @ X)
    direct = (X * loss.psi(u)[:, None]) @ bread  # each case's pull on b, with s held fixed
    chis, chi_prime = chi(u_S), S_LOSS.psi(u_S) / S_LOSS.rho(np.inf)
    by_scale = bread @ (X.T @ (loss.psi_prime(u) * u)) / (chi_prime @ u_S)
    cross = np.outer(chis[used] @ direct, by_scale)
    cov, square = direct.T @ direct - cross - cross.T, np.outer(by_scale, by_scale)
    usual = cov + np.sum(chis**2 - 1 / 4) * square
    # In a small sample the usual form can be indefinite; the second, equal in the limit, cannot.
    if np.linalg.eigvalsh(usual)[0] < 0:
        return cov + np.sum((chis - 1 / 2) ** 2) * square
    return usual
