"""Long or infinite sums and products of a rational function, by its poles and zeros r. Over a <= k < b,

    product of (k - r) = gamma(b - r)/gamma(a - r),    sum of (k - r)^-m = zeta(m, a - r) - zeta(m, b - r),

where -harmonic(x - 1) stands for Hurwitz's zeta(1, x). The k left of r are taken in the other direction, which keeps
the arguments in the right half-plane. If the whole converges, the values at b together tend to 1, or to 0.
"""

from collections.abc import Iterator

from flint import fmpq_poly

from hpeval.analytic.algebraic.numbers import Exact, Gaussian, roots
from hpeval.analytic.algebraic.recognition import MAX_ALGEBRAIC_DEGREE
from hpeval.analytic.special.arguments import real
from hpeval.analytic.special.hurwitz import MAX_HURWITZ_BITS
from hpeval.analytic.summand import integer_roots, polynomial_sum
from hpeval.analytic.tail import in_range
from hpeval.bigint.arb import arb_precision
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import ONE, ZERO, Expr, add, as_expr, call, mul, polynomial_tree

_QUICK_DEGREE = 64
_FAR = 32  # With no pole farther than this from its start, an infinite sum is quick by its equation.

Side = tuple[int, Expr, Expr | None]  # The sign of k - r, and the range a <= x < b of x = sign * (k - r).


def is_quick(polynomial: fmpq_poly, precision: int) -> bool:
    return bool(polynomial.degree() <= _QUICK_DEGREE and precision <= MAX_HURWITZ_BITS)


def _floor(root: Exact) -> int:
    """About the floor of the real part; exactly that, for a rational number."""
    if isinstance(root, Gaussian):
        return int(root.real.floor())
    with arb_precision(64 + max(map(int.bit_length, root.polynomial))):
        return int(root.ball().real.mid().floor().unique_fmpz())


def _middle(root: Exact, start: int, stop: int | None) -> int:
    """Where the range passes the root."""
    middle = max(start, _floor(root) + 1)
    return middle if stop is None else min(middle, stop)


def _sides(root: Exact, start: int, stop: int | None) -> Iterator[Side]:
    middle, r = _middle(root, start, stop), root.expr
    if start < middle:
        yield -1, r + (1 - middle), r + (1 - start)
    if middle != stop:
        yield 1, middle - r, None if stop is None else stop - r


def _is_far(root: Exact, start: int) -> bool:
    with arb_precision(64 + start.bit_length()):
        return bool(abs(root.ball() - start) > _FAR)


def _principal_part(top: fmpq_poly, bottom: fmpq_poly, factor: fmpq_poly, order: int) -> list[fmpq_poly]:
    """The coefficients of (k - r)^-order, ..., (k - r)^-1, as polynomials in any root r of the factor."""

    def taylor(polynomial: fmpq_poly) -> Iterator[fmpq_poly]:
        for j in range(2 * order):
            yield polynomial % factor
            polynomial = polynomial.derivative() / (j + 1)

    above, below = list(taylor(top)), list(taylor(bottom))[order:]
    inverse = below[0].xgcd(factor)[1]
    quotient: list[fmpq_poly] = []
    for j in range(order):
        quotient.append((above[j] - sum(b * c for b, c in zip(below[j:0:-1], quotient))) * inverse % factor)
    return quotient


def _zeta(order: int, x: Expr | None) -> Expr:
    if x is None:
        return ZERO
    return -call("harmonic", x - 1) if order == 1 else call("hurwitz", order, x)


def sum_by_poles(
    top: fmpq_poly, bottom: fmpq_poly, start: int, stop: int | None, precision: int
) -> Expr | None:
    """None if the sum diverges, or another method is quicker. No pole lies in the range."""
    if bottom.degree() < 1 or not is_quick(bottom, precision):
        return None
    if stop is None and (
        top.degree() > bottom.degree() - 2 or not any(_is_far(root, start) for root in roots(bottom))
    ):
        return None
    terms = [] if stop is None else [as_expr(polynomial_sum(top // bottom, start, stop))]
    for factor, order in bottom.factor()[1]:
        part = _principal_part(top, bottom, factor, order)
        for root in roots(factor):
            for m, polynomial in zip(range(order, 0, -1), part):
                weight = polynomial_tree(polynomial.coeffs(), root.expr)
                sides = _sides(root, start, stop) if polynomial else ()
                terms += (sign**m * weight * (_zeta(m, a) - _zeta(m, b)) for sign, a, b in sides)
    return real(add(*terms))


def _tends_to_zero(top: fmpq_poly, bottom: fmpq_poly) -> bool:
    """With factors c k^d (1 + s/k + ...), the product of n grows like n!^d c^n n^s. Raises if it has no limit."""
    c = top.leading_coefficient() / bottom.leading_coefficient()
    above, below = (p[p.degree() - 1] / p.leading_coefficient() if p.degree() else 0 for p in (top, bottom))
    growth = (top.degree() - bottom.degree(), abs(c) - 1, above - below)
    if growth > (0, 0, 0) or (growth == (0, 0, 0) and c < 0):
        raise InputError("the product diverges. Give it a finite upper bound, or change its factor.")
    return growth < (0, 0, 0)


def product_by_roots(top: fmpq_poly, bottom: fmpq_poly, start: int, stop: int | None) -> Expr:
    """No pole lies in the range. An infinite product is the limit of the finite ones, also if that is zero."""
    if top == 0 or in_range(integer_roots(top), start, stop):
        return ZERO
    if stop is None and _tends_to_zero(top, bottom):
        return ZERO
    if max(top.degree(), bottom.degree()) > MAX_ALGEBRAIC_DEGREE:
        raise UnsupportedError(
            f"an infinite product's factor has a limit of {MAX_ALGEBRAIC_DEGREE} on its degree."
        )
    scale = as_expr(top.leading_coefficient() / bottom.leading_coefficient())
    factors = [] if stop is None else [scale ** (stop - start)]
    for polynomial, direction in ((top, 1), (bottom, -1)):
        for factor, count in polynomial.factor()[1]:
            for root in roots(factor):
                factors.append(as_expr(-1 if (_middle(root, start, stop) - start) * count % 2 else 1))
                for _, a, b in _sides(root, start, stop):
                    quotient = (ONE if b is None else call("gamma", b)) / call("gamma", a)
                    factors.append(quotient ** (direction * count))
    return real(mul(*factors))
