"""Changes of variable that give an integrand a differential equation. Each is an identity on every branch.

- u = tan(w T/2), on each half period: sines and cosines of multiples of w T become rational, and T an arctangent.
- u = exp(-w |T|): exponentials of multiples of w T become powers, and T a logarithm.
- u = log(a T + b): logarithms of powers of a T + b become linear, and those powers exponentials.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from itertools import pairwise

from flint import arb, fmpq, fmpq_poly

from hpeval.analytic.integrals.closure import VARIABLE, Module, NoEquation, as_rational, coefficients_of
from hpeval.analytic.integrals.constants import Constants
from hpeval.analytic.integrals.integrand import NOT_HOLOMORPHIC, Piece, T, definition, replaced, varies
from hpeval.bigint.arb import as_fraction
from hpeval.core.fields.field import RationalFunction
from hpeval.core.formulas.constants import Constant, plain
from hpeval.errors import UnsupportedError
from hpeval.syntax import INFINITY, PI, ZERO, Call, Expr, Mul, Number, Pow, add, call, mul, polynomial_tree
from hpeval.syntax.binders import is_infinite

MAX_HALF_PERIODS = 200

_HIGHEST_MULTIPLE = 60


def has_equation(constants: Constants, integrand: Expr) -> bool:
    """Whether it will have one on each of its pieces, if abs and the like have real arguments."""

    def smoothed(expr: Expr) -> Expr:
        expr = expr.map_children(smoothed) if varies(expr) else expr
        if isinstance(expr, Call) and expr.name in NOT_HOLOMORPHIC and varies(expr):
            return PI if expr.name in ("sign", "floor") else expr.args[0]
        return expr

    try:
        Module(constants).element(smoothed(integrand))
    except NoEquation:
        return False
    return True


def substituted(constants: Constants, piece: Piece) -> list[Piece] | None:
    """Pieces in a new variable that have equations, and whose integrals add up to this one's."""
    for change in (_by_tangent, _by_exponential, _by_logarithm):
        with suppress(UnsupportedError):
            for pieces in change(constants, piece):
                if all(has_equation(constants, new.integrand) for new in pieces):
                    return pieces
    return None


def in_slow_logarithm(constants: Constants, piece: Piece) -> list[Piece] | None:
    """In u = log(a T + b), if that is under a root or a logarithm, or divides. A series in 1/u is slow in T.

    But a wave on the way to infinity needs T itself.
    """
    with suppress(NoEquation):
        if any(is_infinite(end) for end, _ in piece.ends) and multiples_of(
            constants, piece.integrand, ("sin", "cos")
        ):
            return None
    for node in piece.integrand.walk():
        match node:
            case Pow(_, Number(times)) if times.q == 1 and times > 0:
                pass
            case Pow(inner, _) | Call("log", (inner,)) if any(map(_is_logarithm, inner.walk())):
                with suppress(UnsupportedError):
                    return next(_by_logarithm(constants, piece), None)
    return None


def _is_logarithm(node: Expr) -> bool:
    return isinstance(node, Call) and node.name == "log" and varies(node)


def written_out(expr: Expr, names: tuple[str, ...]) -> Expr:
    """With other functions in terms of these, where that is their definition."""

    def change(node: Expr) -> Expr | None:
        is_other = isinstance(node, Call) and node.name not in names
        if is_other and any(f"{name}(" in node.record.definition for name in names):
            assert isinstance(node, Call)
            return (other := definition(node)) and written_out(other, names)
        return None

    return replaced(expr, change)


def multiples_of(
    constants: Constants, expr: Expr, names: tuple[str, ...]
) -> tuple[Expr, dict[Expr, tuple[int, Expr]]]:
    """w > 0, and (m, b) for each of these calls whose argument is m w T + b with an integer m."""
    lines: dict[Expr, tuple[Constant, Constant]] = {}
    for node in expr.calls(*names):
        if varies(node) and (line := coefficients_of(constants, node.args[0], 1)):
            start, slope = line
            if constants.is_real(slope) and constants.sign(slope):
                lines[node] = slope, start
    if not lines:
        raise NoEquation
    unit = next(iter(lines.values()))[0]
    unit *= constants.sign(unit)
    ratios = {node: plain(slope / unit) for node, (slope, _) in lines.items()}
    if not all(isinstance(ratio, fmpq) for ratio in ratios.values()):
        raise NoEquation
    common = abs(reduce(fmpq.gcd, ratios.values()))
    if any(abs(ratio) > _HIGHEST_MULTIPLE * common for ratio in ratios.values()):
        raise NoEquation
    multiples = {node: (int(ratios[node] / common), constants.expr(lines[node][1])) for node in lines}
    return constants.expr(plain(unit * common)), multiples


def _cosine_and_sine(multiple: int) -> tuple[Expr, Expr]:
    """Of 2 m atan(T): the parts of (1 + i T)^(2 m)/(1 + T^2)^m."""
    real, imag, u = fmpq_poly([1]), fmpq_poly([]), fmpq_poly([0, 1 if multiple > 0 else -1])
    for _ in range(2 * abs(multiple)):
        real, imag = real - u * imag, imag + u * real
    cosine, sine = (polynomial_tree(part.coeffs(), T) for part in (real, imag))
    return cosine / (1 + T**2) ** abs(multiple), sine / (1 + T**2) ** abs(multiple)


