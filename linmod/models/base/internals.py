"""The internal interface of a fit: what ``analysis`` and ``plots`` may know that is not public."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from linmod._typing import Array
from linmod.design import Design
from linmod.linalg import Factorization, Solution
from linmod.models.base.wald import Covariance, Working


class Inside:
    """Each member reads the fit's own of that name with an underscore. Nothing else is let out."""

    # Every fit.
    design: Design  # X, y, weights, terms and labels
    beta: Array  # the coefficients; NaN for a column that depends on earlier ones
    row_space: Factorization  # √W X = QR, with the design's weights
    notes: tuple[str, ...]  # cautions, which a test of the fit repeats
    heading: Callable[[], str]  # for messages only
    # Fits with standard errors.
    df: float | None  # of the t statistics; None if they are taken as normal
    robust: Covariance | None  # the sandwich, if there is one
    se_of: Callable[[Array], Array]  # the standard error of each row of Lβ̂
    cov_root: Callable[[Array], Array]  # the upper triangular U with UᵀU = Cov(Lβ̂)
    covariance_remark: str  # for the heading of a table, to name any sandwich
    titled: Callable[..., Any]  # a table of estimates, headed and annotated like the fit's own
    working: Callable[[], Working]  # the last least-squares step, if there is a likelihood
    # Least-squares fits.
    solution: Solution  # residuals and effects
    explained: float  # the model sum of squares
    perfect: bool  # whether the residuals are rounding error alone
    # Generalized linear models.
    through_link: Callable[..., tuple[Array, ...]]  # from η, se and reach: μ, se, lower and upper
    # Other results, for their plots.
    criterion: str  # that a stepwise search went by
    optimum: Callable[[str], Any]  # of best subsets: a criterion's choice of terms, and its value
    minimiser: Callable[[str], float]  # of a path: the λ that a criterion picks
    points: Any  # the cases of a data ellipse; None for a confidence region

    def __init__(self, fit: Any) -> None:
        self._fit = fit

    def __getattr__(self, name: str) -> Any:
        if name not in Inside.__annotations__:
            raise AttributeError(f"{name!r} is not in the internal interface of a fit")
        return getattr(self._fit, f"_{name}")

    def changed(self, **members: Any) -> Any:
        """The same fit with other ``notes``, or another ``robust`` covariance."""
        return replace(self._fit, **{f"_{name}": value for name, value in members.items()})


class Gain(NamedTuple):
    """What a fit gains over one that is nested in it, as its family measures that."""

    statistic: float  # χ² on q df, or q times F on (q, df)
    q: int
    df: float | None
    title: str
    measures: tuple[str, str]  # the public members to show for each fit
    labels: tuple[str, str] | None = None  # in place of the two formulas
    notes: tuple[str, ...] = ()
