"""The caller's overrides, checked once."""

import codecs
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from linmod._checks import check_choice, check_count, not_among
from linmod.errors import LinmodError

MAX_BYTES = 1_000_000_000


@dataclass
class Options:
    """The keyword arguments of `read_table`, which documents them."""

    sep: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    header: bool | str | None = "auto"
    names: Any = None
    skip: int | None = None
    skip_footer: int | None = None
    row_names: bool | str | None = None
    na_values: Any = None
    types: Mapping[str, str] | None = None
    day_first: bool | None = None
    max_bytes: int = MAX_BYTES

    def __post_init__(self) -> None:
        check_choice("decimal", self.decimal, (None, ".", ","))
        check_choice("day_first", self.day_first, (None, True, False))
        check_count("max_bytes", self.max_bytes)
        for name in ("skip", "skip_footer"):
            if getattr(self, name) is not None:
                check_count(name, getattr(self, name), 0)
        one_byte = isinstance(self.sep, str) and len(self.sep.encode()) == 1
        if self.sep is not None and (not one_byte or self.sep in '"\r\n'):
            raise _must("sep", "be one ASCII character, or ' ' for any run of spaces", self.sep)
        # pandas' header=0 equals False, and means the opposite.
        if not (isinstance(self.header, bool | None) or str(self.header) == "auto"):
            raise LinmodError(
                f"header must be True, False or 'auto', not {self.header!r}. "
                "For names on line 4, write skip=3, header=True."
            )
        if not isinstance(self.row_names, bool | str | None):
            raise _must("row_names", "be True, False or a column's name", self.row_names)
        if not isinstance(self.sheet, str | Integral | None) or isinstance(self.sheet, bool):
            raise _must("sheet", "be a name, or a position counted from 0", self.sheet)
        if not isinstance(self.types, Mapping | None):
            raise _must("types", "be a dict such as {'postcode': 'text'}", self.types)
        for column, kind in (self.types or {}).items():
            check_choice(f"types[{column!r}]", kind, ("number", "text", "date"))
        if self.names is not None:
            listed = isinstance(self.names, Iterable) and not isinstance(self.names, str | set)
            names = list(self.names) if listed else [None]
            if not all(isinstance(n, str) and n for n in names) or len(set(names)) < len(names):
                raise _must("names", "be a list of different strings", self.names)
            self.names = names
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, TypeError, UnicodeError):
                raise LinmodError(
                    f"encoding={self.encoding!r} is not known. Try 'utf-8', 'utf-16' or 'cp1252'."
                ) from None
        if isinstance(self.na_values, Mapping):
            self.na_values = {column: _marks(each) for column, each in self.na_values.items()}
        else:
            self.na_values = _marks(self.na_values)

    def marks_for(self, column: str) -> list[str]:
        marks = self.na_values
        return marks.get(column, []) if isinstance(marks, dict) else marks

    def check_columns(self, columns: list[str]) -> None:
        """Raise if an option names a column that the table does not have."""
        named = {
            "types": list(self.types or ()),
            "na_values": list(self.na_values) if isinstance(self.na_values, dict) else [],
            "row_names": [self.row_names] if isinstance(self.row_names, str) else [],
        }
        for option, wanted in named.items():
            for name in wanted:
                if name not in columns:
                    raise not_among(option, name, columns, "a column", "The columns are")

    def refuse(self, names: Iterable[str], kind: str) -> None:
        """Raise if an option was given that this kind of file has no use for."""
        for name in names:
            if getattr(self, name) is not None:
                raise LinmodError(f"{name}= does not apply, because this is {kind}. Leave it out.")


def _marks(given: Any) -> list[str]:
    if given is None:
        return []
    marks = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(mark, str | Real) for mark in marks):
        raise _must("na_values", "hold text or numbers, such as [-999, 'refused']", given)
    return [str(mark).strip() for mark in marks]


def _must(option: str, rule: str, given: Any) -> LinmodError:
    return LinmodError(f"{option} must {rule}, not {given!r}.")
