"""The exact value of an expression at an integer point, or as a form throughout a region.

The reciprocal of a factorial at a pole is 0. Symbols that are not variables are generic:
no sum that has one is an integer.
"""

from collections.abc import Mapping, Sequence
from functools import reduce
from math import prod
from operator import add, mul
from typing import Any

from flint import fmpq

from hpeval.core.errors import NotHypergeometric, Pole, Undefined
from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.indices import bounded_offset, constant
from hpeval.core.fields.multivariate import MAX_POWER_BITS
from hpeval.core.fields.polynomials import canonical, factors, symbol, symbol_for
from hpeval.core.fields.radicals import prime_factors
from hpeval.core.formulas.functions.members import MEMBERS
from hpeval.core.formulas.functions.values import DEFINITIONS, known_value, sine_and_cosine
from hpeval.core.formulas.terms.form import Form, geometric, geometric_antidifference, running_product
from hpeval.core.formulas.terms.gammas import Gammas, Value, as_function, as_value, is_whole
from hpeval.core.formulas.terms.region import Region
from hpeval.core.formulas.terms.symbols import constant_power
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import (
    IMAGINARY_UNIT,
    INFINITY,
    ONE,
    PI,
    Add,
    Call,
    Expr,
    List,
    Mul,
    Number,
    Pow,
    Symbol,
    call,
    formula,
    free_symbols,
    has_call,
    substitute,
    walk,
)

MAX_DIRECT_TERMS = 100_000


_PLACE = "_j"  # The index of a product; no user can type it.
_TERM = "_t"  # That of a hypergeometric series.
GAMMAS = ("binomial", "factorial", "gamma", "pochhammer")


def value_at(expr: Expr, point: Mapping[str, Any] | None = None) -> Form:
    """The exact value with integers in place of some symbols."""
    return Reader(Region(), point).form(expr)


