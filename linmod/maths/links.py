"""Link functions: ``g`` gives η = g(μ), and ``means`` gives μ = g⁻¹(η) and 1/g′(μ).

See the definition "Generalized linear model".
"""

from dataclasses import dataclass

import numpy as np
import scipy

from linmod._typing import Array


@dataclass(frozen=True, eq=False)
class Means:
    """μ, with 1 − μ found directly: the subtraction would lose a probability that is close to 1."""

    mu: Array
    rest: Array  # 1 − μ
    slope: Array  # dμ/dη, which is 1/g′(μ)


class Link:
    name: str
    # The means that are approached as η runs to −∞ and to +∞, where these are 0 and 1.
    reaches_zero = False
    reaches_one = False
    # Beyond this, a mean or a weight would underflow. The iteration holds η there.
    limit = np.inf

    def g(self, mu: Array) -> Array:
        raise NotImplementedError

    def means(self, eta: Array) -> Means:
        raise NotImplementedError


class Identity(Link):
    name = "identity"

    def g(self, mu: Array) -> Array:
        return mu

    def means(self, eta: Array) -> Means:
        return Means(eta, 1 - eta, slope=np.ones_like(eta))


class Log(Link):
    name, reaches_zero, limit = "log", True, 300.0

    def g(self, mu: Array) -> Array:
        return np.log(mu)

    def means(self, eta: Array) -> Means:
        mu = np.exp(eta)
        return Means(mu, -np.expm1(eta), slope=mu)


class Inverse(Link):
    name = "inverse"

    def g(self, mu: Array) -> Array:
        return 1 / mu

    def means(self, eta: Array) -> Means:
        mu = 1 / eta
        return Means(mu, 1 - mu, slope=-(mu**2))


class Logit(Link):
    name, reaches_zero, reaches_one, limit = "logit", True, True, 600.0

    def g(self, mu: Array) -> Array:
        return scipy.special.logit(mu)  # log(μ/(1 − μ))

    def means(self, eta: Array) -> Means:
        mu, rest = 1 / (1 + np.exp(-eta)), 1 / (1 + np.exp(eta))
        return Means(mu, rest, slope=mu * rest)  # 1/g′(μ) = μ(1 − μ)


class Probit(Link):
    name, reaches_zero, reaches_one, limit = "probit", True, True, 35.0

    def g(self, mu: Array) -> Array:
        return scipy.special.ndtri(mu)

    def means(self, eta: Array) -> Means:
        density = np.exp(-(eta**2) / 2) / np.sqrt(2 * np.pi)
        return Means(scipy.special.ndtr(eta), scipy.special.ndtr(-eta), slope=density)


class Cloglog(Link):
    name, reaches_zero, reaches_one, limit = "cloglog", True, True, 600.0

    def g(self, mu: Array) -> Array:
        return np.log(-np.log1p(-mu))

    def means(self, eta: Array) -> Means:
        rate = np.minimum(np.exp(eta), self.limit)  # 1 − μ underflows long before μ does
        return Means(-np.expm1(-rate), np.exp(-rate), slope=rate * np.exp(-rate))


LINKS = {link.name: link for link in (Identity(), Log(), Inverse(), Logit(), Probit(), Cloglog())}
