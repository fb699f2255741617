"""Decisions about scalars, and their principal logarithms, powers and conjugates, which rest on those.

A ball proves that a scalar is not zero. That it is zero is proven only by its form, or by exact algebra. Where neither
succeeds, the answer is the exception `Unknown`.
"""

from collections.abc import Iterator
from contextlib import suppress
from math import prod
from typing import Any

from flint import acb, ctx, fmpq, fmpq_poly

from hpeval.analytic.algebraic.numbers import ORIGIN, Algebraic, Gaussian
from hpeval.analytic.algebraic.recognition import as_point, root_near
from hpeval.analytic.scalars.forms import (
    DECISION_BITS,
    HALF_TURN,
    LONGEST_POWER,
    MINUS,
    NOUGHT,
    UNIT,
    Atom,
    Monomial,
    Scalar,
    Source,
    algebraic_root,
    total,
)
from hpeval.bigint.arb import arb_precision
from hpeval.core.errors import Undefined, Unknown, brief
from hpeval.core.fields.radicals import prime_factors
from hpeval.errors import HpevalError
from hpeval.syntax import IMAGINARY_UNIT, Symbol, call, polynomial_tree

_NEAR_BITS = 32


def _balls(value: Scalar) -> Iterator[acb]:
    """Ever narrower. A caller that works at a higher precision gets a last attempt at that."""
    yield from map(value.enclosure, DECISION_BITS)
    if ctx.prec > DECISION_BITS[-1]:
        yield value.ball


def is_zero(value: Scalar) -> bool:
    """A decision, or `Unknown`.

    >>> is_zero(logarithm(Scalar.of(12)) - logarithm(Scalar.of(2)) * 2 - logarithm(Scalar.of(3)))
    True
    """
    if value.rational is not None:
        return not value
    if not value.rough.contains(0):
        return False
    if (vanishes := value.known.get("vanishes")) is None:
        vanishes = value.rough.is_zero() or _vanishes(value) or _vanishes_when_closed(value)
        value.known["vanishes"] = vanishes
    if vanishes or not all(ball.contains(0) for ball in _balls(value)):
        return vanishes
    subject = "a constant of the expansion" if value.expr.has_call("limit") else brief(value)
    raise Unknown(
        f"{subject} is zero to about {DECISION_BITS[-1] * 3 // 10} digits, and hpeval cannot prove that it is "
        "exactly zero."
    )


def _vanishes(value: Scalar) -> bool:
    """Whether exact algebra shows that it is zero: each product of transcendental atoms has an algebraic factor."""
    parts: dict[Monomial, list[Any]] = {}
    for monomial, c in value.as_fraction()[0].terms.items():
        algebraic = frozenset(pair for pair in monomial if pair[0].is_algebraic)
        parts.setdefault(monomial - algebraic, []).append((algebraic, c))
    if all(as_point(Scalar(terms).expr) == ORIGIN for terms in parts.values()):
        return True
    from hpeval.core.formulas.constants import exact

    with suppress(HpevalError):
        return parts.keys() != {UNIT} and not exact(value.expr)
    return False


def _sources(value: Scalar) -> Iterator[Source]:
    for atom in value.atoms:
        yield from [atom.source] if atom.source else _sources(atom.inner)


def _vanishes_when_closed(value: Scalar) -> bool:
    closed = next((source.closed(value) for source in _sources(value) if source.closed), value)
    return closed is not value and _vanishes(closed)


def is_apart(value: Scalar) -> bool:
    """Whether it is proven not to be zero."""
    with suppress(Unknown):
        return not is_zero(value)
    return False


def may_be_nonzero(value: Scalar) -> bool:
    """False only if it is proven to be zero."""
    with suppress(Unknown):
        return not is_zero(value)
    return True


def is_real(value: Scalar) -> bool:
    """Whether that is proven."""
    if value.rough.imag.is_zero() or not value.rough.imag.contains(0):
        return bool(value.rough.imag.is_zero())
    with suppress(Unknown):
        return is_zero(value - conjugate(value))
    return False


def is_positive(value: Scalar) -> bool:
    """Whether that is proven."""
    return bool(value.rough.real > 0) and is_real(value)


def is_positive_ball(ball: acb) -> bool:
    """Whether the ball holds positive real numbers only."""
    return bool(ball.imag.is_zero() and ball.real > 0)


def is_off_cut(value: Scalar) -> bool:
    """Whether it is proven to be neither negative nor zero."""
    return bool(value.rough.real > 0 or not value.rough.imag.contains(0))


def real_sign(value: Scalar) -> int:
    """The sign of the real part: a decision, or `Unknown`."""
    if (number := value.rational) is not None:
        return int(number > 0) - int(number < 0)
    if value.rough.real.contains(0):
        if (is_imaginary := value.known.get("imaginary")) is None:
            is_imaginary = value.known["imaginary"] = _is_imaginary(value)
        if is_imaginary:
            return 0
    for ball in _balls(value):
        if not ball.real.contains(0):
            return 1 if ball.real > 0 else -1
    raise Unknown(f"the sign of the real part of {brief(value)} cannot be told.")


def _is_imaginary(value: Scalar) -> bool:
    """Whether that is proven. The test by exp shows it for the logarithm of a number of modulus 1."""
    terms = (Scalar([term]) for term in value.terms.items())
    rest = total(term for term in terms if not term.rough.real.is_zero())
    with suppress(Unknown):
        twice = rest + conjugate(rest)
        has_logarithm = any(atom.kind == "log" for atom in twice.atoms)
        return not may_be_nonzero(twice) or (has_logarithm and is_zero(twice.exp() - 1))
    return False


