"""Confidence regions and data ellipses."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from linmod._checks import as_floats, check_choice, check_count, check_level, check_number, listing
from linmod._typing import Array
from linmod.analysis.inference.combinations import check_independent, read_combinations
from linmod.analysis.kinds import check_wald_fit
from linmod.design.frames import per_row
from linmod.design.values import as_numbers, as_values, check_finite
from linmod.errors import DataError, LinmodError
from linmod.linalg import factorize
from linmod.maths.inference import ellipse_edge, shadows, squared_distance
from linmod.models.base import Inside, Summarized, Summary, WaldFit, multiplier, number, titled


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ellipse(Summarized):
    """The points v with (v - center)' cov⁻¹ (v - center) <= radius², in q dimensions.

    Examples
    --------
    >>> fit = lm.ols("dist ~ speed", lm.load_dataset("cars"))
    >>> region = lm.confidence_region(fit, ["Intercept", "speed"])
    >>> region.contains([[-17, 4], [-10, 4.5]]).tolist(), region.boundary().shape
    ([True, False], (201, 2))
    """

    radius: float
    _center: Array
    _root: Array  # upper triangular, with cov = rootᵀ root
    _names: tuple[str, ...]
    _title: str
    # For a data ellipse, the cases that it summarises.
    _points: pd.DataFrame | None = None

    @property
    def center(self) -> pd.Series:
        """The q estimates, or the two means."""
        return pd.Series(self._center, index=list(self._names), name="center", copy=True)

    @property
    def cov(self) -> pd.DataFrame:
        """The q x q covariance matrix that gives the shape."""
        return pd.DataFrame(self._root.T @ self._root, list(self._names), list(self._names))

    def contains(self, point: Any) -> Any:
        """Whether a point is inside or on the edge; for m x q points, an array of m answers.

        A Series, dict or frame is read by its labels, and may hold other columns too.
        """
        points = self._coordinates(point)
        distance = np.sqrt(squared_distance((np.atleast_2d(points) - self._center).T, self._root))
        # The margin keeps the points of boundary() inside, whatever their rounding.
        inside = distance <= self.radius * (1 + 1e-12)
        return inside if points.ndim == 2 else bool(inside[0])

    def boundary(self, n_points: int = 201) -> np.ndarray:
        """n_points x 2 points round the edge of an ellipse in the plane, ending where it began."""
        if len(self._names) != 2:
            raise LinmodError(
                f"Only a region in two dimensions has a curve for its boundary, and this has "
                f"{len(self._names)}: {listing(self._names)}. Choose two, or use shadows()."
            )
        angles = np.linspace(0, 2 * np.pi, check_count("n_points", n_points, 3))
        return ellipse_edge(self._center, self._root, self.radius, angles)

    def shadows(self) -> pd.DataFrame:
        """The ``lower`` and ``upper`` ends of the region's shadow on each axis."""
        lower, upper = shadows(self._center, self._root, self.radius)
        table = pd.DataFrame({"lower": lower, "upper": upper}, index=list(self._names))
        return titled(table, f"{self._title}; its shadows")

    def summary(self) -> Summary:
        """The centre, the shadows and the radius."""
        table = pd.concat([self.center, self.shadows()], axis=1)
        return Summary(self._title, {"": table}, {"Radius": number(self.radius)})

    def _coordinates(self, point: Any) -> Array:
        wanted = f"A point needs {len(self._names)} finite numbers, for {listing(self._names)}"
        if hasattr(point, "keys") and not isinstance(point.keys(), pd.RangeIndex):
            if absent := [name for name in self._names if name not in point]:
                raise LinmodError(f"{wanted}, but has no {listing(absent)}.")
            points = as_floats([point[name] for name in self._names], f"{wanted}.").T
        else:
            points = np.atleast_1d(as_floats(point, f"{wanted}."))
        if points.ndim > 2 or points.shape[-1] != len(self._names):
            raise LinmodError(f"{wanted}, but what was given has shape {points.shape}.")
        if not np.isfinite(points).all():
            raise LinmodError(f"{wanted}, but one is missing or infinite.")
        return points


