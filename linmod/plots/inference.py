"""Pictures of uncertainty: ellipses, bands round fitted curves, and intervals for coefficients."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from linmod._checks import listing, not_among
from linmod.analysis.inference.adjusted_means import adjusted_means
from linmod.analysis.inference.ellipses import Ellipse
from linmod.analysis.inference.equations import unknown_name
from linmod.analysis.kinds import (
    check_kind,
    check_least_squares_fit,
    check_least_squares_or_glm,
    check_wald_fit,
)
from linmod.design import Design
from linmod.design.grids import columns_used, measured, read_like, sweep, with_offset_column
from linmod.design.values import is_time
from linmod.errors import LinmodError
from linmod.models.base import WaldFit
from linmod.models.glm.glm_fit import GLMFit
from linmod.models.least_squares.least_squares_fit import LeastSquaresFit
from linmod.plots._axes import legend_of, plain, styled_axes
from linmod.plots._cases import GUIDE, axis_positions, value_name

_MARKERS = "os^Dv<>P"
_MOST_POINTS = 5_000


def ellipse(
    region: Ellipse,
    *,
    shadows: bool = False,
    points: bool = True,
    color: str = "C1",
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a confidence region for two coefficients, or a data ellipse, and mark its centre.

    ``shadows`` adds the dotted lines that touch it and run parallel to the axes. ``points=False``
    leaves out the cases of a data ellipse, as when adding a second one. ``label`` is for a legend.
    See the chapter "Ellipses and simultaneous inference".

    Examples
    --------
    >>> fit = lm.ols("mpg ~ wt + hp", lm.load_dataset("mtcars"))
    >>> lm.plots.ellipse(lm.confidence_region(fit, ["wt", "hp"]), shadows=True).get_xlabel()
    'Coefficient of wt'
    """
    wanted = "ellipse draws what confidence_region or data_ellipse gives"
    cases, edge = check_kind(region, Ellipse, wanted).points, region.boundary()
    with styled_axes(ax) as ax:
        if points and cases is not None:
            ax.scatter(*cases.to_numpy().T, color="C0")
        ax.plot(*edge.T, color=color, label=None if label is None else plain(label))
        ax.plot(*region.center, marker="+", markersize=9, markeredgewidth=1.5, color=color)
        if shadows:
            for x, y in region.shadows().to_numpy().T:
                ax.axvline(x, color=color, linestyle=":", linewidth=1)
                ax.axhline(y, color=color, linestyle=":", linewidth=1)
        prefix = "Coefficient of " if cases is None else ""
        x_name, y_name = (n if n == "Intercept" else prefix + n for n in region.center.index)
        ax.set(xlabel=plain(x_name), ylabel=plain(y_name))
    return ax


