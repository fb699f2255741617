"""What an induction needs: that a condition holds at every step from the start, and not only at its end."""

from collections.abc import Iterable, Iterator

from hpeval.core.formulas.assumptions import Assumption, Fact
from hpeval.core.formulas.conditions import Condition
from hpeval.core.formulas.regions.atoms import is_rational_in
from hpeval.core.formulas.regions.inequalities import inequality, signs_of
from hpeval.syntax import Symbol, as_expr


def at_every_step(conditions: Iterable[Condition], n: str, start: int) -> Iterator[Fact]:
    """With these, each condition on n and other symbols holds from the start on, up to any n at which it holds.

    One that is linear in n need only hold at both ends. A form that must not vanish is kept before its zero.
    """
    for condition in conditions:
        for value, relation in signs_of(condition) if {n} < condition.symbols else ():
            if not (rate := value.derivative(n)).is_number() or not is_rational_in(value, n):
                sentence = "{} " + condition.relation + " {} for all {} from {} on"
                yield Assumption(sentence, condition.left, condition.right, Symbol(n), as_expr(start))
            elif relation == "!=":
                first = value.substitute({n: start}) / rate
                is_past = first.denominator.is_constant() and min(first.numerator.coeffs(), default=0) > 0
                yield inequality(first if is_past else -value / rate, ">")
            elif rate.as_number() > 0:
                yield inequality(value.substitute({n: start}), relation)
