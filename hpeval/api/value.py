"""A result: proven digits, and the enclosure that proves them."""

import os
import re
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from hashlib import sha256
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from hpeval.analytic.numerals import Format, Numeral
from hpeval.api import conversions
from hpeval.atomic import write_atomically
from hpeval.bigint.arb import to_arb
from hpeval.bigint.ball import Enclosure
from hpeval.bigint.radix import appended_residue
from hpeval.errors import InputError
from hpeval.long_text import chunks_of

_POINT = re.compile(rb"\.")


class Digest(NamedTuple):
    """`sha256` is that of the text and a newline. `residues` has, for the real part and any imaginary part that is
    printed, its digits as one integer modulo 2^61 - 1.
    """

    sha256: str
    residues: tuple[int, ...]


@dataclass(frozen=True, repr=False, eq=False)
class Value:
    """Proven digits, truncated toward zero. `str` gives them all; `repr` and a notebook leave out the middle of many.

    `exact` says that the value is known exactly. `seconds` is the time taken, and `stages` has that of each stage,
    summed over threads. `value`, `digits`, `base`, `significant` and `proven` are as in the JSON.

    `float`, `complex`, `mpmath.mpmathify` and `sympy.sympify` convert the midpoint of the enclosure. mpmath gets all
    its bits, and SymPy those that are proven. A `RuntimeWarning` says when fewer are proven than a float or mpmath's
    working precision holds.

    >>> from hpeval import compute
    >>> value = compute("sqrt(2)", digits=20)
    >>> value, float(value), value.proven
    (1.41421356237309504880, 1.4142135623730951, True)
    """

    enclosure: Enclosure
    numerals: tuple[Numeral, ...]
    format: Format
    exact: bool = False
    seconds: float = 0
    stages: Mapping[str, float] = field(default_factory=dict)
    by_arb: frozenset[str] = frozenset()  # The functions whose values came from Arb and not from the engine.

    @cached_property
    def ball(self) -> Any:
        """A flint.arb, or a flint.acb for a complex value, that contains the value.

        >>> from hpeval import compute
        >>> compute("pi", digits=20).ball > 3
        True
        """
        return to_arb(self.enclosure)

    def __getstate__(self) -> dict[str, Any]:
        """For pickle, which takes neither Arb's balls, views of buffers nor blocks."""
        from hpeval.splitting.codec import gathered

        numerals = tuple(replace(each, pieces=tuple(map(bytes, each.pieces))) for each in self.numerals)
        state = {name: value for name, value in vars(self).items() if name not in ("ball", "_digest")}
        return state | {"numerals": numerals, "enclosure": gathered(self.enclosure)}

    @property
    def boundary(self) -> str | None:
        """None if every digit is proven. Otherwise the value is only proven to be this close to the text.

        >>> from hpeval import compute
        >>> compute("pi").boundary is None
        True
        """
        distances = [numeral.within for numeral in self.numerals if numeral.within is not None]
        return f"1e{max(distances)}" if distances else None

    def long_pieces(self) -> list[Any]:
        """The text in pieces as `long_text` defines them. Those in blocks stay there.

        >>> from hpeval import compute
        >>> sum(map(len, compute("pi", digits=5).long_pieces()))
        7
        """
        return [piece for piece, _ in _labelled(self.numerals)]

    def pieces(self) -> list[Any]:
        """The text as buffers of ASCII. Those in memory are not copied.

        >>> from hpeval import compute
        >>> b"".join(compute("pi", digits=5).pieces())
        b'3.14159'
        """
        return [bytes(piece) if hasattr(piece, "chunks") else piece for piece in self.long_pieces()]

    def line(self) -> list[Any]:
        r"""The pieces and a newline, as a file has them.

        >>> from hpeval import compute
        >>> b"".join(compute("pi", digits=5).line())
        b'3.14159\n'
        """
        return [*self.pieces(), b"\n"]

    def __str__(self) -> str:
        return b"".join(self.pieces()).decode()

    def __repr__(self) -> str:
        if sum(map(len, self.long_pieces())) <= 140:
            return str(self)
        return "".join(
            _shortened([piece for piece, _ in pieces])
            for _, pieces in groupby(_labelled(self.numerals), key=itemgetter(1))
        )

    def __getattr__(self, name: str) -> Any:
        if name not in ("value", "digits", "base", "significant", "proven"):
            raise AttributeError(f"a Value has no {name!r}")
        return str(self) if name == "value" else self.details()[name]

    def _repr_latex_(self) -> str:
        text = repr(self).replace("*i", r"\,i").replace("...", r"\ldots ")
        if self.format.base == 10:
            text = re.sub(r"e\+?(-?[0-9]+)", r" \\cdot 10^{\1}", text)
        note = rf"\quad\text{{(only proven to be within {self.boundary} of this)}}" if self.boundary else ""
        return rf"$\mathrm{{{text}}}{note}$"

    def __float__(self) -> float:
        if not self.ball.imag.contains(0):
            raise TypeError("the value is not real. Use complex(value).")
        return conversions.to_complex(self.ball).real

    def __complex__(self) -> complex:
        return conversions.to_complex(self.ball)

    def _mpmath_(self, precision: int, _rounding: str) -> Any:
        return conversions.to_mpmath(self.ball, precision)

    def _sympy_(self) -> Any:
        return conversions.to_sympy(self.ball)

    def last_digits(self, count: int = 10) -> str:
        """The last `count` characters of the text.

        >>> from hpeval import compute
        >>> compute("pi", digits=1000).last_digits()
        '2164201989'
        """
        return b"".join(bytes(piece[-count:]) for piece in self.long_pieces())[-count:].decode()

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the text and a newline, atomically: the file is whole, or as it was before.

        >>> from hpeval import compute
        >>> compute("pi", digits=5).write("pi.txt")
        >>> from pathlib import Path
        >>> Path("pi.txt").read_text().split()
        ['3.14159']
        """
        if not isinstance(path, str | os.PathLike):
            raise InputError(f'a file is named by text or a path, such as "pi.txt"; not by {path!r}.')
        write_atomically(path, self.passing_line())

    def passing_line(self) -> list[Any]:
        """The line, as one piece that finds its `digest` on the way, so that blocks are read only once.

        >>> from hpeval import compute
        >>> len(compute("pi", digits=5).passing_line()[0])
        8
        """
        return [_Passing(self)]

    @property
    def digest(self) -> Digest:
        """The `sha256` of the line, and the `residues` of its digits modulo 2^61 - 1, for each part that is printed.

        >>> from hpeval import compute
        >>> compute("pi", digits=5).digest.residues
        (314159,)
        """
        if "_digest" not in vars(self):
            deque(_Passing(self).chunks(), 0)
        return vars(self)["_digest"]

    def details(self) -> dict[str, Any]:
        """All but the digits, ready for JSON.

        >>> from hpeval import compute
        >>> compute("1/4", digits=5).details()["exact"]
        True
        """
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


def _labelled(numerals: tuple[Numeral, ...]) -> Iterator[tuple[Any, int | None]]:
    """The pieces of the text. Those with digits and the point have the number of their part."""
    for part, numeral in enumerate(numerals):
        if part and numeral.is_zero:
            break
        *digits, exponent = numeral.pieces
        yield (b" - " if numeral.is_negative else b" + ") if part else b"-" * numeral.is_negative, None
        yield from ((piece, part) for piece in digits)
        yield exponent, None
        if part:
            yield b"*i", None


def _shortened(pieces: list[Any]) -> str:
    head = b"".join(bytes(piece[:70]) for piece in pieces).decode()
    if sum(map(len, pieces)) <= 70:
        return head
    return f"{head[:40]}...{b''.join(bytes(piece[-20:]) for piece in pieces)[-20:].decode()}"


class _Passing:
    def __init__(self, value: Value) -> None:
        self.value = value

    def __len__(self) -> int:
        return sum(map(len, self.value.long_pieces())) + 1

    def chunks(self) -> Iterator[Any]:
        digest, residues, pointed = sha256(), dict[int, int](), set[int]()
        for piece, part in [*_labelled(self.value.numerals), (b"\n", None)]:
            for chunk in chunks_of([piece]):
                digest.update(chunk)
                yield chunk
                if part is None:
                    continue
                runs = [chunk]
                if part not in pointed and (point := _POINT.search(chunk)):
                    pointed.add(part)
                    runs = [memoryview(chunk)[: point.start()], memoryview(chunk)[point.end() :]]
                for digits in runs:
                    residues[part] = appended_residue(residues.get(part, 0), digits, self.value.format.base)
        vars(self.value)["_digest"] = Digest(digest.hexdigest(), tuple(residues.values()))
