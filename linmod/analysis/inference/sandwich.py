"""Standard errors that do not rely on the model's account of the error covariance."""

from typing import TypeVar

import numpy as np
import pandas as pd

from linmod._checks import check_choice, listing, name_rows, refuse_rows
from linmod._typing import Array, Column, Mask, Positions
from linmod.analysis.kinds import check_kind
from linmod.design import Design
from linmod.design.frames import column, per_row
from linmod.errors import DataError, DegenerateFitWarning, warn
from linmod.linalg import factorize
from linmod.linalg.triangular import invert_upper
from linmod.maths import sandwich as maths
from linmod.maths.least_squares import leverages
from linmod.models.base import Covariance, Inside, LikelihoodFit
from linmod.models.base.groups import Groups, read_groups
from linmod.models.base.rank import moved_along

AnyFit = TypeVar("AnyFit", bound=LikelihoodFit)

# Each kind multiplies the residuals by (I - H) to minus this power.
_POWERS = {"HC0": 0.0, "HC1": 0.0, "HC2": 0.5, "HC3": 1.0}


def sandwich(fit: AnyFit, kind: str | None = None, groups: Column | None = None) -> AnyFit:
    """The same fit with the covariance (X'X)^-1 (sum of X_g' e_g e_g' X_g) (X'X)^-1.

    The sum is over independent clusters g, or over single cases. Tables, intervals and Wald tests
    of the result use this covariance. See the chapter "Correlated errors".

    Parameters
    ----------
    fit
        From :func:`ols`, :func:`least_squares`, :func:`gls`, :func:`mixed` or :func:`glm`. X and e
        are those of its last least-squares step: weighted, or whitened.
    kind
        ``"HC0"`` uses the residuals as they are; ``"HC1"`` multiplies the covariance by
        n / (n - p); ``"HC2"`` divides each residual by sqrt(1 - h_i); and ``"HC3"`` by 1 - h_i.
        With G clusters, as in R's ``vcovCL``, HC0 has the factor G / (G - 1), HC1 has
        (n - 1) / (n - p) as well, and HC2 and HC3 use each cluster's block of the hat matrix in
        place of h_i. The default is HC3, or HC1 for clusters. Weights w count as scaling each row
        by sqrt(w); ``vcovCL`` treats them otherwise for clustered HC2 and HC3, and so differs.
    groups
        The clusters: a column's name, or a label for each row of the data or each row used. Tests
        then have G - 1 degrees of freedom. A fit that has groups of its own uses them by default.

    Warns
    -----
    DegenerateFitWarning
        If a case or cluster has leverage 1, so that its residuals cannot show its errors.

    Examples
    --------
    >>> sleep = lm.load_dataset("sleepstudy")
    >>> fit = lm.ols("reaction ~ days", sleep)
    >>> fit.se.round(2).to_dict()
    {'Intercept': 6.61, 'days': 1.24}
    >>> lm.sandwich(fit, groups="subject").se.round(2).to_dict()
    {'Intercept': 6.84, 'days': 1.55}
    """
    wanted = "sandwich needs a fit from ols, least_squares, gls, mixed or glm"
    inside = check_kind(fit, LikelihoodFit, wanted)
    working = inside.working()
    clusters = read_clusters(inside.design, groups, working.blocks)
    if kind is None:
        kind = "HC3" if clusters is None else "HC1"
    check_choice("kind", kind, _POWERS)

    # In the coordinates of Q, where X'WX = I, the bread disappears until the last step.
    factorization = factorize(working.X, working.weights)
    basis, residuals = factorization.basis(), factorization.weigh(working.residuals[:, None])[:, 0]
    if clusters is None:
        h = leverages(basis)
        scores = basis * (residuals * maths.inflation(h, _POWERS[kind]))[:, None]
        saturated = h > maths.FULL_LEVERAGE
        blind = basis[saturated]
    else:
        scores, blind, saturated = _cluster_scores(basis, residuals, _POWERS[kind], clusters)
    n, p, G = fit.n_obs, fit.rank, None if clusters is None else len(clusters)
    factor = maths.small_sample_factor(kind, n, p, G) if n > p else np.nan
    inner = factor * maths.sandwich(factorization.r, scores)

    kept = np.flatnonzero(~np.isnan(inside.beta))[factorization.kept]
    if saturated.any():
        unseen = moved_along(invert_upper(factorization.r), blind)
        _warn_of_full_leverage(inside.design, kept[unseen], saturated, clusters, kind)
        if _POWERS[kind]:
            inner[unseen] = inner[:, unseen] = np.nan
    matrix = np.full((len(inside.beta),) * 2, np.nan)
    matrix[np.ix_(kept, kept)] = inner
    df, description = Inside(inside.changed(robust=None)).df, f"sandwich, {kind}"
    if clusters is not None:
        df, description = len(clusters) - 1, f"{description}, in {len(clusters):,} clusters"
    return inside.changed(robust=Covariance(matrix, df, description, clusters))


