"""How much each case matters to a fit."""

import numpy as np
import pandas as pd

from linmod._checks import name_rows
from linmod._typing import Array
from linmod.analysis.diagnostics.deletion import Cases, delete_each
from linmod.analysis.kinds import check_least_squares_fit, check_least_squares_or_glm
from linmod.errors import DegenerateFitWarning, warn
from linmod.maths import influence as maths
from linmod.maths.glm import likelihood_residuals, mean_deviance
from linmod.maths.residuals import scaled_residuals
from linmod.maths.sandwich import FULL_LEVERAGE
from linmod.models.base import Inside, titled
from linmod.models.glm.comparing import estimates_dispersion, working_columns
from linmod.models.glm.glm_fit import GLMFit
from linmod.models.least_squares.least_squares_fit import LeastSquaresFit


def influence(fit: LeastSquaresFit | GLMFit) -> pd.DataFrame:
    """Leverage, scaled residuals and measures of influence: n rows, labelled as in the data.

    Time grows as n p^2 and memory as n p. In a weighted fit e is the residual times the root of
    its weight, and p is always the rank. The model's own s is used even if the fit has sandwich
    errors. See the chapter "Leverage and influence".

    For a GLM these are R's one-step approximations. H has the working weights, e is the deviance
    residual, and r has the root of the dispersion for s. Cook's distance uses the Pearson residual.
    ``studentized`` is the signed root of the fall in deviance on deleting the case, over ``sigma``
    if the family estimates a dispersion. ``sigma``, ``dffits`` and ``covratio`` take the deviance
    for the RSS. See the chapter "Generalized linear models".

    Returns
    -------
    DataFrame
        - ``leverage``: h, the diagonal of the hat matrix.
        - ``standardized``: r = e / (s sqrt(1 - h)).
        - ``studentized``: t, the same with s from the fit without the case.
        - ``sigma``: that s.
        - ``cooks_d``: Cook's distance, r^2 h / (p (1 - h)).
        - ``dffits``: t sqrt(h / (1 - h)).
        - ``covratio``: the determinant of the estimated covariance of the coefficients without
          the case, over that with it.

    Warns
    -----
    DegenerateFitWarning
        If a case has leverage 1, when the rest of its row is NaN; or if s is 0 or undefined,
        with or without a case.

    Examples
    --------
    >>> fit = lm.ols("prestige ~ income + education", lm.load_dataset("duncan"))
    >>> lm.influence(fit).loc["minister", ["leverage", "studentized", "cooks_d"]].round(3).tolist()
    [0.173, 3.135, 0.566]
    """
    check_least_squares_or_glm(fit, "influence")
    if isinstance(fit, GLMFit):
        table = glm_influence_table(fit).drop(columns="pearson")
    else:
        table = influence_table(fit, delete_each(fit))
    return titled(table, f"Leverage and influence: {fit.formula}")


def influence_table(fit: LeastSquaresFit, cases: Cases) -> pd.DataFrame:
    s, p, h, one_minus_h = fit.sigma or np.nan, fit.rank, cases.h, cases.one_minus_h
    r, t = cases.scaled(s), cases.studentized
    columns = {
        "leverage": h,
        "standardized": r,
        "studentized": t,
        "sigma": cases.s_i,
        "cooks_d": maths.cooks_distance(r, h, one_minus_h, p or np.nan),
        # A case of leverage 0 moves nothing, even if its studentized residual is infinite.
        "dffits": maths.dffits(np.where(h == 0, 0, t), h, one_minus_h),
        "covratio": maths.covratio(cases.s_i, s, one_minus_h, p),
    }
    return pd.DataFrame(columns, index=Inside(fit).design.index.view())


def glm_influence_table(fit: GLMFit) -> pd.DataFrame:
    """The columns of ``influence``, and the standardized ``pearson`` residuals."""
    h, index, p = working_columns(fit).leverage(), fit.y.index, fit.rank
    if (alone := h > FULL_LEVERAGE).any():
        warn(
            f"The leverage is 1 in {name_rows(index[alone])}: the fit passes through such a case "
            "whatever its response, so its diagnostics are NaN. Look for a level with one case.",
            DegenerateFitWarning,
        )
    one_minus_h, root_phi = np.where(alone, np.nan, 1 - h), np.sqrt(fit.dispersion)
    d, pearson = fit.deviance_residuals.to_numpy(), fit.pearson_residuals.to_numpy()
    deviance_i = maths.deleted_rss(fit.deviance, d, maths.deleted_residuals(d, one_minus_h))
    if (spent := ~alone & ((deviance_i <= 0) | (fit.df_resid < 2))).any():
        warn(
            f"One step leaves no deviance without {name_rows(index[spent])}, so sigma there, and "
            "all that depends on it, is NaN. Refit without such a case to see what it does.",
            DegenerateFitWarning,
        )
    s_i = maths.deleted_sigma(np.where(spent, np.nan, deviance_i), fit.n_obs, p)
    s = np.sqrt(mean_deviance(fit.deviance, fit.n_obs, p)) if fit.df_resid else np.nan
    r = pearson / np.sqrt(one_minus_h)
    columns = {
        "leverage": np.where(alone, 1, h),
        "standardized": scaled_residuals(d, root_phi, one_minus_h),
        "studentized": likelihood_residuals(d, r, h) / (s_i if estimates_dispersion(fit) else 1),
        "sigma": s_i,
        "cooks_d": maths.cooks_distance(r / root_phi, h, one_minus_h, p or np.nan),
        "dffits": maths.dffits(scaled_residuals(d, s_i, one_minus_h), h, one_minus_h),
        "covratio": maths.covratio(s_i, s, one_minus_h, p),
        "pearson": r / root_phi,
    }
    return pd.DataFrame(columns, index=index)


