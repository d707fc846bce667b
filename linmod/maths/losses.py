"""The losses ρ, with ψ = ρ′ and w(u) = ψ(u)/u, of a residual u in units of the scale.

See the definition "M-estimator", and the table below it, in the chapter "M-estimators".
"""

from dataclasses import astuple, dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from linmod._typing import Array


@dataclass(frozen=True)
class Loss:
    """A loss rho, with its derivative psi and its weight psi(u)/u. See :func:`robust_loss`.

    Each method takes a number or an array.

    Examples
    --------
    >>> huber = lm.robust_loss("huber", tuning=2)
    >>> huber.rho([1, 4]), huber.psi([1, 4]), huber.weight([1, 4])
    (array([0.5, 6. ]), array([1., 2.]), array([1. , 0.5]))
    """

    name: ClassVar[str]

    @property
    def tuning(self) -> tuple[float, ...]:
        """The tuning constants, the values of ``abs(u)`` at which the formula changes."""
        return astuple(self)

    def rho(self, u: ArrayLike) -> Array:
        """What a residual adds to the objective."""
        raise NotImplementedError

    def psi(self, u: ArrayLike) -> Array:
        """The derivative of rho: how hard a residual pulls on the fit."""
        raise NotImplementedError

    def weight(self, u: ArrayLike) -> Array:
        """psi(u)/u, and its limit at 0: the weight of a case in reweighted least squares."""
        raise NotImplementedError

    def psi_prime(self, u: ArrayLike) -> Array:
        """The derivative of psi, taken from the side nearer to 0 at a corner."""
        raise NotImplementedError

    def efficiency(self) -> float:
        """With normal errors, the large-sample variance of least squares over that of this loss.

        It is ``E[psi'(Z)]^2 / E[psi(Z)^2]`` for a standard normal Z.
        """
        from scipy.integrate import quad

        def normal_mean(even: Any) -> float:
            corners = [c for c in self.tuning if c < 12] or None
            half = quad(lambda z: even(z) * np.exp(-z * z / 2), 0, 12, points=corners, epsabs=0)
            return float(half[0] * np.sqrt(2 / np.pi))

        # E[psi'(Z)] = E[Z psi(Z)], and the second form also serves a psi that jumps.
        return normal_mean(lambda z: z * self.psi(z)) ** 2 / normal_mean(lambda z: self.psi(z) ** 2)

    def __str__(self) -> str:
        constants = ", ".join(f"{c:.4g}" for c in self.tuning)
        return f"{self.name} ({constants})" if constants else self.name


def _floats(u: ArrayLike) -> Array:
    return np.asarray(u, dtype=float)


class Squared(Loss):
    name = "Squared"

    def rho(self, u: ArrayLike) -> Array:
        return _floats(u) ** 2 / 2

    def psi(self, u: ArrayLike) -> Array:
        return +_floats(u)

    def weight(self, u: ArrayLike) -> Array:
        return np.heaviside(abs(_floats(u)), 1)

    psi_prime = weight


class Absolute(Loss):
    name = "Absolute"

    def rho(self, u: ArrayLike) -> Array:
        return abs(_floats(u))

    def psi(self, u: ArrayLike) -> Array:
        return np.sign(_floats(u))

    def weight(self, u: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return 1 / self.rho(u)

    def psi_prime(self, u: ArrayLike) -> Array:
        return np.where(_floats(u) == 0, np.inf, 0 * abs(self.psi(u)))


@dataclass(frozen=True)
class Huber(Loss):
    """ρ(u) = u²/2 if |u| ≤ k, and k|u| − k²/2 beyond."""

    name = "Huber"
    k: float = 1.345

    def rho(self, u: ArrayLike) -> Array:
        size, k = abs(_floats(u)), self.k
        with np.errstate(all="ignore"):  # the piece that is not chosen may overflow
            return np.where(size <= k, size**2 / 2, k * size - k * k / 2)[()]

    def psi(self, u: ArrayLike) -> Array:
        return np.clip(_floats(u), -self.k, self.k)

    def weight(self, u: ArrayLike) -> Array:
        return self.k / np.maximum(abs(_floats(u)), self.k)

    def psi_prime(self, u: ArrayLike) -> Array:
        return np.heaviside(self.k - abs(_floats(u)), 1)


@dataclass(frozen=True)
class Hampel(Loss):
    """ρ is Huber's with k₁ up to k₂, then ρ_max − k₁(k₃ − |u|)²/(2(k₃ − k₂)), and ρ_max past k₃."""

    name = "Hampel"
    a: float = 2.0  # k₁; ``tuning`` gives these three in order
    b: float = 4.0  # k₂
    c: float = 8.0  # k₃

    def rho(self, u: ArrayLike) -> Array:
        k_1, k_2, k_3 = self.tuning
        size = np.minimum(abs(_floats(u)), k_3)  # ρ is flat past k₃
        rho_max = k_1 * (k_2 + k_3 - k_1) / 2
        bending = rho_max - k_1 * (k_3 - size) ** 2 / (2 * (k_3 - k_2))
        return np.where(size <= k_2, Huber(k_1).rho(size), bending)[()]

    def psi(self, u: ArrayLike) -> Array:
        k_1, _, _ = self.tuning
        return Huber(k_1).psi(u) * self._fall(u)

    def weight(self, u: ArrayLike) -> Array:
        k_1, _, _ = self.tuning
        return Huber(k_1).weight(u) * self._fall(u)

    def psi_prime(self, u: ArrayLike) -> Array:
        k_1, k_2, k_3 = self.tuning
        falling = (abs(_floats(u)) > k_2) & (abs(_floats(u)) <= k_3)
        return Huber(k_1).psi_prime(u) - falling * k_1 / (k_3 - k_2)

    def _fall(self, u: ArrayLike) -> Array:
        """1 up to k₂, then falling in a line to 0 at k₃."""
        _, k_2, k_3 = self.tuning
        return np.clip((k_3 - abs(_floats(u))) / (k_3 - k_2), 0, 1)


@dataclass(frozen=True)
class Bisquare(Loss):
    """ρ(u) = (c²/6)[1 − (1 − t)³] and ψ(u) = u(1 − t)², where t = u²/c² up to c, and 1 beyond."""

    name = "Bisquare"
    c: float = 4.685

    def rho(self, u: ArrayLike) -> Array:
        t = self._t(u)
        # 1 − (1 − t)³ = t(3 − 3t + t²), which keeps its digits when t is tiny.
        return self.c**2 / 6 * t * (3 - 3 * t + t**2)

    def psi(self, u: ArrayLike) -> Array:
        return np.clip(_floats(u), -self.c, self.c) * self.weight(u)  # clipped, for u = ±∞

    def weight(self, u: ArrayLike) -> Array:
        return (1 - self._t(u)) ** 2

    def psi_prime(self, u: ArrayLike) -> Array:
        t = self._t(u)
        return (1 - t) * (1 - 5 * t)

    def _t(self, u: ArrayLike) -> Array:
        return (np.minimum(abs(_floats(u)), self.c) / self.c) ** 2
