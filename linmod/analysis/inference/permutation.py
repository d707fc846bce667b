"""Testing a term by shuffling."""

from dataclasses import dataclass, field
from itertools import islice
from math import lgamma, log

import numpy as np
import pandas as pd

from linmod._checks import check_count, generator, listing, position_of
from linmod._typing import Array, Positions, Seed
from linmod.analysis.kinds import check_least_squares_fit, describe
from linmod.analysis.progress import batches
from linmod.design import Design
from linmod.errors import LinmodError
from linmod.linalg import factorize
from linmod.maths.resampling import arrangements, freedman_lane, monte_carlo_p_value
from linmod.models.base import Summarized, Summary, number
from linmod.models.least_squares.least_squares_fit import LeastSquaresFit

_TIE = 1e-10  # Partial R² values that differ by less are equal but for rounding.


@dataclass(frozen=True, eq=False, repr=False)
class PermutationTest(Summarized):
    """What :func:`permutation_test` returns.

    Attributes
    ----------
    statistic
        F, for the term given all the others.
    p_value
        The share of the arrangements, the data's own among them, whose F is at least as large.
    exhaustive
        Whether every distinct arrangement was tried.
    """

    statistic: float
    p_value: float
    exhaustive: bool
    _draws: Array = field(kw_only=True)
    _title: str = field(kw_only=True)
    _notes: tuple[str, ...] = field(kw_only=True)

    @property
    def draws(self) -> pd.Series:
        """F in each arrangement that was tried."""
        return pd.Series(self._draws, name="statistic", copy=True)

    def summary(self) -> Summary:
        """What was tested, with the statistic and its p-value."""
        count = f"{len(self._draws):,}"
        facts = {
            "F statistic": number(self.statistic),
            "Arrangements": f"all {count}" if self.exhaustive else f"{count} at random",
            "p-value": number(self.p_value, 3),
        }
        return Summary(self._title, {}, facts, self._notes)


def permutation_test(
    fit: LeastSquaresFit, term: str, reps: int = 9999, *, seed: Seed = 0
) -> PermutationTest:
    """Test that a term of a least-squares fit has no effect, given the other terms.

    The residuals of the fit without the term are shuffled and added back, and F is found again
    (Freedman and Lane). With weights, it is √wᵢ eᵢ that is shuffled. If the errors are
    exchangeable, the test is exact for the only term of an unweighted model, and otherwise
    approximate. See the chapter "The bootstrap and permutation tests".

    If there are at most ``reps`` distinct arrangements, all are tried. Otherwise ``reps`` are
    drawn, and the p-value is (1 + count)/(1 + reps).

    Examples
    --------
    >>> plants = {"lamp": [3, 3, 3, 7, 7, 7], "height": [13, 17, 20, 21, 24, 25]}
    >>> test = lm.permutation_test(lm.ols("height ~ lamp", plants), "lamp")
    >>> test.p_value, test.exhaustive, len(test.draws)
    (0.1, True, 20)
    """
    inside = check_least_squares_fit(fit, "permutation_test")
    design, n = inside.design, fit.n_obs
    reps, rng = check_count("reps", reps), generator(seed)
    if inside.robust is not None:
        raise LinmodError(
            "Shuffling needs exchangeable errors, which a sandwich covariance does not assume. "
            "Use bootstrap, or pass the fit as it was before sandwich."
        )
    if inside.perfect:
        raise LinmodError("The fit is perfect, so F is not defined. Use fewer terms or more rows.")
    tested = _columns(design, term)
    others = np.setdiff1d(np.arange(design.X.shape[1]), tested)
    space = factorize(design.X[:, np.r_[others, tested]], design.weights)
    Q_reduced, Q_term = np.hsplit(space.basis(), [np.count_nonzero(space.kept < len(others))])
    if not Q_term.size:
        raise LinmodError(f"{term!r} depends on the other terms, so it adds nothing to test.")
    root = np.sqrt(design.weights_or_ones)
    # From the full fit's parts, which stay accurate when the response is far from zero.
    effect = root * (design.target - inside.solution.residuals)
    effect -= Q_reduced @ (Q_reduced.T @ effect)
    e = root * inside.solution.residuals + Q_term @ (Q_term.T @ effect)

    # Swapping the residuals of two identical rows of X changes nothing.
    _, alike, sizes = np.unique(
        design.X * root[:, None], axis=0, return_inverse=True, return_counts=True
    )
    log_total = lgamma(n + 1) - sum(lgamma(size + 1) for size in sizes)
    exhaustive = log_total < log(reps + 0.5)
    total = round(np.exp(log_total)) if exhaustive else reps
    every = arrangements(tuple(range(n)), sizes)
    place = np.argsort(np.argsort(alike.ravel(), kind="stable"))

    (gain,), (rss,) = freedman_lane(Q_reduced, Q_term, e[None])
    observed, shares = gain / rss, np.empty(total)
    for piece in batches(total, n, "Shuffling"):
        if exhaustive:
            shuffled = e[np.array(list(islice(every, len(piece))))[:, place]]
        else:
            shuffled = rng.permuted(np.tile(e, (len(piece), 1)), axis=1)
        gains, left = freedman_lane(Q_reduced, Q_term, shuffled)
        # A shuffle that the reduced model fits exactly has F = 0/0, and counts against rejecting.
        shares[piece.start : piece.stop] = np.divide(
            gains, left, out=np.ones(len(piece)), where=left > 1e-20 * rss
        )
    count = int(np.sum(shares >= observed - _TIE))
    per_df = fit.df_resid / Q_term.shape[1]
    with np.errstate(divide="ignore"):
        draws = per_df * shares / np.maximum(1 - shares, 0)
    return PermutationTest(
        float(per_df * gain / fit.rss),
        count / total if exhaustive else monte_carlo_p_value(count, reps),
        exhaustive,
        _draws=draws,
        _title=f"Permutation test of {term} in {describe(fit)}",
        _notes=inside.notes,
    )


def _columns(design: Design, term: str) -> Positions:
    terms = {each.label: each for each in design.term_columns}
    position_of(term, list(terms), "term", "fit")
    if above := [label for label, other in terms.items() if terms[term] < other]:
        raise LinmodError(
            f"{term!r} is part of {listing(above)}, so its test would depend on the coding. "
            "Test the interaction, or fit again without it."
        )
    if design.intercept is None:
        raise LinmodError(
            "With no intercept, F also tests the overall mean, which no shuffle changes. "
            "Fit again with an intercept."
        )
    return design.term_columns[terms[term]]
