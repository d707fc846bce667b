"""What the robust estimators share: their problem, its warnings, and their result."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from linmod._checks import listing
from linmod._typing import Array, Mask
from linmod.design import Design
from linmod.errors import DataError, DegenerateFitWarning, FormulaError, noted
from linmod.linalg import factorize
from linmod.linalg.normal_equations import weighted_least_squares
from linmod.models.base import Fit, number
from linmod.models.base.rank import factorize_design

_ROUNDING = 8 * np.finfo(float).eps

# Warnings that a fit's summary repeats.
Notes = tuple[str, ...]


class RobustProblem:
    """The independent columns of X, and the response less any offset."""

    def __init__(self, design: Design) -> None:
        self.design, self.factorization = design, factorize_design(design)
        self.X, self.y = self.factorization.kept_X, design.target
        n, p = self.X.shape
        if p == 0:
            raise FormulaError(
                f"The model {design.text!r} has no coefficient to estimate. Add a term."
            )
        if n <= p:
            raise DataError(
                f"A robust fit needs more rows than coefficients, but {n} rows determine "
                f"these {p} exactly. Use fewer terms or more rows."
            )

    def least_squares(self) -> Array:
        return self.factorization.solve(self.y, refine=False).coef[self.factorization.kept]

    def residuals(self, b: Array) -> Array:
        return self.y - self.X @ b

    def rounding(self, b: Array, rows: slice | int = slice(None)) -> Array:
        """How large each residual could be through rounding alone."""
        return _ROUNDING * (self._response_size[rows] + np.abs(self.X[rows]) @ np.abs(b))

    def on_fit(self, b: Array) -> Mask:
        return np.abs(self.residuals(b)) <= self.rounding(b)

    def fit_to(self, rows: Mask, b: Array) -> Array:
        """Least squares on these rows alone, keeping from b whatever they leave open."""
        for _ in range(3):
            b = b + weighted_least_squares(self.X, self.residuals(b), rows.astype(float))
        return b

    def exact_fit_near(self, b: Array, count: int) -> Array | None:
        """The fit to the ``count`` cases nearest to b, if it passes through so many."""
        size = np.abs(self.residuals(b))
        b = self.fit_to(size <= np.partition(size, count - 1)[count - 1], b)
        return b if self.on_fit(b).sum() >= count else None

    def warn_of_exact_fit(self, b: Array) -> Notes:
        return noted(
            f"The robust scale is 0: {self.on_fit(b).sum():,} of the {len(self.y):,} cases lie "
            "exactly on the fit that is returned. Beside them every other case is an outlier, and "
            "no standard error can be estimated. Check for a tied or rounded response, or too many "
            "terms.",
            DegenerateFitWarning,
        )

    def warn_if_undetermined(self, weights: Array) -> Notes:
        used = weights > 0
        if used.all() or not (dropped := factorize(self.X[used]).dropped).size:
            return ()
        names = listing(self.design.columns[self.factorization.kept[dropped]])
        return noted(
            f"The cases that keep some weight do not determine the coefficient of {names}, "
            "as when every case of a level is rejected. Do not rely on it: merge small levels, or "
            "use the Huber loss, which rejects no case.",
            DegenerateFitWarning,
        )

    @cached_property
    def _response_size(self) -> Array:
        # A response of 0 still inherits the rounding error that the others put into b.
        size = np.abs(self.design.y) + np.abs(self.y)
        nonzero = size[size > 0]
        quarter = len(nonzero) // 4
        return size + (np.partition(nonzero, quarter)[quarter] if nonzero.size else 0)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RobustFit(Fit):
    """A fit that gives each case a weight of its own choosing."""

    _weights: Array
    _scale: float
    _method: str

    @property
    def weights(self) -> pd.Series:
        """The weight that each case ends with, from 0 (ignored) to 1."""
        return self._by_row(self._weights, "weight")

    @property
    def scale(self) -> float:
        """The robust estimate of sigma, in the units of the response."""
        return self._scale

    def _title(self) -> str:
        return self._method

    def _facts(self) -> dict[str, str]:
        light = f"{np.count_nonzero(self._weights < 0.5):,}"
        return {"Scale": number(self.scale), "Cases of weight under 0.5": light, **super()._facts()}
