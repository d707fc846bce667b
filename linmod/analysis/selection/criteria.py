"""Estimates of prediction error, and criteria for choosing among fits."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from linmod._checks import check_number
from linmod.analysis.diagnostics.deletion import delete_each
from linmod.analysis.inference.comparison import check_nested, check_same_data, offset_gap
from linmod.analysis.kinds import check_kind, check_least_squares_fit
from linmod.design import Design
from linmod.errors import DegenerateFitWarning, LinmodError, warn
from linmod.linalg import factorize
from linmod.maths import criteria as maths
from linmod.maths import glm
from linmod.models.base import Fit, Inside, LikelihoodFit, titled
from linmod.models.correlated.whitened import WhitenedFit
from linmod.models.glm.comparing import check_finished, check_one_scale, sandwich_trace
from linmod.models.glm.glm_fit import GLMFit
from linmod.models.least_squares.least_squares_fit import LeastSquaresFit
from linmod.models.least_squares.ols import is_perfect

_DISCRETE = ("binomial", "poisson", "negative_binomial")


def press(fit: LeastSquaresFit) -> float:
    """The sum of squared leave-one-out errors, sum of w_i (e_i / (1 - h_i))^2, without refitting.

    The columns of X are held as they are, so the knots of a spline are not chosen again for each
    case, as :func:`cross_validate` would. A case of leverage 1 cannot be predicted from the
    others, and gives NaN with a warning. See the chapter "Prediction error and criteria".

    Examples
    --------
    >>> round(lm.press(lm.ols("stack_loss ~ .", lm.load_dataset("stackloss"))), 4)
    291.8689
    """
    check_least_squares_fit(fit, "press")
    return maths.press(delete_each(fit, needs_sigma=False).e_tilde)


def criteria(*fits: Fit, full: LeastSquaresFit | None = None) -> pd.DataFrame:
    """A row of criteria for each fit, labelled by its formula. Smaller is better, but for adj_r2.

    With p coefficients, least-squares fits get the columns

    - ``p``, ``rss`` and ``adj_r2``;
    - ``cp``, RSS/s^2 - n + 2p, with one s^2 for all the rows;
    - ``aic`` and ``bic``, with R's constants and the error variance counted as a parameter;
    - ``press``, and ``gcv``, which is (RSS/n) / (1 - p/n)^2 and so is on the scale of PRESS/n.

    Other fits that have a likelihood get ``p``, ``loglik``, ``aic`` and ``bic``. The models need
    not be nested, but must share their rows, response and weights, and if fitted by REML their
    fixed effects too. Across estimators BIC uses log n, even for GLS by REML. For quasi-likelihood
    fits, use :func:`qic`. See the chapter "Prediction error and criteria".

    Parameters
    ----------
    full
        The model whose s^2 goes into Cp. By default it is the model with the columns of all the
        fits together, which is the largest of them if they are nested.

    Examples
    --------
    >>> stackloss = lm.load_dataset("stackloss")
    >>> small = lm.ols("stack_loss ~ air_flow + water_temp", stackloss)
    >>> lm.criteria(small, lm.ols("stack_loss ~ .", stackloss))[["p", "cp", "aic"]].round(2)
                                        p    cp     aic
    model
    stack_loss ~ air_flow + water_temp  3  2.95  113.71
    stack_loss ~ .                      4  4.00  114.58
    """
    _check_comparable(fits)
    plain = [fit for fit in fits if isinstance(fit, LeastSquaresFit)]
    measures = ["rss", "adj_r2"] if len(plain) == len(fits) else ["loglik"]
    n, p = fits[0].n_obs, np.array([fit.coef.count() for fit in fits], dtype=np.int64)
    table = pd.DataFrame({"p": p}, pd.Index([fit.formula for fit in fits], name="model"))
    for name in [*measures, "aic", "bic"]:
        table[name] = [getattr(fit, name) for fit in fits]
    if len(plain) == len(fits):
        rss = table["rss"].to_numpy()
        table.insert(3, "cp", maths.cp(rss, n, p, _error_variance(plain, full) or np.nan))
        table["press"] = [press(fit) for fit in plain]
        table["gcv"] = maths.gcv(rss, n, np.where(p < n, p, np.nan))
    elif full is not None:
        raise LinmodError("full= is for Cp, which only least-squares fits have. Leave it out.")
    elif len({type(fit) for fit in fits}) > 1:
        # By REML a GLS fit's own BIC counts n - p rows, and a mixed model's counts n.
        k = table["aic"] / 2 + table["loglik"]
        table["bic"] = maths.bic(table["loglik"], k, n)
    return titled(table, "Model selection criteria")


def qic(*fits: GLMFit, dispersion: float | None = None) -> pd.DataFrame:
    """The quasi-likelihood criterion, QIC = D / phi + 2 tr(X'WX C) / phi. Smaller is better.

    D is the deviance, and C the HC0 sandwich covariance, or the fit's own if it came from
    :func:`sandwich`, as with clusters. The trace is near p when the variance function is right.
    The quasi-likelihood is measured from the saturated model; other programs measure it from
    elsewhere, which shifts every row alike. See the chapter "Generalized linear models".

    Parameters
    ----------
    fits
        From :func:`glm`, with one family and the same data. They need not be nested.
    dispersion
        The phi that all the fits share. By default, that of the one with the most coefficients.

    Returns
    -------
    DataFrame
        A row for each fit: ``p``, ``deviance``, ``trace``, ``qic``, and ``qicu``, which has p in
        place of the trace.

    Examples
    --------
    >>> quine = lm.load_dataset("quine")
    >>> fits = [lm.glm(f, quine, family="quasipoisson") for f in ("days ~ eth", "days ~ eth + age")]
    >>> lm.qic(*fits).round(1)
                         p  deviance  trace    qic   qicu
    days ~ eth           2    1892.0    2.1  141.2  140.9
    days ~ eth + age     5    1748.9    4.9  136.5  136.6
    """
    if not fits:
        raise LinmodError("qic needs at least one fit from glm.")
    for fit in fits:
        check_kind(fit, GLMFit, "qic needs fits from glm")
        check_one_scale(fits[0], fit)
        check_same_data(fits[0], fit)
    if dispersion is None:
        dispersion = max(fits, key=lambda fit: fit.rank).dispersion or np.nan
    else:
        dispersion = check_number("dispersion", dispersion, "be a positive number")
    p, D, trace = np.array([(fit.rank, fit.deviance, sandwich_trace(fit)) for fit in fits]).T
    columns = {"p": p.astype(int), "deviance": D, "trace": trace / dispersion}
    columns["qic"] = glm.qic(D, trace, dispersion)
    columns["qicu"] = glm.qic(D, p * dispersion, dispersion)
    table = pd.DataFrame(columns, index=[fit.formula for fit in fits])
    return titled(table, "Quasi-likelihood criteria")


def _check_comparable(fits: Sequence[Any]) -> None:
    if not fits:
        raise LinmodError("criteria needs at least one fit, as in criteria(small, large).")
    for fit in fits:
        if not isinstance(fit, Fit):
            advice = " For a list, write criteria(*fits)." if isinstance(fit, list | tuple) else ""
            raise LinmodError(f"criteria compares fits, not {type(fit).__name__}.{advice}")
        if not isinstance(fit, LikelihoodFit):
            raise LinmodError(
                f"{Inside(fit).heading()!r} has no likelihood, so it has no AIC or BIC. "
                "Compare it with other fits by cross_validate."
            )
        if isinstance(fit, GLMFit):
            if fit.family.startswith("quasi"):
                raise LinmodError(
                    f"The {fit.family} family has no likelihood, so {fit.formula!r} has no AIC or "
                    "BIC. Compare such fits by qic or cross_validate."
                )
            check_finished(fit)
        check_same_data(fits[0], fit)
        _check_same_kind_of_likelihood(fits[0], fit)


def _check_same_kind_of_likelihood(first: Fit, second: Fit) -> None:
    pair = (first, second)
    if len({isinstance(fit, GLMFit) and fit.family in _DISCRETE for fit in pair}) > 1:
        raise LinmodError(
            "One fit's likelihood is a probability of counts and another's is a density, so their "
            "criteria are in different units. Compare them by cross_validate."
        )
    restricted = [isinstance(fit, WhitenedFit) and fit.reml for fit in pair]
    if any(restricted) and not (
        all(restricted) and np.array_equal(Inside(first).design.X, Inside(second).design.X)
    ):
        raise LinmodError(
            "A REML likelihood can be compared only with another that has the same fixed effects, "
            "in the same order and coding. Fit with reml=False."
        )


def _error_variance(fits: list[LeastSquaresFit], full: LeastSquaresFit | None) -> float:
    if full is None:
        variance = _variance_with_all_columns([Inside(fit).design for fit in fits])
    else:
        check_least_squares_fit(full, "full=")
        for fit in fits:
            check_same_data(fit, full)
            try:
                check_nested(fit, full)
            except LinmodError:
                raise LinmodError(
                    f"The full model {full.formula!r} does not contain {fit.formula!r}. "
                    "Cp needs the error variance from a model that contains all the others."
                ) from None
        variance = full.rss / max(full.df_resid, 1)
    if not variance:
        warn(
            "Cp is NaN: the model that contains all these fits leaves no residuals to estimate "
            "the error variance from. Compare fewer or smaller models, or use another criterion.",
            DegenerateFitWarning,
        )
    return variance


def _variance_with_all_columns(designs: list[Design]) -> float:
    first = designs[0]
    columns = [column for d in designs for column in (*d.X.T, offset_gap(d, first))]
    distinct = {column.tobytes(): column for column in columns}
    factorization = factorize(np.column_stack(list(distinct.values())), first.weights)
    solution = factorization.solve(first.target)
    if is_perfect(first, factorization, solution):
        return 0.0
    return float(solution.rss) / (first.n_obs - factorization.rank)