def _by_tangent(constants: Constants, piece: Piece) -> Iterator[list[Piece]]:
    """w T + b = k pi + 2 atan(u), for -1 <= u <= 1. The phase b is one that all the waves share, or else 0."""
    if is_infinite(piece.lower) or is_infinite(piece.upper):
        return
    integrand = written_out(piece.integrand, ("sin", "cos"))
    unit, multiples = multiples_of(constants, integrand, ("sin", "cos"))
    phase, *others = {constants.simplified(start / multiple) for multiple, start in multiples.values()}
    phase = phase if not others and constants.is_real(phase) else ZERO
    angles = (constants.ball(unit * end + phase).real for end, _ in piece.ends)
    first, last = (as_fraction(angle / arb.pi()).floor() for angle in angles)
    if last - first > MAX_HALF_PERIODS:
        return
    pieces = []
    for k in range(int(first), int(last) + 2):
        left, right = (constants.simplified(((k + fmpq(side, 2)) * PI - phase) / unit) for side in (-1, 1))
        lower = piece.lower if constants.compare(piece.lower, left) > 0 else left
        upper = piece.upper if constants.compare(piece.upper, right) < 0 else right
        if constants.compare(lower, upper) >= 0:
            continue
        old = ((k * PI if k else 0) + 2 * call("atan", T) - phase) / unit

        def change(node: Expr, k: int = k, old: Expr = old) -> Expr | None:
            if node not in multiples:
                return old if node == T else None
            assert isinstance(node, Call)
            (multiple, start), (cosine, sine) = multiples[node], _cosine_and_sine(multiples[node][0])
            angle = start + multiple * (k * PI - phase) - (PI / 2 if node.name == "sin" else 0)
            weights = (constants.simplified(call(name, angle)) for name in ("cos", "sin"))
            return add(*(weight * part for weight, part in zip(weights, (cosine, -sine)) if weight != ZERO))

        halves = {end: constants.simplified((unit * end + phase - k * PI) / 2) for end in (lower, upper)}
        ends = {
            constants.simplified(call("sin", half) / call("cos", half)): end for end, half in halves.items()
        }
        pieces.append(piece.moved(old, replaced(integrand, change) * 2 / (unit * (1 + T**2)), ends))
    yield pieces


def _by_exponential(constants: Constants, piece: Piece) -> Iterator[list[Piece]]:
    """On each side of 0, so that infinity goes to u = 0."""
    integrand = written_out(piece.integrand, ("exp",))
    unit, multiples = multiples_of(constants, integrand, ("exp",))
    has_zero = constants.compare(piece.lower, ZERO) < 0 < constants.compare(piece.upper, ZERO)
    pieces = []
    for lower, upper in pairwise([piece.lower, *[ZERO] * has_zero, piece.upper]):
        side = 1 if constants.compare(upper, ZERO) <= 0 else -1
        old = side * call("log", T) / unit

        def change(node: Expr, side: int = side, old: Expr = old) -> Expr | None:
            if node not in multiples:
                return old if node == T else None
            return constants.simplified(call("exp", multiples[node][1])) * T ** (side * multiples[node][0])

        ends = {
            ZERO if is_infinite(end) else constants.simplified(call("exp", side * unit * end)): end
            for end in (lower, upper)[::side]
        }
        pieces.append(piece.moved(old, replaced(integrand, change) / (unit * T), ends))
    yield pieces


def _by_logarithm(constants: Constants, piece: Piece) -> Iterator[list[Piece]]:
    values = (
        as_rational(constants, *node.children) for node in piece.integrand.walk() if _is_logarithm(node)
    )
    for line in dict.fromkeys(factor for value in values if value for factor, _ in value.factor()[1]):
        if line.degree(T.name) != 1:
            continue
        start, slope = line.coefficients(T.name)
        if not constants.is_real(root := plain(-start / slope)):
            continue
        zero = constants.expr(root)
        side = 1 if constants.compare(zero, piece.lower) <= 0 else -1
        if side < 0 and constants.compare(zero, piece.upper) < 0:
            continue
        old = zero + side * call("exp", T)

        def image(end: Expr, zero: Expr = zero, side: int = side) -> Expr:
            if is_infinite(end) or constants.compare(end, zero) == 0:
                return INFINITY if is_infinite(end) else -INFINITY
            return constants.simplified(call("log", side * (end - zero)))

        integrand = _merged(
            constants, _in_logarithm(constants, piece.integrand, line / slope * side, old) * call("exp", T)
        )
        yield [piece.moved(old, integrand, {image(end): end for end in (piece.lower, piece.upper)[::side]})]


def _in_logarithm(constants: Constants, integrand: Expr, line: RationalFunction, old: Expr) -> Expr:
    """With exp(T) for the positive linear function."""

    def as_power(expr: Expr) -> tuple[Expr, int] | None:
        """(c, k), if the formula is c line^k."""
        if not (value := as_rational(constants, expr)):
            return None
        c = value / line ** (k := value.degree(T.name))
        return None if T.name in c.symbols() else (constants.expr(plain(c)), k)

    def change(node: Expr) -> Expr | None:
        match node:
            case Call("log", (z,)) if found := as_power(z):
                return constants.simplified(call("log", found[0])) + found[1] * T
            case Pow(base, exponent) if found := as_power(base):
                return constants.simplified(found[0] ** exponent) * call("exp", found[1] * exponent * T)
            case _ if found := as_power(node):
                return found[0] * call("exp", found[1] * T)
        return old if node == T else None

    return replaced(integrand, change)


def _merged(constants: Constants, product: Expr) -> Expr:
    """With the factors exp(k T) as one, since their balls would not cancel."""
    others, rate = [], VARIABLE * 0
    factors = [(product, 1)]
    for factor, times in factors:
        match factor:
            case Mul(parts):
                factors += [(part, times) for part in parts]
            case Pow(base, Number(power)) if power.q == 1:
                factors.append((base, times * int(power)))
            case Call("exp", (z,)) if (line := as_rational(constants, z)) is not None:
                rate += times * line
            case _:
                others.append(factor**times)
    return mul(*others, call("exp", constants.expr(rate)) if rate else 1)
