"""Choosing a power of the response by maximum likelihood."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import scipy

from linmod._checks import check_choice, check_level, check_number, name_rows
from linmod._typing import Array, Column, Contrasts, Data
from linmod.design import Design, build_design
from linmod.errors import (
    ConvergenceWarning,
    DataError,
    DegenerateFitWarning,
    FormulaError,
    LinmodError,
    noted,
)
from linmod.linalg import Factorization
from linmod.maths.box_cox import box_cox, likelihood_drop, profile_likelihood
from linmod.maths.inference import f_p_value
from linmod.models.base import Summarized, Summary, number, rows_used
from linmod.models.base.rank import factorize_design

_GRID = 81
_LADDER = {"-2": -2, "-1": -1, "-1/2": -1 / 2, "-1/3": -1 / 3, "0": 0}
_LADDER |= {"1/3": 1 / 3, "1/2": 1 / 2, "1": 1, "2": 2, "3": 3}
# The search finds the power to about 8 digits, so an exact fit may leave this share unexplained.
_EXACT = 1e-14
_LARGEST_LOG = 200  # of a value whose square is still far from overflow


@dataclass(frozen=True, eq=False)
class PowerLikelihood:
    """The likelihood as a function of the power. From log(y/g), so y's units cost no digits."""

    design: Design
    factorization: Factorization
    geometric_mean: float
    logs: Array  # log(y/g)

    def log_rss(self, power: float) -> float:
        """The logarithm of the RSS of z, which is finite even where z would overflow."""
        z, log_factor = self._shrunk(power)
        rss = max(float(self.factorization.solve(z).rss), np.finfo(float).tiny)
        return float(np.log(rss) + 2 * log_factor)

    def loglik(self, power: float) -> float:
        """With all its constants, so that at power 1 it is the untransformed fit's."""
        return profile_likelihood(self.log_rss(power), self.design.n_obs, self.design.weights)

    def unexplained(self, power: float) -> float:
        """1 - R-squared for z."""
        z, _ = self._shrunk(power)
        solution = self.factorization.solve(z - np.average(z, weights=self.design.weights))
        return float(solution.rss / (solution.rss + solution.effects @ solution.effects))

    def _shrunk(self, power: float) -> tuple[Array, float]:
        """z less a constant, which the intercept takes up, over a factor; and that factor's log."""
        excess = max(float(np.max(power * self.logs)) - _LARGEST_LOG, 0.0)
        logs = self.logs - excess / power if excess else self.logs
        return box_cox(logs, power), float(np.log(self.geometric_mean)) + excess


@dataclass(frozen=True, eq=False, repr=False)
class BoxCox(Summarized):
    """What :func:`boxcox` returns. See the chapter "Transforming variables".

    Attributes
    ----------
    power
        The maximum-likelihood power.
    interval
        The least and greatest powers whose log-likelihood reaches ``threshold``.
    level
        The interval's confidence level.
    threshold
        The log-likelihood at the interval's ends.

    Examples
    --------
    >>> found = lm.boxcox("dist ~ speed", lm.load_dataset("cars"))
    >>> round(found.loglik(1), 2), round(found.p_value(0.5), 2)
    (-206.58, 0.55)
    """

    power: float
    interval: tuple[float, float]
    level: float
    threshold: float
    _likelihood: PowerLikelihood
    _profile: pd.DataFrame
    _notes: tuple[str, ...] = ()

    @property
    def profile(self) -> pd.DataFrame:
        """``power`` and ``loglik``, at 81 evenly spaced powers from bound to bound."""
        return self._profile.copy()

    @property
    def geometric_mean(self) -> float:
        """g, the unweighted geometric mean of the response in the rows used."""
        return self._likelihood.geometric_mean

    def transform(self, power: float) -> pd.Series:
        """z = g + g((y/g)^power - 1)/power, or g + g log(y/g) at 0: y itself at power 1."""
        design = self._likelihood.design
        z = self.geometric_mean * (1 + box_cox(self._likelihood.logs, _check_power(power)))
        return pd.Series(z, index=design.index.view(), name=design.response)

    def rss(self, power: float) -> float:
        """The weighted RSS of :meth:`transform`, in the squared units of y at every power."""
        return float(np.exp(self._likelihood.log_rss(_check_power(power))))

    def loglik(self, power: float) -> float:
        """The profile log-likelihood of y, with the constants that a fit's ``loglik`` has."""
        return self._likelihood.loglik(_check_power(power))

    def p_value(self, power: float) -> float:
        """The likelihood-ratio test of this power, against chi-squared on 1 degree of freedom.

        It is NaN if the maximum was not found inside the bounds, or the fit there is perfect.
        """
        drop = self.loglik(self.power) - self.loglik(power)
        if np.isnan(self.threshold) or self.power in self._profile["power"].to_numpy()[[0, -1]]:
            return np.nan
        return float(f_p_value(max(2 * drop, 0), 1, None))

    def summary(self) -> Summary:
        """The power, its interval, the round powers inside it, and tests of some usual ones."""
        lower, upper = self.interval
        inside = [name for name, power in _LADDER.items() if lower <= power <= upper]
        usual = [-1.0, 0.0, 0.5, 1.0]
        table = pd.DataFrame(
            {"loglik": map(self.loglik, usual), "p_value": map(self.p_value, usual)},
            index=["reciprocal (-1)", "logarithm (0)", "square root (1/2)", "as it is (1)"],
        )
        facts = {
            "Power": number(self.power, 4),
            f"{100 * self.level:g}% interval": f"{number(lower, 4)} to {number(upper, 4)}",
            "Round powers inside": ", ".join(inside) or "none",
        }
        design = self._likelihood.design
        facts |= rows_used(design.n_obs, design.n_missing)
        return Summary(f"Box–Cox: {design.text}", {"": table}, facts, self._notes)


