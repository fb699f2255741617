"""The singular set of a formula: polynomials that vanish at each real point where it may fail to be analytic.

f(z) is analytic along the real symbols until z meets a singular point of f, or until a z that is not real meets a cut,
where z - conj(z) = 0. For an algebraic z, resultants give a polynomial that vanishes there. For other z, the zeros are
found from those of its factors, or are excluded by interval arithmetic. That may succeed only in a box, the window.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil, floor, inf

from flint import acb, arb, fmpq

from hpeval.bigint.arb import arb_precision
from hpeval.core.errors import Unknown, brief
from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.polynomials import product, symbol
from hpeval.core.formulas.conditions import Condition, compared
from hpeval.core.formulas.regions.atoms import (
    Point,
    ball,
    formula_of,
    meaning,
    parts,
    primes_of,
    resultant,
    variables,
)
from hpeval.core.formulas.regions.inequalities import all_signs
from hpeval.core.formulas.regions.intervals import (
    LINE,
    Box,
    bounds,
    has_one_sign,
    is_finite,
    is_nonzero,
    to_fmpq,
    to_fraction,
)
from hpeval.core.formulas.regions.singularities import Singularity, branchings
from hpeval.functions.record import POLE, Cut
from hpeval.syntax import IMAGINARY_UNIT, ONE, PI, ZERO, Add, Call, Expr, Mul, Number, Pow, Symbol, add, call

_QUARTER_TURNS = 5  # The zeros of a sine or cosine are listed this far on each side.
_MOST_QUARTER_TURNS = 64  # Or all of them, if the angle stays in a range of this length.
_RADII = (
    Fraction(64),
    Fraction(8),
    Fraction(2),
    Fraction(1),
    Fraction(1, 2),
    Fraction(1, 8),
    Fraction(1, 64),
)
_MOST_BOXES = 600
_MOST_CONJUGATES = 64


class _Radicals:
    """Algebraic formulas as rational functions of i and of symbols for their roots."""

    def __init__(self, names: Collection[str], box: Box) -> None:
        self.names, self.box = names, box
        self.roots: dict[tuple[Expr, int, int], tuple[str, RationalFunction]] = {}

    def read(self, expr: Expr, side: int = 1) -> RationalFunction:
        """With a side of -1, the complex conjugate."""
        match expr:
            case Add(terms):
                return sum((self.read(term, side) for term in terms), rational(0))
            case Mul(factors):
                return product(self.read(factor, side) for factor in factors)
            case Pow(base, Number(exponent)) if exponent.q == 1:
                return self.read(base, side) ** int(exponent.p)
            case Pow(base, Number(exponent)) if not base.is_constant:
                return self._root(base, int(exponent.q), side) ** int(exponent.p)
            case Call("sqrt", (base,)) if not base.is_constant:
                return self._root(base, 2, side)
            case Call() | Pow() if not expr.free_symbols.isdisjoint(self.names):
                raise Unknown(f"the zeros of a formula in {brief(expr)} could not be found.")
        real, imaginary = parts(expr)
        return real + imaginary * side * symbol("i") if imaginary else real

    def _root(self, base: Expr, degree: int, side: int) -> RationalFunction:
        key = base, degree, 1 if (bounds(base, self.box) or LINE)[0] >= 0 else side
        if key not in self.roots:
            radicand = self.read(base, side)
            name = f"_root{len(self.roots)}"
            self.roots[key] = name, symbol(name) ** degree - radicand
        return symbol(self.roots[key][0])

    def zeros(self, value: RationalFunction) -> list[RationalFunction]:
        """The last coefficient of a polynomial for the value: it has the zeros of each branch that is not 0."""
        polynomial = (symbol("_value") - value).numer()
        for name, relation in [*reversed(self.roots.values()), ("i", symbol("i") ** 2 + 1)]:
            if name in polynomial.symbols():
                if polynomial.degree("_value") * relation.degree(name) > _MOST_CONJUGATES:
                    raise Unknown("a formula has too many roots.")
                polynomial = resultant(polynomial, relation, name)
        if not polynomial:
            raise Unknown("a formula may divide by zero.")
        return primes_of([next(c for c in polynomial.coefficients("_value") if c)])


@dataclass
class SingularSet:
    """Inside the window, and off the zeros of the polynomials, all that was added is analytic in the `names`."""

    names: frozenset[str]
    box: Box = field(default_factory=dict)
    polynomials: list[RationalFunction] = field(default_factory=list)
    window: list[Condition] = field(default_factory=list)

    def of(self, singularity: Singularity) -> list[RationalFunction]:
        """Polynomials that vanish wherever it is met."""
        z, cut = singularity.argument, singularity.cut
        if (found := bounds(z, self.box)) and all(found[1] < x or x < found[0] for x in cut.points):
            return []
        is_zero_regular = 0 not in cut.points and not any(low <= 0 <= high for low, high in cut.segments)
        if is_zero_regular and bounds(_turned(z), self.box):  # The imaginary axis has no other real point.
            return []
        meetings = [p for point in cut.points for p in self._zeros(z - point)]
        return primes_of([*meetings, *(self._crossings(z, cut) if cut.segments and not found else ())])

    def _crossings(self, z: Expr, cut: Cut) -> list[RationalFunction]:
        real, imaginary = map(formula_of, parts(z))
        low, high = bounds(real, self.box) or LINE
        if all(high < start or end < low for start, end in cut.segments):
            return []
        with suppress(Unknown):
            radicals = _Radicals(self.names, self.box)
            return radicals.zeros(radicals.read(z) - radicals.read(z, -1))
        return self._zeros(imaginary)

    def _zeros(self, expr: Expr) -> list[RationalFunction]:
        if expr.is_constant or is_nonzero(expr, self.box):
            return []
        record = expr.record
        match expr:
            case Mul(factors):
                return [p for factor in factors for p in self._zeros(factor)]
            case Pow(base, _) if not (isinstance(base, Call) and base.name in ("gamma", "factorial")):
                return self._zeros(base)
            case Call(_, (z,)) if record.only_zero is not None:
                return self._zeros(z - record.only_zero)
            case _ if expr.free_symbols.isdisjoint(
                self.names
            ):  # As x in sqrt(x*t): there all t are singular.
                real, imaginary = parts(expr)
                return primes_of([real**2 + imaginary**2])
            case Call(_, (z,)) if record.is_increasing and record.value(0) == "0" and bounds(z, self.box):
                return self._zeros(z)
            case Call("sin" | "cos" | "tan" as name, (z,)) if bounds(z, self.box):
                return self._quarter_turns(z, int(name == "cos"))
        try:
            radicals = _Radicals(self.names, self.box)
            return radicals.zeros(radicals.read(expr))
        except Unknown:
            if isinstance(expr, Add) and (found := self._zeros_of_sum(expr)) is not None:
                return found
            raise

    def _quarter_turns(self, angle: Expr, parity: int) -> list[RationalFunction]:
        """The places where the angle is an even, or an odd, multiple of pi/2."""
        low, high = bounds(angle * 2 / PI, self.box) or LINE
        if is_finite(low) and is_finite(high) and high - low <= _MOST_QUARTER_TURNS:
            turns = (j for j in range(floor(low), ceil(high) + 1) if j % 2 == parity)
            return [p for j in turns for p in self._zeros(angle - j * PI / 2)]
        reach = _QUARTER_TURNS - 1 - parity
        self.window.append(compared(call("abs", angle), "<", reach * PI / 2))
        return [p for j in range(-reach, reach + 1, 2) for p in self._zeros(angle - j * PI / 2)]

    def _zeros_of_sum(self, expr: Add) -> list[RationalFunction] | None:
        """For terms of one sign, and for a*f(z) + b."""
        for term in expr.terms if has_one_sign(expr.terms, self.box) else ():
            with suppress(Unknown):
                return self._zeros(term)
        real, imaginary = parts(expr)
        if imaginary or len(names := variables(real)) != 1:
            return None
        atom, found = meaning(name := min(names)), []
        for prime in (prime for prime in primes_of([real]) if name in prime.symbols()):
            low, *high = prime.coefficients(name)
            if len(high) != 1 or not isinstance(atom, Call):
                return None
            level = formula_of(-low / high[0])
            if is_nonzero(atom - level, self.box):
                continue
            if name_of_inverse := atom.record.inverse:
                inverse = ZERO if (atom.name, level) == ("exp", ONE) else call(name_of_inverse, level)
                found += self._zeros(atom.args[0] - inverse)
            elif atom.name in ("sin", "cos") and (not low or low**2 == high[0] ** 2):
                found += self._quarter_turns(atom.args[0], int(bool(low) == (atom.name == "sin")))
            else:
                return None
        return found

    def add(self, singularity: Singularity, centre: Point, given: Box) -> None:
        """If its polynomials are not found, the window shrinks to the given box or to one around the centre."""
        window = list(self.window)
        try:
            self.polynomials = primes_of([*self.polynomials, *self.of(singularity)])
            return
        except Unknown:
            self.window = window
        names = sorted(singularity.argument.free_variables)
        for box in _boxes(names, centre, given):
            with suppress(Unknown):
                local = SingularSet(self.names, box)
                found = [] if is_avoided(singularity, box) else local.of(singularity)
                self.polynomials = primes_of([*self.polynomials, *found])
                self.window += local.window
                for name, ends in box.items():
                    self.window += (
                        compared(Symbol(name), relation, to_fmpq(end))
                        for relation, end in zip("><", ends)
                        if is_finite(end)
                    )
                return
        raise Unknown(f"the singular points of {brief(singularity.argument)} could not be found.")


def _turned(z: Expr) -> Expr:
    """z/i, with no i if that was a factor."""
    return z.without_factors(IMAGINARY_UNIT) or IMAGINARY_UNIT


def _boxes(names: Sequence[str], centre: Point, given: Box) -> Iterator[Box]:
    ranges = {name: given.get(name, LINE) for name in names}
    middle = {name: to_fraction(centre.get(name, fmpq(0))) for name in names}
    yield ranges
    halves = {name: (Fraction(0), inf) if middle[name] > 0 else (-inf, Fraction(0)) for name in names}
    yield from ({name: half} for name, half in halves.items())
    yield halves
    for radius in _RADII:
        for is_rounded in (True, False):
            near = {name: Fraction(round(x)) if is_rounded else x for name, x in middle.items()}
            if all(abs(near[name] - middle[name]) < radius for name in names):
                yield {name: (x - radius, x + radius) for name, x in near.items()}


def is_avoided(singularity: Singularity, box: Box) -> bool:
    """True is a proof, by bisection, that the argument is regular throughout a closed and finite box."""
    z = singularity.argument
    if z.has_call("hyper", "hyp1f1", "hyp2f1"):  # Arb takes long over these on a wide ball.
        return False
    if not all(all(map(is_finite, box.get(name, LINE))) for name in z.free_variables):
        return False
    boxes, is_real = [dict(box)], bounds(z, box) is not None
    with arb_precision(64):
        for _ in range(_MOST_BOXES):
            part = boxes.pop()
            values = {x: acb(arb(to_fmpq(a)).union(arb(to_fmpq(b)))) for x, (a, b) in part.items()}
            if not singularity.is_avoided_by(ball(z, values), is_real):
                name, (low, high) = max(part.items(), key=lambda item: item[1][1] - item[1][0])
                boxes += [
                    {**part, name: half} for half in ((low, (low + high) / 2), ((low + high) / 2, high))
                ]
            if not boxes:
                return True
    return False


def singular_set(
    formulas: Iterable[Expr],
    conditions: Iterable[Condition],
    names: Iterable[str],
    integers: Collection[str],
    centre: Point,
    given: Box,
) -> SingularSet:
    """That of the formulas, with the borders of the conditions, as far as they depend on the names."""
    singular = SingularSet(frozenset(names))
    borders = [formula_of(prime) for prime in primes_of(sign.value for sign in all_signs(conditions))]
    for singularity in [
        *branchings(add(*formulas), integers),
        *(Singularity(border, POLE) for border in borders),
    ]:
        if singularity.argument.free_symbols & singular.names:
            if singularity.is_repeated:
                raise Unknown("the branch points move with the index of a sum.")
            singular.add(singularity, centre, given)
    singular.polynomials = primes_of(
        [*singular.polynomials, *(sign.value for sign in all_signs(singular.window))]
    )
    return singular
