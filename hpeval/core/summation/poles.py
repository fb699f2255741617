"""The poles of a term at integer points, and conditions that keep them out of the range of its sum.

A linear factor has no zero in the range if it has one sign at both ends. A divisor such as binomial(a, b) has none if
the forms on which it vanishes are natural there. Any other polynomial must keep its sign for all real values.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from math import gcd

from hpeval.core.fields.field import NotRational, RationalFunction, rational
from hpeval.core.fields.indices import constant_part, is_linear, slopes
from hpeval.core.formulas.assumptions import OTHER_REGIONS, Assumption, Fact
from hpeval.core.formulas.conditions import Condition, compared
from hpeval.core.formulas.functions.zeros import divisors, factors_of, vanishing
from hpeval.core.formulas.regions.inequalities import inequality, is_impossible
from hpeval.core.summation.support import Sum, integer_form, least_value, linear_form
from hpeval.syntax import Call, Expr, Pow, Symbol

NO_POLE = Assumption("the term has no pole in the range")


def keeps_sign(polynomial: RationalFunction, known: Sequence[Condition]) -> bool:
    """True is a proof that it has no real zero that meets the conditions.

    >>> keeps_sign(rational("n*k + 1"), [compared(Symbol(name), ">=") for name in "nk"])
    True
    """
    return any(is_impossible([*known, compared(polynomial.to_expr(), side)]) for side in ("<=", ">="))


def has_integer_zeros(form: RationalFunction) -> bool:
    """For a linear form with integer coefficients that is no number.

    >>> has_integer_zeros(rational("2*k - n + 1")), has_integer_zeros(rational("2*k - 4*n + 1"))
    (True, False)
    """
    return not int(constant_part(form)) % gcd(*map(int, slopes(form).values()))


def poles_excluded(given: Sum, integers: Collection[str], known: Sequence[Condition]) -> list[Fact]:
    """What keeps the zeros of the divisors out of the range. Those that move with a real parameter are left out.

    >>> from hpeval.syntax import formula
    >>> poles_excluded(Sum(formula("1/(k*(k + 1))"), "k", Symbol("m"), None), "m", [])
    [m >= 1, m >= 0]
    """
    k, facts, known = Symbol(given.index), list[Fact](), list(known)
    inside = [compared(k, side, end) for side, end in ((">=", given.first), ("<=", given.last)) if end]
    ends = linear_form(given.first), linear_form(given.last)
    for divisor in (factor for z in divisors(given.term) for factor, _ in factors_of(z)):
        for choices in _natural_forms(divisor, given.index, {*integers, given.index}, [*known, *inside]):
            worst = (least_value(form, given.index, *ends) for form in choices)
            options = (inequality(form, ">=") for form in worst if form is not None)
            possible = [c for c in options if not is_impossible([*known, c])]
            known += possible[:1]
            facts += [possible[0], *[OTHER_REGIONS] * (len(possible) - 1)] if possible else [NO_POLE]
    return facts


def _natural_forms(
    divisor: Expr, k: str, integers: set[str], known: Sequence[Condition]
) -> Iterator[list[RationalFunction]]:
    """Lists of linear forms. The divisor has no zero if one of each list is at least 0 throughout the range."""
    if k not in divisor.free_symbols or (isinstance(divisor, Pow) and k not in divisor.base.free_symbols):
        return
    if isinstance(divisor, Call) and divisor.name in ("binomial", "pochhammer", "factorial", "gamma"):
        for place, guard in vanishing(divisor):
            if (form := integer_form(place, integers)) and not is_impossible([*known, compared(guard, ">=")]):
                yield [form]
        return
    with suppress(NotRational):
        for prime, count in rational(divisor).factor()[1]:
            if count < 0 or not {k} <= prime.symbols() <= integers:
                continue
            if not is_linear(prime):
                if len(prime.symbols()) > 1 and not keeps_sign(prime, known):
                    yield []
            elif has_integer_zeros(prime):
                yield [prime - 1, -prime - 1]
        return
    yield []
