"""Incomplete elliptic integrals on the engine.

Legendre's forms lose the multiples of pi in their amplitude, and then follow their equations in its sine. Carlson's
forms, for arguments in the right half plane, are integrals of the same kind after t = z (1/v^2 - 1):

    RF(x, y, z) = z^(-1/2) * integral of 1/r,   RJ(x, y, z, p) = z^(-3/2) * integral of 3 v^2/((1 - c v^2) r),

from v = 0 to 1, where r^2 = (1 - a v^2)(1 - b v^2), and a, b, c are 1 - x/z, 1 - y/z, 1 - p/z. The time is nearly
linear if the parameters are Gaussian rationals. For others, and on the cuts, Carlson's duplication in Arb is faster.
"""

from collections.abc import Sequence
from functools import partial

from flint import arb, fmpq

from hpeval.analytic.algebraic.numbers import Gaussian
from hpeval.analytic.algebraic.recognition import as_point, simplified
from hpeval.analytic.elementary.arguments import rational_multiple, rough_value
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.handlers import Result
from hpeval.analytic.special.arguments import are_real, real
from hpeval.analytic.special.tabulated import tabulated
from hpeval.bigint.arb import arb_precision, to_acb
from hpeval.bigint.ball import Indeterminate
from hpeval.errors import InputError
from hpeval.functions.record import Equation
from hpeval.splitting import arithmetic
from hpeval.syntax import ONE, PI, ZERO, Add, Call, Expr, add, call, instance
from hpeval.syntax.binders import is_infinite
from hpeval.syntax.reductions import BY_SINE

Arguments = tuple[Expr, ...]

_SQUARE, _SLOPE = "(1 - a*z^2)*(1 - b*z^2)", "z*(2*a*b*z^2 - a - b)"  # r^2, and r r'.
_FIRST_KIND = Equation(("0", _SLOPE, _SQUARE), ("0", "1"))
_THIRD_KIND = Equation(
    ("0", f"z*{_SLOPE}*(1 - c*z^2) - 2*{_SQUARE}", f"z*{_SQUARE}*(1 - c*z^2)"), local=(("3", 0, "1"),)
)


def _are_gaussian(args: Sequence[Expr]) -> bool:
    return all(isinstance(as_point(argument), Gaussian) for argument in args)


def _is_off_cut(evaluator: Evaluator, z: Expr, precision: int) -> bool:
    """Whether it is proven to be neither 0 nor negative."""
    rough = rough_value(evaluator, simplified(z), precision)
    return bool(rough.real.sign > 0 or rough.imag.sign)


def _by_amplitude(name: str, evaluator: Evaluator, args: Arguments, precision: int) -> Result | None:
    """f(phi + k pi) = f(phi) + 2 k f(pi/2)."""
    if any(map(is_infinite, args)):
        return _third_kind_at_infinity(evaluator, args, precision) if name == "ellippi" else None
    if (name, len(args)) not in BY_SINE:
        return _complete_third_kind(evaluator, *args)
    *characteristic, phi, m = args
    complete = call("ellipk" if name == "ellipf" else name, *characteristic, m)
    turns = fmpq(0) if evaluator.exact(phi) == 0 else rational_multiple(evaluator, phi, PI)
    if turns is not None and (2 * turns).q == 1:
        return 2 * turns * complete if turns else ZERO
    if evaluator.exact(m) == 0 and not characteristic:
        return phi
    if (halves := _halves_on_border(evaluator, phi, precision)) is not None:
        sign = 1 if halves > 0 else -1
        rest = _on_border(evaluator, BY_SINE[name, len(args)], (*characteristic, m), sign * phi, precision)
        return sign * rest + (halves - sign) * complete if halves != sign else sign * rest
    bits = 128 + max(rough_value(evaluator, phi, precision).magnitude, 0)
    angle = evaluator.value(phi, bits)
    with arb_precision(bits):
        k = (to_acb(angle).real / arb.pi() + fmpq(1, 2)).floor().unique_fmpz()
    if k is None:
        return None
    rest = (-1) ** (k % 2) * call(BY_SINE[name, len(args)], *characteristic, m, call("sin", phi))
    return rest + 2 * k * complete if k else rest


def _third_kind_at_infinity(evaluator: Evaluator, args: Arguments, precision: int) -> Expr | None:
    """As n or m grows it tends to 0, unless the other factors of the integrand make it diverge."""
    if len(args) == 3 and is_infinite(args[1]):
        return None
    rough_value(evaluator, call("ellippi", *(ZERO if is_infinite(x) else x for x in args)), precision)
    return ZERO


def _halves_on_border(evaluator: Evaluator, phi: Expr, precision: int) -> int | None:
    """The odd k, if phi is written as k pi/2 plus an imaginary number."""
    for term in phi.terms if isinstance(phi, Add) else ():
        if (turns := rational_multiple(evaluator, term, PI)) is not None and turns.q == 2:
            rest = rough_value(
                evaluator, add(*(other for other in phi.children if other is not term)), precision
            )
            return int(turns.p) if rest.real.is_zero and rest.imag.sign else None
    return None


