"""Airy's and Scorer's functions at large arguments, and the derivatives and integrals of Airy's.

There Ai and Bi are Bessel functions of the orders +-1/3, and their derivatives of the orders +-2/3. Near the
negative axis, with Lommel's S in the scaled form T(a, b) at 2/3 (-z)^(3/2),

    Hi(z) = -T(1/3, 2/3)/(pi z),   Hi'(z) = T(2/3, 4/3)/(pi z^2).

Elsewhere, with w = exp(+-2 pi i/3) (DLMF),

    Hi(z) = w Hi(w z) + 2 exp(-+pi i/6) Ai(z/w),   Gi(z) = -w Hi(w z) +- i Ai(z).

The first integral of f = Ai or Bi is pi (f Hi' - f' Hi) plus a constant (DLMF). Its k-th derivatives satisfy

    f[k + 2] = z f[k] + k f[k - 1] + f(0) z^(-k - 2)/gamma(-k - 1) + f'(0) z^(-k - 1)/gamma(-k).
"""

from functools import partial
from math import factorial

from flint import fmpq, fmpq_poly

from hpeval.analytic.algebraic.recognition import simplified
from hpeval.analytic.elementary.arguments import rough_value
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.special.arguments import are_real, filled, real
from hpeval.analytic.special.asymptotic import large_lommel
from hpeval.analytic.special.bessel import as_airy
from hpeval.errors import InputError, UnsupportedError
from hpeval.functions.airy import AT_ZERO
from hpeval.syntax import IMAGINARY_UNIT as I
from hpeval.syntax import INFINITY, PI, ZERO, Expr, add, call, formula, polynomial_tree

MAX_ORDER = 2000

_FAR_INTEGRALS = {("ai", 1): "1/3", ("ai", -1): "-2/3", ("bi", -1): "0"}  # From 0 to oo or -oo.


def _is_large(evaluator: Evaluator, z: Expr, precision: int) -> bool:
    return z != ZERO and rough_value(evaluator, z, precision).magnitude * 3 >= 2 * precision.bit_length() + 3


def _by_bessel(
    short: str, order: int, evaluator: Evaluator, args: tuple[Expr, ...], precision: int
) -> Expr | None:
    """The function or its first derivative."""
    if not _is_large(evaluator, args[0], precision):
        return None
    return as_airy(short, order, args[0], is_left=rough_value(evaluator, args[0], precision).real.mid < 0)


def _scorer(
    short: str, order: int, evaluator: Evaluator, args: tuple[Expr, ...], precision: int
) -> Expr | None:
    """The function or its first derivative."""
    if not _is_large(evaluator, z := simplified(args[0]), precision):
        return None
    side = -1 if rough_value(evaluator, z, precision).imag.mid < 0 else 1
    w = (side * I * call("sqrt", 3) - 1) / 2
    is_left = rough_value(evaluator, z * (2 - side * I), precision).real.mid < 0  # Within 64 degrees of -oo.
    turned, a, b = -z if is_left else -w * z, fmpq(1 + order, 3), fmpq(2 + 2 * order, 3)
    series = large_lommel(evaluator, a, b, 9 / z**3, 2 * turned * call("sqrt", turned) / 3, precision)
    if series is None:
        return None
    algebraic = series / (PI * (-z) ** (1 + order))
    ai, bi = (partial(call, name) for name in (("dai", "dbi") if order else ("airyai", "airybi")))
    if is_left:
        value = algebraic if short == "hi" else bi(z) - algebraic
    elif short == "gi":
        value = side * I * ai(z) - algebraic
    else:
        value = algebraic + (call("sqrt", 3) - side * I) * ai(z / w) / w**order
    return real(value, are_real(evaluator, [z], precision))


def _weights(k: int) -> list[fmpq_poly]:
    """Those of f[-1], f[0], f[1], f(0) and f'(0) in f[k]."""
    z = fmpq_poly([0, 1])

    def power(n: int) -> fmpq_poly:
        return z**n / factorial(n) if n >= 0 else 0 * z

    low, middle, high = ([fmpq_poly([int(i == j)]) for i in range(5)] for j in range(3))
    for n in range(k - 1):
        low, middle, high = middle, high, [z * y + n * x for x, y in zip(low, middle)]
    for n in range(-1, k, -1):
        side = [0 * z] * 3 + [power(-n - 2), power(-n - 1)]
        low, middle, high = [(top - z * x - c) / n for top, x, c in zip(high, low, side)], low, middle
    return high if k > 0 else low if k < 0 else middle


def _at_infinity(short: str, k: Expr, z: Expr, order: int | None) -> Expr:
    side = 1 if z == INFINITY else -1
    if order == -1 and (text := _FAR_INTEGRALS.get((short, side))):
        return formula(text)
    if order == 0 or (order is not None and order > 0 and (short, side) == ("ai", 1)):
        return call(f"airy{short}", z)
    if (short, side, order) == ("bi", -1, -2):
        return formula(AT_ZERO["airybi"][1])
    raise InputError(f"hpeval knows no finite limit of airy{short}(z, {k}) at {z}.")


def _derivative(short: str, evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Expr | None:
    if len(args) == 1:
        return _by_bessel(short, 1, evaluator, args, precision)
    name, k = f"airy{short}", evaluator.integer(args[0])
    if args[1] in (INFINITY, -INFINITY):
        return _at_infinity(short, args[0], args[1], k)
    z = simplified(args[1])
    if k is None or (k < 0 and not _is_large(evaluator, z, precision)):
        return None
    if abs(k) > MAX_ORDER:
        if z != ZERO and not _is_large(evaluator, z, precision):
            return None
        raise UnsupportedError(
            f"the order of a derivative of {name} is past the limit of {MAX_ORDER:,} here."
        )
    f, slope = call(name, z), call(f"d{short}", z)
    integral = ZERO
    if k < 0:  # By the Scorer function that is small there, so that nothing cancels.
        side = 1 if rough_value(evaluator, z, precision).real.mid > 0 else -1
        text = (
            "pi*(g*scorergi(z) - f*scorergiprime(z))"
            if side > 0
            else "pi*(f*scorerhiprime(z) - g*scorerhi(z))"
        )
        integral = filled(text, f=f, g=slope, z=z) + formula(_FAR_INTEGRALS.get((short, side), "0"))
    members = integral, f, slope, *map(formula, AT_ZERO[name])
    polynomials = (polynomial_tree(p.coeffs(), z) for p in _weights(k))
    return add(*(p * member for p, member in zip(polynomials, members)))


airyai, airybi = partial(_by_bessel, "ai", 0), partial(_by_bessel, "bi", 0)
dai, dbi = partial(_derivative, "ai"), partial(_derivative, "bi")
scorergi, scorerhi = partial(_scorer, "gi", 0), partial(_scorer, "hi", 0)
scorergiprime, scorerhiprime = partial(_scorer, "gi", 1), partial(_scorer, "hi", 1)