def boxcox(
    formula: str,
    data: Data,
    *,
    weights: Column | None = None,
    subset: Any = None,
    contrasts: Contrasts | None = None,
    missing: str = "drop",
    bounds: tuple[float, float] = (-2, 2),
    level: float = 0.95,
    cutoff: str = "chi2",
) -> BoxCox:
    """The power λ for which (y^λ - 1)/λ, or log y at 0, best follows a normal linear model.

    It maximises -(n/2) log RSS(λ), where RSS(λ) belongs to (y^λ - 1)/(λ g^(λ - 1)) and g is the
    geometric mean of y. The response must be positive, and the model must have an intercept, or
    columns that add up to one. See the chapter "Transforming variables".

    Parameters
    ----------
    formula, data, weights, subset, contrasts, missing
        As in :func:`ols`. The weights describe the errors of the transformed response, and the
        likelihood is then R's ``logLik`` of the weighted fit plus the log Jacobian. MASS and car
        agree with it for unweighted fits only.
    bounds
        The least and greatest power to consider.
    cutoff
        ``"chi2"`` gives the likelihood interval, where the log-likelihood is within half a
        chi-squared quantile of its maximum. ``"t"`` gives the slightly wider one where
        RSS(λ) is at most RSS_min (1 + t²/(n - p)).

    Warns
    -----
    ConvergenceWarning
        If the best power, or an end of the interval, is at a bound. The bound is given instead.
    DegenerateFitWarning
        If the best power fits perfectly. The interval is NaN.

    Examples
    --------
    >>> found = lm.boxcox("dist ~ speed", lm.load_dataset("cars"))
    >>> round(found.power, 4), np.round(found.interval, 3).tolist()
    (0.4306, [0.22, 0.67])
    """
    grid, level = _grid(bounds), check_level(level)
    check_choice("cutoff", cutoff, ("chi2", "t"))
    design = build_design(
        formula, data, weights=weights, subset=subset, contrasts=contrasts, missing=missing
    )
    likelihood = _likelihood(design)
    heights = np.array([likelihood.loglik(power) for power in grid])
    power = _maximise(likelihood, grid, heights)
    profile = pd.DataFrame({"power": grid, "loglik": heights})
    if likelihood.unexplained(power) < _EXACT:
        note = (
            f"At power {power:.4g} the fit is perfect, so the likelihood has no finite maximum "
            f"and there is no interval. Check that {design.response!r} is not computed from the "
            "predictors."
        )
        notes = noted(note, DegenerateFitWarning)
        return BoxCox(power, (np.nan, np.nan), level, np.nan, likelihood, profile, notes)

    df = design.n_obs - likelihood.factorization.rank if cutoff == "t" else None
    threshold = float(likelihood.loglik(power) - likelihood_drop(1 - level, design.n_obs, df))
    interval = _interval(likelihood, grid, heights, power, threshold)
    notes = _warn_of_edge(power, interval, grid)
    return BoxCox(power, interval, level, threshold, likelihood, profile, notes)


def _maximise(likelihood: PowerLikelihood, grid: Array, heights: Array) -> float:
    best = int(np.argmax(heights))
    around = grid[max(best - 1, 0)], grid[min(best + 1, _GRID - 1)]
    peak = scipy.optimize.minimize_scalar(
        likelihood.log_rss, bounds=around, options={"xatol": 1e-10}
    ).x
    # The search never tries its own ends, and beside one it cannot tell them from rounding.
    at_edge = best in (0, _GRID - 1) and abs(peak - grid[best]) < 1e-4 * (grid[1] - grid[0])
    return float(grid[best] if at_edge or likelihood.loglik(peak) <= heights[best] else peak)


