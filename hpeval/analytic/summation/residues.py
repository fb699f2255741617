"""Split a term by the residue of its index, so that what is periodic in it becomes constant.

For a polynomial q with rational coefficients, exp(2 pi i q(k)) has the common denominator d of its non-constant
coefficients as a period, and so has floor(q(k) + c) - q(k). That covers (-1)^k, i^k, cos(pi k/3), floor(k/2) and
(-1)^(k (k + 1)/2). With k = d j + r, each is its value at r, or that plus a polynomial in j.
"""

from dataclasses import dataclass
from math import lcm

from flint import fmpq, fmpq_poly

from hpeval.analytic.algebraic.recognition import simplified
from hpeval.analytic.exact import exact_value
from hpeval.analytic.summand import NotHypergeometric, Summand
from hpeval.syntax import IMAGINARY_UNIT, MINUS_ONE, PI, Call, Expr, Pow, Symbol, as_expr, polynomial_tree

MAX_PERIOD = 360

_LONGEST_WAVE = 24  # Longer periods are quicker as powers z^k.
_TURNS = {MINUS_ONE: fmpq(1, 2), IMAGINARY_UNIT: fmpq(1, 4), -IMAGINARY_UNIT: fmpq(-1, 4)}


@dataclass(frozen=True)
class Classes:
    """`terms[r]` is the term at k = len(terms) j + r, written with the name of the index for j."""

    index: str
    terms: tuple[Expr, ...]


def _polynomial(expr: Expr, index: str, *units: Expr) -> fmpq_poly | None:
    """q with q(0) = 0, if the expression is a constant plus q(k) times the units."""
    try:
        summand = Summand(expr, index)
    except NotHypergeometric:
        return None
    result = fmpq_poly()
    for atoms, (top, bottom) in summand.terms.items():
        if summand.poles or bottom.degree() > 0 or any(index in atom.free_symbols for atom, _ in atoms):
            return None
        if atoms == frozenset((unit, 1) for unit in units):
            result = (top - top[0]) / bottom[0]
        elif top.degree() > 0:
            return None
    return result


def _wave(expr: Expr, index: str) -> fmpq_poly | None:
    """q, for a function of exp(2 pi i q(k)) with a short period."""
    q, turns = None, fmpq(1, 2)
    match expr:
        case Call("sin" | "cos" | "tan", (angle,)):
            q = _polynomial(angle, index, PI)
        case Call("exp", (exponent,)) | Pow(Symbol("e"), exponent):
            q = _polynomial(exponent, index, PI, IMAGINARY_UNIT)
        case Pow(base, exponent) if base in _TURNS:
            q, turns = _polynomial(exponent, index), _TURNS[base]
    return None if q is None or (q * turns).denom() > _LONGEST_WAVE else q * turns


class _Splitter:
    """Rewrites a term for k = period j + residue, and finds the `wanted` multiple of that period."""

    def __init__(self, index: str, period: int, residue: int, has_waves: bool) -> None:
        self.index, self.period, self.residue, self.has_waves = index, period, residue, has_waves
        self.wanted = 1

    def rewritten(self, term: Expr) -> Expr:
        k = self.period * Symbol(self.index) + self.residue if self.period > 1 else Symbol(self.index)
        return self._visit(term.substitute({self.index: k}))

    def _visit(self, expr: Expr) -> Expr:
        index = self.index
        if index not in expr.free_symbols:
            return expr
        if (parts := expr.bound_parts) and parts[1] == index:  # Only its bounds hold our index.
            assert isinstance(expr, Call)
            return Call(expr.name, (*parts[0], Symbol(index), *map(self._visit, parts[2])))
        expr = expr.map_children(self._visit)
        rounded = (
            _polynomial(expr.args[0], index) if isinstance(expr, Call) and expr.name == "floor" else None
        )
        q = rounded if rounded is not None else _wave(expr, index) if self.has_waves else None
        if q is None:
            return expr
        if q.denom() > 1:
            self.wanted = lcm(self.wanted, int(q.denom()))
            return expr
        first = expr.substitute({index: 0})
        if rounded is None:
            return simplified(first)
        first = first if (value := exact_value(first)) is None else as_expr(value)
        return polynomial_tree(q.coeffs(), Symbol(index)) + first


def residue_classes(term: Expr, index: str, has_waves: bool = True) -> Classes:
    """The term on each class of a period up to MAX_PERIOD. Without waves, only floors count.

    >>> k = Symbol("k")
    >>> [str(term) for term in residue_classes(MINUS_ONE**k / k, "k").terms]
    ['1/(2*k)', '-1/(2*k+1)']
    """
    period = 1
    while True:
        splitters = [_Splitter(index, period, residue, has_waves) for residue in range(period)]
        terms = tuple(splitter.rewritten(term) for splitter in splitters)
        wanted = lcm(*(splitter.wanted for splitter in splitters))
        if wanted == 1 or period * wanted > MAX_PERIOD:
            return Classes(index, terms)
        period *= wanted
