"""The losses of robust regression, and the weights that a robust fit gives its cases."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from linmod._checks import check_choice
from linmod.analysis.kinds import check_kind
from linmod.maths.losses import Loss
from linmod.models.robust.m_estimate import MFit, robust_loss
from linmod.models.robust.robust_fit import RobustFit
from linmod.plots._axes import styled_axes
from linmod.plots._cases import Marks, one_panel, points

_KINDS = {"rho": "Loss ρ(u)", "psi": "Pull ψ(u)", "weight": "Weight w(u)"}
_LOOKS = [("C1", "-"), ("C2", "--"), ("C3", "-."), ("C0", ":"), ("C7", (0, (5, 1, 1, 1, 1, 1)))]


def losses(*which: str | Loss | MFit, kind: str = "rho", ax: Axes | None = None) -> Axes:
    """The curve ``"rho"``, ``"psi"`` or ``"weight"`` of each loss, against the scaled residual.

    A loss is a name, a :func:`~linmod.robust_loss` or an M-estimate. With none, all five named
    losses are drawn. Curves that grow without limit run off the picture. See the chapter
    "M-estimators".

    Examples
    --------
    >>> lm.plots.losses("huber", "bisquare", kind="psi").get_ylabel()
    'Pull ψ(u)'
    """
    check_choice("kind", kind, _KINDS)
    given = which or ("huber", "hampel", "bisquare", "squared", "absolute")
    chosen = [_as_loss(each) for each in given]
    reach = max(4, *(1.15 * max(loss.tuning, default=0) for loss in chosen))
    # An even count steps over 0, where the weight of the absolute loss is infinite.
    u = np.linspace(-reach, reach, 800)
    curves = [getattr(loss, kind)(u) for loss in chosen]
    tuned = [curve for curve, loss in zip(curves, chosen, strict=True) if loss.tuning]
    top = 1.5 if kind == "weight" else 1.3 * np.max(tuned or curves)
    with styled_axes(ax) as ax:
        for k, (loss, curve) in enumerate(zip(chosen, curves, strict=True)):
            colour, dashes = _LOOKS[k % len(_LOOKS)]
            ax.plot(u, curve, color=colour, linestyle=dashes, label=str(loss))
        ax.set(xlim=(-reach, reach), ylim=(-top if kind == "psi" else -0.03 * top, top))
        ax.set(xlabel="Scaled residual u", ylabel=_KINDS[kind])
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, fontsize=9, frameon=False)
    return ax


def _as_loss(given: str | Loss | MFit) -> Loss:
    if isinstance(given, MFit):
        return given.loss
    return given if isinstance(given, Loss) else robust_loss(given)


def robust_weights(fit: RobustFit, *, labels: int = 3, ax: Axes | None = None) -> Axes:
    """The weight that a robust fit gave each case, in the order of the rows.

    Of the cases with less than full weight, the ``labels`` that lie farthest from the fit are
    labelled by the data's index. See the chapter "M-estimators".

    Examples
    --------
    >>> fit = lm.m_estimate("stack_loss ~ .", lm.load_dataset("stackloss"))
    >>> [text.get_text() for text in lm.plots.robust_weights(fit, labels=4).texts]
    ['20', '3', '2']
    """
    wanted = "robust_weights needs a fit from m_estimate, mm_estimate, lts or lms"
    check_kind(fit, RobustFit, f"{wanted}, which choose a weight for each case")
    return one_panel(partial(_weights_panel, fit), ax, labels)


def _weights_panel(fit: RobustFit, ax: Axes) -> Marks:
    weights, position = fit.weights, np.arange(fit.n_obs)
    points(ax, position, weights, size=26)
    ax.set(ylim=(-0.08, 1.08), xlabel="Position among the rows used", ylabel="Weight in the fit")
    ax.locator_params(axis="x", integer=True)
    return position, weights, weights.index, np.where(weights < 1, fit.residuals, 0)
