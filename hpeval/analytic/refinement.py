"""The one loop that raises the precision until an enclosure decides every digit.

A run at low precision shows the size of the value and the bits that cancellation loses, so that the full
run usually succeeds at once. If the ball then straddles a boundary between two numerals, an expansion of the
expression may show on which side the value lies. Failing that, the guard grows a fixed number of times, and further
for as long as that is cheap. After that the boundary is the answer, marked as such.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from math import log2
from time import monotonic, process_time
from typing import Any

from flint import fmpq
from gmpy2 import mpz

from hpeval.analytic.evaluator import Evaluator, NotWorthwhile
from hpeval.analytic.numerals import Format, Numeral, ball_numeral, rational_numeral, require_printable
from hpeval.bigint.ball import Ball, Enclosure, Indeterminate
from hpeval.bigint.flint import to_mpz
from hpeval.bigint.radix import fraction_digits_ahead
from hpeval.errors import ResourceError, UnsupportedError
from hpeval.splitting import arithmetic
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.syntax import Expr

Enclose = Callable[[Evaluator, int], Task[Any]]

GUARD_BITS = (64, 1024, 16384)
MAX_PRECISION = 2**42

_PROBE_BITS = 256
_DIRECT_BITS = 4096  # Below this, a probe saves nothing.
_MARGIN_BITS = 48
_MOST_STALLS = 4
_BLIND_BITS, _BLIND_SECONDS = (2**12, 2**22), 3  # When to give up on a divisor that may be zero.
_CHEAP_SECONDS, _LARGEST_GUARD = 1.5, 2**24  # For the guard's growth past GUARD_BITS.
_EXPANSION_SECONDS, _CANCELLED_BITS = 3, 2**13
_STAND_IN_GUARD = 32
_LONG_PADDING_BITS = 2**20
_PRODUCTS_PER_CONVERSION = 4


@dataclass(frozen=True)
class Digits:
    """The enclosure, and the numerals of its real part and, if it has one, its imaginary part."""

    enclosure: Enclosure
    numerals: tuple[Numeral, ...]

    @property
    def is_proven(self) -> bool:
        return all(numeral.within is None for numeral in self.numerals)


@dataclass
class _Expanded(Exception):
    """An expansion has given the digits, so the precision need rise no further."""

    digits: Digits


def _parts(value: Enclosure) -> tuple[Ball, ...]:
    return (value,) if isinstance(value, Ball) else (value.real, value.imag)


def _missing_bits(value: Enclosure, form: Format, guard: int) -> int:
    """The accuracy that the enclosure lacks for this guard."""

    def missing(part: Ball) -> int:
        spare = form.spare_bits(part)
        if form.significant and not part.sign and part.rad:
            # It may be zero: it must be small beside the other part, or beside 1.
            scale = max((other.magnitude for other in _parts(value) if other.sign), default=0)
            spare = scale - part.magnitude - form.bits
        return 0 if spare is None else guard - spare

    return max(map(missing, _parts(value)))


def _padding(value: Enclosure, form: Format) -> int:
    """The zero bits with which a very large exact value ends, such as 2^(10^9). Its precision does not show them."""
    bits = max((part.exp for part in _parts(value) if part.mid and not part.rad), default=0)
    return bits if bits > _LONG_PADDING_BITS and not form.significant else 0


def numerals(value: Enclosure, form: Format, guard: int, padding: int = 0) -> tuple[Numeral, ...] | None:
    """None if the digits are not decided, or if this task was not planned for the value's padding."""
    if _missing_bits(value, form, guard) > 0 or _padding(value, form) > padding:
        return None
    results = []
    for part in _parts(value):
        if (numeral := ball_numeral(part, form, accept_boundary=guard >= GUARD_BITS[-1])) is None:
            return None
        results.append(numeral)
    return tuple(results)


def conversion(enclosure: Task[Any], form: Format, guard: int = GUARD_BITS[0], padding: int = 0) -> Task[Any]:
    """A precision far past the digits is taken for the length of an integer part."""
    more = 0 if form.significant else max(enclosure.bits - form.bits - _CANCELLED_BITS, 0) + padding
    return Task(
        numerals,
        enclosure,
        form,
        guard,
        *[padding] * bool(padding),
        cost=_PRODUCTS_PER_CONVERSION * product_seconds(form.bits + more) * (form.base == 10),
        bits=8 * (form.digits + more / log2(form.base)),
        product_bits=2 * (form.bits + more),
        stage="conversion",
        ahead=(fraction_digits_ahead, form.digits - form.significant, form.base),
    )