def _interval(
    likelihood: PowerLikelihood, grid: Array, heights: Array, power: float, threshold: float
) -> tuple[float, float]:
    """The outermost crossings, so that a second peak above the threshold is not left out."""

    def crossing(inside: float, beyond: Array) -> float:
        if not beyond.size:
            return float(inside)
        return float(
            scipy.optimize.brentq(lambda at: likelihood.loglik(at) - threshold, inside, beyond[0])
        )

    accepted = np.append(grid[heights >= threshold], power)
    low, high = accepted.min(), accepted.max()
    return crossing(low, grid[grid < low][::-1]), crossing(high, grid[grid > high])


def _warn_of_edge(power: float, interval: tuple[float, float], grid: Array) -> tuple[str, ...]:
    low, high = grid[0], grid[-1]
    reach = (high - low) / 2
    advice = (
        f"Widen it, as with bounds=({low - reach:g}, {high + reach:g}). If the largest response "
        "is only a few times the smallest, all powers act much alike and the data cannot choose."
    )
    if power in (low, high):
        return noted(
            f"The likelihood is highest at power {power:g}, the edge of the search range, so the "
            f"best power lies beyond it and the interval is not to be trusted. {advice}",
            ConvergenceWarning,
        )
    if cut := [f"{end:g}" for end in interval if end in (low, high)]:
        note = f"The interval is cut at {' and '.join(cut)}, where the range ends. {advice}"
        return noted(note, ConvergenceWarning)
    return ()


def _grid(bounds: Any) -> Array:
    ends = np.asarray(bounds, dtype=object)
    is_pair = ends.shape == (2,) and all(isinstance(end, Real) for end in ends)
    if not (is_pair and -np.inf < ends[0] < ends[1] < np.inf):
        raise LinmodError(f"bounds must be two finite powers, the lesser first, not {bounds!r}.")
    grid = np.linspace(float(ends[0]), float(ends[1]), _GRID)
    grid[1:-1] = grid[1:-1].round(12)  # so that 0 and 0.5 are exactly themselves
    return grid


def _check_power(power: Any) -> float:
    return check_number("power", power, "be one finite number", -np.inf)


def _likelihood(design: Design) -> PowerLikelihood:
    """Check that the design has a power to estimate, and factorise it once for all powers."""
    _check_response(design)
    if design.offset is not None:
        raise FormulaError(
            "Box–Cox cannot use an offset: it would have to be in the units of the transformed "
            "response, which change with the power. Make it an ordinary term."
        )
    factorization = factorize_design(design)
    if design.intercept is None:
        miss = factorization.solve(np.ones(design.n_obs)).residuals
        if np.abs(miss).max() > 1e-10:
            raise FormulaError(
                f"Box–Cox needs an intercept, and {design.text!r} has none: the power would "
                "depend on the units of the response. Remove the 0 or -1 from the formula."
            )
    if design.n_obs < factorization.rank + 2:
        raise DataError(
            f"{design.n_obs} rows are too few to estimate {factorization.rank} coefficients, "
            "a variance and a power. Use fewer terms or more rows."
        )
    middle = np.median(design.y)
    logs = np.log(design.y / middle)
    geometric_mean = float(middle * np.exp(logs.mean()))
    return PowerLikelihood(design, factorization, geometric_mean, logs - logs.mean())


def _check_response(design: Design) -> None:
    y, name = design.y, design.response
    if (y <= 0).any():
        # The smallest value moves to the size of the first step above it, as 0 to 1 for counts.
        values = np.unique(y)
        step = values[1] - values[0] if len(values) > 1 else 1.0
        unit = 10.0 ** (np.floor(np.log10(step - values[0])) - 1)
        shift = np.ceil((step - values[0]) / unit) * unit  # up, to two significant digits
        raise DataError(
            f"Box–Cox needs a positive response, but {name!r} is zero or negative in "
            f"{name_rows(design.index[y <= 0])}; its least value is {y.min():g}. If these are "
            f"not mistakes, shift the response, as in I({name} + {shift:g}), and check that the "
            "power changes little with the size of the shift."
        )
    if ((y == y.min()) | (y == y.max())).all():
        raise DataError(
            f"{name!r} takes {'one value' if np.ptp(y) == 0 else 'two values'} only, so no power "
            "can change the shape of its distribution. Model it without a transformation."
        )
