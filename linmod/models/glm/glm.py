"""Generalized linear models. The formulas are in ``maths.glm``, and ``irls`` repeats them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from linmod._checks import check_choice, check_count
from linmod._typing import Column, Contrasts, Data
from linmod.design import Design, build_design
from linmod.errors import BoundaryWarning, DataError, LinmodError, noted
from linmod.maths.families import FAMILIES, Binomial, Family, NegativeBinomial, Shaped
from linmod.maths.links import LINKS, Link
from linmod.models.base.rank import factorize_design
from linmod.models.glm.glm_fit import GLMFit
from linmod.models.glm.glm_response import read_response
from linmod.models.glm.glm_trouble import diagnose
from linmod.models.glm.irls import GLMProblem, irls, irls_with_shape


def glm(
    formula: str,
    data: Data,
    *,
    family: str,
    link: str | None = None,
    weights: Column | None = None,
    offset: Column | None = None,
    theta: float | None = None,
    max_iter: int = 500,
    subset: Any = None,
    contrasts: Contrasts | None = None,
    missing: str = "drop",
) -> GLMFit:
    """A generalized linear model: g(mu_i) = x_i'b + offset_i, and Var y_i = phi V(mu_i) / w_i.

    It is fitted by iteratively reweighted least squares. A step is halved until it lowers the
    deviance and leaves every mean possible. See the chapters "Logistic and Poisson regression"
    and "Generalized linear models".

    Parameters
    ----------
    formula, data, subset, contrasts, missing
        As for :func:`ols`. A binomial response is 0 or 1, true or false, a factor whose second
        level is the event, ``cbind(events, non_events)``, or a proportion with the numbers of
        trials as ``weights``. A row with no trials is left out.
    family, link
        The first link listed is the default.

        - ``"gaussian"``, V = 1: identity, log, inverse.
        - ``"binomial"`` and ``"quasibinomial"``, V = mu (1 - mu): logit, probit, cloglog, log,
          identity. The cloglog link is log(-log(1 - mu)).
        - ``"poisson"`` and ``"quasipoisson"``, V = mu: log, identity.
        - ``"gamma"``, V = mu^2: inverse, log, identity.
        - ``"negative_binomial"``, V = mu + mu^2 / theta: log, identity.
        - ``"beta"``, V = mu (1 - mu) / (1 + precision): logit, probit, cloglog.

        The Gaussian, gamma and quasi families estimate the dispersion phi by Pearson's statistic,
        and use t and F. Theta and the precision are estimated by maximum likelihood; standard
        errors then take them as known, as in R's MASS and mgcv.
    weights
        A column's name or n numbers, w. Each multiplies its row's part of the deviance. A zero
        weight deletes the row.
    offset
        A column's name or n numbers, added to the linear predictor along with any ``offset()``
        in the formula. For a rate, it is the logarithm of the exposure.
    theta
        For the negative binomial family, a known shape to use in place of the estimate.
    max_iter
        The most steps to take.

    Raises
    ------
    DataError
        If the family cannot give some of the responses. The message names the rows.

    Warns
    -----
    SeparationWarning
        If some coefficients have no finite estimate, as when a predictor splits the events from
        the non-events, or every count in a level is 0. Their standard errors are NaN.
    BoundaryWarning
        If theta is infinite, or a fitted mean is at the end of its range.
    ConvergenceWarning
        If the iteration stops early for any other reason.

    Examples
    --------
    >>> fit = lm.glm("low ~ age + lwt + smoke", lm.load_dataset("birthwt"), family="binomial")
    >>> fit.coef.round(6).tolist()
    [1.368225, -0.038995, -0.012139, 0.670764]
    >>> quine = lm.load_dataset("quine")
    >>> round(lm.glm("days ~ eth + sex + age + lrn", quine, family="negative_binomial").theta, 5)
    1.27489
    """
    rows = {"weights": weights, "offset": offset, "contrasts": contrasts, "missing": missing}
    design, fitter = set_up_glm(formula, data, family, link, theta, max_iter, subset=subset, **rows)
    return fitter(design)


def set_up_glm(
    formula: str,
    data: Data,
    family: str,
    link: str | None,
    theta: float | None = None,
    max_iter: int = 500,
    *,
    subset: Any,
    **options: Any,
) -> tuple[Design, Callable[[Design], GLMFit]]:
    """The design, and a function that fits it or any choice of its terms."""
    check_choice("family", family, FAMILIES)
    kind, max_iter = FAMILIES[family], check_count("max_iter", max_iter)
    link = kind.links[0] if link is None else link
    check_choice(f"For the {kind.name} family, link", link, kind.links)
    if theta is not None:
        if kind is not NegativeBinomial:
            raise LinmodError(f"theta belongs to family='negative_binomial', not to {kind.name!r}.")
        if isinstance(theta, bool) or not isinstance(theta, Real) or not 0 < float(theta) < np.inf:
            raise LinmodError(f"theta must be a positive, finite number, not {theta!r}.")

    response = "any" if issubclass(kind, Binomial) else "numeric"
    build = partial(build_design, formula, data, response=response, **options)
    design = build(subset=subset)
    if design.y.ndim == 2 and not (tried := design.y.any(axis=1)).all():
        if not tried.any():
            raise DataError(f"No rows are left: {design.response!r} counts no trials in any.")
        # Build again, so that a level with no trials goes too.
        used = np.isin(np.arange(len(design.source)), design.rows[tried])
        design = replace(build(subset=used), n_missing=design.n_missing)
    return design, partial(_fit, kind=kind, link=LINKS[link], theta=theta, max_iter=max_iter)


def _fit(
    design: Design, kind: type[Family], link: Link, theta: float | None, max_iter: int
) -> GLMFit:
    design, family, event = read_response(design, kind, theta)
    columns = factorize_design(design)
    estimate_shape = isinstance(family, Shaped) and theta is None
    solver = irls_with_shape if estimate_shape else irls
    scoring = solver(GLMProblem(columns.kept_X, design.offset_or_zeros, family, link), max_iter)

    trouble = diagnose(design, design.columns.to_numpy()[columns.kept], scoring)
    notes = noted(trouble.message, trouble.category) if trouble else ()
    family = scoring.problem.family
    if isinstance(family, NegativeBinomial) and np.isinf(family.shape):
        notes += noted(
            "Theta is on the boundary, at infinity: the counts vary no more than Poisson counts "
            "would, and this is the Poisson fit. Use family='poisson' or 'quasipoisson'.",
            BoundaryWarning,
        )
    return GLMFit(
        _design=design,
        _beta=columns.padded(scoring.point.beta),
        _notes=notes,
        _scoring=scoring,
        _trouble=trouble,
        _max_iter=max_iter,
        _shape_estimated=estimate_shape,
        _event=event,
    )
