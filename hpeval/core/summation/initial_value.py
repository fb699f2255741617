"""The solution of a typed equation with initial values.

A recurrence gets its hypergeometric closed form. A differential equation gets one if the solution is a sum of
rational functions times exp(z x), where z is a root of the characteristic polynomial at infinity.
"""

from collections.abc import Iterator
from dataclasses import replace

from hpeval.core.constants import Constant, exact
from hpeval.core.equation import LinearEquation, read_equation
from hpeval.core.field import RationalFunction, rational
from hpeval.core.initial import InitialValues, read_initial
from hpeval.core.operator import Operator
from hpeval.core.recurrence import Recurrence
from hpeval.core.solving import parametrised_solutions
from hpeval.core.solving.polynomials import coefficient, factors, symbol
from hpeval.core.solving.radicals import radical_nullspace, reduced, roots
from hpeval.core.summation.closed_form import NONE_FOUND, solve_recurrence, within_reach
from hpeval.core.summation.conjugates import ROOT
from hpeval.core.summation.result import Result
from hpeval.core.terms import NotHypergeometric, Reader, Region, expanded, factored
from hpeval.errors import InputError
from hpeval.syntax import ZERO, Expr, add, call

Exponential = tuple[RationalFunction, RationalFunction]  # (z, R) is R(x) exp(z (x - point)).


def solve_initial_value(text: str, ini: str) -> Result:
    equation = read_equation(text)
    initial = read_initial(ini, equation)
    if equation.kind == "D":
        return _function(equation, initial)
    rule, first = Recurrence.typed(equation, initial)[0], min(initial.values, default=0)
    terms: list[Constant] = []

    def term(index: int) -> Constant:
        while len(terms) <= index - first:
            terms.append(rule.term(first + len(terms), terms))
        return terms[index - first]

    within_reach(last := max([first + len(equation.coefficients), *initial.values]))
    within_reach(-first)
    term(last)  # Names a missing or contradictory value.
    return solve_recurrence(equation.variable, equation.coefficients, equation.rhs, term, first, first)


def _function(equation: LinearEquation, initial: InitialValues) -> Result:
    operator, x, point = equation.operator(), equation.variable, exact(initial.point)
    orders = range(operator.order())
    result = Result(
        x, tuple(map(factored, operator.coefficients())), equation.rhs, True, remarks=(NONE_FOUND,)
    )
    if not all(c.denom().substitute({x: point}) for c in operator.monic().coefficients()):
        raise InputError(
            f"{initial.point} is a singular point. Give values at another, or ask for --kind series."
        )
    if set(initial.values) != set(orders):
        wanted = ", ".join(f"{initial.unknown}{chr(39) * j}({initial.point})" for j in orders)
        raise InputError(f"an equation of order {len(orders)} needs exactly the initial values {wanted}.")
    if initial.point == ZERO:
        result = replace(result, initial_values=tuple(sorted(initial.values.items())))
    try:
        side = Reader(Region(x)).form(equation.rhs).as_rational()
        particular = next((u / c for u, (c,) in parametrised_solutions(operator, [side], True) if c), None)
        if particular is None:
            return result
        solutions = [*_exponentials(operator), (rational(0), particular)]
        columns = [list(_derivatives(solution, x, point, len(orders))) for solution in solutions]
    except (NotHypergeometric, ZeroDivisionError):
        return result
    rows = [
        [*(column[j] for column in columns[:-1]), columns[-1][j] - exact(initial.values[j])] for j in orders
    ]
    kernel = radical_nullspace(rows, len(columns))
    if not kernel or not kernel[-1][-1]:
        return result
    totals: dict[RationalFunction, RationalFunction] = {}
    for (z, factor), weight in zip(solutions, kernel[-1]):
        totals[z] = reduced(factor * weight / kernel[-1][-1] + totals.get(z, 0))
    return replace(result, closed_form=_formula(totals, symbol(x) - point), remarks=())


def _exponentials(operator: Operator) -> Iterator[Exponential]:
    x, coefficients = operator.algebra.generator.variable, operator.normalize().coefficients()
    degree = max(c.degree(x) for c in coefficients)
    characteristic = sum(
        (coefficient(c, x, degree) * symbol(ROOT) ** j for j, c in enumerate(coefficients)), rational(0)
    )
    found = (z for prime, _ in factors(characteristic * symbol(ROOT), ROOT) for z in roots(prime, ROOT) or ())
    for z in dict.fromkeys(found):
        step = operator.algebra.gen() + z
        twisted = sum((step.algebra(c) * step**j for j, c in enumerate(coefficients)), step.algebra(0))
        yield from ((z, factor) for factor, _ in parametrised_solutions(twisted, [], True))


def _derivatives(
    solution: Exponential, x: str, point: RationalFunction, count: int
) -> Iterator[RationalFunction]:
    z, factor = solution
    for _ in range(count):
        yield reduced(factor.substitute({x: point}))
        factor = reduced(factor.derivative(x) + z * factor)


def _formula(totals: dict[RationalFunction, RationalFunction], distance: RationalFunction) -> Expr:
    """Conjugate exponentials are written with a cosine and a sine."""
    terms, i = [], symbol("i")
    while totals:
        z, factor = totals.popitem()
        real, imaginary = coefficient(z, "i", 0), coefficient(z, "i", 1)
        growth = (call("exp", expanded(real * distance)),) if real else ()
        if not imaginary:
            terms.append(factored(factor, growth))
            continue
        partner = totals.pop(real - imaginary * i, rational(0))
        sign = 1 if imaginary.numerator.leading_coefficient() > 0 else -1
        for name, weight in (("sin", i * sign * (factor - partner)), ("cos", factor + partner)):
            terms.append(
                factored(reduced(weight), (*growth, call(name, expanded(sign * imaginary * distance))))
            )
    return add(*reversed(terms))
