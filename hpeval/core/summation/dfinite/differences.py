"""Sums of terms that satisfy no recurrence, but telescope: sqrt(k + 1) - sqrt(k), log(1 + 1/k), atan(k + 2) - atan(k).

For any part p of the term, the sum of p(k) from a to b is that of p(k + 1), plus p(a) - p(b + 1). So each part whose
functions are a shift of another's is moved onto that one. What is left must have a closed form of its own.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from math import inf

from hpeval.core.errors import Undefined
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import constant, is_linear, slope
from hpeval.core.formulas.assumptions import conditions_in
from hpeval.core.formulas.conditions import compared
from hpeval.core.formulas.functions.cuts import cuts_of
from hpeval.core.formulas.functions.zeros import factors_of
from hpeval.core.formulas.regions.atoms import is_rational_in, parts, primes_of, variables
from hpeval.core.formulas.regions.given import naturals
from hpeval.core.formulas.regions.inequalities import box_of, is_impossible
from hpeval.core.formulas.regions.intervals import bounds, is_nonzero
from hpeval.core.formulas.symbolic.printing import as_formula, to_grammar
from hpeval.core.formulas.symbolic.ring import Ring
from hpeval.core.formulas.symbolic.term import Monomial, Term
from hpeval.core.summation.dfinite.sequences import Summation
from hpeval.core.summation.dfinite.setting import ring_for
from hpeval.core.summation.limits.ends import End
from hpeval.core.summation.poles import NO_POLE, has_integer_zeros
from hpeval.core.summation.result import Result
from hpeval.core.summation.support import Sum, least_value, linear_form
from hpeval.errors import UnsupportedError
from hpeval.functions.record import LINE
from hpeval.syntax import INFINITY, ZERO, Call, Expr, Pow, Symbol, add, call
from hpeval.syntax.binders import is_closed
from hpeval.syntax.indices import fresh_index

MAX_SHIFT = 24


def sum_of_differences(given: Sum, variable: str, is_sequence: bool, summation: Summation) -> Result | None:
    """None if the sum is not of this kind. A variable that is not that of a sequence is a parameter here."""
    if given.first is None or not is_closed(given.term):
        return None
    is_real = not is_sequence and variable in given.term.free_symbols
    n = fresh_index({*given.to_expr().free_symbols, given.index}) if is_real else variable
    with suppress(UnsupportedError):
        outer = ring_for(given.to_expr(), [n])
        outer.normalised(given.to_expr())  # Refuses bounds that are not integers.
        _keep_poles_out(outer, given, given.first)
        with suppress(Undefined):
            if (found := _telescoped(outer, given, given.first, n, summation)) and is_real:
                return replace(found, variable=variable, differential=True, valid_from=None)
            return found
    return None


def _keep_poles_out(outer: Ring, given: Sum, first: Expr) -> None:
    """The terms cancel only if they are defined: 1/sqrt(k - 3) is not at k = 3, though sqrt(k - 3) is.

    A singular point that moves with a real parameter is left out, as that is generic.
    """
    k, integers = given.index, outer.context.integers | {given.index}
    box = dict(box_of(compared(Symbol(name), ">=") for name in integers - {k}))
    box[k] = (bounds(first, box) or LINE)[0], inf
    cuts = (cut for node in given.term.walk() if k in node.free_symbols for cut in cuts_of(node, integers))
    distances = (argument - point for argument, cut in cuts for point in cut.points)
    for z in chain.from_iterable(map(_vanishing_factors, distances)):
        if {k} <= z.free_variables <= integers and not is_nonzero(z, box):
            real, imaginary = parts(z)
            for prime in primes_of([(real or imaginary).numer()]):
                if not is_rational_in(prime, k) or (len(variables(prime)) > 1 and not is_linear(prime)):
                    outer.domain.assume(NO_POLE)
                elif {k} <= prime.symbols() <= integers and is_linear(prime):
                    _keep_off_line(outer, given, prime)


def _vanishing_factors(expr: Expr) -> Iterator[Expr]:
    """It is 0 only where one of these is."""
    for factor in factors_of(expr):
        match factor:
            case Call("sqrt", (base,)) | Pow(base, _), 1:
                yield from _vanishing_factors(base)
            case z, 1:
                yield z


def _keep_off_line(outer: Ring, given: Sum, form: RationalFunction) -> None:
    """If the term is undefined where the linear form is 0, that must lie on one side of the range."""
    k, ends = given.index, (linear_form(given.first), linear_form(given.last))
    margins = (least_value(side * form - 1, k, *ends) for side in (1, -1))
    clear = [margin for margin in margins if margin is not None and outer.domain.sign(margin) >= 0]
    if not has_integer_zeros(form) or any(margin.is_number() for margin in clear):
        return
    place = (-form.substitute({k: 0}) / slope(form, k)).to_expr()
    try:
        outer.convert(given.term.substitute({k: place}))
    except Undefined:
        if not clear:
            raise Undefined(f"the term is undefined at {k} = {place}. Choose other bounds.") from None
        outer.domain.require(outer.field(max(clear, key=outer.domain.sign)))


def _telescoped(outer: Ring, given: Sum, first: Expr, n: str, summation: Summation) -> Result | None:
    k, expr = given.index, given.to_expr()
    ring = ring_for(given.term, [k])
    rest, primitive = _reduced(ring, ring.convert(given.term), k)
    for monomial, value in list(rest.parts.items()):
        if k not in value.symbols() and (known := _logarithms(ring, monomial, k)) is not None:
            rest, primitive = (
                rest - ring.single(monomial) * value,
                primitive + known * ring.context.to_expr(value),
            )
    if primitive == ZERO or ring.domain.facts(k):
        return None
    if ring.domain.conditions:
        outer.domain.require(outer.field(first) - ring.domain.start(k))
    total = -primitive.substitute({k: first})
    if given.last is None:
        end = End(outer, k, INFINITY, -1, is_discrete=True)
        total += to_grammar(end.limit(outer.with_variable(k).convert(primitive)))
        for form in [form for form in outer.domain.conditions if slope(form, k) > 0]:  # It holds at infinity.
            del outer.domain.conditions[form]
    else:
        outer.domain.require(outer.field(given.last - first + 1))
        total += primitive.substitute({k: given.last + 1})
    others = (
        summation(to_grammar(rest), k, first, given.last or INFINITY, n) if rest else Result.of_value(n, ZERO)
    )
    if others.closed_form is None:
        return None
    closed = to_grammar(outer.convert(others.closed_form + total))
    facts = [
        *others.facts,
        *outer.domain.facts(n),
        *naturals(outer.context.integers & expr.free_symbols - {n}),
    ]
    if is_impossible([*conditions_in(facts), *naturals([n])]):
        return None
    start, certificate = max(others.valid_from or 0, outer.domain.start(n)), None if rest else primitive
    return replace(Result.of_value(n, closed), valid_from=start, certificate=certificate).resting_on(facts)


def _reduced(ring: Ring, term: Term, k: str) -> tuple[Term, Expr]:
    """(r, G) with term = r + G(k + 1) - G(k), and no monomial of r a shift of another."""
    moved: list[Expr] = []
    for monomial in list(term.parts):
        if monomial not in term.parts:
            continue
        part = ring.single(monomial) * term.parts[monomial]
        shifts = [part]
        for _ in range(MAX_SHIFT):
            shifts.append(ring.substitute(shifts[-1], {k: Symbol(k) + 1}))
            if monomial in shifts[-1].parts:
                break
            if shifts[-1].parts.keys() <= term.parts.keys():
                term += shifts.pop() - part
                moved += map(to_grammar, shifts)
                break
    return term, -add(*moved) if moved else ZERO


def _logarithms(ring: Ring, monomial: Monomial, k: str) -> Expr | None:
    """For log(c*k + a) with a positive argument, the G with that as G(k + 1) - G(k)."""
    match as_formula(ring.single(monomial)):
        case Call("log", (argument,)) if argument.free_symbols == {k}:
            form = ring.convert(argument).rational()
            if (
                form is not None
                and ring.domain.is_integer(form)
                and (rate := constant(form.derivative(k)) or 0) > 0
            ):
                ring.domain.require(form - 1)
                return call("log", call("gamma", (form / rate).to_expr())) + Symbol(k) * call("log", rate)
    return None
