"""Whether a sum or integral is the solution of its equation all along a segment of the complex plane.

With x = a + s*(b - a) it is a function of the real s, and is that solution if it is analytic for 0 < s <= 1.
"""

from flint import fmpq

from hpeval.core.fields.field import rational
from hpeval.core.formulas.assumptions import BareClaim, conditions_in
from hpeval.core.formulas.conditions import Condition, compared
from hpeval.core.formulas.regions.given import assuming
from hpeval.core.formulas.regions.inequalities import all_hold, box_of
from hpeval.core.formulas.regions.intervals import bounds
from hpeval.core.formulas.regions.ranges import is_unobstructed, lies_in
from hpeval.core.formulas.regions.singular_set import singular_set
from hpeval.core.summation.dfinite.setting import ring_for
from hpeval.core.summation.result import Result
from hpeval.errors import HpevalError
from hpeval.syntax import ONE, ZERO, Call, Expr, Symbol


def holds_along(result: Result, start: Expr, stop: Expr, is_first: bool) -> bool:
    """True is a proof, under the result's assumptions. A first and real segment may start at a singular point."""
    x, s = result.variable, Symbol(result.variable)
    line, is_real = {x: start + (stop - start) * s}, bool(bounds(start, {}) and bounds(stop, {}))
    inside = [compared(s, ">"), compared(s, "<", 1)]
    formulas = [result.rhs.substitute(line)]
    try:
        subject = result.subject and result.subject.substitute(line)
        if is_real and len(result.coefficients) == 1:
            return all_hold([c.at({x: stop}) for c in result.conditions], {}) and _is_analytic(
                formulas, [], x, is_first
            )
        conditions = []
        if isinstance(subject, Call):
            with assuming(inside):
                ring = ring_for(subject, (), [x])
                if ring.written_out(normal := ring.normalised(subject)) is None:
                    ring.range_of(normal).check(normal)
            if any(isinstance(f, BareClaim) and f not in result.assumptions for f in ring.domain.facts()):
                return False
            formulas, conditions = [*formulas, subject], list(conditions_in(ring.domain.facts()))
        if (is_real or subject is None) and not all_hold([c.at({x: stop}) for c in result.conditions], {}):
            return False
        return _is_analytic(formulas, conditions, x, is_first and is_real)
    except HpevalError:
        return False


def _is_analytic(formulas: list[Expr], conditions: list[Condition], s: str, may_start_singular: bool) -> bool:
    end, box = {s: fmpq(1)}, box_of([compared(Symbol(s), ">"), compared(Symbol(s), "<", fmpq(65, 64))])
    singular = singular_set(formulas, conditions, [s], (), {s: fmpq(1, 2)}, box)
    return (
        all_hold([*conditions, *singular.window], end)
        and not lies_in(singular, s, ONE)
        and (may_start_singular or not lies_in(singular, s, ZERO))
        and is_unobstructed(singular, s, rational(0), end)
    )