def confidence_region(
    fit: WaldFit, terms: Any, *, level: float = 0.95, joint: bool = True
) -> Ellipse:
    """The values of q coefficients that a joint test would not reject.

    Its center is their estimates, its ``cov`` their covariance, and its radius √(q F), with F
    the quantile on q and the fit's degrees of freedom (or √χ², for a fit with z statistics). See
    the chapter "Ellipses and simultaneous inference".

    Parameters
    ----------
    terms
        A list of coefficients, of terms (each stands for all its coefficients) or of combinations
        such as ``"a - b"``; or any other form that :func:`hypothesis` takes.
    joint
        If False, the radius is the t quantile. The shadows of this smaller ellipse are the
        individual intervals, and it covers all q values together less often than ``level``.

    Examples
    --------
    >>> fit = lm.ols("stack_loss ~ .", lm.load_dataset("stackloss"))
    >>> region = lm.confidence_region(fit, ["air_flow", "water_temp"])
    >>> round(region.radius, 3), region.contains([1, 1]), region.contains([0.5, 0.6])
    (2.68, True, False)
    """
    check_wald_fit(fit, "confidence_region")
    check_choice("joint", joint, (True, False))
    found = read_combinations(fit, _expand_terms(fit, terms))
    check_independent(found)
    radius = multiplier(level, Inside(fit).df, "scheffe" if joint else None, dimension=len(found.L))
    root = Inside(fit).cov_root(found.L)
    if np.isnan(root).any():
        raise LinmodError(
            "The fit has no usable standard errors, as when it is perfect or leaves no degrees of "
            "freedom, so it has no confidence region. Use fewer terms or more rows."
        )
    kind = "joint confidence region" if joint else "ellipse of individual intervals"
    return Ellipse(
        radius=radius,
        _center=found.estimate,
        _root=root,
        _names=tuple(found.labels),
        _title=f"{100 * level:g}% {kind}",
    )


def data_ellipse(
    x: ArrayLike, y: ArrayLike, *, level: float | None = None, radius: float | None = None
) -> Ellipse:
    """The ellipse of the means and the sample covariance of n pairs.

    A pair with a missing value is left out. See the chapter "Ellipses and simultaneous inference".

    Parameters
    ----------
    level
        About this share of a normal population lies inside; 0.95 by default. The radius is
        √(2F), with F the quantile on 2 and n - 1 degrees of freedom, as in R's car.
    radius
        In place of a level. At radius 1 the shadows reach one standard deviation each way.

    Examples
    --------
    >>> cars = lm.load_dataset("cars")
    >>> ellipse = lm.data_ellipse(cars.speed, cars.dist, level=0.5)
    >>> ellipse.center.round(1).to_dict(), round(ellipse.radius, 3)
    ({'speed': 15.4, 'dist': 43.0}, 1.186)
    """
    if level is not None and radius is not None:
        raise LinmodError("level and radius both set the size of the ellipse. Give only one.")
    if radius is not None:
        check_number("radius", radius, "be a positive number")
    level = check_level(0.95 if level is None else level)
    points = _pairs(x, y)
    n = len(points)
    # Below its first row, R of [1 x y] is R of the centred columns.
    columns = factorize(np.column_stack([np.ones(max(n, 1)), points if n else [[0, 0]]]))
    if columns.dropped.size:
        raise DataError(
            f"The {n:,} complete pairs of {listing(points.columns)} lie on one line, so they have "
            "no ellipse. It takes at least 3 pairs, and a correlation strictly between -1 and 1."
        )
    return Ellipse(
        radius=multiplier(level, n - 1, "scheffe", dimension=2) if radius is None else radius,
        _center=points.mean().to_numpy(),
        _root=columns.r[1:, 1:] / np.sqrt(n - 1),
        _names=tuple(points.columns),
        _title=f"{100 * level:g}% data ellipse" if radius is None else "Data ellipse",
        _points=points,
    )


def _expand_terms(fit: WaldFit, terms: Any) -> Any:
    terms = [terms] if isinstance(terms, str) else terms
    if not isinstance(terms, list | tuple | pd.Index) or not all(isinstance(t, str) for t in terms):
        return terms
    names = Inside(fit).design.columns
    members = {term.label: names[at] for term, at in Inside(fit).design.term_columns.items()}
    expanded = [name for term in terms for name in members.get(term, [term])]
    return [{name: 1} if name in names else name for name in expanded]


def _pairs(x: Any, y: Any) -> pd.DataFrame:
    if np.ndim(x) != 1 or np.ndim(y) != 1 or len(x) != len(y):
        raise DataError(
            f"x and y must be vectors of one length, but have shapes {np.shape(x)} and "
            f"{np.shape(y)}."
        )
    names = [str(getattr(v, "name", None) or default) for v, default in [(x, "x"), (y, "y")]]
    names = names if names[0] != names[1] else ["x", "y"]
    index = next((v.index for v in (x, y) if isinstance(v, pd.Series)), pd.RangeIndex(len(x)))
    frame, columns = pd.DataFrame(index=index), {}
    for name, given in zip(names, (x, y), strict=True):
        values = as_numbers(as_values(per_row(frame, given, name), name), repr(name), index)
        check_finite(values, repr(name), index)
        columns[name] = values
    return pd.DataFrame(columns, index=index, copy=True).dropna()