def _on_border(evaluator: Evaluator, name: str, parameters: Arguments, phi: Expr, precision: int) -> Expr:
    """The limit from the left at pi/2 + i Im(phi). Its sine is on the cut from 1, whose values are those below it."""
    sine = call("cosh", call("im", phi))
    if rough_value(evaluator, phi, precision).imag.sign < 0:
        return call(name, *parameters, sine)
    return call("conj", call(name, *(call("conj", x) for x in parameters), sine))


def _complete_third_kind(evaluator: Evaluator, n: Expr, m: Expr) -> Expr | None:
    if 1 in (evaluator.exact(n), evaluator.exact(m)):
        raise InputError(f"ellippi({n}, {m}) is infinite.")
    return call("ellipk", m) if evaluator.exact(n) == 0 else None


def _by_sine(name: str, evaluator: Evaluator, args: Arguments, precision: int) -> Result | None:
    expr = Call(name, tuple(map(simplified, args)))
    record, (*parameters, z) = expr.record, expr.args
    if (point := evaluator.integer(z)) is not None and (text := record.value(point)):
        return instance(text, expr)
    factors = (1 - c * z**2 for c in (ONE, *parameters))
    if not (_are_gaussian(parameters) and all(_is_off_cut(evaluator, x, precision) for x in factors)):
        return None
    assert record.equation is not None
    values, is_real = dict(zip(record.parameters, parameters)), are_real(evaluator, expr.args, precision)
    return tabulated(evaluator, record.equation, values, (ZERO, z), precision, is_real)


ellipf, ellipe, ellippi = (partial(_by_amplitude, name) for name, _ in BY_SINE)
ellipf_sine, ellipe_sine, ellippi_sine = (partial(_by_sine, name) for name in BY_SINE.values())


def _zeros(evaluator: Evaluator, args: Arguments) -> int:
    return sum(evaluator.exact(argument) == 0 for argument in args)


def _carlson(name: str, evaluator: Evaluator, args: Arguments, precision: int) -> Result | None:
    expr = Call(name, args)
    if _zeros(evaluator, args[:3]) > 1 or (name != "elliprf" and _zeros(evaluator, args[-1:])):
        raise InputError(f"{expr} is infinite.")
    if any(map(is_infinite, args)):
        return ZERO
    x, y, z = (
        sorted(args[:3], key=lambda argument: evaluator.exact(argument) != 0) if name != "elliprd" else args
    )
    pole = args[-1] if name == "elliprj" else z
    if x == y == z == pole:
        return z ** fmpq(-1 if name == "elliprf" else -3, 2)
    roughs = [rough_value(evaluator, argument, precision) for argument in args]
    if not (_are_gaussian(args) and all(rough.is_zero or rough.real.sign > 0 for rough in roughs)):
        return None
    parameters = {letter: simplified(1 - argument / z) for letter, argument in zip("abc", (x, y, pole))}
    equation, halves = (_FIRST_KIND, -1) if name == "elliprf" else (_THIRD_KIND, -3)
    is_real = are_real(evaluator, args, precision)
    integral = tabulated(evaluator, equation, parameters, (ZERO, ONE), precision, is_real)
    return arithmetic.multiply(integral, evaluator.enclose(z ** fmpq(halves, 2), precision), precision)


elliprf, elliprd, elliprj = (partial(_carlson, name) for name in ("elliprf", "elliprd", "elliprj"))


def elliprg(evaluator: Evaluator, args: Arguments, precision: int) -> Expr:
    """It is symmetric, and its definition needs a last argument that is not zero."""
    x, y, z = sorted(args, key=lambda argument: evaluator.exact(argument) != 0)
    if _zeros(evaluator, args) > 1:
        return call("sqrt", z) / 2
    expr = call("elliprg", x, y, z)
    return call("sqrt", z) if x == y == z else instance(expr.record.definition, expr)


def elliprc(evaluator: Evaluator, args: Arguments, precision: int) -> Expr | None:
    """An arctangent, in the right half plane."""
    x, y = args
    if _zeros(evaluator, (y,)):
        raise InputError(f"elliprc({x}, {y}) is infinite.")
    if any(map(is_infinite, args)):
        return ZERO
    first, second = (rough_value(evaluator, argument, precision) for argument in args)
    if first.is_zero:  # As in mpmath, this is no principal value.
        return PI / 2 / call("sqrt", y)
    if second.imag.is_zero and second.real.sign < 0:
        if first.contains_zero:
            raise Indeterminate("the first argument of elliprc cannot be told from 0")
        return call("sqrt", x / (x - y)) * call("elliprc", x - y, -y)
    if x == y:
        return 1 / call("sqrt", y)
    if second.real.sign <= 0 or first.real.sign <= 0:
        return None
    root = call("sqrt", y / x - 1)
    return real(call("atan", root) / (root * call("sqrt", x)), are_real(evaluator, args, precision))
