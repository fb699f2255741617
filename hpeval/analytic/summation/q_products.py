"""Infinite products that are q-Pochhammer symbols: the product of 1 - a q^k over k >= n is (a q^n; q)_oo."""

from flint import arb

from hpeval.analytic.algebraic.recognition import simplified
from hpeval.analytic.elementary.arguments import ROUGH_PRECISION, rough_value
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.summation.geometric import geometric_parts, ratio_expr
from hpeval.bigint.arb import arb_precision, to_acb
from hpeval.syntax import INFINITY, Expr, Mul, Number, Pow, call, mul

# Nearer to 1, Euler's series cancels much, and the expansion of the logarithm is quicker.
_LARGEST_BASE = 0.99


def as_q_symbols(evaluator: Evaluator, factor: Expr, index: str, start: int) -> Expr | None:
    """The product from `start` on, if the factor is a product of integer powers of such, each with |a q^start| < 1.

    So none of them is zero in the range.
    """
    match factor:
        case Mul(factors):
            symbols = [as_q_symbols(evaluator, each, index, start) for each in factors]
            return None if None in symbols else mul(*filter(None, symbols))
        case Pow(base, Number(times)) if times.q == 1:
            symbol = as_q_symbols(evaluator, base, index, start)
            return symbol and symbol**times
    parts = geometric_parts(factor, index)
    if len(parts) != 2 or any(index in rest.free_symbols for rest in parts.values()):
        return None
    if (constant := parts.pop(frozenset(), None)) is None or evaluator.exact(constant) != 1:
        return None
    ((ratio, scale),) = parts.items()
    q = simplified(ratio_expr(ratio))
    a = -scale * q**start
    balls = [rough_value(evaluator, each, ROUGH_PRECISION) for each in (a, q)]
    with arb_precision(ROUGH_PRECISION):
        is_small = abs(to_acb(balls[0])) < 1 and abs(to_acb(balls[1])) < arb(_LARGEST_BASE)
    return call("qpochhammer", a, q, INFINITY) if is_small else None
