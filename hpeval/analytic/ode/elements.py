"""The elements of a local basis, by their first terms, and the order in which `--local` takes them."""

from __future__ import annotations

from dataclasses import dataclass

from flint import acb, fmpq

from hpeval.analytic.algebraic.numbers import Algebraic, Exact, Gaussian, approximately, integer_of
from hpeval.analytic.ode.polynomials import Polynomial


@dataclass(frozen=True, eq=False)
class Exponent:
    """The root of the irreducible `factor` that lies in `box`."""

    factor: Polynomial
    box: acb
    exact: Exact | None
    multiplicity: int

    def __str__(self) -> str:
        return str(self.exact or approximately(self.box))

    @property
    def integer(self) -> int | None:
        return integer_of(self.exact)

    def compare_real_part(self, bound: int) -> int | None:
        """The sign of Re(exponent) - bound, if it can be told."""
        real = self.exact.real if isinstance(self.exact, Gaussian) else self.box.real
        if real > bound or real < bound:
            return 1 if real > bound else -1
        p = self.exact.polynomial if isinstance(self.exact, Algebraic) else ()
        if len(p) == 3 and p[1] ** 2 < 4 * p[0] * p[2]:
            return 0 if fmpq(-p[1], 2 * p[2]) == bound else None
        return 0 if real == bound else None


@dataclass(frozen=True)
class Element:
    """The solution x^exponent log(x)^log / log! + ..., whose other free coefficients are zero."""

    exponent: Exponent
    log: int

    def text(self, x: str) -> str:
        power = power_text(x, str(self.exponent))
        logarithm = {0: "", 1: f"log({x})"}.get(self.log, f"log({x})^{self.log}/{self.log}!")
        return "*".join(filter(None, (power, logarithm))) or "1"


def bracketed(value: object) -> str:
    return str(value) if str(value).isalnum() else f"({value})"


def power_text(x: str, exponent: str) -> str:
    return {"0": "", "1": bracketed(x)}.get(exponent, f"{bracketed(x)}^{bracketed(exponent)}")


def compare(a: Element, b: Element) -> int:
    """By Re s, then the logarithm's power descending, then |Im s| descending, then negative Im s first."""
    s, t = a.exponent.box, b.exponent.box
    for first, second in ((s.real, t.real), (b.log, a.log), (abs(t.imag), abs(s.imag)), (s.imag, t.imag)):
        if first < second or first > second:
            return -1 if first < second else 1
    return 0
