"""Rewrite `sum` and `product` as series and products for the engine, or as their terms one by one.

What is neither goes to `summation/`, which is imported only then.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from flint import fmpq, fmpq_poly

from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.exact import as_integer, exact_value, undefined_term
from hpeval.analytic.handlers import Handler, Result
from hpeval.analytic.series import RatioProduct, Series
from hpeval.analytic.summand import (
    Atoms,
    Fraction,
    NotHypergeometric,
    Periodic,
    Ratio,
    Summand,
    polynomial_sum,
)
from hpeval.analytic.tail import in_range
from hpeval.bigint.ball import Indeterminate
from hpeval.errors import InputError, UnsupportedError
from hpeval.splitting.recurrence import Polynomial, as_polynomial
from hpeval.syntax import INFINITY, ONE, ZERO, Call, Expr, Symbol, add, as_expr, call, mul, power

MAX_SEPARATE_TERMS = 20_000
MAX_NESTED_TERMS = 10**7

_LONG_RANGE = 2**20  # The engine takes about a second over so many terms.
_LONGEST_PERIOD = 12
_FEW_TERMS = 200  # More are quicker in one task of ball arithmetic than in a task each.
_BALL_BITS = 2**15
_SLOWEST_RATIO = fmpq(1023, 1024)  # Closer to 1, analytic continuation is quicker than summing.


def rewrite_sum(
    term: Expr, index: Symbol, first: Expr, last: Expr, precision: int | None = None
) -> Expr | None:
    """An equal expression that is nearer to the engine; None for a long or infinite sum of another kind.

    With a precision, it may instead be one in other functions that is quicker there.
    """
    if first == -INFINITY:
        return add(*_from_minus_infinity("sum", term, index, last))
    start, stop = _range(first, last)
    if stop is not None and stop <= start:
        return ZERO
    try:
        summand = _without_poles(term, index, start, stop)
        if precision and summand.is_rational and (stop is None or stop - start > _LONG_RANGE):
            from hpeval.analytic.summation.rational import sum_by_poles

            if closed := sum_by_poles(*summand.rational_function(), start, stop, precision):
                return closed
        return _as_series(term, summand, start, stop)
    except NotHypergeometric:
        if stop is None or _is_long(stop - start, precision):
            return None
        return add(*_terms(term, index.name, start, stop))


def rewrite_product(factor: Expr, index: Symbol, first: Expr, last: Expr, precision: int) -> Expr | None:
    """The same for a product."""
    if first == -INFINITY:
        return mul(*_from_minus_infinity("product", factor, index, last))
    start, stop = _range(first, last)
    if stop is not None and stop <= start:
        return ONE
    try:
        top, bottom = _without_poles(factor, index, start, stop).rational_function()
    except NotHypergeometric:
        if stop is None or _is_long(stop - start, precision):
            return None
        return mul(*_terms(factor, index.name, start, stop))
    if stop is None or stop - start > _LONG_RANGE:
        from hpeval.analytic.summation import rational

        if stop is None or rational.is_quick(top * bottom, precision):
            return rational.product_by_roots(top, bottom, start, stop)
    return RatioProduct(*_integral(top, bottom), start, stop)


def _is_long(count: int, precision: int | None) -> bool:
    return count > (_FEW_TERMS if precision and precision <= _BALL_BITS else MAX_SEPARATE_TERMS)


def _from_minus_infinity(name: str, term: Expr, index: Symbol, last: Expr) -> Iterator[Expr]:
    """The parts that go up to infinity. Each must converge by itself."""
    end = ZERO if last == INFINITY else last
    yield call(name, term.substitute({index.name: -index}), index, -end, INFINITY)
    if last == INFINITY:
        yield call(name, term, index, 1, INFINITY)


def _range(first: Expr, last: Expr) -> tuple[int, int | None]:
    return _bound(first), None if last == INFINITY else _bound(last) + 1


def _bound(expr: Expr) -> int:
    if (value := as_integer(exact_value(expr))) is None:
        raise InputError(f"the bounds of a sum or product must be integers, or oo at the top; not {expr}.")
    return value


def _plain_bound(evaluator: Evaluator, expr: Expr, precision: int) -> Expr:
    """With a number for each floor or ceiling of a real constant."""
    if not isinstance(expr, Call):
        return expr.map_children(lambda child: _plain_bound(evaluator, child, precision))
    if expr.name != "floor" or evaluator.exact(expr) is not None:
        return expr
    value = evaluator.value(expr, precision)
    if not value.imag.is_zero:
        return expr
    if value.real.rad:
        raise Indeterminate("the argument of floor or ceil in a bound cannot be told from an integer")
    return as_expr(int(value.real.at_exponent(0).mid))


def _terms(term: Expr, index: str, start: int, stop: int) -> Iterator[Expr]:
    if stop - start > MAX_SEPARATE_TERMS:
        raise UnsupportedError(
            f"{term} is not hypergeometric in {index}, so its terms are computed one by one, "
            f"and the limit for that is {MAX_SEPARATE_TERMS:,} terms."
        )
    if _count_separate(term, index, start, stop) > MAX_NESTED_TERMS:
        raise UnsupportedError(
            f"the terms of these nested sums are computed one by one, and the limit is {MAX_NESTED_TERMS:,} in all."
        )
    return (term.substitute({index: k}) for k in range(start, stop))


def _count_separate(term: Expr, index: str, start: int, stop: int) -> int:
    """About how many terms there are, with those of inner sums written out. The middle one stands for all."""

    def inner(expr: Expr) -> int:
        match expr:
            case Call("sum" | "product", (part, Symbol(letter), first, last)):
                low, high = (as_integer(exact_value(bound)) for bound in (first, last))
                if low is None or high is None or high < low or _is_hypergeometric(part, letter, low):
                    return 1
                return _count_separate(part, letter, low, high + 1)
        return max(map(inner, expr.children), default=1)

    return (stop - start) * inner(term.substitute({index: (start + stop - 1) // 2}))


def _is_hypergeometric(term: Expr, index: str, start: int) -> bool:
    try:
        summand = Summand(term, index)
        return all(summand.ratio(atoms, start) for atoms in summand.terms)
    except NotHypergeometric as reason:
        return isinstance(reason, Periodic)


def _without_poles(term: Expr, index: Symbol, start: int, stop: int | None) -> Summand:
    summand = Summand(term, index.name)
    if poles := in_range(summand.poles, start, stop):
        raise undefined_term(index.name, min(poles), "division by zero.")
    return summand


def _as_series(term: Expr, summand: Summand, start: int, stop: int | None, period: int = 1) -> Expr:
    try:
        ratios = {atoms: summand.ratio(atoms, start) for atoms in summand.terms}
    except Periodic as periodic:
        if period * periodic.period > _LONGEST_PERIOD:
            raise
        return add(*_by_residues(term, summand.index, start, stop, period, periodic.period))
    is_alone = len(ratios) == 1 and period == 1
    series: list[Expr] = []
    for atoms, fraction in summand.terms.items():
        series += _segments(summand.index, atoms, fraction, ratios[atoms], start, stop, is_alone)
    return add(*series)


def _by_residues(
    term: Expr, index: str, start: int, stop: int | None, period: int, step: int
) -> Iterator[Expr]:
    """The sum over each residue class modulo `step`."""
    for residue in range(start, start + step if stop is None else min(start + step, stop)):
        part = term.substitute({index: step * Symbol(index) + residue})
        summand = Summand(part, index)
        if any(k >= 0 for k in summand.poles):
            raise NotHypergeometric  # Their indices are no longer the user's.
        count = None if stop is None else -((residue - stop) // step)
        yield _as_series(part, summand, 0, count, period * step)


def _segments(
    index: str, atoms: Atoms, fraction: Fraction, ratio: Ratio, start: int, stop: int | None, is_alone: bool
) -> Iterator[Expr]:
    """One series for each stretch between breaks on which the term is not zero."""
    cuts = sorted(k + 1 for k in ratio.breaks if start <= k and (stop is None or k + 1 < stop))
    common = ratio.p.gcd(ratio.q)
    p, q = _integral(ratio.p // common, ratio.q // common)
    for first, end in pairwise([start, *cuts, stop]):
        assert first is not None
        leading = _value_at(index, atoms, first)
        if leading == ZERO or fraction[0] == 0:
            continue
        if end is not None and p == q and fraction[1].degree() == 0:
            yield leading * polynomial_sum(fraction[0] / fraction[1][0], first, end)
            continue
        if end is None:
            # An irrational factor may be zero, which takes more than this route can tell.
            _require_geometric_convergence(p, q, is_alone and exact_value(leading) is not None)
        yield leading * Series(*_integral(*fraction), p, q, first, end)


def _value_at(index: str, atoms: Atoms, k: int) -> Expr:
    factors = []
    for atom, count in sorted(atoms, key=str):
        atom = atom.substitute({index: k})
        try:
            factor = power(atom, count) if count else atom / atom
            factors.append(ZERO if exact_value(factor) == 0 else factor)
        except InputError as error:
            raise undefined_term(index, k, str(error)) from None
    return ZERO if ZERO in factors else mul(*factors)


def _require_geometric_convergence(p: Polynomial, q: Polynomial, is_alone: bool) -> None:
    limit = abs(fmpq(p[-1], q[-1]))
    if len(p) < len(q) or (len(p) == len(q) and limit <= _SLOWEST_RATIO):
        return
    if is_alone and (len(p) > len(q) or limit > 1):
        size = "infinity" if len(p) > len(q) else limit if limit.height_bits() < 64 else "more than 1"
        raise InputError(
            f"the sum diverges: the ratio of successive terms tends to {size} in size. "
            "Give it a finite upper bound, or change its term."
        )
    raise NotHypergeometric


def _integral(top: fmpq_poly, bottom: fmpq_poly) -> tuple[Polynomial, Polynomial]:
    """The same fraction with coprime integer coefficients."""
    p, q = top.numer() * bottom.denom(), bottom.numer() * top.denom()
    content = p.content().gcd(q.content())
    return as_polynomial(p // content), as_polynomial(q // content)


def _sum(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result:
    term, index, first, last = *args[:2], *(_plain_bound(evaluator, end, precision) for end in args[2:])
    assert isinstance(index, Symbol)
    if rewritten := rewrite_sum(term, index, first, last, precision):
        return rewritten
    from hpeval.analytic.summation.routes import other_sum

    start, stop = _range(first, last)
    rewrite = partial(rewrite_sum, precision=precision)
    result = other_sum(evaluator, term, index, start, stop, precision, rewrite)
    return result or add(*_terms(term, index.name, start, stop or 0))


def _product(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result:
    factor, index, first, last = *args[:2], *(_plain_bound(evaluator, end, precision) for end in args[2:])
    assert isinstance(index, Symbol)
    if rewritten := rewrite_product(factor, index, first, last, precision):
        return rewritten
    from hpeval.analytic.summation.routes import other_product

    start, stop = _range(first, last)
    result = other_product(evaluator, factor, index, start, stop, precision)
    return result or mul(*_terms(factor, index.name, start, stop or 0))


HANDLERS: dict[str, Handler] = {"sum": _sum, "product": _product}
