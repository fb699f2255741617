"""Closed forms of a recurrence beyond the hypergeometric ones: with the term's own functions, or with q-symbols.

With Y = (u(n), ..., u(n+r-1)) and the companion matrix C, the recurrence is C^-1 Y(n+1) - Y(n) = C^-1 e rhs. For
u in a given module this is a telescoping problem. The module is spanned by the right side, and by hypergeometric
solutions times the term's functions at the bounds. A solution with enough of the sequence's values is the sequence.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import product

from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.linear import solve
from hpeval.core.fields.polynomials import common_denominator
from hpeval.core.fields.vectors import Vector, combination, combined
from hpeval.core.formulas.symbolic.printing import to_grammar
from hpeval.core.formulas.symbolic.ring import Ring
from hpeval.core.formulas.symbolic.term import Monomial, Term
from hpeval.core.formulas.terms import Form, value_at
from hpeval.core.operators.algebra import OreAlgebra
from hpeval.core.operators.generator import Generator
from hpeval.core.solving.systems import System
from hpeval.core.summation.closed_forms.fitting import solve_recurrence
from hpeval.core.summation.closed_forms.terms import hypergeometric_solutions
from hpeval.core.summation.result import Result
from hpeval.errors import HpevalError, UnsupportedError
from hpeval.syntax import ONE, PI, ZERO, Call, Expr, Symbol, as_expr, call, mul
from hpeval.syntax.binders import is_closed

# The search is left out where the order times the number of monomials is larger.
MAX_CLOSED_FORM_UNKNOWNS = 24
# With parameters it is left out where more unknowns than this are coupled, as uncoupling makes them very large.
MAX_COUPLED = 4

ExactValue = Callable[[int], Expr | None]  # The value of the sequence at an index, if it is known.


def closed_form_of(
    ring: Ring, expr: Call, result: Result, exact: ExactValue, weights: Sequence[RationalFunction], rhs: Term
) -> tuple[Expr, int] | None:
    """A closed form, and an index from which it is proven."""

    def value(index: int) -> Form:
        if (known := exact(index)) is None:
            raise UnsupportedError("a value is not known.")
        return value_at(known, {})

    n, start = result.variable, result.valid_from or 0
    with suppress(HpevalError):
        if ring.context.q is not None:
            start = result.initial_values[-1][0]  # It lies past the zeros of the leading coefficient.
            closed = _q_product(ring, n, exact, weights, start) if len(weights) == 2 and not rhs else None
            return None if closed is None else (closed, start)
        solved = solve_recurrence(n, result.coefficients, result.rhs, value, start, first=start)
        hypergeometric = None if solved.closed_form is None else (solved.closed_form, solved.valid_from or 0)
        if hypergeometric and not any(map(_is_radical, hypergeometric[0].walk())):
            return hypergeometric
        with suppress(UnsupportedError):
            own = _with_own_functions(ring, expr, n, exact, weights, rhs, start)
            if own and is_closed(own[0]):
                return own
        return hypergeometric
    return None


def _is_radical(node: Expr) -> bool:
    return isinstance(node, Call) and node.name == "sqrt" and node.args != (PI,)


def _own_functions(expr: Call, variable: str) -> Iterator[Expr]:
    """The term's functions of the index, at the variable and at twice it."""
    n = Symbol(variable)
    for node in expr.args[0].calls():
        if node.name == "harmonic" or node.record.recurrence:
            yield from (call(node.name, place, *node.args[1:]) for place in (n, 2 * n))


def _candidates(
    ring: Ring, expr: Call, variable: str, weights: Sequence[RationalFunction], rhs: Term
) -> list[Monomial]:
    functions = [
        f for f in dict.fromkeys(_own_functions(expr, variable)) if f.free_symbols <= expr.free_symbols
    ]
    if not functions:
        return []
    kernels = [ONE]
    with suppress(UnsupportedError):
        kernels += hypergeometric_solutions(
            OreAlgebra("S" + variable, parameters=ring.field.names)(list(weights))
        )
    monomials = list(rhs.parts)
    for kernel, function in product(kernels, [ONE, *functions]):
        with suppress(UnsupportedError):
            if not kernel.has_call("sqrt"):
                monomials += ring.convert(kernel * function).parts
    return list(dict.fromkeys(monomials))


