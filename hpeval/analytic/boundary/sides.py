"""Which side of a boundary b a value x lies on, and a stand-in for x that a ball can convert.

Let u be the unit of the last digit. If the expansion of x - b proves that 0 < s (x - b) < u/1000 for a sign s, then
x and x + s u/2^24 lie between the same two boundaries, and so have the same digits.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import log2
from typing import Any

from flint import arb, fmpq
from gmpy2 import mpz, remove

from hpeval.analytic.boundary.elementary import TooCostly
from hpeval.analytic.boundary.expander import Expander
from hpeval.analytic.boundary.expansion import Expansion
from hpeval.analytic.boundary.monomials import BITS, Term
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.numerals import MAX_DIGITS, Format
from hpeval.bigint.arb import arb_precision, to_arb
from hpeval.bigint.ball import ZERO, Ball, ComplexBall, Enclosure, Indeterminate
from hpeval.errors import InputError, UnsupportedError
from hpeval.splitting import arithmetic
from hpeval.syntax import Expr, as_expr

_ATTEMPTS = ((3, False), (3, True), (8, False), (20, False))  # The order of the series, and whether to group.
_GUARD_BITS = 160
_STAND_IN_BITS = 24
_LONGEST_BOUNDARY = 20_000  # In digits, without the zeros that follow.


@dataclass(frozen=True)
class Sided:
    """The value lies in `enclosure`, and has the digits of the value plus `offset`.

    If `offset` is None, the value is exactly on a boundary.
    """

    enclosure: Enclosure
    offset: Enclosure | None


def sided_values(
    evaluator: Evaluator, expr: Expr, form: Format, is_late: Callable[[], bool]
) -> Iterator[Sided]:
    """What ever longer expansions show."""
    for order, is_grouping in _ATTEMPTS:
        expander = Expander(evaluator, form.bits + 2 * _GUARD_BITS, order, is_grouping, is_late)
        try:
            yield _sided(expander, expander.expand(expr), form)
        except (Indeterminate, InputError, UnsupportedError):
            continue
        except (TooCostly, RecursionError):
            return


def _sided(expander: Expander, x: Expansion, form: Format) -> Sided:
    parts = (x.real,) if x.is_real else (x.real, x.imag)
    balls = [_enclosure(expander.evaluator, part, form) for part in parts]
    offsets, are_exact = zip(*(_offset(expander, *pair, form) for pair in zip(parts, balls)))
    is_off_boundary = any(not (offset.is_zero or is_exact) for offset, is_exact in zip(offsets, are_exact))
    is_on_boundary = x.is_zero or (any(are_exact) and not is_off_boundary)
    return Sided(_joined(balls), None if is_on_boundary else _joined(offsets))


def _joined(parts: Any) -> Enclosure:
    return parts[0] if len(parts) == 1 else ComplexBall(*parts)


def _bits(term: Term) -> int:
    """About log2 of the modulus, if that is of a size that a ball can have."""
    with arb_precision(BITS):
        size = term.log() / arb(2).log()
        if not abs(size) < arb(2) ** (BITS // 2):
            raise Indeterminate("a term is too large or too small for a ball")
        return int(size.upper().ceil().unique_fmpz())


def _enclosure(evaluator: Evaluator, x: Expansion, form: Format) -> Ball:
    """Of a real x. Each term is computed only to the precision that it contributes."""
    if x.is_zero:
        return ZERO
    last = (_bits(x.lead()) if form.significant else 0) - form.bits - _GUARD_BITS
    with arb_precision(BITS):
        level = last * arb(2).log()
        large = [term for term in x.terms if not term.log() < level - 8]
    rest = Expansion(tuple(term for term in x.terms if term not in large), x.errors)
    if not rest.is_below(level):
        raise Indeterminate("an expansion is too short for the digits")
    precisions = [max(_bits(term) - last, 0) + BITS for term in large]
    if max(precisions, default=0) > 4 * MAX_DIGITS:
        raise Indeterminate("a term is too long")
    tasks = [evaluator.enclose(term.expr, precision) for term, precision in zip(large, precisions)]
    error = ZERO if rest.is_zero else Ball(mpz(0), mpz(1), last)
    return evaluator.force(arithmetic.add([*tasks, error], max(precisions, default=BITS))).real


def _offset(expander: Expander, x: Expansion, ball: Ball, form: Format) -> tuple[Ball, bool]:
    """What to add to a real x, and whether x is exactly the boundary."""
    if not ball.sign:
        return ZERO, False
    count, place, last = _nearest_boundary(ball, form)
    gap = x - expander.expand(as_expr(count) * as_expr(form.base) ** place)
    with arb_precision(BITS):
        log_unit = last * arb(form.base).log()
        # Just below a power of the base, significant digits have a smaller unit.
        is_near = count != 0 and gap.is_below(log_unit - arb(1000 * form.base).log())
        bits = int((log_unit / arb(2).log()).lower().floor().unique_fmpz())
    side = (ball.sign if gap.is_zero else gap.sign) if is_near else 0
    return Ball.of(side).shifted(bits - _STAND_IN_BITS), gap.is_zero


def _nearest_boundary(ball: Ball, form: Format) -> tuple[int, int, int]:
    """n, j and k, where n * base^j is a boundary near the ball, and base^k is the unit of the last digit there."""
    length = min(form.digits + (0 if form.significant else max(ball.magnitude, 0) + 1), _LONGEST_BOUNDARY)
    precision = int(length * log2(form.base)) + 2 * BITS
    with arb_precision(precision):
        x, base = to_arb(ball.rounded(precision)), arb(form.base)
        top = int((abs(x).upper().log() / base.log()).upper().floor().unique_fmpz())
        last = top + 1 - form.digits if form.significant else -form.digits
        place = max(last, top + 1 - length)
        count = (x.mid() / base**place + fmpq(1, 2)).mid().floor().unique_fmpz()
    stripped, zeros = remove(mpz(int(count)), form.base)
    return int(stripped), place + zeros, last
