"""Right sides that are neither rational nor hypergeometric.

For a series at 0, the first Taylor coefficients of the right side f are enough. If L and an annihilator M of f have
constant coefficients, they commute. Then U M + V L = 1 makes V(f) a solution of L(u) = f, as for f = sin(n).
"""

from contextlib import suppress

from hpeval.core.fields.field import RationalFunction, rational, symbols_of
from hpeval.core.fields.polynomials import polynomial_in
from hpeval.core.fields.radicals import reduced
from hpeval.core.formulas.terms import factored
from hpeval.core.holonomic.formulas import constant_recurrence
from hpeval.core.holonomic.taylor import MAX_CANCELLED_TERMS, taylor_source
from hpeval.core.operators.algebra import OreAlgebra
from hpeval.core.operators.operator import Operator
from hpeval.errors import HpevalError
from hpeval.syntax import Expr, Symbol, add


def taylor_polynomial(rhs: Expr, x: str, terms: int) -> RationalFunction | None:
    """So many terms at 0, from the first that is not zero; None if the formula is not seen to be a nonzero series.

    >>> from hpeval.syntax import parse
    >>> taylor_polynomial(parse("tan(x)"), "x", 3)
    (x^3+3*x)/3
    """
    source = taylor_source(rhs, x, 0)
    with suppress(HpevalError):
        if (first := next((n for n in range(MAX_CANCELLED_TERMS // 8) if source(n)), None)) is not None:
            return polynomial_in(x, [rational(source(n)) for n in range(first + terms)])
    return None


def inverted(operator: Operator, rhs: Expr) -> Expr | None:
    """A combination of the shifts of the right side that solves a recurrence at every integer, if V exists.

    >>> from hpeval.syntax import parse
    >>> print(inverted(OreAlgebra("Sn")("Sn - 1"), parse("fibonacci(n)")))
    fibonacci(n+1)
    """
    n = operator.variable
    if (
        n in symbols_of(operator.coefficients())
        or (own := constant_recurrence(rhs, OreAlgebra("S" + n))) is None
    ):
        return None
    one, _, inverse = own.xgcrd(operator)
    if one.order():
        return None
    with suppress(ZeroDivisionError):  # The two have a common factor by a relation among their roots.
        weights = [reduced(c / one.leading_coefficient()) for c in inverse.coefficients()]
        return add(
            *(
                factored(c, (rhs.substitute({n: Symbol(n) + j}) if j else rhs,))
                for j, c in enumerate(weights)
                if c
            )
        )
    return None
