"""Analysis of variance: what each term adds to a model."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from linmod._checks import check_choice, listing
from linmod._typing import Array, Positions
from linmod.analysis.kinds import check_least_squares_fit, check_wald_fit
from linmod.design import Design, Term
from linmod.design.layout import Block, fill, lay_out
from linmod.errors import ConvergenceWarning, LinmodError, RankWarning, warn
from linmod.linalg import factorize
from linmod.linalg.triangular import solve_upper
from linmod.maths.glm import deviance_f
from linmod.maths.inference import f_p_value, nested_f
from linmod.maths.least_squares import r_squared
from linmod.models.base import Inside, WaldFit, titled
from linmod.models.glm.comparing import check_finished, rank_and_deviance
from linmod.models.glm.glm_fit import GLMFit
from linmod.models.least_squares.least_squares_fit import LeastSquaresFit

# For each term, the columns of the model without it and with it. They may be dependent, or none.
Pairs = dict[Term, tuple[Positions, Positions]]


def anova(fit: WaldFit, type: int = 1) -> pd.DataFrame:
    """A test for each term: F = (sum_sq/df) / s², where sum_sq is the fall in RSS as it is added.

    See the chapters "F tests" and "Interactions".

    Parameters
    ----------
    type
        What the term is added to. 1: the terms before it. 2: all the terms that do not contain
        it; neither order nor coding matters. 3: all the other terms, with every factor in sum
        contrasts, whatever the fit used.

    Returns
    -------
    DataFrame
        A row for each term, then ``Residuals``: ``df``, ``sum_sq``, ``mean_sq``, ``statistic`` and
        ``p_value``. The intercept has no row. A term that adds nothing has 0 df and no test. With a
        sandwich covariance the tests are Wald tests, and the sums of squares are NaN. For a GLM,
        ``sum_sq`` is the fall in deviance, at the fit's own theta or precision. It is the
        chi-squared statistic itself, unless the family estimates a dispersion to stand for s².

    Warns
    -----
    RankWarning
        If dependent columns, as from an empty cell, leave a type 3 hypothesis partly untestable.
        The table then holds what R's ``drop1`` gives under sum contrasts.

    Examples
    --------
    >>> fit = lm.ols("breaks ~ wool * tension", lm.load_dataset("warpbreaks"))
    >>> lm.anova(fit).round(3)
                  df    sum_sq   mean_sq  statistic  p_value
    wool           1   450.667   450.667      3.765    0.058
    tension        2  2034.259  1017.130      8.498    0.001
    wool:tension   2  1002.778   501.389      4.189    0.021
    Residuals     48  5745.111   119.690        NaN      NaN
    """
    inside = check_wald_fit(fit, "anova")
    check_choice("type", type, (1, 2, 3))
    if isinstance(fit, LeastSquaresFit) and inside.robust is None:
        q, extra = _sums_of_squares(fit, type)
        F = nested_f(extra, np.where(q > 0, q, np.nan), fit.rss or np.nan, fit.df_resid or np.nan)
        return _table(fit, type, "Analysis of variance", q, F, np.append(extra, fit.rss))
    if isinstance(fit, GLMFit) and inside.robust is None:
        return _table(fit, type, "Analysis of deviance", *_by_deviance(fit, type))
    return _table(fit, type, "Wald tests", *_by_wald(fit, type))


def partial_r2(fit: LeastSquaresFit) -> pd.DataFrame:
    """The share of the variation that each term explains and the other terms do not.

    With SS the term's type 2 sum of squares, ``partial`` is SS/(SS + RSS) and ``semi_partial`` is
    SS/TSS, where TSS is the total that R-squared uses. In a model without interactions, SS is the
    rise in RSS when the term is left out. See the chapter "Explained variance".

    Examples
    --------
    >>> lm.partial_r2(lm.ols("mpg ~ wt + hp", lm.load_dataset("mtcars"))).round(3)
        partial  semi_partial
    wt    0.564         0.224
    hp    0.299         0.074
    """
    inside = check_least_squares_fit(fit, "partial_r2")
    _, sum_sq = _sums_of_squares(fit, 2)
    total = inside.explained + fit.rss
    if inside.perfect:
        # A term that the perfect fit does not need has a sum of squares of rounding errors.
        sum_sq = np.where((sum_sq > np.finfo(float).eps * total) & (total > 0), sum_sq, 0)
    with np.errstate(invalid="ignore"):
        columns = {"partial": r_squared(sum_sq, fit.rss), "semi_partial": sum_sq / total}
    table = pd.DataFrame(columns, index=[term.label for term in inside.design.term_columns])
    return titled(table, f"Partial and semi-partial R²: {fit.formula}")


def _by_deviance(fit: GLMFit, type: int) -> tuple[Positions, Array, Array]:
    check_finished(fit)
    X, pairs = _term_models(Inside(fit).design, type)
    measure = cache(lambda columns: rank_and_deviance(fit, X[:, list(columns)]))
    q, (D_R, D_F) = np.zeros(len(pairs), dtype=int), np.zeros((2, len(pairs)))
    for k, (term, pair) in enumerate(pairs.items()):
        (p_R, D_R[k]), (p_F, D_F[k]) = (measure(tuple(sorted(columns))) for columns in pair)
        q[k] = p_F - p_R
        if q[k] > 0 and np.isnan(D_R[k] - D_F[k]):
            warn(
                f"A smaller model that the test of {term.label!r} needs could not be fitted, so "
                "its row is NaN. Include an intercept, raise max_iter, or use another link.",
                ConvergenceWarning,
            )
    D_R = np.where(q > 0, np.maximum(D_R, D_F), np.nan)  # A term that adds nothing has no test.
    F = deviance_f(D_R, D_F, q, fit.dispersion or np.nan)
    statistic = D_R - D_F if Inside(fit).df is None else F
    return q, statistic, np.append(np.where(q > 0, D_R - D_F, 0), fit.deviance)


def _by_wald(fit: WaldFit, type: int) -> tuple[Positions, Array, Array]:
    """For each term, the Wald statistic of the model without it less that of the model with it."""
    inside, counts, statistics = Inside(fit), [], []
    for basis, q in _term_bases(fit, type):
        # The directions outside both models come first, so the term's are adjusted for them.
        rest = np.linalg.qr(basis, mode="complete").Q[:, basis.shape[1] - q :]
        L = np.zeros((rest.shape[1], len(inside.beta)))
        L[:, inside.row_space.kept] = rest.T[::-1] @ inside.row_space.r
        gap = L @ np.nan_to_num(inside.beta)
        z = solve_upper(inside.cov_root(L), gap, transpose=True)[-q:] if q else np.array([np.nan])
        counts.append(q)
        statistics.append(z @ z / (1 if inside.df is None else len(z)))
    return np.array(counts), np.array(statistics), np.full(len(counts) + 1, np.nan)


def _table(
    fit: WaldFit, type: int, what: str, q: Positions, statistic: Array, sum_sq: Array
) -> pd.DataFrame:
    """From each term's df and statistic. ``sum_sq`` ends with that of the residuals.

    The statistics are F on the fit's denominator df, or chi-squared if it has none.
    """
    inside = Inside(fit)
    terms = inside.design.term_columns
    short = [term.label for term, df in zip(terms, q, strict=True) if df < len(terms[term])]
    if type == 3 and short:
        warn(
            f"Dependent columns, as from an empty cell, leave only a part of the type 3 hypothesis "
            f"testable for {listing(short)}; the df column counts that part. "
            "Use type=2, merge levels, or remove the redundant term.",
            RankWarning,
        )
    df = np.append(q, fit.df_resid if inside.df is None else inside.df)
    columns = {
        "df": df.astype(int) if (df % 1 == 0).all() else df,
        "sum_sq": sum_sq,
        "mean_sq": sum_sq / np.where(df > 0, df, np.nan),
        "statistic": np.append(statistic, np.nan),
        "p_value": np.append(f_p_value(statistic, q, inside.df), np.nan),
    }
    table = pd.DataFrame(columns, [*(term.label for term in terms), "Residuals"])
    kind = ("type I, sequential", "type II", "type III")[int(type) - 1]
    notes = {
        "sum_sq": "sum_sq is the deviance" if isinstance(fit, GLMFit) and not inside.robust else "",
        "statistic": f"Each statistic is {'chi-squared' if inside.df is None else 'F'}",
    }
    blanks = dict.fromkeys(["statistic", "p_value"], table.index[-1:])
    blanks |= dict.fromkeys(["sum_sq", "mean_sq"] if np.isnan(sum_sq).all() else [], table.index)
    heading = f"{what} ({kind}): {fit.formula}{inside.covariance_remark}"
    return titled(table, heading, notes, blanks=blanks)


def _sums_of_squares(fit: LeastSquaresFit, type: int) -> tuple[np.ndarray, Array]:
    inside = Inside(fit)
    design, effects = inside.design, inside.solution.effects.copy()
    if design.intercept == 0:
        # Every model has the intercept, so centre y: a large mean would swamp the other effects.
        effects[0] = 0
    if type == 1 and design.intercept in (0, None):
        kept = inside.row_space.kept
        parts = [effects[np.isin(kept, columns)] for columns in design.term_columns.values()]
    else:
        parts = [(effects @ basis)[basis.shape[1] - q :] for basis, q in _term_bases(fit, type)]
    return np.array([len(part) for part in parts]), np.array([part @ part for part in parts])


def _term_bases(fit: WaldFit, type: int) -> Iterator[tuple[Array, int]]:
    """For each term, an orthonormal basis of the model with it, whose last q columns it adds.

    Vectors are given by their coordinates in the fit's own Q, so the cost does not grow with n.
    """
    X, pairs = _term_models(Inside(fit).design, type)
    coordinates = Inside(fit).row_space.effects(X)
    for without, with_term in pairs.values():
        larger = factorize(coordinates[:, with_term])
        yield larger.basis(), int(np.count_nonzero(larger.kept >= len(without)))


def _term_models(design: Design, type: int) -> tuple[Array, Pairs]:
    """A matrix that spans the design's space, and which of its columns each test compares.

    Type 1 adjusts for earlier terms, 2 for all that do not contain the term, and 3 for all.
    """
    if type == 3 and design.factors():
        design = _in_sum_coding(design)
    terms = list(design.term_columns)
    if type == 1:
        others = {term: terms[:k] for k, term in enumerate(terms)}
    elif type == 2:
        others = {term: [t for t in terms if not term <= t] for term in terms}
    else:
        others = {term: [t for t in terms if t != term] for term in terms}
    if type == 2 and design.factors() and (afresh := _coded_afresh(design, others)):
        return afresh
    constant = np.array([] if design.intercept is None else [design.intercept], dtype=np.intp)
    pairs = {}
    for term in terms:
        without = np.concatenate([constant, *(design.term_columns[t] for t in others[term])])
        pairs[term] = without, np.concatenate([without, design.term_columns[term]])
    return design.X, pairs


def _in_sum_coding(design: Design) -> Design:
    recoded = design.with_coding("sum")
    if not _same_span(design.X, recoded.X):
        raise LinmodError(
            f"Type 3 needs sum contrasts, but they would change the model {design.text!r}: it "
            "lacks a term that is marginal to an interaction. Add that term, or use type=2."
        )
    return recoded


def _coded_afresh(design: Design, others: dict[Term, list[Term]]) -> tuple[Array, Pairs] | None:
    """Each model as its own formula would be coded, or None if that leaves the fitted space.

    It matters in a model such as ``0 + a + b``, where ``b`` without ``a`` needs all its levels.
    """
    ends = np.cumsum([len(block.labels) for block in design.blocks])
    places = {
        block.labels: np.arange(end - len(block.labels), end)
        for block, end in zip(design.blocks, ends, strict=True)
    }
    extra: list[Block] = []

    def columns(terms: list[Term]) -> Positions:
        formula = replace(design.formula, terms=tuple(t for t in others if t in terms))
        blocks = lay_out(formula, design.values, design.contrasts, design.n_obs)
        for block in blocks:
            if block.labels not in places:
                places[block.labels] = sum(map(len, places.values())) + np.arange(len(block.labels))
                extra.append(block)
        return np.array([j for block in blocks for j in places[block.labels]], dtype=np.intp)

    pairs = {}
    for term, rest in others.items():
        without, with_term = columns(rest), columns([*rest, term])
        pairs[term] = without, np.concatenate([without, np.setdiff1d(with_term, without)])
    if not extra:
        return design.X, pairs
    X = np.column_stack([design.X, fill(extra, design.values, design.n_obs)])
    return (X, pairs) if _same_span(design.X, X) else None


def _same_span(A: Array, B: Array) -> bool:
    both = factorize(np.column_stack([A, B]))
    return bool((both.kept < A.shape[1]).all()) and both.rank == factorize(B).rank
