"""Tricomi's U and the Coulomb wave functions.

U is its asymptotic series at a large argument. Elsewhere it is a sum of two 1F1, or at an integer b the solution
with a logarithm (DLMF 13.2.9). With sigma = (loggamma(1 + l + i eta) - loggamma(1 + l - i eta))/(2i),

    G +- i F = exp(+-i (z + sigma - pi (l + 1/2)) + pi eta/2) (2z)^(l + 1) U(l + 1 +- i eta, 2l + 2, -+2iz).

The upper sign holds for -pi/2 < arg z <= pi, and the lower for -pi < arg z <= pi/2.
"""

from hpeval.analytic.algebraic.recognition import simplified
from hpeval.analytic.elementary.arguments import rough_value
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.exact import natural
from hpeval.analytic.handlers import Result, by_formula
from hpeval.analytic.special.arguments import are_real, filled, imaginary_sign, real, real_where_known
from hpeval.analytic.special.asymptotic import large_u
from hpeval.analytic.special.tabulated import tabulated
from hpeval.errors import InputError
from hpeval.syntax import IMAGINARY_UNIT, ZERO, Expr, call

# The free coefficients at 0, for b = 1 and for an integer b > 1.
_LOGARITHMIC = (
    (("0", 1, "-1/gamma(a)"), ("0", 0, "-(digamma(a) + 2*euler)/gamma(a)")),
    (
        ("1 - b", 0, "(b - 2)!/gamma(a)"),
        (
            "0",
            0,
            "(-1)^b*(digamma(a) + 2*euler - harmonic(b - 1))*pochhammer(a - b + 1, b - 1)/((b - 1)!*gamma(a))",
        ),
    ),
)
_IRREGULAR_AT_ZERO = "exp((pi*eta - loggamma(1 + i*eta) - loggamma(1 - i*eta))/2)"  # For l = 0.
_OUTGOING = (
    "exp(s*(i*(z - pi*(l + 1/2)) + (loggamma(1 + l + i*eta) - loggamma(1 + l - i*eta))/2) + pi*eta/2)"
    "*(2*z)^(l + 1)*hyperu(l + 1 + s*i*eta, 2*l + 2, -2*s*i*z)"
)


def hyperu(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result:
    a, b, z = map(simplified, args)
    record = (expr := call("hyperu", a, b, z)).record
    if z == ZERO and natural(-a) is None:
        if rough_value(evaluator, 1 - b, precision).real.sign <= 0:
            raise InputError(f"{expr} is infinite or undefined.")
        return filled("gamma(1 - b)/gamma(a - b + 1)", a=a, b=b)
    if ending := by_formula(expr):
        return ending
    if (gap := natural(simplified(b - a - 1))) is not None:
        return z ** (1 - b) * call("hyperu", -gap, simplified(2 - b), z)
    if large := large_u(evaluator, a, b, z, precision):
        return real_where_known(evaluator, expr, large / z**a, precision)
    if (order := evaluator.integer(b)) is None:
        return filled(record.expansions[0], a=a, b=b, z=z)
    if order < 1:
        return filled("z^(1 - b)*hyperu(a - b + 1, 2 - b, z)", a=a, b=b, z=z)
    assert record.equation
    equation = record.equation._replace(local=_LOGARITHMIC[order > 1])
    return tabulated(evaluator, equation, {"a": a, "b": b}, (ZERO, z), precision)


def _is_physical(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> bool:
    """Whether the wave functions are real. With eta = 0 and l < -1, both loggamma are on their cut."""
    _, eta, z = args
    signs = (rough_value(evaluator, x, precision).real.sign for x in (z, eta, args[0] + 1))
    is_right, is_charged, is_regular = next(signs) > 0, next(signs) != 0, next(signs) > 0
    return are_real(evaluator, args, precision) and is_right and (is_charged or is_regular)


def coulombf(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Expr:
    record = call("coulombf", *args).record
    value = filled(record.definition, **dict(zip(record.parameters, args)))
    return real(value, _is_physical(evaluator, args, precision))


def coulombg(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Expr:
    order, eta, z = map(simplified, args)
    if z == ZERO:
        if order == ZERO:
            return real(filled(_IRREGULAR_AT_ZERO, eta=eta), are_real(evaluator, [eta], precision))
        raise InputError(f"coulombg({order}, {eta}, 0) is infinite or undefined.")
    is_right = rough_value(evaluator, z, precision).real.sign > 0
    sign = 1 if is_right else imaginary_sign(evaluator, z, precision) or 1
    wave = filled(_OUTGOING, l=order, eta=eta, z=z, s=sign)
    if _is_physical(evaluator, args, precision):
        return real(wave)
    return wave - sign * IMAGINARY_UNIT * call("coulombf", order, eta, z)