def band(
    fit: LeastSquaresFit | GLMFit,
    x: str | None = None,
    *,
    kind: str = "confidence",
    level: float = 0.95,
    adjust: str | None = None,
    at: Mapping[str, Any] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the fitted curve against numbers or dates, with a band of intervals round it.

    The cases are drawn too if the model uses no other column. A GLM is drawn on the scale of the
    response, and has only a confidence band. See the chapters "Intervals and t tests" and
    "Ellipses and simultaneous inference".

    Parameters
    ----------
    x
        The column along the axis. It may be left out if the model uses only one.
    kind, level
        As in ``predict_interval``.
    adjust
        None, or ``"scheffe"`` for a confidence band that holds at every x at once.
    at
        Values for the model's other columns, and for the weight of a new observation. By default
        a number is held at its median and a factor at its commonest level.

    Examples
    --------
    >>> fit = lm.ols("dist ~ poly(speed, 2)", lm.load_dataset("cars"))
    >>> lm.plots.band(fit, adjust="scheffe").get_xlabel()
    'speed'
    """
    design = with_offset_column(check_least_squares_or_glm(fit, "band").design)
    if adjust is not None and (adjust != "scheffe" or kind != "confidence"):
        raise LinmodError(
            "A band holds infinitely many intervals, so the only adjustment is adjust='scheffe', "
            "with kind='confidence'. For a few points, use predict_interval."
        )
    x, held = _axis_and_held_values(design, x, dict(at or {}))
    grid = sweep(design.data[x], 200)
    found = fit.predict_interval(pd.DataFrame({x: grid, **held}), kind, level, adjust)
    name = f"{100 * level:g}% {'Scheffé' if adjust else kind} band"
    others = [f"{column} = {value_name(value)}" for column, value in held.items()]
    with styled_axes(ax) as ax:
        along, _ = axis_positions(ax, grid)
        ax.fill_between(
            along, found["lower"], found["upper"], color="C1", alpha=0.2, linewidth=0, label=name
        )
        if columns_used(design).keys() == {x}:
            ax.scatter(axis_positions(ax, measured(design.data[x]))[0], design.y, color="C0")
        ax.plot(along, found["fit"], color="C1")
        ax.set(xlabel=plain(x), ylabel=plain(design.response))
        if others:
            ax.set_title(plain("At " + ", ".join(others)), wrap=True)
        ax.legend()
    return ax


def coefficients(
    fit: WaldFit, *, terms: Sequence[str] | None = None, level: float = 0.95, ax: Axes | None = None
) -> Axes:
    """Draw each estimate with its own confidence interval, and a line at 0.

    ``terms`` chooses coefficients, or terms with all their coefficients; by default, all but the
    intercept. Each is in its own units. See the chapter "Intervals and t tests".

    Examples
    --------
    >>> ax = lm.plots.coefficients(lm.ols("mpg ~ wt + hp", lm.load_dataset("mtcars")))
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['wt', 'hp']
    """
    design = check_wald_fit(fit, "coefficients").design
    table = fit.table(level).loc[_chosen(design, terms)]
    rows = np.arange(len(table))
    with styled_axes(ax, figsize=(5.8, min(1.2 + 0.32 * len(table), 30))) as ax:
        ax.axvline(0, **GUIDE)
        ax.hlines(rows, table["lower"], table["upper"], color="C0", linewidth=2)
        ax.plot(table["estimate"], rows, "o", color="C0")
        labels = [
            plain(name) + (" (not estimable)" if np.isnan(value) else "")
            for name, value in table["estimate"].items()
        ]
        ax.set_yticks(rows, labels)
        ax.set(ylim=(len(table) - 0.4, -0.6), ylabel="Coefficient")
        ax.set_xlabel(f"Estimate and {100 * level:g}% interval")
    return ax


def interaction(
    fit: LeastSquaresFit,
    x: str,
    by: str,
    *,
    at: Mapping[str, Any] | None = None,
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Draw the fitted mean against ``x`` for each level of ``by``. Parallel means no interaction.

    A factor ``x`` gets points with intervals, and numbers or dates get curves with pointwise
    bands. A numeric ``by`` is shown at its quartiles. The cases are drawn too if ``x`` is numeric,
    ``by`` is a factor, the model uses nothing else and there are at most 5,000. ``at`` and
    ``level`` are as in :func:`linmod.adjusted_means`. See the chapter "Interactions".

    Examples
    --------
    >>> fit = lm.ols("breaks ~ wool * tension", lm.load_dataset("warpbreaks"))
    >>> [text.get_text() for text in lm.plots.interaction(fit, "tension", "wool").legend_.texts]
    ['A', 'B']
    """
    design, at = check_least_squares_fit(fit, "interaction").design, dict(at or {})
    numeric, data = columns_used(design), design.data
    if numeric.get(x):
        at.setdefault(x, sweep(data[x], 60))
    if numeric.get(by) and not (is_time(data[by]) and data[by].nunique() <= len(_MARKERS)):
        quartiles = measured(data[by]).quantile([0.25, 0.5, 0.75], interpolation="lower")
        at.setdefault(by, quartiles.unique())
    means = adjusted_means(fit, [by, x], at=at, level=level)
    groups = means.index.unique(by)
    if len(groups) > len(_MARKERS):
        raise LinmodError(
            f"{by!r} has {len(groups)} levels, and only {len(_MARKERS)} curves can be told apart. "
            f"Choose some with at={{{by!r}: [...]}}."
        )
    show_cases = numeric == {x: True, by: False} and design.n_obs <= _MOST_POINTS
    with styled_axes(ax) as ax:
        handles = []
        for k, (group, dashes) in enumerate(zip(groups, cycle(["-", "--", "-.", ":"]))):
            found = means.xs(group, level=by)
            style: dict[str, Any] = {"color": f"C{k}", "linestyle": dashes}
            if numeric[x]:
                along, _ = axis_positions(ax, found.index.to_series())
                ax.fill_between(along, found["lower"], found["upper"], fc=f"C{k}", alpha=0.15)
                handles += ax.plot(along, found["estimate"], **style)
            else:
                # Side by side, so that one interval does not hide another.
                levels = pd.Categorical(list(found.index), list(found.index.unique()))
                along, _ = axis_positions(ax, pd.Series(levels))
                along = along + 0.05 * (k - (len(groups) - 1) / 2)
                ax.vlines(along, found["lower"], found["upper"], color=f"C{k}", linewidth=1.2)
                handles += ax.plot(along, found["estimate"], marker=_MARKERS[k], **style)
            if show_cases:
                rows = (data[by] == group).to_numpy(dtype=bool, na_value=False)
                cases, _ = axis_positions(ax, measured(data[x]))
                ax.scatter(cases[rows], design.y[rows], s=16, color=f"C{k}", marker=_MARKERS[k])
        ax.set(xlabel=plain(x), ylabel=plain(design.response))
        legend_of(ax, handles, map(value_name, groups), title=plain(by))
    return ax


def _chosen(design: Design, terms: Sequence[str] | None) -> list[str]:
    names = list(design.columns)
    if terms is None:
        return [name for j, name in enumerate(names) if j != design.intercept] or names
    members = {name: [name] for name in names}
    members |= {term.label: [names[j] for j in at] for term, at in design.term_columns.items()}
    terms = [terms] if isinstance(terms, str) else list(terms)
    if not terms:
        raise LinmodError(f"terms is empty. Choose from {listing(names, 50)}.")
    if unknown := [term for term in terms if term not in members]:
        raise unknown_name(unknown[0], names)
    return [name for term in terms for name in members[term]]


def _axis_and_held_values(
    design: Design, x: str | None, at: dict[str, Any]
) -> tuple[str, dict[str, Any]]:
    used = columns_used(design)
    numeric = [name for name, is_number in used.items() if is_number]
    if not numeric:
        raise LinmodError(f"{design.text!r} has no numeric predictor. Use coefficients instead.")
    likeliest = [name for name in numeric if not is_time(design.source[name])] or numeric
    x = likeliest[0] if x is None and len(likeliest) == 1 else x
    if x is None or x not in numeric:
        raise LinmodError(
            f"x must be one of the model's numeric columns, {listing(numeric, 20)}, not {x!r}."
        )
    others = [name for name in used if name != x]
    for name, value in at.items():
        if name not in others and name != design.argument_columns.get("weights"):
            raise not_among("at", name, others, "among the model's other columns", "It has")
        if np.ndim(value) or pd.isna(value):
            raise LinmodError(f"at must give one value for {name!r}, not {value!r}.")
    data = design.data
    # The lower median is a value that occurs, so the model can always be evaluated there.
    typical = {
        name: measured(data[name]).quantile(0.5, interpolation="lower")
        if used[name]
        else data[name].mode()[0]
        for name in others
    }
    given = {name: read_like(data[name], at[name]) for name in at if name in others}
    return x, typical | at | given
