"""Choosing terms one step at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from linmod._checks import check_choice, check_level
from linmod._typing import Column, Contrasts, Data
from linmod.analysis.selection.submodels import GLMSubmodels, Score, Submodels, Subset
from linmod.design import build_design
from linmod.errors import DegenerateFitWarning, LinmodError, warn
from linmod.models.base import Fit, titled
from linmod.models.glm.comparing import estimates_dispersion
from linmod.models.glm.glm import set_up_glm
from linmod.models.glm.glm_fit import GLMFit
from linmod.models.least_squares.least_squares_fit import LeastSquaresFit

Models = Submodels | GLMSubmodels


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Stepped:
    """A fit that remembers the search for it."""

    _steps: pd.DataFrame
    _criterion: str

    @property
    def steps(self) -> pd.DataFrame:
        """A row for the start and for each move.

        ``action`` and ``term`` say what was done; ``df``, ``statistic`` and ``p_value`` are the
        F test between the models before and after; ``rss``, ``aic`` and ``bic`` describe the model
        after. A GLM has ``deviance`` for ``rss``, and the test of :func:`compare`.
        """
        blanks = {"statistic": [0], "p_value": [0]}
        fixed = isinstance(self, GLMFit) and not estimates_dispersion(self)
        law = "chi-squared" if fixed else "F"
        notes = {"statistic": f"{law} statistics", "p_value": "the p-values ignore the selection"}
        return titled(
            self._steps.copy(), f"Steps to {cast(Fit, self).formula}", notes, blanks=blanks
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StepwiseFit(Stepped, LeastSquaresFit):
    """What :func:`stepwise` returns: the fit of the chosen model, with the steps that led to it.

    Examples
    --------
    >>> fit = lm.stepwise("mpg ~ .", lm.load_dataset("mtcars"), direction="forward")
    >>> fit.steps[["action", "term", "aic"]].round(1)
         action term    aic
    step
    0     start       208.8
    1       add   wt  166.0
    2       add  cyl  156.0
    3       add   hp  155.5
    """


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StepwiseGLMFit(Stepped, GLMFit):
    """What :func:`stepwise` returns if it is given a family."""


class _Move(NamedTuple):
    action: str
    term: str
    df: int
    statistic: float
    p_value: float
    subset: Subset
    score: Any  # of the kind that the models give


def stepwise(
    formula: str,
    data: Data,
    direction: str = "both",
    criterion: str = "aic",
    *,
    family: str | None = None,
    link: str | None = None,
    force: str | Iterable[str] | None = None,
    start: str | Iterable[str] | None = None,
    alpha_add: float | None = None,
    alpha_drop: float | None = None,
    weights: Column | None = None,
    subset: Any = None,
    contrasts: Contrasts | None = None,
    missing: str = "drop",
) -> StepwiseFit | StepwiseGLMFit:
    """Add or drop one term at a time, taking the best move, until no move helps.

    A term's columns move together, and an interaction comes only with the terms that are marginal
    to it. Every model uses the rows that the full one does. A term that adds no dimension is
    dropped first. The result need not be the best model: :func:`best_subsets` finds that.
    See the chapter "Searching for a model".

    Parameters
    ----------
    formula
        The full model.
    direction
        ``"forward"`` only adds, ``"backward"`` only drops, and ``"both"`` may do either.
    criterion
        ``"aic"`` or ``"bic"`` takes the move that lowers it most. ``"f"`` drops the term with the
        largest p-value if that is above ``alpha_drop``, and otherwise adds the one with the
        smallest if that is below ``alpha_add``. Each test takes s^2 from the larger of its models.
    family, link
        Search among generalized linear models, as in :func:`glm`, and give a :class:`GLMFit` with
        ``steps``. Write any offset in the formula. ``"f"`` then means the test by deviance, and is
        the only criterion for a quasi family.
    force
        Terms that every model keeps, together with those marginal to them.
    start
        The terms to start from, or ``[]`` for none. By default all, but none if going forward.
    alpha_add, alpha_drop
        For ``"f"``. They default to 0.05 and 0.10, or to the other one if that would cross it.
    weights, subset, contrasts, missing
        As in :func:`ols`.

    Examples
    --------
    >>> lm.stepwise("mpg ~ .", lm.load_dataset("mtcars")).formula
    'mpg ~ wt + qsec + am'
    >>> lm.stepwise("mpg ~ .", lm.load_dataset("mtcars"), "forward", "f").formula
    'mpg ~ cyl + wt'
    """
    check_choice("direction", direction, ("both", "forward", "backward"))
    criterion = criterion.lower() if isinstance(criterion, str) else criterion
    check_choice("criterion", criterion, ("aic", "bic", "f"))
    alphas = _thresholds(alpha_add, alpha_drop, direction, criterion)
    rows: dict[str, Any] = {"weights": weights, "contrasts": contrasts, "missing": missing}
    models: Models
    if family is not None:
        models = GLMSubmodels(*set_up_glm(formula, data, family, link, subset=subset, **rows))
    elif link is None:
        models = Submodels(build_design(formula, data, subset=subset, **rows))
    else:
        raise LinmodError(f"link={link!r} needs a family, such as family='binomial'.")
    quasi, n = str(family).startswith("quasi"), models.design.n_obs
    if quasi and criterion != "f":
        raise LinmodError(
            f"The {family} family has no likelihood, so no {criterion.upper()}. Use criterion='f'."
        )
    forced = models.named(force, "force")
    if start is None and direction != "forward":
        start = models.labels(range(len(models.terms)))
    first = forced | models.named(start, "start")
    path = [_Move("start", "", 0, np.nan, np.nan, first, models.score(first))]
    if models.estimates_scale:
        _check_start(path[0].score, n)
    if isinstance(models, Submodels):
        models.warn_if_dependent()

    while path[-1].score.rss > 0 or not models.estimates_scale:
        # F tests on terms of different widths could otherwise go round in a circle.
        seen = {move.subset for move in path}
        moves = [m for m in _moves(models, path[-1], forced, direction) if m.subset not in seen]
        if (move := _choose(models, path[-1], moves, criterion, alphas)) is None:
            break
        path.append(move)
    if isinstance(models, Submodels) and path[-1].score.rank == n - 1 < models.full.rank:
        warn(
            f"The search stopped only because the {n} rows allow no more terms, so "
            "the model is fitting noise. Use a stricter criterion, or lasso.",
            DegenerateFitWarning,
        )
    tests = "F tests" if family is None else "tests by deviance"
    how = f"stepwise search with {tests if criterion == 'f' else criterion.upper()}"
    steps = _tabulate(models, path).drop(columns=["aic", "bic"] if quasi else [])
    kind = StepwiseFit if family is None else StepwiseGLMFit
    return kind(**models.fit_fields(path[-1].subset, how), _steps=steps, _criterion=criterion)


def _moves(models: Models, last: _Move, forced: Subset, direction: str) -> Iterator[_Move]:
    """Each move that keeps marginality and, if the scale is estimated, a degree of freedom."""
    for j, term in enumerate(models.terms):
        adding = j not in last.subset
        subset = last.subset ^ {j}
        if direction == ("backward" if adding else "forward") or j in forced:
            continue
        if models.with_margins(subset) != subset:
            continue
        score: Any = models.score(subset)
        small, large = (last.score, score) if adding else (score, last.score)
        df, df_resid = large.rank - small.rank, models.design.n_obs - large.rank
        if (models.estimates_scale and not df_resid) or (adding and df <= 0):
            continue
        statistic, p_value = models.test(small, large) if df > 0 else (np.nan, np.nan)
        yield _Move("add" if adding else "drop", term.label, df, statistic, p_value, subset, score)


def _choose(
    models: Models, last: _Move, moves: list[_Move], criterion: str, alphas: tuple[float, float]
) -> _Move | None:
    if redundant := [move for move in moves if move.df == 0]:
        return redundant[-1]
    if criterion == "f":
        if weak := [m for m in moves if m.action == "drop" and m.p_value > alphas[1]]:
            return max(weak, key=lambda move: move.p_value)
        strong = [m for m in moves if m.action == "add" and m.p_value < alphas[0]]
        # With many rows, several p-values can underflow to 0.
        return min(strong, key=lambda move: (move.p_value, move.score.rss), default=None)

    def value(move: _Move) -> float:
        perfect = models.estimates_scale and not move.score.rss
        return -np.inf if perfect else models.criteria(move.score)[criterion]

    best = min([last, *moves], key=value)
    return None if best is last else best


def _tabulate(models: Models, path: list[_Move]) -> pd.DataFrame:
    table = pd.DataFrame(path).drop(columns=["subset", "score"]).rename_axis("step")
    table[models.measure] = [move.score.rss for move in path]
    return table.join(pd.DataFrame([models.criteria(move.score) for move in path], dtype=float))


def _check_start(score: Score, n: int) -> None:
    if score.rss == 0 or score.rank == n:
        cause = f"has as many coefficients as the {n:,} rows" if score.rank == n else "is perfect"
        raise LinmodError(
            f"The starting model {cause}, so there are no residuals to judge a step by. Start "
            "from fewer terms, with direction='forward' or start=, and check that the response "
            "is not constant or computed from the predictors."
        )


def _thresholds(add: Any, drop: Any, direction: str, criterion: str) -> tuple[float, float]:
    for name, value, idle in (("alpha_add", add, "backward"), ("alpha_drop", drop, "forward")):
        if value is None:
            continue
        if criterion != "f" or direction == idle:
            setting = f"direction={idle!r}" if criterion == "f" else f"criterion={criterion!r}"
            raise LinmodError(
                f"{name} has no effect with {setting}. It is a threshold for criterion='f', "
                f"in a search that can {name.removeprefix('alpha_')} terms."
            )
        check_level(value, name)
    add = min(0.05, drop or 1) if add is None else add
    drop = max(0.10, add) if drop is None else drop
    if add > drop:
        raise LinmodError(
            f"alpha_add ({add:g}) is above alpha_drop ({drop:g}), so a term could be added and "
            "then dropped at once. Make alpha_add the smaller."
        )
    return add, drop