def read_clusters(design: Design, groups: Column | None, blocks: Positions | None) -> Groups | None:
    """The clusters asked for, or the fit's own. None may split one of the correlated ``blocks``."""
    labels = design.extras.get("groups") if groups is None else _in_rows_used(design, groups)
    if labels is None:
        return None
    remedy = "Fill the gaps, or fit again without those rows."
    refuse_rows(labels.isna().to_numpy(), design.index, "groups is missing", remedy)
    clusters = read_groups(labels)
    if blocks is not None and clusters.split_any(blocks):
        raise DataError(
            "The fit takes some rows to be correlated that groups puts in different clusters. "
            "Clusters must be independent: use ones that keep correlated rows together."
        )
    return clusters


def _in_rows_used(design: Design, groups: Column) -> pd.Series:
    if isinstance(groups, str):
        for role, name in design.argument_columns.items():
            if name == groups and role in design.extras:
                return design.extras[role]
        if design.frame is not None:
            return column(design.frame, groups).iloc[design.rows]
        if groups not in design.source.columns:
            raise DataError(
                f"The fit has no column {groups!r}: a pickled fit, or one made from a matrix, "
                f"keeps only those it used. Pass the column itself, as in groups=data[{groups!r}]."
            )
    elif isinstance(groups, pd.Series):
        covers = groups.index.is_unique and design.index.isin(groups.index).all()
        if covers or groups.index.equals(design.index):
            return per_row(design.data, groups, "groups")
    elif np.shape(groups) == (design.n_obs,):
        return pd.Series(groups)
    return per_row(design.source, groups, "groups").iloc[design.rows]


def _cluster_scores(
    basis: Array, residuals: Array, power: float, clusters: Groups
) -> tuple[Array, Array, Mask]:
    """The scores, the directions that one cluster alone determines, and which clusters those are.

    With Q_g = USV', the block of H is US²U', which is never formed.
    """
    scores = clusters.sums(basis * residuals[:, None])
    blind, saturated = [basis[:0]], np.zeros(len(clusters), dtype=bool)
    # Without a correction, only a cluster whose leverages add up to 1 needs a closer look.
    wanted = (power > 0) | (clusters.sums(leverages(basis)) > maths.FULL_LEVERAGE)
    order = np.argsort(clusters.codes, kind="stable")
    starts = np.cumsum(clusters.sizes) - clusters.sizes
    for size in np.unique(clusters.sizes[wanted]):
        batch = np.flatnonzero(wanted & (clusters.sizes == size))
        rows = order[starts[batch, None] + np.arange(size)]
        _, singular, directions = np.linalg.svd(basis[rows], full_matrices=False)
        along = np.einsum("gkp,gp->gk", directions, scores[batch])
        along *= maths.inflation(singular**2, power)
        scores[batch] = np.einsum("gkp,gk->gp", directions, along)
        full = singular**2 > maths.FULL_LEVERAGE
        blind.append(directions[full])
        saturated[batch] = full.any(axis=1)
    return scores, np.concatenate(blind), saturated


def _warn_of_full_leverage(
    design: Design, columns: np.ndarray, saturated: Mask, clusters: Groups | None, kind: str
) -> None:
    if clusters is None:
        place = name_rows(design.index[saturated])
    else:
        place = f"cluster {listing([clusters.levels[g] for g in np.flatnonzero(saturated)])}"
    outcome = "are NaN" if _POWERS[kind] else "leave those errors out, and are too small"
    warn(
        f"The leverage is 1 in {place}: a coefficient is fitted there alone, so the residuals "
        f"cannot show the errors. The {kind} standard errors of {listing(design.columns[columns])} "
        f"{outcome}; any others are not affected. Merge rare levels, or use the model's own "
        "standard errors for these.",
        DegenerateFitWarning,
    )
