"""The exact value of an expression at an integer point, or as a form throughout a region.

Symbols that are not variables are generic: no sum that has one is an integer.
"""

from collections.abc import Mapping, Sequence
from functools import reduce
from operator import mul
from typing import Any

from flint import fmpq

from hpeval.core.errors import NotHypergeometric, Undefined
from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.indices import bounded_offset, constant
from hpeval.core.fields.multivariate import MAX_POWER_BITS
from hpeval.core.fields.polynomials import canonical, factors, symbol, symbol_for
from hpeval.core.fields.radicals import prime_factors
from hpeval.core.formulas.functions.cuts import is_whole
from hpeval.core.formulas.functions.enclosures import real_sign
from hpeval.core.formulas.functions.hypergeometric import last_index, series_parts, series_term
from hpeval.core.formulas.functions.members import MEMBERS
from hpeval.core.formulas.functions.values import DEFINITIONS, known_value, sine_and_cosine
from hpeval.core.formulas.reading import GAMMAS, BaseReader
from hpeval.core.formulas.symbols import check_divisor, constant_power, gamma_constant, is_decisive
from hpeval.core.formulas.terms.form import Form, geometric, geometric_antidifference, rising, running_product
from hpeval.core.formulas.terms.region import Region
from hpeval.errors import UnsupportedError
from hpeval.functions.rational import binomial, factorial
from hpeval.syntax import (
    IMAGINARY_UNIT,
    INFINITY,
    PI,
    ZERO,
    Call,
    Expr,
    List,
    Number,
    Pow,
    Symbol,
    as_expr,
    call,
    formula,
)

MAX_DIRECT_TERMS = 100_000
MAX_FACTORIAL = 100_000

_PLACE = "_j"  # The index of a product; no user can type it.
_TERM = "_t"  # That of a hypergeometric series.

Value = Any  # An fmpq wherever that is enough, since it is much quicker; else a Form.


def _as_value(value: Value) -> Value:
    if isinstance(value, RationalFunction):
        return value.as_number() if value.is_number() else Form.of(value)
    return value if isinstance(value, Form) else fmpq(value)


def _as_function(value: Value) -> RationalFunction:
    return value.as_rational() if isinstance(value, Form) else rational(value)


def value_at(expr: Expr, point: Mapping[str, Any] | None = None) -> Form:
    """The exact value with integers in place of some symbols."""
    return Reader(Region(), point).form(expr)