def exact_tasks(value: fmpq, form: Format) -> tuple[Task[Ball], Task[Numeral]]:
    """The enclosure and the numeral of a rational number."""
    top, bottom = to_mpz(value.p), to_mpz(value.q)
    precision = first_precision(form) + top.bit_length()
    cost = _PRODUCTS_PER_CONVERSION * product_seconds(precision)
    return Task(_fraction, top, bottom, precision, cost=cost / 2, bits=precision), Task(
        rational_numeral, top, bottom, form, cost=cost, bits=2.5 * precision, stage="conversion"
    )


def _fraction(top: mpz, bottom: mpz, precision: int) -> Ball:
    return Ball(top) if bottom == 1 else Ball(top).div(Ball(bottom), precision)


def first_precision(form: Format) -> int:
    """The precision that serves when the value is near 1 and nothing cancels."""
    return form.bits + GUARD_BITS[0] + _MARGIN_BITS


def require_feasible(precision: int) -> None:
    if precision > MAX_PRECISION:
        raise UnsupportedError(
            "the working precision would pass the limit of the longest transform. "
            "Ask for fewer digits, or use --significant."
        )


def refine(
    evaluator: Evaluator,
    enclose: Enclose,
    form: Format,
    on_boundary: Callable[[], bool],
    expr: Expr | None = None,
) -> Digits | None:
    """Proven digits. `on_boundary` is asked once before the guard grows; if it says True, the result is None.

    `expr` is the value's expression, if it has one.
    """
    watched = _watching_cancellation(enclose, expr, form)
    try:
        precision = probed_precision(evaluator, watched, form)
        precision, value, digits = _at_guard(evaluator, watched, precision, form, GUARD_BITS[0])
    except _Expanded as shortcut:
        return shortcut.digits
    if digits or on_boundary():
        return digits
    digits, is_on_boundary = _by_expansion(evaluator, expr, form)
    elapsed, started = _stopwatch(evaluator), 0.0
    evaluator.sufficient = precision
    try:
        for guard in GUARD_BITS[1:]:
            if not digits:
                precision += _step(value, precision, form, _missing_bits(value, form, guard))
                started = elapsed()
                precision, value, digits = _at_guard(evaluator, enclose, precision, form, guard)
    except NotWorthwhile:
        found = (ball_numeral(part, form, accept_boundary=True) for part in _parts(value))
        results = tuple(filter(None, found))
        if len(results) < len(_parts(value)):
            raise
        return Digits(value, results)
    finally:
        evaluator.sufficient = None
    if not digits:
        raise _stalled()
    with suppress(UnsupportedError, ResourceError):  # Some functions have a limit to their precision.
        # Twice the guard takes up to about three times as long.
        while not (digits.is_proven or is_on_boundary) and guard < _LARGEST_GUARD:
            if elapsed() + 3 * (elapsed() - started) > _CHEAP_SECONDS:
                break
            started, precision, guard = elapsed(), precision + guard, 2 * guard
            precision, _, closer = _at_guard(evaluator, enclose, precision, form, guard)
            digits = closer or digits
    return digits


def _watching_cancellation(enclose: Enclose, expr: Expr | None, form: Format) -> Enclose:
    """`enclose`, but before cancellation first drives the precision far up, an expansion is tried."""

    def cancels(evaluator: Evaluator) -> bool:
        try:
            return _may_be_zero(evaluator.force(enclose(evaluator, _PROBE_BITS)))
        except Indeterminate:
            return True

    def watched(evaluator: Evaluator, precision: int) -> Task[Any]:
        nonlocal expr
        if expr is not None and precision > first_precision(form) + _CANCELLED_BITS:
            if cancels(evaluator) and (digits := _by_expansion(evaluator, expr, form)[0]):
                raise _Expanded(digits)
            expr = None
        return enclose(evaluator, precision)

    return watched


def _stopwatch(evaluator: Evaluator) -> Callable[[], float]:
    """The seconds from now on. Time that a busy machine gives to other processes is not counted."""
    clocks = (monotonic, process_time) if evaluator.runner.is_local else (monotonic,)
    starts = [clock() for clock in clocks]
    return lambda: min(clock() - start for clock, start in zip(clocks, starts))


