"""Expressions to terms, and the action of shifts and derivatives on terms.

The result is a normal form for the relations that the functions satisfy in their indices: hermite(n + 2, x)
becomes a combination of hermite(n, x) and hermite(n + 1, x). So a shift is a substitution followed by a
conversion, and the monomials that shifts and derivatives reach span the module of the expression.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial

from flint import fmpq

from hpeval.core.errors import Undefined
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import MAX_EXPANSION, constant
from hpeval.core.formulas.reading import BaseReader
from hpeval.core.formulas.symbolic import gammas, powers, special
from hpeval.core.formulas.symbolic.domain import Domain
from hpeval.core.formulas.symbolic.printing import as_formula
from hpeval.core.formulas.symbolic.term import Atom, Monomial, Term
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import BINDERS, Call, Expr, Number, Pow, Symbol, formula

_LARGE_COEFFICIENT = 20  # Terms.


class Ring(BaseReader[Term]):
    """Converts expressions in the `active` variables, and records in `domain` where that is valid.

    With `generic`, the variables of shifts are not taken to be large integers.
    """

    def __init__(self, domain: Domain, active: Iterable[str], generic: bool = False) -> None:
        self.domain, self.context, self.field = domain, domain.context, domain.context.field
        self.active, self.generic = frozenset(active), generic
        self.origins: list[Call] = []  # The hypergeometric series from which contiguous ones are reached.
        self._terms: dict[tuple[Expr, int], Term] = {}
        self._derivatives: dict[tuple[Atom, str], Term] = {}

    def with_variable(self, name: str) -> Ring:
        """A ring over the same domain with one more active variable."""
        return Ring(self.domain, self.active | {name}, self.generic)

    def anew(self) -> Ring:
        """A ring like this one, over an outermost domain of its own."""
        return Ring(Domain(self.context), self.active, self.generic)

    def convert(self, expr: Expr, exponent: int = 1) -> Term:
        key = expr, exponent
        if key not in self._terms:
            if isinstance(expr, Call) and expr.name in gammas.Q_SYMBOLS and exponent:
                self._terms[key] = gammas.q_symbol(self, expr, exponent)
            else:
                self._terms[key] = super().convert(expr, exponent)
        return self._terms[key]

    def is_integer(self, form: RationalFunction) -> bool:
        return self.domain.is_integer(form)

    def is_negative(self, form: RationalFunction) -> bool:
        """Whether it is a negative integer in the domain, which then must keep it so."""
        if (
            not self.is_integer(form)
            or (self.generic and not form.is_number())
            or self.domain.sign(form) >= 0
        ):
            return False
        self.domain.require(-form - 1)
        return True

    def _has_negative_top(self, top: RationalFunction, bottom: RationalFunction) -> bool:
        """A top that changes sign gives a pole, which meets the zero of 1/(top - bottom)!. The reflection has none."""
        if not (self.is_integer(top) and self.is_integer(bottom)) or self.domain.sign(top):
            return self.is_negative(top)
        if self.is_negative(top - bottom):
            return True
        if not self.generic and (top - bottom).is_number():
            # The two gammas cancel, but the binomial is 0 at their poles.
            self.domain.require_without_jump(top)
        return False

    def avoid_pole(self, argument: RationalFunction) -> None:
        if not self._letters(argument):
            super().avoid_pole(argument)
        elif not self.generic:
            self.domain.assume_positive(argument)

    def _formula(self, form: RationalFunction) -> Expr:
        return self.context.to_expr(form)

    def _number(self, value: Term) -> fmpq | None:
        return constant(value.rational())

    def _instance(self, text: str, exponent: int, **values: RationalFunction) -> Term:
        trees = {name: self.context.to_expr(value) for name, value in values.items()}
        return self.convert(formula(text).substitute(trees), exponent)

    def _factorials(self, expr: Call, exponent: int) -> Term:
        args = [self.rational(argument, f"an argument of {expr.name}") for argument in expr.args]
        return self._by_gammas(expr, args, exponent)

    def _gamma(self, argument: RationalFunction, exponent: int) -> Term:
        return gammas.gamma(self, argument, exponent)

    def _integer_power(self, base: Expr, exponent: int) -> Term:
        if isinstance(base, Pow):
            return self.convert(Pow(base.base, base.exponent * exponent))
        return powers.integer_power(self, self.convert(base), exponent)

    def _power(self, base: Expr, exponent: Term) -> Term:
        return powers.power(self, self.convert(base), exponent)

    def _other(self, expr: Expr) -> Term:
        match expr:
            case Number(value):
                return self.context.scalar(value)
            case Symbol(name) if name in self.field.names:
                return self.context.scalar(self.field.gen(name))
            case Symbol("i"):
                return self.context.power(self.field(-1), self.field(1) / 2)
            case Symbol():
                return self.context.call(expr)
            case Call("diff", (function, Symbol(name), Number(order))) if 0 <= order <= MAX_EXPANSION:
                result = self.convert(function)
                for _ in range(int(order.p)):
                    result = self.derivative(result, name)
                return result
            case Call(name) if name in BINDERS:
                return self.bound_form(expr)
            case Call():
                return special.convert(self, expr)
        raise InputError(f"{expr} is not a formula in known functions.")

    def bound_form(self, call: Call) -> Term:
        """The normal form of a sum, product or integral. Telescoping, in a subclass, finds their relations."""
        return self.context.call(call)

    def bound_derivative(self, call: Call, name: str) -> Term:
        raise self.not_finite(call)

    def rational(self, expr: Expr, role: str) -> RationalFunction:
        """An index or a bound. `role` names it in the message, should it be no rational function."""
        term = self.convert(expr)
        if (value := term.rational()) is not None:
            return value
        if self.is_constant(term):
            return self.context.constant(as_formula(term))
        raise UnsupportedError(f"{role} must be a rational function of the variables, and {expr} is not.")

    def is_constant(self, term: Term) -> bool:
        return not term.names() & self.active

    def opaque(self, call: Call) -> Term:
        """A call that has no relations, which is of use only if it is constant."""
        term = self.context.call(call)
        if not self.is_constant(term):
            raise self.not_finite(call)
        return term

    def not_finite(self, expr: Expr) -> UnsupportedError:
        return UnsupportedError(
            f"hpeval knows no linear equations with rational coefficients for {expr} in "
            f"{', '.join(sorted(self.active))}. A change of variable may give a form that has them."
        )

    def undefined(self, expr: Expr) -> Undefined:
        if isinstance(expr, Call) and expr.name == "binomial":
            return Undefined(
                f"{expr} is defined only where {expr.args[1]} is an integer. Say so with --assume."
            )
        return Undefined(f"{expr} is undefined in the range. Check the bounds.")

    def single(self, monomial: Monomial) -> Term:
        return Term(self.context, {monomial: self.field(1)})

    def factor_expr(self, atom: Atom, exponent: int | RationalFunction) -> Expr:
        return atom.expr ** (exponent if isinstance(exponent, int) else self.context.to_expr(exponent))

    def substitute(self, term: Term, values: Mapping[str, Expr]) -> Term:
        """The term, which may belong to an inner ring, with expressions in place of variables."""
        large = {
            m: c for m, c in term.parts.items() if len(c.numerator) > _LARGE_COEFFICIENT and self.context.q
        }
        result = self.convert(as_formula(term - Term(self.context, large)).substitute(values))
        for monomial, coefficient in large.items():
            # A numerator that is not factored and written out is far quicker to substitute in.
            top = coefficient.numer()
            images = {
                x: self.rational(self.context.to_expr(self.field.gen(x)).substitute(values), "a bound")
                for x in top.symbols()
            }
            result += self.convert(
                as_formula(self.single(monomial) * (coefficient / top)).substitute(values)
            ) * top.substitute(images)
        return result

    def shifted(self, monomial: Monomial, name: str, value: Expr) -> Term:
        result = self.context.one
        for atom, exponent in monomial:
            if atom.base is not None and not exponent.is_polynomial(name) and value == Symbol(name) + 1:
                raise self.not_finite(self.factor_expr(atom, exponent))  # Each shift has a new pole.
            result *= self.convert(self.factor_expr(atom, exponent).substitute({name: value}))
        return result

    def derivative(self, term: Term, name: str) -> Term:
        result = self.context.zero
        for monomial, coefficient in term.parts.items():
            result += self.single(monomial) * coefficient.derivative(name)
            for place, (atom, exponent) in enumerate(monomial):
                if atom.base is not None:
                    rate = powers.logarithmic_derivative(self, atom.base, exponent, name)
                    result += self.single(monomial) * rate * coefficient
                elif name in atom.names:
                    lowered = ((atom, exponent - 1),) if exponent != 1 else ()
                    rest = self.single(monomial[:place] + lowered + monomial[place + 1 :])
                    result += rest * self._atom_derivative(atom, name) * (coefficient * exponent)
        return result

    def _atom_derivative(self, atom: Atom, name: str) -> Term:
        if (atom, name) not in self._derivatives:
            assert isinstance(atom.expr, Call)
            rule = self.bound_derivative if atom.expr.name in BINDERS else partial(special.derivative, self)
            self._derivatives[atom, name] = rule(atom.expr, name)
        return self._derivatives[atom, name]
