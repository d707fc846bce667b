"""The models that a search chooses among: some of a formula's terms, always on the same rows."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, TypeAlias

import numpy as np

from linmod._checks import not_among
from linmod._typing import Array
from linmod.design import Design
from linmod.design.layout import Block, fill, lay_out
from linmod.design.parsing import parse_formula
from linmod.errors import FormulaError, LinmodError, LinmodWarning, RankWarning, warn
from linmod.linalg import factorize
from linmod.linalg.householder import BlockedQR
from linmod.maths.criteria import aic, bic
from linmod.maths.glm import deviance_f
from linmod.maths.inference import f_p_value, nested_f
from linmod.maths.least_squares import log_likelihood
from linmod.models.base import Inside
from linmod.models.base.rank import dependencies
from linmod.models.glm.comparing import check_finished, estimates_dispersion, lack_of_fit
from linmod.models.glm.glm_fit import GLMFit
from linmod.models.least_squares.ols import fit_least_squares, is_perfect

# Positions in the formula's list of terms.
Subset: TypeAlias = frozenset[int]

# If the full model is perfect, residuals this small beside the response are rounding too.
_ROUNDING = 100 * np.finfo(float).eps


@dataclass(frozen=True)
class Score:
    rss: float
    rank: int


class Candidates:
    """The subsets of a formula's terms.

    A subclass gives each a ``score``, and from scores the ``criteria`` AIC and BIC, and the
    statistic and p-value of the ``test`` between nested models of different rank.
    """

    fitter: Callable[[Design], Any]
    measure = "rss"  # what a score's rss is called
    estimates_scale = True  # if so, a model with no residuals cannot be judged

    def __init__(self, design: Design) -> None:
        self.design = design
        self.terms = terms = design.formula.terms
        if not terms:
            raise LinmodError(
                f"{design.text!r} has no terms to choose among. List the candidates after the ~."
            )
        # needs[i, j] says that term i may be in a model only if term j is. It includes i = j.
        self.needs = np.array([[other <= term for other in terms] for term in terms])

    def design_of(self, subset: Subset) -> Design:
        return self.design.with_terms(self.terms[j] for j in sorted(subset))

    def labels(self, subset: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.terms[j].label for j in sorted(subset))

    def fit_fields(self, subset: Subset, how: str) -> dict[str, Any]:
        """The fields of the fit to a chosen model, whose summary owns up to the choice."""
        fit = self.fitter(self.design_of(subset))
        note = (
            f"The terms were chosen from {len(self.terms)} by {how}, on these same data. The "
            "standard errors, intervals and p-values ignore the selection, so overstate the "
            "evidence."
        )
        found = {field.name: getattr(fit, field.name) for field in fields(fit)}
        return found | {"_notes": (*Inside(fit).notes, note)}

    def named(self, names: str | Iterable[str] | None, role: str) -> Subset:
        """The terms that an argument names, with all that are marginal to them."""
        if names is None:
            return frozenset()
        if isinstance(names, str) or not isinstance(names, Iterable):
            names = [names]
        return self.with_margins(self._position(name, role) for name in names)

    def with_margins(self, subset: Iterable[int]) -> Subset:
        return frozenset(np.flatnonzero(self.needs[list(subset)].any(axis=0)).tolist())

    def _position(self, name: str, role: str) -> int:
        labels = self.labels(range(len(self.terms)))
        if name in labels:
            return labels.index(name)
        try:  # b:a is a:b, and spacing does not matter
            found = parse_formula(f"~ {name}", self.design.source.columns).terms
        except FormulaError:
            found = ()
        if len(found) == 1 and found[0] in self.terms:
            return self.terms.index(found[0])
        raise not_among(role, name, labels, "a term of the formula", "Give a list of some of")


class Submodels(Candidates):
    """The n rows are reduced once to a small triangle, from which any submodel can be scored.

    ``triangle`` is the R of [intercept, each term's columns, response]. Q changes no length, so
    a regression among its columns has the RSS of the same regression among the original ones.
    """

    fitter = staticmethod(fit_least_squares)

    def __init__(self, design: Design) -> None:
        super().__init__(design)
        terms = self.terms
        blocks = self._widest_blocks()
        self.recoded = [b.labels for b in blocks] != [b.labels for b in design.blocks]
        X = fill(blocks, design.values, design.n_obs) if self.recoded else design.X
        self.triangle = _triangle(X, design)
        # The term of each column of the triangle but the last; -1 for the intercept.
        numbers = np.arange(len(terms) - len(blocks), len(terms))
        self.owner = np.repeat(numbers, [len(block.labels) for block in blocks])

        factorization = factorize(design.X, design.weights)
        solution = factorization.solve(design.target)
        self.perfect = is_perfect(design, factorization, solution)
        self.full = Score(0.0 if self.perfect else float(solution.rss), factorization.rank)

    def score(self, subset: Subset) -> Score:
        """The RSS and rank that ``ols`` would find for these terms."""
        if self.recoded:
            design = self.design_of(subset)
            X, y, weights = design.X, design.target, design.weights
        else:
            columns = np.flatnonzero(np.isin(self.owner, [-1, *subset]))
            X, y, weights = self.triangle[:, columns], self.triangle[:, -1], None
        factorization = factorize(X, weights)
        rss = float(factorization.solve(y, refine=False).rss)
        if self.perfect and np.sqrt(rss) <= _ROUNDING * np.linalg.norm(self.triangle[:, -1]):
            rss = 0.0
        return Score(0.0 if factorization.rank == self.design.n_obs else rss, factorization.rank)

    def warn_if_dependent(self) -> None:
        """With more columns than rows some must depend on others, which needs no warning."""
        design = self.design
        if self.full.rank < min(design.X.shape):
            found = dependencies(design, factorize(design.X, design.weights))
            warn(
                f"The columns of X are linearly dependent: {found}. Some subsets therefore tie, "
                "and the search gives one of them. Remove a redundant term, or merge levels.",
                RankWarning,
            )

    def criteria(self, score: Score) -> dict[str, float]:
        n, k = self.design.n_obs, score.rank + 1
        loglik = log_likelihood(score.rss or np.nan, n, self.design.weights)
        return {"aic": aic(loglik, k), "bic": bic(loglik, k, n)}

    def test(self, small: Score, large: Score) -> tuple[float, float]:
        q, df = large.rank - small.rank, self.design.n_obs - large.rank
        F = nested_f(max(small.rss - large.rss, 0), q, large.rss, df) if large.rss else np.inf
        return F, f_p_value(F, q, df)

    def _widest_blocks(self) -> tuple[Block, ...]:
        """Each term as it is coded in the smallest model that holds it.

        That differs from the full model's coding in a formula such as ``0 + a + b``, where ``b``
        needs all its levels once ``a`` is gone.
        """
        design = self.design
        if not design.factors():
            return design.blocks
        blocks = list(design.blocks[: design.formula.intercept])
        for j in range(len(self.terms)):
            terms = tuple(self.terms[i] for i in sorted(self.with_margins([j])))
            formula = replace(design.formula, terms=terms)
            blocks.append(lay_out(formula, design.values, design.contrasts, design.n_obs)[-1])
        return tuple(blocks)


@dataclass(frozen=True)
class GLMScore(Score):
    """``rss`` is the deviance."""

    lack_of_fit: float
    dispersion: float
    criteria: dict[str, float]


class GLMSubmodels(Candidates):
    """Generalized linear models have no shortcut, so each is fitted in full."""

    measure = "deviance"

    def __init__(self, design: Design, fitter: Callable[[Design], GLMFit]) -> None:
        super().__init__(design)
        self.fitter = fitter

    def score(self, subset: Subset) -> GLMScore:
        with warnings.catch_warnings():
            # Only the chosen model's troubles matter, and it is fitted again.
            warnings.simplefilter("ignore", LinmodWarning)
            fit = self.fitter(self.design_of(subset))
        check_finished(fit)
        self.estimates_scale = estimates_dispersion(fit)
        criteria = {"aic": fit.aic, "bic": fit.bic}
        return GLMScore(fit.deviance, fit.rank, lack_of_fit(fit), fit.dispersion, criteria)

    def criteria(self, score: GLMScore) -> dict[str, float]:
        return score.criteria

    def test(self, small: GLMScore, large: GLMScore) -> tuple[float, float]:
        q, df = large.rank - small.rank, self.design.n_obs - large.rank
        D_R, D_F = max(small.lack_of_fit, large.lack_of_fit), large.lack_of_fit
        if not self.estimates_scale:
            return D_R - D_F, f_p_value(D_R - D_F, q, None)
        F = deviance_f(D_R, D_F, q, large.dispersion) if large.dispersion else np.inf
        return F, f_p_value(F, q, df)


def _triangle(X: Array, design: Design) -> Array:
    """The square R of √W [X, y]."""
    columns = np.column_stack([X, design.target])
    means = np.zeros(columns.shape[1])
    if design.intercept is not None:
        # Large means would cost digits. They belong in the intercept's row, and go back there.
        means[1:] = np.average(columns[:, 1:], axis=0, weights=design.weights)
    r = BlockedQR(columns - means, None if design.weights is None else np.sqrt(design.weights)).r
    triangle = np.zeros((len(means), len(means)))
    triangle[: len(r)] = r
    triangle[0] += triangle[0, 0] * means
    return triangle
