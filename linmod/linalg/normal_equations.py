"""A quick solver for the steps of an iteration, where one step's error is put right by the next."""

import numpy as np

from linmod._typing import Array
from linmod.linalg.factorization import solve


def weighted_least_squares(X: Array, e: Array, w: Array) -> Array:
    """(XᵀWX)⁻¹XᵀWe, and 0 for any coefficient that the weights leave open.

    The normal equations are several times faster than QR, and will do unless badly conditioned.
    """
    with np.errstate(all="ignore"):
        XtW = X.T * w
        XtWX = XtW @ X
        lengths = np.sqrt(XtWX.diagonal())
        scaled = XtWX / lengths / lengths[:, None]
    if np.isfinite(scaled).all():
        eigenvalues = np.linalg.eigvalsh(scaled)
        if eigenvalues[0] > 1e-8 * eigenvalues[-1]:
            return np.linalg.solve(scaled, XtW @ e / lengths) / lengths
    return np.nan_to_num(solve(X[w > 0], e[w > 0], w[w > 0], refine=False).coef)
