"""Pictures of a search for a model: for its terms, or for a power of its response."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from linmod._checks import check_choice
from linmod.analysis.kinds import check_kind
from linmod.analysis.selection.stepwise import Stepped
from linmod.analysis.selection.subsets import BestSubsets
from linmod.analysis.transforms.box_cox import BoxCox
from linmod.errors import LinmodError
from linmod.models.base import Inside
from linmod.plots._axes import plain, styled_axes
from linmod.plots._cases import GUIDE

_LABELS = {"rss": "RSS", "adj_r2": "Adjusted $R^2$", "cp": "$C_p$", "aic": "AIC", "bic": "BIC"}
_LABELS["deviance"] = "Deviance"


def criteria(
    result: BestSubsets | Stepped, criterion: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw a criterion against size for :func:`best_subsets`, or by step for :func:`stepwise`.

    ``criterion`` is a column of the table or the steps: by default ``"bic"``, or ``"aic"`` for a
    stepwise search that used it. For best subsets, a ring marks the model that ``best`` gives.
    See the chapter "Searching for a model".

    Examples
    --------
    >>> search = lm.best_subsets("mpg ~ .", lm.load_dataset("mtcars"))
    >>> lm.plots.criteria(search, "aic").get_ylabel()
    'AIC'
    """
    if isinstance(result, Stepped):
        table, default = result.steps, "aic" if Inside(result).criterion == "aic" else "bic"
        default = default if default in table else "deviance"
    elif isinstance(result, BestSubsets):
        table, default = result.table, "bic"
    else:
        raise LinmodError(
            f"criteria draws what best_subsets or stepwise gives, not {type(result).__name__}."
        )
    criterion = default if criterion is None else criterion
    check_choice("criterion", criterion, [name for name in _LABELS if name in table])
    with styled_axes(ax) as ax:
        ax.plot(table.index, table[criterion], marker="o", color="C0")
        ax.set_ylabel(_LABELS[criterion])
        if isinstance(result, Stepped):
            signs = table["action"].map({"start": "start", "add": "+ ", "drop": "− "})
            names = [plain(name) for name in signs + table["term"]]
            ax.set_xticks(table.index, names, rotation=45, ha="right", rotation_mode="anchor")
            ax.set_xlabel("Step")
        else:
            ax.xaxis.set_major_locator(MaxNLocator(integer=True))
            ax.set_xlabel("Number of terms")
            if criterion != "rss":
                chosen, value = Inside(result).optimum(criterion)
                ax.plot(len(chosen), value, "o", markersize=13, fillstyle="none", color="C1")
    return ax


def subsets(result: BestSubsets, *, ax: Axes | None = None) -> Axes:
    """Mark which terms are in the best model of each size.

    A gap in a row shows a term that leaves as the model grows, which forward selection cannot
    find. See the chapter "Searching for a model".

    Examples
    --------
    >>> search = lm.best_subsets("mpg ~ .", lm.load_dataset("mtcars"))
    >>> lm.plots.subsets(search).get_yticklabels()[0].get_text()
    'wt'
    """
    if not isinstance(result, BestSubsets):
        raise LinmodError(f"subsets draws what best_subsets gives, not {type(result).__name__}.")
    chosen = result.table["terms"]
    terms = sorted(result.terms, key=lambda term: -sum(term in model for model in chosen))
    rows, columns = np.nonzero([[term in model for model in chosen] for term in terms])
    with styled_axes(ax, figsize=(6, max(2.5, 0.9 + 0.26 * len(terms)))) as ax:
        ax.plot(chosen.index[columns], rows, "s", markersize=8, color="C0")
        ax.set_yticks(range(len(terms)), [plain(term) for term in terms])
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        ax.set(xlabel="Number of terms", ylabel="Term", ylim=(len(terms) - 0.4, -0.6))
    return ax


def boxcox(result: BoxCox, *, zoom: bool = True, ax: Axes | None = None) -> Axes:
    """The profile log-likelihood from :func:`linmod.boxcox`, with the best power and its interval.

    With ``zoom`` the picture reaches two widths of the interval beyond each of its ends, and
    otherwise covers the whole search range. See the chapter "Transforming variables".

    Examples
    --------
    >>> lm.plots.boxcox(lm.boxcox("dist ~ speed", lm.load_dataset("cars"))).get_title()
    'Power 0.43, 95% interval 0.22 to 0.67'
    """
    check_kind(result, BoxCox, "plots.boxcox draws the result of lm.boxcox(formula, data)")
    lower, upper = result.interval
    first, last = result.profile["power"].iloc[[0, -1]]
    width, digits = upper - lower, 2
    if width > 0:  # After a perfect fit it is NaN.
        digits = max(2, 1 - int(np.floor(np.log10(width))))
        if zoom:
            first, last = max(first, lower - 2 * width), min(last, upper + 2 * width)
    powers = np.union1d(np.linspace(first, last, 81), [result.power])
    title = f"Power {result.power:.{digits}f}"
    with styled_axes(ax) as ax:
        if width > 0:
            ax.axvspan(lower, upper, color="C2", alpha=0.15, linewidth=0)
            ax.axhline(result.threshold, **GUIDE)
            title += f", {100 * result.level:g}% interval {lower:.{digits}f} to {upper:.{digits}f}"
        ax.plot(powers, [result.loglik(power) for power in powers], color="C0")
        ax.plot([result.power], [result.loglik(result.power)], "o", color="C1")
        ax.set(xlabel="Power λ", ylabel="Profile log-likelihood", title=title.replace("-", "−"))
    return ax
