"""A fit without some cases, and what deleting each would do, from the full fit's factorisation.

The formulas are in ``maths/influence.py``. Two of their subtractions can cancel: 1 − h for a
gross error in x, and RSS − eẽ for one in y. Only about p cases can be so extreme, and each of
those is refitted instead.
"""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from linmod._checks import did_you_mean, name_rows
from linmod._typing import Array, Mask, Positions
from linmod.analysis.kinds import check_least_squares_fit
from linmod.design.frames import per_row
from linmod.errors import (
    DataError,
    DataWarning,
    DegenerateFitWarning,
    LinmodError,
    RankWarning,
    warn,
)
from linmod.linalg import RANK_TOLERANCE, factorize
from linmod.linalg.triangular import solve_upper
from linmod.maths.influence import deleted_residuals, deleted_rss, deleted_sigma
from linmod.maths.least_squares import leverages
from linmod.maths.residuals import scaled_residuals
from linmod.models.base import Inside
from linmod.models.base.rank import dependencies
from linmod.models.least_squares.least_squares_fit import LeastSquaresFit
from linmod.models.least_squares.ols import fit_least_squares, is_perfect

# A difference smaller than this share of its terms has lost four digits.
_CANCELLED = 1e-4


def delete(fit: LeastSquaresFit, rows: Any) -> LeastSquaresFit:
    """The same model fitted without some cases.

    The columns of X are kept as they are, so that the coefficients can be compared: levels,
    knots and scalings are not learnt again. For a set S the estimates move by
    -(X'X)^-1 X_S' (I - H_SS)^-1 e_S. They are found by factorising the remaining rows once, which
    stays accurate when the deleted cases are gross errors. To delete each case in turn, use
    :func:`dfbeta` and :func:`influence`. See the chapter "Leverage and influence".

    Parameters
    ----------
    rows
        An index label, a list of them, or a true-or-false value for each row used.

    Warns
    -----
    RankWarning
        If the remaining rows do not determine every coefficient.
    DataWarning
        If a label belongs to several rows. All of them are deleted.

    Examples
    --------
    >>> fit = lm.ols("prestige ~ income + education", lm.load_dataset("duncan"))
    >>> lm.delete(fit, ["minister", "conductor"]).coef.round(3).to_dict()
    {'Intercept': -6.409, 'income': 0.867, 'education': 0.332}
    """
    inside = check_least_squares_fit(fit, "delete")
    if inside.robust is not None:
        raise LinmodError(
            "delete would lose this fit's sandwich errors. Delete from the plain fit, and then "
            "call sandwich on the result."
        )
    gone = _chosen(inside.design.index, rows)
    if gone.all():
        raise DataError(f"Deleting all {fit.n_obs:,} rows leaves nothing to fit. Keep some.")
    if not gone.any():
        return fit
    named = name_rows(inside.design.index[gone])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RankWarning)  # the one below can name the cause
        smaller = fit_least_squares(inside.design.take(np.flatnonzero(~gone)))
    rest = Inside(smaller)
    if smaller.rank < fit.rank:
        warn(
            f"Deleting {named} lowers the rank from {fit.rank} to {smaller.rank}: in the other "
            f"rows {dependencies(rest.design, rest.row_space)}. The coefficient of "
            "each column named on the left is NaN, and the others may have changed their "
            "meaning. Keep one of these rows, or remove the term.",
            RankWarning,
        )
    return rest.changed(notes=(*inside.notes, f"Fitted without {named}."))


def _chosen(index: pd.Index, rows: Any) -> Mask:
    one_label = isinstance(rows, tuple) and isinstance(index, pd.MultiIndex)
    labels = list(rows) if pd.api.types.is_list_like(rows) and not one_label else [rows]
    if pd.api.types.infer_dtype(labels) == "boolean":
        return per_row(pd.DataFrame(index=index), rows, "rows").to_numpy(dtype=bool)
    if isinstance(rows, pd.DataFrame):
        raise DataError("rows must be index labels, not a frame. Pass its .index.")
    wanted = pd.Index(labels).unique()
    found = index.unique().get_indexer(wanted)
    if (found < 0).any():
        unknown = wanted[found < 0]
        near = did_you_mean(unknown[0], index[:10_000]) if isinstance(unknown[0], str) else ""
        raise DataError(
            f"The fit does not use {name_rows(unknown)}.{near} Give index labels, not positions; "
            f"it uses {name_rows(index)}."
        )
    gone = index.isin(index.unique()[found])
    if gone.sum() > len(wanted):
        shared = index[gone & index.duplicated()].unique()
        warn(
            f"The index repeats the label of {name_rows(shared)}, so {gone.sum():,} rows are "
            "deleted. To choose among them, pass a true-or-false value for each row.",
            DataWarning,
        )
    return gone


