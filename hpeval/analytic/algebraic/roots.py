"""The digits of rootof(p, x, a), the root of the polynomial p in x that is nearest to a."""

from typing import Any

from flint import acb, fmpq, fmpq_poly

from hpeval.analytic.algebraic.nearest import PRECISIONS, Expanded, contenders, nearest, tie
from hpeval.analytic.algebraic.numbers import Algebraic, Exact, isolated_roots, roots
from hpeval.analytic.algebraic.recognition import as_point, root_near
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.handlers import Handler, Result
from hpeval.analytic.ode.polynomials import X, enclosed
from hpeval.bigint.arb import arb_precision, from_arb, to_acb
from hpeval.bigint.ball import Indeterminate
from hpeval.splitting import arithmetic
from hpeval.splitting.tasks import Task
from hpeval.syntax import IMAGINARY_UNIT, Expr, Symbol, call

_GUARD_BITS = 64


def rootof(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result:
    """A multiple root counts once, and a tie is an error.

    >>> import hpeval
    >>> hpeval.compute("rootof(x^3-2, 1)", digits=10)
    1.2599210498
    """
    polynomial, variable, near = args
    assert isinstance(variable, Symbol)
    expanded = Expanded(polynomial, variable)
    exact = [point for point in map(as_point, expanded.constants) if not isinstance(point, Expr)]
    if len(exact) == len(expanded.constants) and (candidates := expanded.exact_roots(exact)):
        return _formula(nearest(candidates, near, lambda bits: to_acb(evaluator.value(near, bits))))
    return _approximated(evaluator, expanded, near, precision)


def _formula(root: Exact) -> Expr:
    """It shows a rational real part. There is one only if the polynomial is even about the mean of its roots."""
    if not isinstance(root, Algebraic):
        return root.expr
    polynomial = fmpq_poly(list(root.polynomial))
    degree = polynomial.degree()
    mean = -polynomial[degree - 1] / (degree * polynomial[degree])
    centred = polynomial(fmpq_poly([mean, 1])).coeffs()
    if degree == 2:
        with arb_precision(PRECISIONS[2]):
            offset = root.ball() - mean
            if (direction := offset.real if offset.imag.is_zero() else offset.imag) != 0:
                return mean + (1 if direction > 0 else -1) * call("sqrt", -centred[0] / centred[2])
    if not any(centred[1::2]):
        for height in roots(fmpq_poly([c * fmpq(-1) ** (k // 2) for k, c in enumerate(centred)])):
            with arb_precision(_GUARD_BITS):
                may_be = height.ball().imag.is_zero() and root.ball().overlaps(
                    mean + acb(0, 1) * height.ball()
                )
            if may_be and root_near(polynomial, lambda y=height: mean + acb(0, 1) * y.ball()) == root:  # type: ignore[misc]
                return mean + IMAGINARY_UNIT * height.expr
    return root.expr


def _approximated(evaluator: Evaluator, expanded: Expanded, near: Expr, precision: int) -> Task[Any]:
    """With other constants than algebraic ones, Arb isolates the roots of each factor."""
    inner = 2 * precision + _GUARD_BITS
    position, *constants = (to_acb(evaluator.value(each, inner)) for each in (near, *expanded.constants))
    with arb_precision(inner):
        factors = [enclosed(factor, X, constants) for factor, _ in expanded.polynomial.factor()[1]]
        if not expanded.has_full_degree(constants):
            raise Indeterminate("the leading coefficient of a polynomial cannot be told from zero")
        boxes: list[acb] = []
        for factor in factors:
            if (found := isolated_roots(factor, precision, 2 * inner)) is None:
                raise Indeterminate("two roots of a polynomial cannot be told apart")
            is_real = all(c.imag.is_zero() for c in factor.coeffs())
            # The conjugate of a root is a root too, and so the same one if its ball meets no other.
            for z in found:
                is_own_conjugate = is_real and all(y.overlaps(z.conjugate()) == (y is z) for y in found)
                boxes.append(acb(z.real) if is_own_conjugate else z)
        first, *others = (boxes[place] for place in contenders(boxes, position))
        if others and precision >= PRECISIONS[2] and not first.overlaps(others[0]):
            raise tie(first, others[0], near)
        if others:
            raise Indeterminate("two roots of a polynomial cannot be told apart")
        return arithmetic.constant(from_arb(first))


HANDLERS: dict[str, Handler] = {"rootof": rootof}
