"""Least median of squares."""

from typing import Any

import numpy as np
import scipy

from linmod._checks import generator
from linmod._typing import Array, Contrasts, Data, Seed
from linmod.design import build_design
from linmod.errors import DataError
from linmod.maths.high_breakdown import median_square
from linmod.models.robust.elemental_search import Standardized, anchored, elemental_fits
from linmod.models.robust.lts import TrimmedFit, trimmed_fit
from linmod.models.robust.robust_fit import RobustProblem

_SCREENING_ROWS = 1_000
_POLISHED = 3


def lms(
    formula: str,
    data: Data,
    *,
    starts: int | None = None,
    seed: Seed = 0,
    subset: Any = None,
    contrasts: Contrasts | None = None,
    missing: str = "drop",
) -> TrimmedFit:
    """Least median of squares: the b that minimises the h-th smallest squared residual.

    Here h = ``(n + 1) // 2``. For a straight line, starting from every pair of cases finds the
    exact optimum, and that is the default up to 110 cases. Otherwise the result is the best fit
    found. ``starts`` and ``seed`` are as in :func:`lts`, with at least 3,000 starts by default.
    See the chapter "High breakdown and efficiency", and :func:`ols` for the other arguments.

    Warns
    -----
    DegenerateFitWarning
        If the fit passes through half of the cases, so that the scale is 0.

    Examples
    --------
    >>> fit = lm.lms("log_light ~ log_te", lm.load_dataset("stars_cyg"))
    >>> fit.coef.round(2).tolist(), round(fit.objective, 4)
    ([-12.76, 4.0], 0.0676)
    """
    design = build_design(formula, data, subset=subset, contrasts=contrasts, missing=missing)
    problem = RobustProblem(design)
    n, p = problem.X.shape
    h = (n + 1) // 2
    if h <= p:
        raise DataError(
            f"With {p} coefficients, least median of squares needs at least {2 * p + 1} rows, "
            f"not {n}: any {p} of them can be fitted exactly. Use fewer terms, or lts."
        )
    standard, rng = Standardized(problem), generator(seed)
    candidates, exhaustive = elemental_fits(standard, starts, rng, fewest=3_000)
    centre = design.intercept == 0
    sample = rng.permutation(n)[:_SCREENING_ROWS]
    candidates, reach = _bands(standard.Z[sample], standard.y[sample], candidates, centre)
    # The narrowest band about a line has two cases on one edge, so some pair gave its slope.
    if exhaustive and centre and p == 2 and n <= _SCREENING_ROWS:
        best = candidates[reach.argmin()]
    else:
        size, rounds = (100, 250) if n <= _SCREENING_ROWS else (25, 100)
        rounds = min(rounds, len(candidates))
        field = candidates[reach.argsort()[:size]]
        finalists = _jostled(standard, field, centre, rounds, rng)[:_POLISHED]
        best = min((_narrowed(standard, c, h) for c in finalists), key=lambda found: found[1])[0]
    b = standard.original(best)
    fit = trimmed_fit(problem, b, h, exhaustive, "Least median of squares", median_square)
    return fit._made_by(lms, starts=starts, seed=seed)


def _bands(Z: Array, y: Array, candidates: Array, centre: bool) -> tuple[Array, Array]:
    """The candidates, and how far from each a band must reach to hold half of the cases.

    With ``centre``, each intercept moves to the middle of the narrowest such band.
    """
    e = y - candidates @ Z.T
    h = (len(y) + 1) // 2
    if not centre:
        return candidates, np.partition(np.abs(e), h - 1, axis=1)[:, h - 1]
    e.sort(axis=1)
    widths = e[:, h - 1 :] - e[:, : len(y) - h + 1]
    narrowest = np.arange(len(e)), widths.argmin(axis=1)
    reach, centred = widths[narrowest] / 2, candidates.copy()
    # Standardizing leaves the first column constant.
    centred[:, 0] += (e[narrowest] + reach) / Z[0, 0]
    return centred, reach


def _jostled(
    data: Standardized, field: Array, centre: bool, rounds: int, rng: np.random.Generator
) -> Array:
    """Nudge each candidate again and again, keeping the nudges that help. Best first.

    The objective has a great many shallow minima, so steps downhill soon stall. The difference
    between two other good candidates is a nudge of the right size, in a likely direction.
    """
    field, reach = _bands(data.Z, data.y, field, centre)
    for _ in range(rounds):
        one, other = field[rng.integers(len(field), size=(2, len(field)))]
        nudges = rng.random((len(field), 1)) ** 2 * (one - other)
        trial, reached = _bands(data.Z, data.y, field + nudges, centre)
        better = reached < reach
        field[better], reach[better] = trial[better], reached[better]
    return field[reach.argsort()]


def _narrowed(data: Standardized, c: Array, h: int) -> tuple[Array, float]:
    """Refit the h nearest cases to minimise their largest residual, for as long as it helps."""
    width = np.inf
    trial = c
    while True:
        size = np.abs(data.y - data.Z @ trial)
        trial = anchored(data, trial, size <= np.partition(size, h - 1)[h - 1])
        e = data.y - data.Z @ trial
        rows = np.argpartition(np.abs(e), h - 1)[:h]
        if (reached := np.abs(e[rows]).max()) >= width * (1 - 1e-9):
            return c, width
        c, width = trial, reached
        if width == 0:
            return c, width
        # The dual of the minimax problem has p + 1 constraints, whose multipliers are the step.
        Z, target = data.Z[rows], e[rows] / width
        A = np.vstack([np.vstack([Z, -Z]).T, np.ones(2 * h)])
        costs, total = np.r_[-target, target], np.r_[np.zeros(len(c)), 1]
        result = scipy.optimize.linprog(costs, A_eq=A, b_eq=total, options={"presolve": False})
        if not result.success:
            return c, width
        trial = c - width * result.eqlin.marginals[:-1]
