"""Terms c * a_1^e_1 * ... * a_n^e_n, with rational c and e_j, and atoms a_j that are positive numbers or i.

An atom carries a ball around its logarithm. Terms are compared by the logarithm of their quotient, in which
common atoms cancel exactly, so exp(-exp(10^9)) is no harder than 2. Call what uses Arb inside `arb_precision`.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from flint import arb, fmpq

from hpeval.syntax import IMAGINARY_UNIT, Expr, Number, mul

BITS = 256

_FOLDED_BITS = 2**12  # A power of an integer up to this length goes into the coefficient.


@dataclass(frozen=True, eq=False)
class Atom:
    """`rank` orders the atoms of a monomial."""

    rank: int
    expr: Expr
    log: arb

    @property
    def integer(self) -> fmpq | None:
        return self.expr.value if isinstance(self.expr, Number) else None


IMAGINARY = Atom(0, IMAGINARY_UNIT, arb(0))

Monomial = tuple[tuple[Atom, fmpq], ...]


class Term(NamedTuple):
    coefficient: fmpq
    monomial: Monomial = ()

    @staticmethod
    def of(coefficient: fmpq, exponents: Mapping[Atom, fmpq]) -> "Term":
        """With i^2 and the short whole powers of integers moved into the coefficient."""
        monomial = []
        for atom in sorted(exponents, key=lambda atom: atom.rank):
            exponent = exponents[atom]
            whole, base = exponent.floor(), atom.integer
            if atom is IMAGINARY:
                coefficient, exponent = -coefficient if whole % 4 > 1 else coefficient, fmpq(whole % 2)
            elif base is not None and abs(whole) * base.height_bits() <= _FOLDED_BITS:
                coefficient, exponent = coefficient * base ** int(whole), exponent - whole
            if exponent:
                monomial.append((atom, exponent))
        return Term(coefficient, tuple(monomial))

    @property
    def is_imaginary(self) -> bool:
        return bool(self.monomial) and self.monomial[0][0] is IMAGINARY

    @property
    def expr(self) -> Expr:
        return mul(self.coefficient, *(atom.expr**exponent for atom, exponent in self.monomial))

    def scaled(self, factor: fmpq | int) -> "Term":
        return Term(self.coefficient * factor, self.monomial)

    def modulus(self) -> "Term":
        return Term(abs(self.coefficient), self.monomial[self.is_imaginary :])

    def times(self, other: "Term") -> "Term":
        exponents = dict(self.monomial)
        for atom, exponent in other.monomial:
            exponents[atom] = exponents.get(atom, 0) + exponent
        return Term.of(self.coefficient * other.coefficient, exponents)

    def inverse(self) -> "Term":
        return Term.of(1 / self.coefficient, {atom: -exponent for atom, exponent in self.monomial})

    def log(self) -> arb:
        """The logarithm of the modulus."""
        logs = (exponent * atom.log for atom, exponent in self.monomial)
        return sum(logs, arb(abs(self.coefficient)).log())

    def log_over(self, other: "Term") -> arb:
        return self.times(other.inverse()).log()


UNIT = Term(fmpq(1))
IMAGINARY_TERM = Term(fmpq(1), ((IMAGINARY, fmpq(1)),))


def largest(terms: Iterable[Term]) -> Term:
    """As far as the balls tell. No proof depends on the choice."""
    best, *others = terms
    for term in others:
        if term.log_over(best).mid() > 0:
            best = term
    return best
