"""A bound on the growth of a hypergeometric sum, from its largest term. It can prove a dominant solution absent.

For k = x n, Stirling's formula gives log gamma((a + b x) n + c) = l n log(n) + (l log(l) - l) n + O(log(n)), where
l = a + b x, uniformly where l >= 0. A rational factor changes the logarithm of a term by O(log(n)) too, and so does the
number of terms. Balls on short pieces bound the coefficient of n over the range of x.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from itertools import pairwise

from flint import arb, fmpq

from hpeval.analytic.asymptotics.constants import Constants
from hpeval.analytic.asymptotics.scales import Scale
from hpeval.analytic.exact import exact_value
from hpeval.analytic.scalars.decisions import real_sign
from hpeval.bigint.arb import arb_precision
from hpeval.core.fields.field import Field, NotRational
from hpeval.syntax import Call, Expr, Mul, Pow, Symbol, instance

_PIECES = 2048

# None for gamma(a n + b k + c), or a base to that power; a, b and an exponent.
Factor = tuple[Expr | None, fmpq, fmpq, fmpq]


def exceeds_sum(constants: Constants, scale: Scale, expr: Expr, name: str) -> bool:
    """Whether it is proven that the formula is a sum that is exponentially smaller than the scale."""
    if (bound := _bound(constants, expr, name)) is None:
        return False
    excess, rho = real_sign(scale.kappa - bound[0]), scale.rho.rough
    with arb_precision(64):
        return excess > 0 or (excess == 0 and bool(abs(rho).log() > bound[1]))


def _bound(constants: Constants, expr: Expr, name: str) -> tuple[fmpq, arb] | None:
    """kappa and r such that the sum is O(n!^kappa exp(r n) n^p) for some p."""
    match expr:
        case Call("sum", (term, Symbol(index), first, last)) if index != name:
            with suppress(NotRational):
                field = Field([name, index])
                (low, _), (high, _) = (_slopes(field, _without_floor(bound)) for bound in (first, last))
                factors = list(_factors(field, term, fmpq(1)))
                gammas = [(a, b, e) for base, a, b, e in factors if base is None]
                if sum(b * e for _, b, e in gammas) == 0 and all(
                    a + b * x >= 0 for a, b, _ in gammas for x in (low, high)
                ):
                    bases = [(constants.read(z).rough, a * e, b * e) for z, a, b, e in factors if z]
                    points = [low + (high - low) * j / _PIECES for j in range(_PIECES + 1)]
                    with arb_precision(64):
                        rates = [
                            sum((e * _entropy(a + b * u, a + b * v) for a, b, e in gammas), arb(0))
                            + sum(abs(z).log() * arb(a + b * u).union(arb(a + b * v)) for z, a, b in bases)
                            for u, v in pairwise(points)
                        ]
                        return sum((a * e for a, _, e in gammas), fmpq(0)), reduce(arb.max, rates)
    return None


def _entropy(first: fmpq, second: fmpq) -> arb:
    """l log(l) between two points. Its least value is -1/e."""
    low, high = sorted((first, second))
    ends = [arb(x) * arb(x).log() if x else arb(0) for x in (low, high)]
    turn = (-arb(1)).exp()
    return ends[0].union(ends[1]) if high < turn or low > turn else ends[0].union(ends[1]).union(-turn)


def _without_floor(bound: Expr) -> Expr:
    return bound.args[0] if isinstance(bound, Call) and bound.name == "floor" else bound


def _slopes(field: Field, expr: Expr) -> tuple[fmpq, fmpq]:
    a, b = (field(expr).derivative(name).as_number() for name in field.names)
    return a, b


def _factors(field: Field, term: Expr, exponent: fmpq) -> Iterator[Factor]:
    match term:
        case _ if term.is_constant:
            pass
        case Mul(parts):
            yield from (factor for part in parts for factor in _factors(field, part, exponent))
        case Pow(base, power) if base.is_constant:
            yield base, *_slopes(field, power), exponent
        case Pow(base, power) if power.is_constant and (times := exact_value(power)) is not None:
            yield from _factors(field, base, exponent * times)
        case Call("gamma", (argument,)):
            yield None, *_slopes(field, argument), exponent
        case Call("factorial" | "binomial" | "pochhammer"):
            yield from _factors(field, instance(term.record.definition, term), exponent)
        case _:
            field(term)