def _at_guard(
    evaluator: Evaluator, enclose: Enclose, precision: int, form: Format, guard: int
) -> tuple[int, Enclosure, Digits | None]:
    """Raise the precision until the ball decides the digits, or is narrow enough for this guard and does not."""
    shortfalls: list[int] = []
    while True:
        precision, value, result = _attempt(evaluator, enclose, precision, form, guard)
        if result is not None:
            return precision, value, Digits(value, result)
        if (missing := _missing_bits(value, form, guard)) <= 0:
            return precision, value, None
        if not _is_wild(value) or missing < 3 * precision:
            shortfalls.append(missing)
        if len(shortfalls) > _MOST_STALLS and missing >= shortfalls[-_MOST_STALLS]:
            raise _stalled()
        # A second shortfall means that the loss grows with the precision.
        precision += _step(value, precision, form, missing * max(1, len(shortfalls)))


def _by_expansion(evaluator: Evaluator, expr: Expr | None, form: Format) -> tuple[Digits | None, bool]:
    """The digits if an expansion decides them, and whether it shows that the value is exactly on a boundary."""
    if expr is None:
        return None, False
    from hpeval.analytic.boundary.sides import sided_values

    elapsed = _stopwatch(evaluator)
    for sided in sided_values(evaluator, expr, form, is_late=lambda: elapsed() > _EXPANSION_SECONDS):
        if sided.offset is None:
            return None, True
        precision = first_precision(form) + (0 if form.significant else max(sided.enclosure.magnitude, 0))
        stand_in = arithmetic.add([sided.enclosure, sided.offset], precision)
        if result := evaluator.runner.run(conversion(stand_in, form, _STAND_IN_GUARD))[0]:
            return Digits(sided.enclosure, result), False
    return None, False


def probed_precision(evaluator: Evaluator, enclose: Enclose, form: Format) -> int:
    """The precision at which to try for all the digits."""
    if form.bits <= _DIRECT_BITS:
        return first_precision(form)
    precision = _PROBE_BITS
    while True:
        precision, value, _ = _attempt(evaluator, enclose, precision, form)
        if precision > form.bits or not _is_wild(value):
            break
        precision *= 4
    return precision + _step(value, precision, form, _missing_bits(value, form, GUARD_BITS[0]))


def integer_bits(evaluator: Evaluator, enclose: Enclose, form: Format) -> int:
    """The length of the integer part that will be printed, as far as one run at low precision shows it."""
    if form.significant:
        return 0
    try:
        parts = _parts(evaluator.force(enclose(evaluator, _PROBE_BITS)))
    except Indeterminate:
        return 0
    for part in parts:
        require_printable(part, form)
    return max([0, *(part.magnitude for part in parts if part.sign)])


def _may_be_zero(value: Enclosure) -> bool:
    return value.contains_zero and not value.is_zero


def _is_wild(value: Enclosure) -> bool:
    """Whether the ball shows nothing of the value. Its width may then overstate the loss by any amount."""
    return _may_be_zero(value) and value.magnitude > 0


def _step(value: Enclosure, precision: int, form: Format, missing: int) -> int:
    for part in _parts(value):
        require_printable(part, form)
    step = max(missing, 0) + _MARGIN_BITS
    return min(step, 3 * precision) if _is_wild(value) else step


def _stalled() -> UnsupportedError:
    return UnsupportedError(
        "more precision does not narrow the value down. An argument may lie exactly on a branch cut or a "
        "singular point; write it in a simpler form."
    )


def _attempt(
    evaluator: Evaluator, enclose: Enclose, precision: int, form: Format, guard: int | None = None
) -> tuple[int, Enclosure, tuple[Numeral, ...] | None]:
    """Run at the first precision from this one on where every operation is defined; with a guard, convert too."""
    started = monotonic()

    def may_go_on() -> bool:
        is_slow = precision > _BLIND_BITS[0] and monotonic() - started > _BLIND_SECONDS
        return not is_slow and precision <= _BLIND_BITS[1]

    while True:
        require_feasible(precision)
        evaluator.known.clear()
        try:
            task = enclose(evaluator, precision)
            roots = [task] if guard is None else [task, conversion(task, form, guard)]
            value, *result = evaluator.runner.run(*roots, known=evaluator.known)
            if guard is not None and (padding := _padding(value, form)):
                for part in _parts(value):
                    require_printable(part, form)
                padded = conversion(task, form, guard, padding)
                result = [*evaluator.runner.run(padded, known={task.key: value})]
            # Zero has no significant digits, so it is the answer only when a longer search finds nothing else.
            if not (form.significant and guard == GUARD_BITS[-1] and _may_be_zero(value) and may_go_on()):
                return precision, value, next(iter(result), None)
        except Indeterminate as reason:
            if not may_go_on():
                raise UnsupportedError(
                    f"{reason}, even at {precision * 3 // 10:,} digits. If it is exactly so, write that "
                    "number; otherwise write the expression so that less cancels."
                ) from None
        precision *= 3
