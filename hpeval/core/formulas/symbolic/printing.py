"""Terms as formulas.

A ring substitutes by printing and reading again. So no gammas are joined into binomials here: those have other poles.
"""

from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import is_integer_valued
from hpeval.core.fields.polynomials import remainder
from hpeval.core.formulas.layout import Product
from hpeval.core.formulas.symbolic.term import Context, Monomial, Term
from hpeval.errors import UnsupportedError
from hpeval.syntax import IMAGINARY_UNIT, Call, Expr, Mul, Symbol, add, call, instance, mul


def as_formula(term: Term) -> Expr:
    """A formula that converts back to the same term."""
    return add(*(_Monomial(term.context, monomial, c).to_expr() for monomial, c in term.monomials()))


def to_grammar(term: Term) -> Expr:
    """A formula for the user, with only the grammar's functions."""

    def spell(expr: Expr) -> Expr:
        match expr := expr.map_children(spell):
            case Call("exp", (Mul((*exponent, Call("log", (base,)))),)):
                return base ** mul(*exponent)
            case Call() if (record := expr.record).is_internal and (
                text := record.shown_as or record.definition
            ):
                return instance(text, expr)
        return expr

    parts = {monomial: _on_circle(term.context, value) for monomial, value in term.parts.items()}
    return spell(
        as_formula(Term(term.context, {monomial: value for monomial, value in parts.items() if value}))
    )


def _on_circle(context: Context, value: RationalFunction) -> RationalFunction:
    """With 1 - cos^2 for the square of a sine that is a constant of the field."""
    for expr, name in context.constants.items():
        if isinstance(expr, Call) and expr.name == "sin" and name in value.symbols():
            sine, cosine = context.field.gen(name), context.constant(Call("cos", expr.args))
            top, bottom = (
                remainder(part, sine**2 + cosine**2 - 1, name) for part in (value.numer(), value.denom())
            )
            if not bottom:
                raise UnsupportedError(
                    f"the result divides by a multiple of 1 - {expr}^2 - cos^2. Write the sine with exp."
                )
            value = top / bottom
    return value


class _Monomial(Product):
    def __init__(self, context: Context, monomial: Monomial, coefficient: RationalFunction) -> None:
        super().__init__(coefficient)
        self.show, self.integers = context.to_expr, context.integers
        for atom, exponent in monomial:
            if atom.argument is not None:
                self.gammas[atom.argument] = exponent
            elif atom.base is not None:
                self.others.append(self._power(atom.expr, atom.base, exponent))
            else:
                self.others.append((atom.expr, exponent))
        while self._absorb_gamma():
            pass

    def to_expr(self) -> Expr:
        (content, primes), (above, below) = self.value.factor(), self._sides()
        top = [self.show(prime) ** times for prime, times in primes if times > 0]
        return mul(
            content, *top, *above, *(self.show(p) ** times for p, times in primes if times < 0), *below
        )

    def _gamma(self, argument: RationalFunction) -> Expr:
        if is_integer_valued(argument, self.integers):
            return call("factorial", self.show(argument - 1))
        return call("gamma", self.show(argument))

    def _power(self, shown: Expr, base: RationalFunction, exponent: RationalFunction) -> tuple[Expr, int]:
        if shown == Symbol("e"):
            return call("exp", self.show(exponent + self._absorb_power(base))), 1
        if not exponent.is_number():
            exponent += self._absorb_power(base)
        elif not base.is_number():  # sqrt(x)/x is 1/sqrt(x), but x*sqrt(x) and sqrt(2)/2 stay.
            exponent += self._absorb_power(base, [-1])
        sign = 1 if exponent.numerator.leading_coefficient() > 0 else -1
        if 2 * sign * exponent == 1:
            return IMAGINARY_UNIT if base == -1 else call("sqrt", shown), sign
        return shown ** self.show(sign * exponent), sign
