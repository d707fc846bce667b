"""Each family's variance function V(μ), unit deviance dᵢ and log-likelihood ℓ.

See "Mean and variance from the cumulant function" and "Deviance" in "Generalized linear models".
Beside μ each formula is passed 1 − μ, found without subtracting, which only proportions need.
``log_ratio(y, mu, y - mu)`` is log(y/μ), kept accurate when y is close to μ.
The formulas that all families share, such as φ̂, F and QIC, are in ``glm.py``.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import scipy

from linmod._typing import Array
from linmod.maths.glm import working
from linmod.maths.least_squares import log_likelihood


@dataclass(frozen=True, eq=False)
class Family:
    """A family of distributions, with the responses yᵢ and the prior weights mᵢ."""

    y: Array
    weights: Array

    name: ClassVar[str]
    links: ClassVar[tuple[str, ...]]  # the default comes first
    bounds: ClassVar[tuple[float, float]] = (0, np.inf)  # a mean lies strictly between these
    has_dispersion: ClassVar[bool] = False

    def V(self, mu: Array, one_minus_mu: Array, /) -> Array:
        """The variance function: Var(yᵢ) = φV(μᵢ)/mᵢ."""
        raise NotImplementedError

    def d(self, mu: Array, one_minus_mu: Array, /) -> Array:
        """The unit deviances, dᵢ = 2∫(yᵢ − t)/V(t) dt from μᵢ to yᵢ."""
        raise NotImplementedError

    def loglik(self, mu: Array, one_minus_mu: Array, /) -> float:
        """ℓ = Σ log f(yᵢ), with R's rule for weights. A quasi family has none.

        A weight counts repeats of a row, but for a Gaussian precision and for binomial trials.
        """
        return np.nan

    def e(self, mu: Array, one_minus_mu: Array, /) -> Array:
        return self.y - mu

    def deviance(self, mu: Array, one_minus_mu: Array) -> float:
        """D = Σ mᵢdᵢ."""
        return float(self.weights @ np.maximum(self.d(mu, one_minus_mu), 0))

    def working(self, mu: Array, one_minus_mu: Array, g_prime: Array) -> tuple[Array, Array]:
        return working(self.e(mu, one_minus_mu), self.V(mu, one_minus_mu), g_prime, self.weights)

    def first_means(self) -> Array:
        """The responses, moved inside the range of a mean."""
        return self.y


def log_ratio(a: Array, b: Array, gap: Array) -> Array:
    """log(a/b), accurate when ``gap`` = a − b is small. It is 0 where a is, as in a log a."""
    change = gap / b
    far = change < -0.5
    logs = np.log1p(np.where(far, 0, change))
    small = np.flatnonzero(far & (a > 0))
    logs[small] = np.log(a[small] / b[small])
    return logs


class Gaussian(Family):
    """V(μ) = 1, and d = (y − μ)². See "The Gaussian deviance is RSS"."""

    name, links, has_dispersion = "gaussian", ("identity", "log", "inverse"), True
    bounds = (-np.inf, np.inf)

    def V(self, mu: Array, _: Array) -> Array:
        return np.ones_like(mu)

    def d(self, mu: Array, _: Array) -> Array:
        return (self.y - mu) ** 2

    def loglik(self, mu: Array, _: Array) -> float:
        return float(log_likelihood(self.deviance(mu, _), len(self.y), self.weights))


@dataclass(frozen=True, eq=False)
class Binomial(Family):
    """V(μ) = μ(1 − μ), and d = 2[y log(y/μ) + (1 − y) log((1 − y)/(1 − μ))], for a proportion y."""

    trials: Array  # the weights are a multiple of these

    name = "binomial"
    links = ("logit", "probit", "cloglog", "log", "identity")
    bounds = (0, 1)

    def V(self, mu: Array, one_minus_mu: Array) -> Array:
        return mu * one_minus_mu

    def e(self, mu: Array, one_minus_mu: Array) -> Array:
        return self.y * one_minus_mu - (1 - self.y) * mu  # y − μ, with nothing to cancel

    def d(self, mu: Array, one_minus_mu: Array) -> Array:
        y, e = self.y, self.e(mu, one_minus_mu)
        return 2 * (y * log_ratio(y, mu, e) + (1 - y) * log_ratio(1 - y, one_minus_mu, -e))

    def loglik(self, mu: Array, one_minus_mu: Array, /) -> float:
        y, n = self.y, self.trials
        log_choose = -np.log1p(n) - scipy.special.betaln(n * y + 1, n * (1 - y) + 1)
        chances = scipy.special.xlogy(y, mu) + scipy.special.xlogy(1 - y, one_minus_mu)
        return float(self.weights @ (log_choose / n + chances))

    def first_means(self) -> Array:
        return (self.trials * self.y + 0.5) / (self.trials + 1)


class Poisson(Family):
    """V(μ) = μ, and d = 2[y log(y/μ) − (y − μ)]."""

    name, links = "poisson", ("log", "identity")

    def V(self, mu: Array, _: Array) -> Array:
        return mu

    def d(self, mu: Array, _: Array) -> Array:
        y = self.y
        return 2 * (y * log_ratio(y, mu, y - mu) - (y - mu))

    def loglik(self, mu: Array, _: Array, /) -> float:
        log_f = scipy.special.xlogy(self.y, mu) - mu - scipy.special.gammaln(self.y + 1)
        return float(self.weights @ log_f)

    def first_means(self) -> Array:
        return self.y + 0.1 * min(self.y.mean() or 1, 1)


class Gamma(Family):
    """V(μ) = μ², and d = 2[(y − μ)/μ − log(y/μ)]. The shape is a = 1/φ."""

    name, links, has_dispersion = "gamma", ("inverse", "log", "identity"), True

    def V(self, mu: Array, _: Array) -> Array:
        return mu**2

    def d(self, mu: Array, _: Array) -> Array:
        y = self.y
        return 2 * ((y - mu) / mu - log_ratio(y, mu, y - mu))

    def loglik(self, mu: Array, _: Array) -> float:
        # As in R, the shape comes from the deviance, which nearly maximises the likelihood.
        a = self.weights.sum() / self.deviance(mu, _)
        z = a * self.y / mu
        log_f = a * np.log(z) - z - np.log(self.y) - scipy.special.gammaln(a)
        return float(self.weights @ log_f)


class QuasiBinomial(Binomial):
    name, has_dispersion = "quasibinomial", True
    loglik = Family.loglik


class QuasiPoisson(Poisson):
    name, has_dispersion = "quasipoisson", True
    loglik = Family.loglik


@dataclass(frozen=True, eq=False)
class Shaped(Family):
    """A family with a second parameter that changes the weights, so is estimated along with β."""

    shape: float

    def score(self, shape: float, mu: Array, one_minus_mu: Array, /) -> float:
        """The slope of ℓ in the shape, which is 0 at the estimate."""
        raise NotImplementedError


class NegativeBinomial(Shaped, Poisson):
    """V(μ) = μ + μ²/θ. At θ = ∞ this is the Poisson family. See "A gamma mixture of Poissons"."""

    name = "negative_binomial"

    def V(self, mu: Array, _: Array) -> Array:
        theta = self.shape
        return mu + mu * (mu / theta)  # μ² alone could overflow

    def d(self, mu: Array, _: Array) -> Array:
        """2[y log(y/μ) − (y + θ) log((y + θ)/(μ + θ))], regrouped so that nothing large cancels."""
        y, theta = self.y, self.shape
        if np.isinf(theta):
            return super().d(mu, _)
        events = log_ratio(y * (mu + theta), mu * (y + theta), theta * (y - mu))
        return 2 * (y * events + theta * log_ratio(mu + theta, y + theta, mu - y))

    def loglik(self, mu: Array, _: Array) -> float:
        """Σ m log Pr, where Pr(y = k) = Γ(k + θ)/(Γ(θ) k!) · (θ/(μ + θ))^θ · (μ/(μ + θ))^k."""
        k, theta = self.y, self.shape
        if np.isinf(theta):
            return super().loglik(mu, _)
        # Γ(k + θ)/(Γ(θ) k!) = 1/((k + θ) B(k + 1, θ)), where B is the beta function.
        log_gammas = -np.log(k + theta) - scipy.special.betaln(k + 1, theta)
        log_powers = -theta * np.log1p(mu / theta) + scipy.special.xlogy(k, mu / (mu + theta))
        return float(self.weights @ (log_gammas + log_powers))

    def score(self, theta: float, mu: Array, _: Array) -> float:
        y, psi = self.y, scipy.special.digamma
        slopes = psi(y + theta) - psi(theta) - np.log1p(mu / theta) + (mu - y) / (mu + theta)
        return float(self.weights @ slopes)


class Beta(Shaped):
    """V(μ) = μ(1 − μ)/(1 + τ). The shape is the precision τ, and a = μτ and b = (1 − μ)τ."""

    name, links, bounds = "beta", ("logit", "probit", "cloglog"), (0, 1)

    def V(self, mu: Array, one_minus_mu: Array) -> Array:
        tau = self.shape
        return mu * one_minus_mu / (1 + tau)

    def log_f(self, mu: Array, one_minus_mu: Array) -> Array:
        """f(y) = Γ(a + b)/(Γ(a) Γ(b)) · y^(a − 1) · (1 − y)^(b − 1)."""
        y, a, b = self.y, mu * self.shape, one_minus_mu * self.shape
        return (a - 1) * np.log(y) + (b - 1) * np.log1p(-y) - scipy.special.betaln(a, b)

    def d(self, mu: Array, one_minus_mu: Array) -> Array:
        """2[log f at the best μ, less log f]. Unlike the others, this d is no integral in V."""
        return 2 * (self._saturated - self.log_f(mu, one_minus_mu))

    def loglik(self, mu: Array, one_minus_mu: Array) -> float:
        return float(self.weights @ self.log_f(mu, one_minus_mu))

    def logit_moments(self, mu: Array, one_minus_mu: Array) -> tuple[Array, Array]:
        """The mean μ* = ψ(a) − ψ(b) and the variance v = ψ′(a) + ψ′(b) of y* = logit y."""
        a, b = mu * self.shape, one_minus_mu * self.shape
        psi, zeta = scipy.special.digamma, scipy.special.zeta
        return psi(a) - psi(b), zeta(2, a) + zeta(2, b)  # ψ′(a) is ζ(2, a)

    def working(self, mu: Array, one_minus_mu: Array, g_prime: Array) -> tuple[Array, Array]:
        """rᵢ = (y*ᵢ − μ*ᵢ) g′(μᵢ)/(τvᵢ) and wᵢ = τ²vᵢ/g′(μᵢ)².

        See "Beta regression is reweighted least squares".
        """
        tau, y_star = self.shape, scipy.special.logit(self.y)
        mu_star, v = self.logit_moments(mu, one_minus_mu)
        r = (y_star - mu_star) * g_prime / (tau * v)
        w = v * (tau / g_prime) ** 2
        return r, self.weights * w

    def score(self, tau: float, mu: Array, one_minus_mu: Array) -> float:
        psi = scipy.special.digamma
        observed = mu * np.log(self.y) + one_minus_mu * np.log1p(-self.y)
        expected = mu * psi(mu * tau) + one_minus_mu * psi(one_minus_mu * tau)
        return float(self.weights @ (observed - expected + psi(tau)))

    @cached_property
    def _saturated(self) -> Array:
        """Each row's highest log f, which is at the μ for which μ* = y*."""
        tau, y_star, expit = self.shape, scipy.special.logit(self.y), scipy.special.expit
        # Newton's method on t = logit(μ), from a bound on the root's far side.
        t = np.sign(y_star) * np.minimum(abs(y_star), np.arcsinh(tau * abs(y_star) / 2))
        for _ in range(50):
            mu, one_minus_mu = expit(t), expit(-t)
            mu_star, v = self.logit_moments(mu, one_minus_mu)
            step = (y_star - mu_star) / (tau * v * mu * one_minus_mu)
            t = t + step
            if np.abs(step).max() < 1e-8:
                break
        return self.log_f(expit(t), expit(-t))


_KINDS = (Gaussian, Binomial, Poisson, Gamma, NegativeBinomial, QuasiPoisson, QuasiBinomial, Beta)
FAMILIES: dict[str, type[Family]] = {kind.name: kind for kind in _KINDS}