def _with_own_functions(
    ring: Ring,
    expr: Call,
    n: str,
    exact: ExactValue,
    weights: Sequence[RationalFunction],
    rhs: Term,
    start: int,
) -> tuple[Expr, int] | None:
    """The closed form, and an index from which it is proven. The recurrence holds from `start`."""
    order = len(weights) - 1
    monomials = _candidates(ring, expr, n, weights, rhs)
    if not weights[0] or not 0 < order * len(monomials) <= MAX_CLOSED_FORM_UNKNOWNS:
        return None

    def inverse_companion(column: int, term: Term) -> Vector:
        rows = [(0, -weights[column + 1] / weights[0]), (column + 1, ring.field(int(column + 1 < order)))]
        return combined(((row, m), c * entry) for row, entry in rows for m, c in term.parts.items())

    def image(key: tuple[int, Monomial]) -> Vector:
        return inverse_companion(key[0], ring.shifted(key[1], n, Symbol(n) + 1))

    action = System(Generator.named("S" + n), ring.field, image)
    target = inverse_companion(order - 1, rhs * (1 / weights[-1]))
    unknowns = list(product(range(order), monomials))
    if (
        any(weight.symbols() - {n} for weight in weights)
        and max(map(len, action.blocks(unknowns))) > MAX_COUPLED
    ):
        return None
    solutions = action.antidifferences([target], unknowns)
    terms = [
        Term(ring.context, {m: c for (row, m), c in vector.items() if row == 0}) for _, vector in solutions
    ]
    denominator = common_denominator(c for term in terms for c in term.parts.values())
    start = max(
        [start, ring.domain.start(n), *(root + 1 for root in (denominator * weights[-1]).integer_roots(n))]
    )
    rows, right = [[solution.weights[0] for solution in solutions]], [ring.field.one]
    for index in range(start, start + order):
        if (value := exact(index)) is None:
            return None
        *columns, wanted = (
            *(ring.substitute(term, {n: as_expr(index)}) for term in terms),
            ring.convert(value),
        )
        for key in dict.fromkeys(key for term in (*columns, wanted) for key in term.parts):
            rows.append([column.parts.get(key, ring.field.zero) for column in columns])
            right.append(wanted.parts.get(key, ring.field.zero))
    if (fit := solve(rows, right)) is None:
        return None
    return to_grammar(Term(ring.context, combination(fit, (term.parts for term in terms)))), start


def _q_product(
    ring: Ring, n: str, exact: ExactValue, weights: Sequence[RationalFunction], start: int
) -> Expr | None:
    """The solution of a homogeneous q-recurrence of order 1, if its ratio has only factors 1 - c*q^(m*n)."""
    context = ring.context
    ratio, first = -weights[0] / weights[1], exact(start)
    if context.q is None or first is None or not ratio or n in ratio.symbols():
        return None
    power, q, count = context.q_powers[n], Symbol(context.q), Symbol(n) - start
    factors = []
    for factor, times in ratio.factor()[1]:
        low, *middle = factor.coefficients(power)
        if low and middle:
            if any(middle[:-1]):
                return None
            lead = context.to_expr(-middle[-1] / low * ring.field.gen(context.q) ** (len(middle) * start))
            factors.append(call("qpochhammer", lead, q ** len(middle), count) ** times)
            ratio /= (factor / low) ** times
    degree = ratio.degree(power)
    rest = (
        q ** (degree * count * (Symbol(n) + (start - 1)) / 2)
        * context.to_expr(ratio.substitute({power: 1})) ** count
    )
    scale = ring.convert(rest * first)
    return mul(to_grammar(scale), *factors) if scale else ZERO