class Reader(BaseReader[Value]):
    """`point` gives symbols numbers or linear forms in the region's variables.

    With `natural`, a product with a vanishing binomial or reciprocal factorial is 0 even if another factor is
    undefined: the point lies outside the natural range of a sum.
    """

    def __init__(self, region: Region, point: Mapping[str, Any] | None = None, natural: bool = False) -> None:
        self.region, self.natural = region, natural
        self.point = {name: _as_value(value) for name, value in (point or {}).items()}

    def form(self, expr: Expr) -> Form:
        return Form.of(self.convert(expr))

    def is_integer(self, form: RationalFunction) -> bool:
        return self.region.is_integer(form)

    def is_negative(self, form: RationalFunction) -> bool:
        return self.region.is_integer(form) and self.region.is_negative(form)

    def _formula(self, form: RationalFunction) -> Expr:
        return form.to_expr()

    def _number(self, value: Value) -> fmpq | None:
        return constant(value.as_rational()) if isinstance(value, Form) else value

    def _instance(self, text: str, exponent: int, **values: RationalFunction) -> Value:
        return Reader(self.region, values).convert(formula(text), exponent)

    def _other(self, expr: Expr) -> Value:
        match expr:
            case Number(number):
                return number
            case Call("qpochhammer", (_, _, Symbol("oo"))):
                raise UnsupportedError(
                    f"{expr} has no exact algebra. Give it a finite length, or use hpeval compute."
                )
            case Symbol(name) if name in DEFINITIONS and name not in self.point:
                return value_at(formula(DEFINITIONS[name]))
            case Symbol(name):
                return self.point[name] if name in self.point else Form.of(symbol(name))
            case Call("sqrt", (argument,)):
                return self._power(argument, fmpq(1, 2))
            case Call("exp", (argument,)):
                return self.convert(Pow(Symbol("e"), argument))
            case Call("sum" | "product" as name, (term, Symbol(index), first, last)) if not any(
                INFINITY in bound.walk() for bound in (first, last)
            ):
                return self._repeated(name, term, index, first, last)
            case Call("abs", (argument,)) if self.region.is_linear(form := self._argument(argument)):
                return _as_value(-form if self.region.is_negative(form) else form)
            case Call("hyper" | "hyp1f1" | "hyp2f1"):
                if (end := last_index(map(self._argument, series_parts(expr)[0]))) is not None:
                    term = series_term(expr, Symbol(_TERM))
                    return self._repeated("sum", term, _TERM, ZERO, as_expr(bounded_offset(end)))
        return self._special(expr)

    def _argument(self, expr: Expr) -> RationalFunction:
        return _as_function(self.convert(expr))

    def _multiplied(self, factors: Sequence[Expr], exponent: int) -> Value:
        values, failure, outside = [], None, False
        for factor in factors:
            try:
                values.append(self.convert(factor, exponent))
            except Undefined as error:
                failure = error
            else:
                outside |= self.natural and not values[-1] and factor.has_call(*GAMMAS)
        if failure and not outside:
            raise failure
        return reduce(mul, values) if all(values) else fmpq(0)

    def _factorials(self, expr: Call, exponent: int) -> Value:
        """At natural numbers, FLINT is far quicker than a product of linear factors."""
        args = [self.convert(argument) for argument in expr.args]
        numbers = [self._number(value) for value in args]
        match expr.name, [n for n in numbers if n is not None and n.q == 1]:
            case "gamma" | "factorial" as name, [z] if (n := z - int(name == "gamma")) >= 0:
                if n >= MAX_FACTORIAL:
                    raise UnsupportedError(f"a factorial is past the limit of {MAX_FACTORIAL:,}!.")
                return self._raised(factorial(n), exponent)
            case "binomial", [top, bottom] if 0 <= top <= MAX_FACTORIAL or 0 <= top < bottom:
                return self._raised(binomial(top, bottom), exponent)
        return self._by_gammas(expr, [_as_function(value) for value in args], exponent)

    def _binomial(self, expr: Call, n: RationalFunction, k: RationalFunction, exponent: int) -> Value:
        if self.is_negative(n - k) and not self.is_negative(n) and not self.hides_integer(n):
            return self._raised(fmpq(0), exponent)  # So n! is not needed, and may be too large.
        return super()._binomial(expr, n, k, exponent)

    def _gamma(self, argument: RationalFunction, exponent: int) -> Value:
        if self.is_integer(argument):
            return rising(rational(1), argument - 1) ** exponent
        start = self.region.split(argument)[1]
        if not self.is_integer(argument - start):
            raise NotHypergeometric(f"gamma({argument}) has a coefficient that is not an integer.")
        return (rising(start, argument - start) * gamma_constant(start)) ** exponent

    def _integer_power(self, base: Expr, exponent: int) -> Value:
        return self._raised(self.convert(base), exponent)

    def _raised(self, value: Value, exponent: int) -> Value:
        if exponent < 0 and not value:
            raise Undefined("division by zero.")
        if isinstance(value, Form):
            for _, factor in value if exponent < 0 else ():
                self.region.avoid_zeros(factor)
                if len(factor.numerator) > 1 and not is_decisive(factor):
                    check_divisor(factor.numer().to_expr())
        elif (value.height_bits() - 1) * abs(exponent) > MAX_POWER_BITS:
            raise UnsupportedError(f"a power is past the limit of {MAX_POWER_BITS:,} bits.")
        return value**exponent

    def _power(self, base: Expr, exponent: Value) -> Value:
        z, power = self._argument(base), _as_function(exponent)
        if z.symbols() & self.region.variables:
            raise NotHypergeometric(f"{base} is raised to the power {power}.")
        if not z:
            return self._power_of_zero(power)
        slopes, rest = self.region.split(power)
        bases = (geometric(constant_power(z, slope), symbol(name)) for name, slope in slopes.items())
        return reduce(mul, bases, _as_value(constant_power(z, rest)))

    def _power_of_zero(self, exponent: RationalFunction) -> Value:
        if exponent.is_number() or self.region.is_integer(exponent):
            sign = -1 if self.region.is_negative(exponent) else 1
        elif not (sign := real_sign(exponent.to_expr()) or 0):
            raise NotHypergeometric(f"0^({exponent}) depends on the sign of its exponent.")
        if sign < 0:
            raise Undefined("division by zero.")
        return fmpq(0)

    def _is_start(self, bound: Expr, value: RationalFunction) -> bool:
        """Whether a bound with this value is an integer. The letters in a bound are natural numbers."""
        if value.is_number():
            return value.as_integer() is not None
        names = bound.free_symbols & self.point.keys()
        point = {name: _as_function(self.point[name]).to_expr() for name in names}
        forms = bound.substitute(point), value.to_expr()
        return any(is_whole(form, form.free_variables, form.free_variables) for form in forms)

    def _repeated(self, name: str, term: Expr, index: str, lower: Expr, upper: Expr) -> Value:
        """The index runs over the integers between the bounds."""
        first, last = self._argument(lower), self._argument(upper)
        if first.is_number() and last.is_number():
            first, last = rational(first.as_number().ceil()), rational(last.as_number().floor())
        if (count := (last - first + 1).as_integer()) is None or not self._is_start(lower, first):
            if self.region.is_integer(first) and self.region.is_integer(last):
                running = self._running_sum if name == "sum" else self._running_product
                return running(term, index, first, last - first + 1)
            return self._special(call(name, term, Symbol(index), first.to_expr(), last.to_expr()), known=True)
        if count > MAX_DIRECT_TERMS:
            raise UnsupportedError(f"a {name} of {count:,} terms is past the limit of {MAX_DIRECT_TERMS:,}.")
        inner = Reader(self.region, self.point, self.natural)
        total, start = fmpq(name == "product"), _as_value(first)
        for j in range(count):
            inner.point[index] = start + j
            try:
                total = total + inner.convert(term) if name == "sum" else total * inner.convert(term)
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
        point = {name: _as_function(self.point[name]) for name in expr.free_symbols & self.point.keys()}
        names = expr.free_symbols.difference(point).union(*(value.symbols() for value in point.values()))
        if isinstance(expr, Call) and expr.name in MEMBERS:
            place, family = MEMBERS[expr.name]
            args = [self._argument(argument) for argument in expr.args]
            if (index := args.pop(place).as_integer()) is not None:
                try:
                    if (value := family(bounded_offset(index), *args)) is not None:
                        self.region.avoid_zeros(value.denom())
                        return _as_value(value)
                except ZeroDivisionError:
                    raise Undefined(f"{expr} has a pole.") from None
        if names & self.region.variables or not isinstance(expr, Call):
            raise NotHypergeometric(f"{expr} is not a hypergeometric term.")
        if known or expr.name in ("sum", "product", "integral", "diff") or List in map(type, expr.args):
            return Form.of(
                symbol_for(
                    expr.substitute({name: canonical(value).to_expr() for name, value in point.items()})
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