def compare_moduli(first: Scalar, second: Scalar) -> int:
    """The sign of |first| - |second|: a decision, or `Unknown`."""
    if first == second:
        return 0
    balls = first.rough, second.rough
    with arb_precision(DECISION_BITS[0]):
        gap = abs(balls[0]) - abs(balls[1])
    if not gap.contains(0):
        return 1 if gap > 0 else -1
    return real_sign(first * conjugate(first) - second * conjugate(second))


def logarithm(value: Scalar) -> Scalar:
    """The principal logarithm. Positive factors are taken apart."""
    if is_zero(value):
        raise Undefined("log(0) is undefined.")
    common, rest = value.split()
    ((monomial, content),) = common.terms.items()
    result = total(_log(Scalar.of(fmpq(prime))) * count for prime, count in prime_factors(content))
    for atom, exponent in monomial:
        if atom.kind == "exp" and is_real(atom.inner):
            result += atom.inner * exponent
        elif atom.kind != "exp" and is_positive_ball(atom.enclosure(DECISION_BITS[0])):
            result += _log(atom.inner if atom.kind == "base" else Scalar.power_of(atom)) * exponent
        else:
            rest *= Scalar.power_of(atom, exponent)
    if len(rest.terms) == 1 and rest.atoms <= {MINUS}:
        ((monomial, sign),) = rest.terms.items()
        turns = dict(monomial).get(MINUS, fmpq(0))
        return result + HALF_TURN * (turns if sign > 0 else turns - 1 if turns else 1)
    return result + (HALF_TURN + logarithm(-rest) if is_positive(-rest) else _log(rest))


def _log(value: Scalar) -> Scalar:
    return Scalar.power_of(Atom.of("log", value))


def principal_power(base: Scalar, exponent: Scalar) -> Scalar:
    """exp(exponent log(base)), with 0^0 = 1, and 0 for a power of 0 with a positive real part."""
    times = exponent.integer
    if times is not None and 0 <= times <= LONGEST_POWER:
        return base**times
    if is_zero(base):
        if real_sign(exponent) <= 0:
            raise Undefined("division by zero.")
        return NOUGHT
    return base**times if times and abs(times) <= LONGEST_POWER else (exponent * logarithm(base)).exp()


def conjugate(value: Scalar) -> Scalar:
    """The complex conjugate, or `Unknown`."""
    if (mirrored := value.known.get("conjugate")) is None:
        mirrored = value.known["conjugate"] = total(
            prod((_conjugate_power(*pair) for pair in monomial), start=Scalar.of(c))
            for monomial, c in value.terms.items()
        )
    return mirrored


def _conjugate_power(atom: Atom, exponent: fmpq) -> Scalar:
    if atom == MINUS:
        return Scalar.power_of(MINUS, -exponent)
    if atom.kind == "exp":
        return (conjugate(atom.inner) * exponent).exp()
    ball = atom.enclosure(DECISION_BITS[0])
    if is_positive_ball(ball) or (ball.imag.is_zero() and exponent.q == 1):
        return Scalar.power_of(atom, exponent)
    if atom.kind == "root" and _is_on_unit_circle(atom):
        mirrored = Scalar.power_of(atom, -1)
    elif atom.kind == "root" and (root := _conjugate_root(atom)):
        mirrored = root
    elif atom.kind == "base":
        mirrored = conjugate(atom.inner)
    elif atom.kind == "log" and is_off_cut(atom.inner):
        mirrored = logarithm(conjugate(atom.inner))
    else:
        raise Unknown(f"the real part of {brief(atom.expr)} is not known exactly.")
    if exponent.q != 1 and not is_off_cut(mirrored):
        raise Unknown(f"{brief(atom.expr)} may lie on the cut of a root.")
    return principal_power(mirrored, Scalar.of(exponent))


def _conjugate_root(atom: Atom) -> Scalar | None:
    """With -i for i, which may give another root, as it does for rootof(x^3 - 2, sqrt(-1)); or else by its digits."""
    root, x = as_point(atom.expr), Symbol("x")
    assert isinstance(root, Algebraic)
    wanted = root_near(fmpq_poly(list(root.polynomial)), lambda: root.ball().conjugate())
    near = Gaussian.near(atom.enclosure(DECISION_BITS[0]).conjugate(exact=True), -_NEAR_BITS)
    formulas = (
        atom.expr.substitute({"i": -IMAGINARY_UNIT}),
        call("rootof", polynomial_tree(root.polynomial, x), x, near.expr),
    )
    return next((algebraic_root(formula) for formula in formulas if as_point(formula) == wanted), None)


def _is_on_unit_circle(root: Atom) -> bool:
    """A reciprocal polynomial has the root 1/conj(z) with z. They are equal if no other root is near."""
    coefficients, ball = [*root.inner, -1], root.enclosure(DECISION_BITS[0])
    with arb_precision(DECISION_BITS[0]):
        both = ball.union(1 / ball.conjugate())
        boxes = fmpq_poly(coefficients).complex_roots() if coefficients == coefficients[::-1] else []
        return sum(box.overlaps(both) for box, _ in boxes) == 1 and ball.overlaps(1 / ball.conjugate())
