"""Checks on arguments, and the wording that messages share."""

import difflib
from collections.abc import Collection, Iterable
from itertools import islice
from numbers import Integral, Real
from typing import Any

import numpy as np

from linmod._typing import Array, Mask, Seed
from linmod.errors import DataError, LinmodError


def listing(items: Iterable[Any], limit: int = 8) -> str:
    """The first few items for a message, as in ``'a', 'b' and 3 more``."""
    values = items if isinstance(items, Collection) else list(items)
    shown = (v.item() if isinstance(v, np.generic) else v for v in islice(values, limit))
    text = ", ".join(repr(v) if isinstance(v, str) else str(v) for v in shown)
    return text if len(values) <= limit else f"{text} and {len(values) - limit:,} more"


def name_rows(labels: Collection[Any]) -> str:
    """Index labels for a message, as in ``row 3`` or ``rows 'Ohio', 'Utah'``."""
    return f"{'row' if len(labels) == 1 else 'rows'} {listing(labels)}"


def refuse_rows(bad: Mask, index: Any, fault: str, remedy: str) -> None:
    """Raise if any row is bad, naming those that are by their labels in ``index``."""
    if bad.any():
        raise DataError(f"{fault} in {name_rows(index[bad])}. {remedy}")


def signed_sum(terms: Iterable[tuple[float, str]], digits: int = 6) -> str:
    """Multiples of names, as in ``a - 2*b + 3``, where the empty name stands for a constant."""
    text = ""
    for multiple, name in terms:
        size = f"{abs(multiple):.{digits}g}"
        part = name if name and size == "1" else f"{size}*{name}" if name else size
        text += f" {'-' if multiple < 0 else '+'} {part}"
    return text.removeprefix(" +").strip() or "0"


def did_you_mean(name: object, known: Iterable[object]) -> str:
    """A sentence that offers the nearest known name, with a leading space; or nothing."""
    by_folded = {str(option).casefold().strip(): option for option in known}
    close = difflib.get_close_matches(str(name).casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[close[0]]!r}?" if close else ""


def check_choice(name: str, value: Any, options: Collection[Any]) -> None:
    """Raise unless the argument called ``name`` is one of ``options``."""
    if not any(isinstance(value, str | Real | None) and value == option for option in options):
        raise LinmodError(f"{name} must be one of {listing(options, 20)}, not {value!r}.")


def not_among(role: str, name: Any, known: Collection[Any], what: str, lead: str) -> LinmodError:
    """The error for an argument that names something else. ``lead`` introduces the choices."""
    return LinmodError(
        f"{role} names {name!r}, which is not {what}.{did_you_mean(name, known)} "
        f"{lead} {listing(known, 20) or 'none'}."
    )


def position_of(name: Any, known: list[str], kind: str, owner: str) -> int:
    """Where a name stands among the owner's terms, columns or coefficients."""
    if not isinstance(name, str) or name not in known:
        raise LinmodError(
            f"The {owner} has no {kind} {name!r}.{did_you_mean(name, known)} "
            f"Its {kind}s are {listing(known, 20) or 'none'}."
        )
    return known.index(name)


def check_count(name: str, value: Any, minimum: int = 1) -> int:
    """The argument called ``name`` as a whole number of at least ``minimum``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise LinmodError(f"{name} must be a whole number, at least {minimum}, not {value!r}.")
    return int(value)


def as_floats(values: Any, message: str, kind: type[LinmodError] = LinmodError) -> Array:
    """An argument as a new array, or an error with this message."""
    try:
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise kind(message) from None


def check_number(name: str, value: Any, rule: str, low: float = 0, high: float = np.inf) -> float:
    """The argument called ``name``, strictly between two bounds. ``rule`` says so in words."""
    if not (isinstance(value, Real) and low < float(value) < high):
        raise LinmodError(f"{name} must {rule}, not {value!r}.")
    return float(value)


def check_level(level: Any, name: str = "level") -> float:
    """A confidence level, or another probability, strictly between 0 and 1."""
    number = float(level) if isinstance(level, Real) else np.nan
    if 0 < number < 1:
        return number
    advice = f" For {number:g}%, write {name}={number / 100:g}." if 1 < number < 100 else ""
    raise LinmodError(f"{name} must lie strictly between 0 and 1, not {level!r}.{advice}")


def generator(seed: Seed) -> np.random.Generator:
    """The random numbers for a ``seed=`` argument. None asks for new ones every time."""
    whole = isinstance(seed, Integral) and not isinstance(seed, bool) and int(seed) >= 0
    if not (whole or seed is None or isinstance(seed, np.random.Generator)):
        raise LinmodError(
            f"seed must be a whole number of at least 0, a NumPy Generator or None, not {seed!r}."
        )
    return np.random.default_rng(seed)