def dfbeta(fit: LeastSquaresFit) -> pd.DataFrame:
    """The n x p changes b - b_(i): the estimates with case i less those without it.

    Row i is (X'WX)^-1 x_i w_i e_i / (1 - h_i). It is NaN if the leverage is 1, and so is the
    column of a coefficient that is NaN. See the chapter "Leverage and influence".

    Examples
    --------
    >>> fit = lm.ols("prestige ~ income + education", lm.load_dataset("duncan"))
    >>> lm.dfbeta(fit).loc["minister"].round(3).to_dict()
    {'Intercept': 0.563, 'income': -0.133, 'education': 0.113}
    """
    check_least_squares_fit(fit, "dfbeta")
    return _labelled(fit, _changes(fit, delete_each(fit, needs_sigma=False)), "DFBETA")


def dfbetas(fit: LeastSquaresFit) -> pd.DataFrame:
    """:func:`dfbeta` in standard errors: entry (i, j) is divided by s_(i) sqrt((X'WX)^-1_jj).

    A row is NaN if s_(i) is 0 or undefined. See the chapter "Leverage and influence".

    Examples
    --------
    >>> fit = lm.ols("prestige ~ income + education", lm.load_dataset("duncan"))
    >>> lm.dfbetas(fit).loc["minister"].round(2).to_dict()
    {'Intercept': 0.14, 'income': -1.22, 'education': 1.26}
    """
    check_least_squares_fit(fit, "dfbetas")
    cases, space = delete_each(fit), Inside(fit).row_space
    s_i = np.where(cases.s_i > 0, cases.s_i, np.nan)
    changes = maths.dfbetas(_changes(fit, cases), s_i, np.diag(space.kept_cov()))
    return _labelled(fit, changes, "DFBETAS")


def outlier_test(fit: LeastSquaresFit) -> pd.DataFrame:
    """Test each case for a shift in its mean: n rows, the most extreme first.

    With normal errors of constant variance, a studentized residual is t on n - p - 1 degrees of
    freedom. See the chapter "Leverage and influence".

    Returns
    -------
    DataFrame
        ``studentized``; the two-sided ``p_value``, valid for a case named before seeing the
        data; and ``bonferroni``, that times the number of cases tested (at most 1), valid for a
        case picked because it is extreme. Cases of leverage 1 are not tested, and come last.

    Examples
    --------
    >>> fit = lm.ols("prestige ~ income + education", lm.load_dataset("duncan"))
    >>> lm.outlier_test(fit).round(3).iloc[0].to_dict()
    {'studentized': 3.135, 'p_value': 0.003, 'bonferroni': 0.143}
    """
    check_least_squares_fit(fit, "outlier_test")
    t = delete_each(fit).studentized
    p_value, bonferroni = maths.outlier_p_values(t, fit.n_obs, fit.rank)
    columns = {"studentized": t, "p_value": p_value, "bonferroni": bonferroni}
    table = pd.DataFrame(columns, index=Inside(fit).design.index)
    table = table.iloc[np.argsort(-np.abs(t), kind="stable")]
    notes = {"bonferroni": f"bonferroni allows for {table.p_value.count():,} tests"}
    return titled(table, f"Outlier tests: {fit.formula}", notes)


def _changes(fit: LeastSquaresFit, cases: Cases) -> Array:
    changes = maths.dfbeta(cases.Q, Inside(fit).row_space.r, cases.e_tilde)
    for i, change in cases.refitted.items():
        changes[i] = change
    return changes


def _labelled(fit: LeastSquaresFit, changes: Array, what: str) -> pd.DataFrame:
    design = Inside(fit).design
    columns = design.columns[Inside(fit).row_space.kept]
    frame = pd.DataFrame(changes, index=design.index.view(), columns=columns, copy=False)
    frame = frame.reindex(columns=design.columns.view())
    return titled(frame, f"{what}: {fit.formula}", plain=True)
