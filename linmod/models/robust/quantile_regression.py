"""Quantile regression, as a linear programme."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from linmod._checks import check_level
from linmod._typing import Array, Contrasts, Data
from linmod.design import build_design
from linmod.errors import DegenerateFitWarning, LinmodError, warn
from linmod.maths import quantile as maths
from linmod.models.base import WaldFit, number
from linmod.models.robust.elemental_search import Standardized
from linmod.models.robust.robust_fit import RobustProblem

_MOST_ROUNDS = 30
_NOT_UNIQUE = "Other coefficients may reach the same objective, as with the median of an even n."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class QuantileFit(WaldFit):
    """What :func:`quantile_regression` returns.

    Attributes
    ----------
    q : float
        The quantile that was fitted.
    objective : float
        The sum of the check losses. At q = 0.5 it is half of the sum of absolute residuals.

    Examples
    --------
    >>> fit = lm.quantile_regression("stack_loss ~ .", lm.load_dataset("stackloss"))
    >>> fit.q, round(2 * fit.objective, 6)
    (0.5, 42.081159)
    """

    q: float
    objective: float
    _exact: bool

    def _title(self) -> str:
        return f"Quantile regression at q = {self.q:g}"

    def _facts(self) -> dict[str, str]:
        facts = {"Check loss": number(self.objective), **super()._facts()}
        return {"Standard errors": "kernel sandwich", **facts}

    def _model_cov(self) -> Array | None:
        if self._exact:
            return None
        X, e = self._design.X[:, ~np.isnan(self._beta)], self._residuals
        if (width := maths.bandwidth(e, self.q)) == 0:
            warn(
                "The standard errors are NaN, because the middle half of the residuals are tied. "
                "Check for a tied or rounded response.",
                DegenerateFitWarning,
            )
            return None
        return maths.quantile_covariance(X, maths.densities(e, width), self.q)


def quantile_regression(
    formula: str,
    data: Data,
    *,
    q: float = 0.5,
    subset: Any = None,
    contrasts: Contrasts | None = None,
    missing: str = "drop",
) -> QuantileFit:
    """The b that minimises the check loss: q e_i where e_i > 0, and (q - 1) e_i elsewhere.

    It estimates the conditional q quantile, and the default is least absolute values. The optimum
    is exact, and passes through at least p cases; the summary says if it may not be unique.
    Standard errors are those of R's ``summary(rq(...), se = "ker")``, a large-sample sandwich
    that is rough when few cases lie beyond the quantile. One bad leverage point can ruin the fit.
    See the chapter "M-estimators", and :func:`ols` for the other arguments.

    Warns
    -----
    DegenerateFitWarning
        If the fit passes through most of the cases. Standard errors are then NaN.

    Examples
    --------
    >>> fit = lm.quantile_regression("dist ~ speed", lm.load_dataset("cars"), q=0.9)
    >>> fit.coef.round(3).to_dict()
    {'Intercept': -8.857, 'speed': 4.714}
    """
    q = check_level(q, "q")
    design = build_design(formula, data, subset=subset, contrasts=contrasts, missing=missing)
    problem = RobustProblem(design)
    b, unique = quantile_coefficients(problem, q)
    on_fit = problem.on_fit(b)
    e = np.where(on_fit, 0, problem.residuals(b))
    exact = bool(on_fit.sum() > len(e) / 2)
    return QuantileFit(
        _design=design,
        _beta=problem.factorization.padded(b),
        _notes=problem.warn_of_exact_fit(b) if exact else () if unique else (_NOT_UNIQUE,),
        _exact=exact,
        q=q,
        objective=float(maths.check_loss(e, q).sum()),
    )


def quantile_coefficients(problem: RobustProblem, q: float) -> tuple[Array, bool]:
    """The optimum, and whether it is certainly the only one.

    The linear programme is solved to about seven digits, so it is given the residuals again,
    rescaled, until its d proves the fit optimal to within rounding.
    """
    data, b = Standardized(problem), problem.least_squares()
    e, p, tie = problem.residuals(b), len(b), 1e-7 * min(q, 1 - q)
    unit = np.median(np.abs(e)) or np.abs(e).max() or 1.0
    for _ in range(_MOST_ROUNDS):
        step, d = maths.regression_quantile(data.Z, np.clip(e / unit, -1e6, 1e6), q)
        if np.isnan(step).any():
            break
        b = b + unit * (data.back @ step)
        above, below = q - d < tie, d - (q - 1) < tie
        through = ~above & ~below
        if through.sum() == p:
            b = problem.fit_to(through, b)
        e = problem.residuals(b)
        wrong = ~problem.on_fit(b) & np.where(e > 0, ~above, ~below)
        if not wrong.any():
            return b, bool(through.sum() >= p)
        unit = np.abs(e[wrong]).max()
    raise LinmodError(
        "The linear programme could not be solved to full accuracy. Look for predictors with "
        "wild values, or that nearly depend on one another, and rescale or remove them."
    )
