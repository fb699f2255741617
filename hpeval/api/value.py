"""A result: proven digits, and the enclosure that proves them."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from hpeval.analytic.numerals import Format, Numeral
from hpeval.atomic import write_atomically
from hpeval.bigint.arb import to_arb
from hpeval.bigint.ball import Enclosure
from hpeval.errors import InputError


@dataclass(frozen=True, repr=False, eq=False)
class Value:
    """`str` gives the digits. `stages` has the seconds spent in each stage, summed over threads."""

    enclosure: Enclosure
    numerals: tuple[Numeral, ...]
    format: Format
    exact: bool = False
    seconds: float = 0
    stages: Mapping[str, float] = field(default_factory=dict)

    @cached_property
    def ball(self) -> Any:
        """A flint.arb, or a flint.acb for a complex value, that contains the value."""
        return to_arb(self.enclosure)

    def __getstate__(self) -> dict[str, Any]:
        """For pickle, which takes neither Arb's balls nor views of buffers."""
        numerals = tuple(replace(each, pieces=tuple(map(bytes, each.pieces))) for each in self.numerals)
        return {name: value for name, value in vars(self).items() if name != "ball"} | {"numerals": numerals}

    @property
    def boundary(self) -> str | None:
        """None if every digit is proven. Otherwise the value is only proven to be this close to the text."""
        distances = [numeral.within for numeral in self.numerals if numeral.within is not None]
        return f"1e{max(distances)}" if distances else None

    def pieces(self) -> list[Any]:
        """The text as buffers of ASCII, which are not copied."""
        real, *imaginary = self.numerals
        pieces = [b"-" * real.is_negative, *real.pieces]
        for part in imaginary:
            if not part.is_zero:
                pieces += [b" - " if part.is_negative else b" + ", *part.pieces, b"*i"]
        return pieces

    def line(self) -> list[Any]:
        """The pieces and a newline, as a file has them."""
        return [*self.pieces(), b"\n"]

    def __str__(self) -> str:
        return b"".join(self.pieces()).decode()

    def __repr__(self) -> str:
        if sum(map(len, self.pieces())) <= 140:
            return str(self)
        return f"{b''.join(piece[:40] for piece in self.pieces())[:40].decode()}...{self.last_digits(20)}"

    def last_digits(self, count: int = 10) -> str:
        """The end of the text."""
        return b"".join(bytes(piece[-count:]) for piece in self.pieces())[-count:].decode()

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the text and a newline, atomically."""
        if not isinstance(path, str | os.PathLike):
            raise InputError(f'a file is named by text or a path, such as "pi.txt"; not by {path!r}.')
        write_atomically(path, self.line())

    def details(self) -> dict[str, Any]:
        """All but the digits, ready for JSON."""
        return {
            "digits": self.format.digits,
            "base": self.format.base,
            "significant": self.format.significant,
            "last_digits": self.last_digits(),
            "exact": self.exact,
            "proven": self.boundary is None,
            "boundary": self.boundary,
            "seconds": round(self.seconds, 3),
            "stages": {stage: round(seconds, 3) for stage, seconds in self.stages.items()},
        }
