"""What both normal forms read alike: sums, products, integer powers, and the factorials with their zeros and poles.

An integer exponent is handed down to each factor, since the reciprocal of gamma is 0 at a pole. A binomial or a
Pochhammer symbol with a fixed integer as its second argument is a finite product. Any other is a quotient of gammas:
the definition in its record, or the reflection where the first argument would put a gamma at a pole. Which of these
applies depends on the signs of integer linear forms. Each reader decides those, and records where its decisions hold.
The reflections hold only for an integer as the second argument.

A form that is no integer linear form may still be an integer: n/2 at some points, and sin(1)^2 + cos(1)^2 by a
relation. With such a second argument, the quotient of gammas is the value only where its numerator has no pole.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from math import factorial
from operator import add, mul
from typing import Generic, TypeVar

from flint import fmpq

from hpeval.core.errors import NotHypergeometric, Undefined, brief
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import finite_rising, is_integer_valued, slope
from hpeval.core.formulas.functions.enclosures import may_be_integer, real_sign
from hpeval.errors import InputError
from hpeval.syntax import ZERO, Add, Call, Expr, Mul, Number, Pow, Symbol, as_expr, call

GAMMAS = ("binomial", "factorial", "gamma", "pochhammer")

Value = TypeVar("Value")


class BaseReader(ABC, Generic[Value]):
    """The walk from a tree to a value with + and *. A subclass says what its values are made of."""

    def convert(self, expr: Expr, exponent: int = 1) -> Value:
        """The normal form of expr^exponent."""
        match expr:
            case Mul(factors) if exponent:
                return self._multiplied(factors, exponent)
            case Pow(base, Number(times)) if times.q == 1 and exponent and (times > 0 or exponent > 0):
                return self.convert(base, exponent * int(times))
            case Call(name) if name in GAMMAS and exponent:
                return self._factorials(expr, exponent)
            case _ if exponent != 1:
                return self._integer_power(expr, exponent)
            case Add(terms):
                return reduce(add, map(self.convert, terms))
            case Pow(base, power):
                if (times := self._number(value := self.convert(power))) is not None and times.q == 1:
                    return self.convert(base, int(times))
                return self._power(base, value)
            case Call("floor", (z,)) if (number := self._number(self.convert(z))) is not None:
                return self.convert(as_expr(number.floor()))
            case Symbol("oo"):
                raise InputError("oo may only be a bound of a sum or an integral.")
        return self._other(expr)

    def _multiplied(self, factors: Sequence[Expr], exponent: int) -> Value:
        return reduce(mul, (self.convert(factor, exponent) for factor in factors))

    def _by_gammas(self, expr: Call, args: Sequence[RationalFunction], exponent: int) -> Value:
        """A power of a call of one of GAMMAS, whose arguments have these values."""
        if expr.name in ("gamma", "factorial"):
            n = args[0] - int(expr.name == "gamma")
            if not self.is_negative(n):
                self.check_gamma(n + 1, exponent)
                return self._gamma(n + 1, exponent)
            if exponent > 0:
                raise self.undefined(call("factorial", n.to_expr()))
            return self.convert(ZERO)
        if expr.name == "binomial":
            return self._binomial(expr, args[0], args[1], exponent)
        return self._pochhammer(expr, args[0], args[1], exponent)

    def _binomial(self, expr: Call, n: RationalFunction, k: RationalFunction, exponent: int) -> Value:
        if self.is_negative(k):
            return self.convert(ZERO, exponent)
        if (count := k.as_integer()) is not None:
            return self._instance("x", exponent, x=finite_rising(n - k + 1, count) / factorial(count))
        if not self._has_negative_top(n, k):
            if self.hides_integer(k) and self.hides_integer(n):
                self.avoid_pole(n + 1)
            return self._instance(expr.record.definition, exponent, n=n, k=k)
        if self.hides_integer(k):
            raise self.undecided(k)
        if not self.is_integer(k):
            raise self.undefined(call("binomial", n.to_expr(), expr.args[1]))
        return self._instance(expr.record.reflection, exponent, n=n, k=k)

    def _pochhammer(self, expr: Call, a: RationalFunction, n: RationalFunction, exponent: int) -> Value:
        if (count := n.as_integer()) is not None:
            if count >= 0:
                return self._instance("x", exponent, x=finite_rising(a, count))
            if not (divisor := finite_rising(a + count, -count)) and exponent > 0:
                raise self.undefined(call("pochhammer", a.to_expr(), count))
            return self._instance("x", -exponent, x=divisor)
        if self.hides_integer(n) and self._may_be_pole(a) and self._may_be_pole(a + n):
            self.avoid_pole(a + n)
        if not self.is_negative(a - 1):
            return self._instance(expr.record.definition, exponent, a=a, n=n)
        if not self.is_integer(n):
            return self.convert(ZERO, exponent)
        return self._instance(expr.record.reflection, exponent, a=a, n=n)

    def _has_negative_top(self, top: RationalFunction, bottom: RationalFunction) -> bool:
        return self.is_negative(top)

    def _letters(self, form: RationalFunction) -> list[str]:
        """Its symbols that are no constants."""
        return [name for name in form.symbols() if not self._formula(form.field.gen(name)).is_constant]

    def hides_integer(self, form: RationalFunction) -> bool:
        """Whether it has no generic symbol and is no integer linear form, but is not proven never to be an integer."""
        if form.is_number() or self.is_integer(form):
            return False
        letters = self._letters(form)
        if not all(self.is_integer(form.field.gen(name)) for name in letters):
            return False
        with suppress(ZeroDivisionError):
            offset = form.substitute(dict.fromkeys(letters, 0))
            if is_integer_valued((rest := form - offset).numer(), letters) and rest.denom().is_number():
                return may_be_integer(self._formula(offset * rest.denom()))
        return True

    def _may_be_pole(self, form: RationalFunction) -> bool:
        return (self.is_integer(form) or self.hides_integer(form)) and real_sign(self._formula(form)) != 1

    def check_gamma(self, argument: RationalFunction, exponent: int) -> None:
        """Refuse a constant that may make it infinite, or its reciprocal 0 from some point on."""
        if not (letters := self._letters(argument)):
            if exponent > 0 and self.hides_integer(argument):
                self.avoid_pole(argument)
        elif len(letters) < len(argument.symbols()) and self.hides_integer(argument):
            trend = sum(slope(argument, name) * argument.field.gen(name) for name in letters)
            if self.is_negative(trend):
                raise self.undecided(argument)

    def avoid_pole(self, argument: RationalFunction) -> None:
        """Make sure that it is not 0 or a negative integer, or refuse."""
        if real_sign(self._formula(argument)) != 1:
            raise self.undecided(argument)

    def undecided(self, form: RationalFunction) -> NotHypergeometric:
        return NotHypergeometric(
            f"cannot decide whether {brief(self._formula(form))} is an integer. Write it in a simpler form."
        )

    def undefined(self, expr: Expr) -> Undefined:
        return Undefined(f"{expr} is undefined.")

    @abstractmethod
    def is_integer(self, form: RationalFunction) -> bool:
        """Whether it is an integer linear form in the integer variables."""

    @abstractmethod
    def is_negative(self, form: RationalFunction) -> bool:
        """Whether it is a negative integer."""

    @abstractmethod
    def _formula(self, form: RationalFunction) -> Expr:
        """With each symbol of the field replaced by what it stands for."""

    @abstractmethod
    def _number(self, value: Value) -> fmpq | None:
        """The value as a rational number, if it is one."""

    @abstractmethod
    def _instance(self, text: str, exponent: int, **values: RationalFunction) -> Value:
        """A power of a formula, with the values for its letters."""

    @abstractmethod
    def _factorials(self, expr: Call, exponent: int) -> Value:
        """It reads the arguments, for `_by_gammas`."""

    @abstractmethod
    def _gamma(self, argument: RationalFunction, exponent: int) -> Value:
        """A power of gamma, away from its poles."""

    @abstractmethod
    def _integer_power(self, base: Expr, exponent: int) -> Value:
        """A power whose exponent was not handed down."""

    @abstractmethod
    def _power(self, base: Expr, exponent: Value) -> Value:
        """A principal power, for an exponent that is no fixed integer."""

    @abstractmethod
    def _other(self, expr: Expr) -> Value:
        """A number, a symbol or any other call."""
