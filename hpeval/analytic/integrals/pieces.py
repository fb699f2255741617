"""Split a range until the integrand is analytic inside each piece.

The solution of an equation is the analytic continuation, and the typed integrand follows the principal branches. They
agree between the places where some operation meets a singular point or crosses a cut. Operations are taken from the
innermost out, so that each has an analytic argument. On a piece, abs(g) then becomes g or -g, and floor(g) a number.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

from flint import fmpq

from hpeval.analytic.integrals.constants import Constants
from hpeval.analytic.integrals.crossings import MAX_PLACES, Crossings, sample, too_many
from hpeval.analytic.integrals.enclosure import on_balls
from hpeval.analytic.integrals.integrand import NOT_HOLOMORPHIC, Piece, replaced, varies, varying_cuts
from hpeval.bigint.arb import as_fraction, span
from hpeval.errors import UnsupportedError
from hpeval.functions.record import LINE, POLE, Cut
from hpeval.syntax import IMAGINARY_UNIT, PI, ZERO, Add, Call, Expr, Mul, Pow, as_expr, call
from hpeval.syntax.binders import is_infinite

_COVER = 16
_LINEAR: dict[str, Callable[[Expr, Expr], Expr]] = {
    "conj": lambda z, conjugate: conjugate,
    "re": lambda z, conjugate: (z + conjugate) / 2,
    "im": lambda z, conjugate: (conjugate - z) * IMAGINARY_UNIT / 2,
}


def _operations(expr: Expr) -> Iterator[Expr]:
    """The varying powers and calls, the inner ones first."""
    if varies(expr):
        if expr.bound_parts:
            raise UnsupportedError("the singular points of an inner integral are not known.")
        for child in expr.children:
            yield from _operations(child)
        if isinstance(expr, Call | Pow):
            yield expr


def split(constants: Constants, whole: Piece) -> tuple[list[Piece], list[Piece]]:
    """The pieces, and the gaps between them: very short ranges about places that are not known exactly."""
    pieces, gaps = [], []
    stack: list[tuple[Piece, frozenset]] = [(whole, frozenset())]
    while stack:
        piece, settled = stack.pop()
        node = next((node for node in _operations(piece.integrand) if node not in settled), None)
        if node is None:
            is_real = any(
                sample(constants, each.integrand, piece.lower, piece.upper).imag.is_zero()
                for each in (piece, whole)
            )
            pieces.append(replace(piece, is_real=is_real))
        elif pair := next((pair for pair in _cuts(constants, piece, node) if pair not in settled), None):
            places = Crossings(constants, piece.lower, piece.upper).of(*pair)
            bounds = [piece.lower, *(point for place in places for point in place), piece.upper]
            parts = [replace(piece, lower=a, upper=b) for a, b in pairwise(bounds)]
            gaps += [part for part in parts[1::2] if part.lower != part.upper]
            stack += [(part, settled | {pair}) for part in reversed(parts[::2]) if part.lower != part.upper]
        elif (value := _holomorphic(constants, piece, node)) is None:
            stack.append((piece, settled | {node}))
        else:
            integrand = replaced(piece.integrand, {node: value}.get)
            stack.append((replace(piece, integrand=integrand), settled))
        if len(pieces) + len(stack) > MAX_PLACES:
            raise too_many()
    return pieces, gaps


def _cuts(constants: Constants, piece: Piece, node: Expr) -> Iterator[tuple[Expr, Cut]]:
    match node:
        case Call("floor", (z,)):
            if not sample(constants, z, piece.lower, piece.upper).imag.is_zero():
                raise UnsupportedError("in an integrand, floor(...) must have a real argument.")
            integers = _integers_met(constants, piece, z)
            yield (call("sin", PI * z), POLE) if integers is None else (z, Cut(tuple(integers)))
        case Call("abs" | "sign", (z,)):
            yield z, POLE
        case Call(name) if name in NOT_HOLOMORPHIC:
            pass
        case Call("zeta", (s,)):  # Its record would split the range at every integer.
            yield s, Cut((1,))
        case _:
            yield from varying_cuts(node)


def _integers_met(constants: Constants, piece: Piece, z: Expr) -> range | None:
    """All that a real formula may take on the piece, if balls show that they are few."""
    if is_infinite(piece.lower) or is_infinite(piece.upper):
        return None
    function = on_balls(z, constants.ball)
    a, b = (constants.ball(end).real for end, _ in piece.ends)
    points = [a + (b - a) * fmpq(j, _COVER) for j in range(_COVER + 1)]
    values = [function(span(*pair), False).real for pair in pairwise(points)]
    if not all(abs(value) < 2**60 for value in values):
        return None
    least = min(as_fraction(value.lower()) for value in values).ceil()
    most = max(as_fraction(value.upper()) for value in values).floor()
    return range(int(least), int(most) + 1) if most - least < MAX_PLACES else None


def _holomorphic(constants: Constants, piece: Piece, node: Expr) -> Expr | None:
    """A holomorphic formula that the operation equals on the piece, if it is none itself."""
    if not isinstance(node, Call) or node.name not in NOT_HOLOMORPHIC:
        return None
    value = sample(constants, z := node.args[0], piece.lower, piece.upper)
    if not value.imag.is_zero():
        if node.name not in _LINEAR or (mirrored := _conjugate(constants, piece, z)) is None:
            return None
        return _LINEAR[node.name](z, mirrored)
    if node.name in _LINEAR:
        return ZERO if node.name == "im" else z
    whole = (value.real.floor() if node.name == "floor" else value.real.sgn()).unique_fmpz()
    if whole is None or (node.name != "floor" and value.real.contains(0) and not value.is_zero()):
        raise UnsupportedError(
            f"the argument of {node.name}(...) cannot be told from a constant. Simplify it."
        )
    return whole * z if node.name == "abs" else as_expr(whole)


def _conjugate(constants: Constants, piece: Piece, expr: Expr) -> Expr | None:
    """Through arithmetic, and entire functions that are real on the real axis."""
    if not varies(expr):
        parts = constants.parts(constants.exact(expr))
        return parts and constants.expr(parts[0]) - IMAGINARY_UNIT * constants.expr(parts[1])
    if sample(constants, expr, piece.lower, piece.upper).imag.is_zero():
        return expr
    record = expr.record
    has_no_cut = isinstance(expr, Pow) and not any(cut.segments for _, cut in varying_cuts(expr))
    if not (
        isinstance(expr, Add | Mul) or has_no_cut or (record.known_cuts == {} and record.real_on == LINE)
    ):
        return None
    mirrored = {child: _conjugate(constants, piece, child) for child in expr.children}
    return None if None in mirrored.values() else expr.map_children(mirrored.__getitem__)  # type: ignore[arg-type]
