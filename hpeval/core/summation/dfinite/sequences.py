"""From the recurrence of a sum or integral to its result: where it starts, its check and its closed form."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import product
from hpeval.core.formulas.assumptions import Fact, assumptions_in, conditions_in
from hpeval.core.formulas.conditions import compared, listed
from hpeval.core.formulas.regions.inequalities import is_impossible
from hpeval.core.formulas.regions.jumps import integer_jumps
from hpeval.core.formulas.regions.steps import at_every_step
from hpeval.core.formulas.symbolic.printing import as_formula
from hpeval.core.formulas.symbolic.term import Term
from hpeval.core.summation.closed_forms.ansatz import closed_form_of
from hpeval.core.summation.closed_forms.fitting import NONE_FOUND, lowered
from hpeval.core.summation.dfinite.checks import Values, confirm, confirm_at_integers, exact_value
from hpeval.core.summation.dfinite.nesting import NestingRing
from hpeval.core.summation.result import Result
from hpeval.errors import HpevalError
from hpeval.syntax import ONE, Call, Expr
from hpeval.syntax.binders import is_closed, is_elementary

Summation = Callable[[Expr, str, Expr, Expr, str], Result]


def with_sums_closed(ring: NestingRing, term: Term, variable: str, summation: Summation) -> Term:
    """The sums that the boundary leaves, in closed form where they have one."""

    def closed(expr: Expr) -> Expr:
        if isinstance(expr, Call) and expr.name == "sum" and is_elementary(expr) and is_closed(expr.args[0]):
            with suppress(HpevalError):
                inner = summation(expr.args[0], str(expr.args[1]), expr.args[2], expr.args[3], variable)
                if inner.closed_form is not None and not inner.facts:
                    ring.convert(inner.closed_form)
                    ring.domain.require(ring.field.gen(variable) - (inner.valid_from or 0))
                    return inner.closed_form
        return expr if isinstance(expr, Call) else expr.map_children(closed)

    return ring.convert(closed(as_formula(term)))


def finished(
    ring: NestingRing, expr: Call, result: Result, weights: Sequence[RationalFunction], rhs: Term
) -> Result:
    variable, order = result.variable, len(weights) - 1
    start = first_proven = proven = ring.domain.start(variable)
    facts = ring.domain.facts(variable)
    values = Values(expr, variable, ring.context.integers, facts)
    confirm(values.obey(replace(result, valid_from=start)), facts)
    start = _lowered(values, result.coefficients, result.rhs, start, 0)
    result = replace(result, valid_from=start)
    if order:
        zeros = product(ring.domain.shared_zeros(weights[-1], ""))  # It has n - 3 for q^n - q^3.
        last = max([start + order - 1, *(root + order for root in zeros.integer_roots(variable))])
        initial = [(j, values.exact(j) or values.at(expr, j)) for j in range(start, last + 1)]
        result = replace(result, initial_values=tuple(initial), remarks=(NONE_FOUND,))
        found = closed_form_of(ring, expr, result, values.exact, weights, rhs)
        steps = [] if found is None else _needs(ring, variable, weights, *found)
        if found and not is_impossible([*ring.domain.known(), *conditions_in([*facts, *steps])]):
            closed, proven = found
            facts = (*facts, *steps)
            if values.holds([ONE], closed, proven + order)[0] is False:
                confirm(False, facts)
            start = _lowered(values, [ONE], closed, max(start, proven), start)
            result = replace(result, closed_form=closed, valid_from=start, remarks=())
        elif expr.name == "integral":
            result = replace(result, remarks=_as_euler_integral(expr) or result.remarks)
    last = max([first_proven, start, *(j for j, _ in result.initial_values), proven]) + order
    used = [fact for j in range(start, last) for fact in values.assumed[j]]
    result = result.resting_on([*facts, *used])
    confirm_at_integers(expr, result, values.integers)
    return result


def _needs(
    ring: NestingRing, n: str, weights: Sequence[RationalFunction], closed: Expr, start: int
) -> list[Fact]:
    """What a closed form rests on: the conditions at every step from the start, and a leading term that is not 0.

    It was fitted for generic values of the other integers, so it must be continuous in those.
    """
    facts, integers = ring.domain.facts(n), ring.context.integers
    primes = (prime for prime in ring.domain.shared_zeros(weights[-1], n) if n in prime.symbols())
    order = len(weights) - 1
    divisors = [compared(prime.shift(n, -order).to_expr(), "!=") for prime in primes]
    steps = [*at_every_step(conditions_in(facts), n, start), *at_every_step(divisors, n, start + order)]
    return [*facts, *steps, *integer_jumps(closed, integers, closed.free_variables - {n})]


def _as_euler_integral(expr: Call) -> tuple[str, ...]:
    facts: dict[Fact, None] = {}
    if (value := exact_value(expr, facts)) is None or assumptions_in(facts):
        return ()
    where = f"For {listed(conditions_in(facts))}" if conditions_in(facts) else "Where it converges"
    return (f"{where} it is {value}, which is not hypergeometric.",)


def _lowered(values: Values, coefficients: Sequence[Expr], rhs: Expr, start: int, least: int) -> int:
    """How far below `start` an equation is proven by exact values."""
    return lowered(start, least, lambda n: values.holds(coefficients, rhs, n) == (True, True))