class Reader:
    """`point` gives symbols numbers or linear forms in the region's variables.

    With `natural`, a product with a vanishing binomial or reciprocal factorial is 0 even if another factor is
    undefined: the point lies outside the natural range of a sum.
    """

    def __init__(self, region: Region, point: Mapping[str, Any] | None = None, natural: bool = False) -> None:
        self.region, self.natural = region, natural
        self.point = {name: as_value(value) for name, value in (point or {}).items()}

    def form(self, expr: Expr) -> Form:
        return Form.of(self.value(expr))

    def value(self, expr: Expr) -> Value:
        match expr:
            case Number(number):
                return number
            case Call("qpochhammer", (_, _, Symbol("oo"))):
                raise UnsupportedError(
                    f"{expr} has no exact algebra. Give it a finite length, or use hpeval compute."
                )
            case Symbol("oo"):
                raise InputError("oo may stand only as a bound of a sum.")
            case Symbol(name) if name in DEFINITIONS and name not in self.point:
                return value_at(formula(DEFINITIONS[name]))
            case Symbol(name):
                return self.point[name] if name in self.point else Form.of(symbol(name))
            case Add(terms):
                return reduce(add, map(self.value, terms))
            case Mul(parts):
                return self._product(parts, 1)
            case Pow(base, exponent):
                return self._power(base, self.value(exponent))
            case Call("sqrt", (argument,)):
                return self._power(argument, fmpq(1, 2))
            case Call("exp", (argument,)):
                return self._power(Symbol("e"), self.value(argument))
            case Call("sum" | "product" as name, (term, Symbol(index), first, last)) if not any(
                INFINITY in walk(bound) for bound in (first, last)
            ):
                return self._repeated(name, term, index, self._argument(first), self._argument(last))
            case Call(name, args) if name in GAMMAS:
                return getattr(Gammas(self.region), name)(*map(self.value, args))
            case Call("floor", (argument,)) if (form := self._argument(argument)).is_number():
                return fmpq(form.as_number().floor())
            case Call("abs", (argument,)) if self.region.is_linear(form := self._argument(argument)):
                return as_value(-form if self.region.is_negative(form) else form)
            case Call("hyper", (List(upper), List(lower), z)):
                return self._series(expr, upper, lower, z)
            case Call("hyp1f1" | "hyp2f1", (*above, below, z)):
                return self._series(expr, above, [below], z)
        return self._special(expr)

    def _series(self, expr: Expr, upper: Sequence[Expr], lower: Sequence[Expr], z: Expr) -> Value:
        """A hypergeometric series is added up if an upper parameter is 0 or a negative integer."""
        ends = [-n for a in upper if (n := self._argument(a).as_integer()) is not None and n <= 0]
        if not ends:
            return self._special(expr)
        j = Symbol(_TERM)
        term = prod((call("pochhammer", a, j) for a in upper), start=z**j / call("factorial", j))
        term /= prod((call("pochhammer", b, j) for b in lower), start=ONE)
        return self._repeated("sum", term, _TERM, rational(0), rational(bounded_offset(min(ends))))

    def _argument(self, expr: Expr) -> RationalFunction:
        return as_function(self.value(expr))

    def _product(self, parts: tuple[Expr, ...], exponent: int) -> Value:
        values, failure, outside = [], None, False
        for part in parts:
            try:
                values.append(self._integer_power(part, exponent))
            except Undefined as error:
                failure = Undefined(str(error))
            else:
                outside |= self.natural and not values[-1] and has_call(part, *GAMMAS)
        if failure and not outside:
            raise failure
        return reduce(mul, values) if all(values) else fmpq(0)

    def _integer_power(self, base: Expr, exponent: int) -> Value:
        match base:
            case Mul(parts) if exponent:
                return self._product(parts, exponent)
            case Pow(inner, Number(times)) if times.q == 1 and exponent and (times > 0 or exponent > 0):
                return self._integer_power(inner, exponent * int(times))
        try:
            value = self.value(base)
        except Pole:
            if exponent < 0 and isinstance(base, Call) and base.name in ("factorial", "gamma", "pochhammer"):
                return fmpq(0)
            raise
        if exponent < 0:
            self._divide_by(value)
        if isinstance(value, fmpq) and (value.height_bits() - 1) * abs(exponent) > MAX_POWER_BITS:
            raise UnsupportedError(f"a power is past the limit of {MAX_POWER_BITS:,} bits.")
        return value if exponent == 1 else value**exponent

    def _divide_by(self, value: Value) -> None:
        if not value:
            raise Undefined("division by zero.")
        for _, factor in value if isinstance(value, Form) else ():
            self.region.avoid_zeros(factor)

    def _power(self, base: Expr, exponent: Value) -> Value:
        times = exponent if is_whole(exponent) else as_function(exponent).as_integer()
        if times is not None:
            return self._integer_power(base, int(times))
        z, power = self._argument(base), as_function(exponent)
        if z.symbols() & self.region.variables:
            raise NotHypergeometric(f"{base} is raised to the power {power}.")
        if not z:
            return self._power_of_zero(power)
        slopes, rest = Gammas(self.region).split(power)
        bases = (geometric(constant_power(z, slope), symbol(name)) for name, slope in slopes.items())
        return reduce(mul, bases, as_value(constant_power(z, rest)))

    def _power_of_zero(self, exponent: RationalFunction) -> Value:
        if not exponent.is_number() and not self.region.is_integer(exponent):
            raise NotHypergeometric(f"0^({exponent}) depends on the sign of its exponent.")
        if self.region.is_negative(exponent):
            raise Undefined("division by zero.")
        return fmpq(0)

    def _repeated(
        self, name: str, term: Expr, index: str, first: RationalFunction, last: RationalFunction
    ) -> Value:
        if first.is_number() and last.is_number():
            first, last = rational(first.as_number().ceil()), rational(last.as_number().floor())
        if (count := (last - first + 1).as_integer()) is None:
            if self.region.is_integer(first) and self.region.is_integer(last):
                running = self._running_sum if name == "sum" else self._running_product
                return running(term, index, first, last - first + 1)
            return self._special(call(name, term, Symbol(index), first.to_expr(), last.to_expr()), known=True)
        if count > MAX_DIRECT_TERMS:
            raise UnsupportedError(f"a {name} of {count:,} terms is past the limit of {MAX_DIRECT_TERMS:,}.")
        inner = Reader(self.region, self.point, self.natural)
        total, start = fmpq(name == "product"), as_value(first)
        for j in range(count):
            inner.point[index] = start + j
            try:
                total = total + inner.value(term) if name == "sum" else total * inner.value(term)
            except Undefined as error:
                raise Undefined(f"the term is undefined at {index} = {start + j}: {error}") from None
        return total

    def _running_sum(self, term: Expr, index: str, first: RationalFunction, count: RationalFunction) -> Value:
        """The sum of polynomials times powers of the index, with any factors that are free of it."""
        if self.region.is_negative(count):
            return fmpq(0)
        j = f"{_PLACE}{len(self.region.variables)}"
        region = Region(*self.region.variables, j, ray=self.region.ray)
        try:
            form = Reader(region, {**self.point, index: symbol(j)}).form(term)
        except Undefined:
            form = None
        if form is None or any(j in curve.symbols() for curve in region.critical):
            raise NotHypergeometric(f"the sum of {term} may run into a pole.")
        self.region.critical |= region.critical
        primitive = geometric_antidifference(form, j)
        self.region.avoid_poles(primitive)
        return primitive.substitute({j: first + count}) - primitive.substitute({j: first})

    def _running_product(
        self, term: Expr, index: str, first: RationalFunction, count: RationalFunction
    ) -> Value:
        """The product of a rational function of the index alone, from a fixed start."""
        inner = Reader(Region(_PLACE), {**self.point, index: symbol(_PLACE) + first})
        factor = inner._argument(term)
        if not first.is_number() or not factor or factor.symbols() & self.region.variables:
            raise NotHypergeometric(f"the product of {term} is not hypergeometric.")
        if self.region.is_negative(count):
            return fmpq(1)
        if any(place >= 0 and place.q == 1 for place in inner.region.crossings(_PLACE)):
            raise NotHypergeometric(f"the product of {term} may run into a pole.")
        if zeros := [root for root in factor.integer_roots(_PLACE) if root >= 0]:
            self.region.is_negative(count - zeros[0] - 1)
            return fmpq(0)
        result = Form.of(1)
        for prime, times in factors(factor, _PLACE):
            result, factor = result * running_product(prime, _PLACE, count) ** times, factor / prime**times
        return result * geometric(factor, count)

    def _special(self, expr: Expr, known: bool = False) -> Value:
        """A member of a polynomial family, or else a symbol that stands for the value."""
        point = {name: as_function(self.point[name]) for name in free_symbols(expr) & self.point.keys()}
        names = free_symbols(expr).difference(point).union(*(value.symbols() for value in point.values()))
        if isinstance(expr, Call) and expr.name in MEMBERS:
            place, family = MEMBERS[expr.name]
            args = [self._argument(argument) for argument in expr.args]
            if (index := args.pop(place).as_integer()) is not None:
                try:
                    if (value := family(bounded_offset(index), *args)) is not None:
                        self.region.avoid_zeros(value.denom())
                        return as_value(value)
                except ZeroDivisionError:
                    raise Pole(f"{expr} has a pole.") from None
        if names & self.region.variables or not isinstance(expr, Call):
            raise NotHypergeometric(f"{expr} is not a hypergeometric term.")
        if known or expr.name in ("sum", "product", "integral", "diff") or List in map(type, expr.args):
            return Form.of(
                symbol_for(
                    substitute(expr, {name: canonical(value).to_expr() for name, value in point.items()})
                )
            )
        return _constant_call(expr.name, [self._argument(argument) for argument in expr.args])


def _constant_call(name: str, args: list[RationalFunction]) -> Value:
    """In simpler constants where it has such a value, and else a symbol of its own."""
    expr, number = call(name, *(canonical(argument).to_expr() for argument in args)), constant(args[-1])
    if name == "log" and number is not None:
        if not number:
            raise Undefined("log(0) is undefined.")
        angle = value_at(PI * IMAGINARY_UNIT) if number < 0 else fmpq(0)
        return sum((Form.of(symbol_for(call("log", p))) * count for p, count in prime_factors(number)), angle)
    if name in ("sin", "cos") and (pair := sine_and_cosine(constant(args[0] / symbol("pi")))):
        return value_at(pair[name == "cos"])
    return Form.of(symbol_for(expr)) if (value := known_value(expr)) is None else value_at(value)
