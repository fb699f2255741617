"""The conjugates of a field of formal solutions, and its elements as formulas.

A root is written with square roots where those suffice, else as an n-th root if its polynomial is a binomial, and
else with `rootof`.
"""

from collections.abc import Iterator
from typing import Any

from flint import acb, fmpq

from hpeval.bigint.arb import arb_precision
from hpeval.core.fields.field import RationalFunction, rational, symbols_of
from hpeval.core.fields.polynomials import canonical, factors, symbol
from hpeval.core.fields.radicals import moduli_of, reduced, roots
from hpeval.core.solving.formal_fields import A, Extension, S
from hpeval.errors import UnsupportedError
from hpeval.syntax import IMAGINARY_UNIT, ONE, PI, ZERO, Call, Expr, Symbol, add, as_expr, call, mul

Value = RationalFunction | tuple[RationalFunction, Expr]  # In square roots, or a multiple of any formula.


class BaseField:
    """The field of some rational functions. The roots among their symbols, such as i or a rootof, are adjoined."""

    def __init__(self, values: list[RationalFunction]) -> None:
        moduli = moduli_of(values) | dict(_rootof_moduli(values))
        self.field = Extension.rationals(sorted(symbols_of([*values, *moduli.values()]) - set(moduli)))
        self.generator, self.roots = rational(0), dict[str, RationalFunction]()
        for name, modulus in moduli.items():
            (factor, _), *others = self.field.factor(
                self.element(modulus.substitute({name: symbol(S)}), False)
            )
            if others:
                raise UnsupportedError(f"the roots {', '.join(moduli)} are related. Write them in one form.")
            field, root = self.field.adjoin(factor)
            if field.origin and field is not self.field:
                self.generator = field.origin.scale * (symbol(name) + field.origin.shift * self.generator)
            self.roots = {key: field.lift(value, self.field) for key, value in self.roots.items()} | {
                name: root
            }
            self.field = field

    def element(self, value: RationalFunction, may_divide: bool = True) -> RationalFunction:
        return self.field.reduce((reduced(value) if may_divide else value).substitute(self.roots))

    def conjugates(self, field: Extension) -> list[Value]:
        """The values of the generator of a field that was built from this one."""
        if field is self.field or not (origin := field.origin):
            return [self.generator]
        found: list[Value] = []
        for old in self.conjugates(origin.parent):
            for root in _roots(origin.factor, old):
                if isinstance(root, RationalFunction) and isinstance(old, RationalFunction):
                    found.append(origin.scale * (root + origin.shift * old))
                else:
                    earlier = [origin.shift * written_at(symbol(A), old)] if origin.shift else []
                    found.append((origin.scale, add(written_at(symbol(A), root), *earlier)))
        return found


def _rootof_moduli(values: list[RationalFunction]) -> Iterator[tuple[str, RationalFunction]]:
    for name in sorted(symbols_of(values)):
        match symbol(name).to_expr():
            case Call("rootof", (polynomial, Symbol(z), _)):
                primes = factors(rational(polynomial), z) if polynomial.free_symbols == {z} else []
                if len(primes) != 1:
                    raise UnsupportedError(
                        f"{name} needs a polynomial that is irreducible over Q. Give the root's factor."
                    )
                yield name, primes[0][0].substitute({z: symbol(name)})


def power_of(base: Expr, exponent: Any) -> Expr:
    """The power, but 1 where it plainly is."""
    return ONE if base == ONE or as_expr(exponent) == ZERO else base**exponent


def _sum(*terms: Expr) -> Expr:
    return add(*(term for term in terms if term != ZERO))


def _written(value: RationalFunction) -> Expr:
    if not value:
        return ZERO
    content, powers = canonical(value).factor()
    return mul(content, *(prime.to_expr() ** count for prime, count in powers))


def written_at(value: RationalFunction, generator: Value) -> Expr:
    """An element of a field, for one of the values of its generator."""
    if isinstance(generator, RationalFunction):
        return _written(reduced(value.substitute({A: generator})))
    scale, root = generator
    return add(
        *(_written(c * scale**k) * power_of(root, k) for k, c in enumerate(value.coefficients(A)) if c)
    )


def _roots(factor: RationalFunction, generator: Value) -> list[Value]:
    """Of a monic irreducible polynomial in s."""
    if isinstance(generator, RationalFunction) and (
        found := roots(reduced(factor.substitute({A: generator})), S)
    ):
        return list(found)
    return [(rational(1), root) for root in root_formulas(factor, generator)]


def root_formulas(factor: RationalFunction, generator: Value) -> list[Expr]:
    """The roots of a monic irreducible polynomial in s of degree 2 or more, for one value of its field's generator.

    >>> list(map(str, root_formulas(symbol(S) ** 3 - 2, rational(0))))[0]
    '2^(1/3)'
    """
    degree = factor.degree(S)
    mean = -factor.coefficients(S)[-2] / degree
    if degree == 2:
        radicand, centre = (
            written_at(mean**2 - factor.coefficients(S)[0], generator),
            written_at(mean, generator),
        )
        return [_sum(centre, sign * call("sqrt", radicand)) for sign in (1, -1)]
    constant, *middle, _ = factor.shift(S, mean).coefficients(S)
    if not any(middle):
        is_negative = constant.is_number() and constant.as_number() > 0
        size = power_of(written_at(constant if is_negative else -constant, generator), fmpq(1, degree))
        turns = (fmpq(2 * k + is_negative, degree) for k in range(degree))
        return [_sum(written_at(mean, generator), size * _unit(turn)) for turn in turns]
    if factor.symbols() != {S}:
        raise UnsupportedError(
            f"the formal solutions need the roots of a polynomial of degree {degree} whose coefficients are not "
            "rational numbers, which hpeval cannot write."
        )
    return list(_isolated(factor.numer()))


def _unit(turn: fmpq) -> Expr:
    """exp(i pi turn)."""
    if turn.q <= 2:
        return (ONE, IMAGINARY_UNIT, -ONE, -IMAGINARY_UNIT)[int((2 * turn).p)]
    return call("exp", IMAGINARY_UNIT * PI * (turn if turn < 1 else turn - 2))


def _isolated(polynomial: RationalFunction) -> Iterator[Expr]:
    """Each root, with the nearest point of a grid whose step is below a quarter of their least distance."""
    with arb_precision(64):
        boxes = [box for box, _ in polynomial.as_fmpz_poly(S).complex_roots()]
        least = min(abs(a - b).lower() for j, a in enumerate(boxes) for b in boxes[:j])
        scale = next(10**k for k in range(10**6) if least * 10**k > 4)
    with arb_precision(64 + 2 * scale.bit_length() + polynomial.as_fmpz_poly(S).height_bits()):
        points = [box * scale + acb(0.5, 0.5) for box, _ in polynomial.as_fmpz_poly(S).complex_roots()]
        nearest = [[part.mid().floor().unique_fmpz() for part in (z.real, z.imag)] for z in points]
    written = canonical(polynomial.substitute({S: symbol("z")})).to_expr()
    for real, imag in nearest:
        near = _sum(as_expr(fmpq(real, scale)), fmpq(imag, scale) * IMAGINARY_UNIT if imag else ZERO)
        yield call("rootof", written, Symbol("z"), near)
