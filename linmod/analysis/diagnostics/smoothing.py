"""The trend in a scatter of points, to guide the eye: a curve, or the means of bins."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from linmod._checks import as_floats, check_count
from linmod._typing import Array
from linmod.errors import DataError, LinmodError
from linmod.maths.logistic_poisson import binned_residuals
from linmod.maths.residuals import local_line
from linmod.models.glm.glm_fit import GLMFit


def smooth(x: ArrayLike, y: ArrayLike, *, span: float = 0.75, n_points: int = 50) -> pd.Series:
    """Local linear regression of y on x, indexed by ``n_points`` evenly spaced values of x.

    At each value a line is fitted to the nearest ``span`` of the n cases, with the weights
    (1 - u^3)^3, where u is the distance as a share of the largest. This is R's ``loess`` with
    ``degree=1``: it follows the mean, outliers included. Where the neighbours share one x, their
    mean is given. Cases with a missing or infinite value are left out. See the chapter
    "Reading residuals".

    Examples
    --------
    >>> cars = lm.load_dataset("cars")
    >>> lm.smooth(cars["speed"], cars["dist"], n_points=3).round(1).to_dict()
    {4.0: 3.3, 14.5: 38.8, 25.0: 88.1}
    """
    n_points = check_count("n_points", n_points, 2)
    if not (isinstance(span, int | float) and 0 < span <= 1):
        raise LinmodError(f"span is a share of the cases, above 0 and at most 1, not {span!r}.")
    xs, ys = _sorted_pairs(x, y)
    count = min(max(int(span * len(xs) + 1e-9), 3), len(xs))
    grid = np.unique(np.linspace(xs[0], xs[-1], n_points))
    # The nearest cases form a run, which moves on once x passes the midpoint of its ends.
    starts = np.searchsorted((xs[: len(xs) - count] + xs[count:]) / 2, grid)
    values = []
    for at, start in zip(grid, starts, strict=True):
        offsets = xs - at
        reach = np.abs(offsets[[start, start + count - 1]]).max()
        run = slice(np.searchsorted(offsets, -reach), np.searchsorted(offsets, reach, side="right"))
        values.append(local_line(offsets[run] / (reach or 1), ys[run]))
    return pd.Series(values, index=grid, name="smooth")


def _sorted_pairs(x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    if isinstance(x, pd.Series) and isinstance(y, pd.Series) and not x.index.equals(y.index):
        raise DataError("x and y have different indexes. Select the same rows of each, with .loc.")
    xs, ys = (as_floats(values, "x and y must be numbers.", DataError) for values in (x, y))
    if xs.ndim != 1 or xs.shape != ys.shape:
        raise DataError(f"x and y must be vectors of one length, not {xs.shape} and {ys.shape}.")
    known = np.flatnonzero(np.isfinite(xs) & np.isfinite(ys))
    if not known.size:
        raise DataError("No case has a finite value for both x and y.")
    order = known[np.argsort(xs[known])]
    return xs[order], ys[order]


def binned_table(fit: GLMFit) -> pd.DataFrame:
    """For about √n bins of a binary fit: the mean ``fitted`` value and ``residual``, and ``se``."""
    # Cut by value, since the order of tied rows may follow the response.
    mu = fit.fitted.to_numpy().round(12)
    edges = np.quantile(mu, np.linspace(0, 1, min(round(fit.n_obs**0.5), 40) + 1)[1:-1])
    bins = np.unique(np.searchsorted(edges, mu), return_inverse=True)[1]
    found = binned_residuals(fit.y.to_numpy(), mu, bins, fit.weights.to_numpy())
    return pd.DataFrame(dict(zip(("fitted", "residual", "se"), found, strict=True)))