@dataclass(frozen=True, eq=False)
class Cases:
    """One row for each case, on the weighted scale. NaN marks what is undefined."""

    Q: Array
    h: Array
    one_minus_h: Array
    e_tilde: Array  # by how much the fit without the case misses it
    s_i: Array  # s without the case
    refitted: dict[int, Array]  # b - b_(i), for the cases that were refitted

    def scaled(self, s: Array | float) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            return scaled_residuals(self.e_tilde * self.one_minus_h, s, self.one_minus_h)

    @property
    def studentized(self) -> Array:
        return self.scaled(self.s_i)


def weighted_residuals(fit: LeastSquaresFit) -> Array:
    """The residuals times the roots of the weights; exactly 0 in a perfect fit."""
    inside = Inside(fit)
    e = inside.row_space.weigh(inside.solution.residuals[:, None])[:, 0]
    return np.zeros(fit.n_obs) if inside.perfect else e


def delete_each(fit: LeastSquaresFit, *, needs_sigma: bool = True) -> Cases:
    """Warns of whatever is undefined; of the scale only if the caller ``needs_sigma``."""
    Q = Inside(fit).row_space.basis()
    h = leverages(Q)
    one_minus_h = 1 - h
    one_minus_h[_fitted_exactly(fit, Q, np.flatnonzero(one_minus_h < _CANCELLED))] = np.nan
    one_minus_h[one_minus_h <= 0] = np.finfo(float).eps
    e = weighted_residuals(fit)
    e_tilde = deleted_residuals(e, one_minus_h)
    rss = deleted_rss(fit.rss, e, e_tilde)

    has_sigma = fit.df_resid > 1 and not Inside(fit).perfect
    delicate = (one_minus_h < _CANCELLED) | (has_sigma & (rss < _CANCELLED * fit.rss))
    refitted = {}
    for i in np.flatnonzero(delicate).tolist():
        one_minus_h[i], e_tilde[i], rss[i], refitted[i] = _refit_without(fit, i)
        h[i] = 1 - one_minus_h[i]
    exact = np.isnan(one_minus_h)
    h[exact] = 1
    s_i = deleted_sigma(rss if fit.df_resid > 1 else rss * np.nan, fit.n_obs, fit.rank)

    if exact.any():
        warn(
            f"The leverage is 1 in {name_rows(fit.y.index[exact])}: the fit passes through "
            "such a case whatever its response, and loses rank without it, so its diagnostics "
            "are NaN. Look for a level with one case, or a column that singles the case out.",
            DegenerateFitWarning,
        )
    if needs_sigma:
        _warn_of_no_scale(fit, s_i == 0)
    return Cases(Q, h, one_minus_h, e_tilde, s_i, refitted)


def _fitted_exactly(fit: LeastSquaresFit, Q: Array, suspects: Positions) -> Positions:
    """The suspects whose indicator is a combination of the columns, by the solver's own rule."""
    factorization = Inside(fit).row_space
    exact = []
    for i in suspects:
        # The other entries of row i of H have length sqrt(h(1 - h)), with nothing to cancel.
        row = Q @ Q[i]
        row[i] = 0
        combination = solve_upper(factorization.r, Q[i]) * factorization.lengths[factorization.kept]
        exact.append(np.linalg.norm(row) <= RANK_TOLERANCE * (1 + np.abs(combination).sum()))
    return suspects[np.array(exact, dtype=bool)]


def _refit_without(fit: LeastSquaresFit, i: int) -> tuple[float, float, float, Array]:
    """1 - h, ẽ, the remaining RSS and b - b_(i), from a real fit to the other cases."""
    inside = Inside(fit)
    design, kept = inside.design, inside.row_space.kept
    others = design.take(np.delete(np.arange(fit.n_obs), i))
    factorization = factorize(others.X[:, kept], others.weights)
    if factorization.dropped.size:
        return np.nan, np.nan, np.nan, np.full(fit.rank, np.nan)
    solution = factorization.solve(others.target)
    root_weight = np.sqrt(design.weights_or_ones[i])
    x = root_weight * design.X[i, kept]
    whitened = factorization.whiten(x[None])[0]
    one_minus_h = 1 / (1 + whitened @ whitened)
    if inside.perfect:
        return one_minus_h, 0.0, 0.0, np.zeros(fit.rank)
    rss = 0.0 if is_perfect(others, factorization, solution) else float(solution.rss)
    e_tilde = root_weight * design.target[i] - x @ solution.coef
    return one_minus_h, e_tilde, rss, solve_upper(factorization.r, whitened) * one_minus_h * e_tilde


def _warn_of_no_scale(fit: LeastSquaresFit, perfect_without: Mask) -> None:
    if Inside(fit).perfect:
        message = (
            "The fit is perfect, so every diagnostic that is measured in units of sigma is NaN. "
            "Check that the response is not computed from the predictors."
        )
    elif fit.df_resid == 1:
        message = (
            "Deleting a case would leave no residual degrees of freedom, so sigma without it, and "
            "all that depends on that, is NaN. Use fewer terms or more rows."
        )
    elif perfect_without.any():
        message = (
            f"The fit is perfect without {name_rows(fit.y.index[perfect_without])}, so the "
            "studentized residual there is infinite. Check how the other responses were made."
        )
    else:
        return
    warn(message, DegenerateFitWarning)
