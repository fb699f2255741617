"""The term of a sum as a sum of products f(n) g(k), so that each f(n) can be taken out of the sum."""

from collections.abc import Iterator
from itertools import product

from hpeval.analytic.exact import exact_value
from hpeval.analytic.scalars.forms import HALF
from hpeval.core.errors import Unknown, brief
from hpeval.syntax import ONE, Add, Call, Expr, Mul, Number, Pow, Symbol, call, mul

LONGEST_UNROLLED = 1000


def separated(term: Expr, index: str, name: str) -> Iterator[tuple[Expr, Expr]]:
    """Pairs of factors, one free of the index and one free of the name, whose products add up to the term."""
    match term:
        case _ if name not in term.free_symbols:
            yield ONE, term
        case _ if index not in term.free_symbols:
            yield term, ONE
        case Add(terms):
            yield from (pair for each in terms for pair in separated(each, index, name))
        case Mul(factors):
            for choice in product(*(list(separated(factor, index, name)) for factor in factors)):
                yield mul(*(outer for outer, _ in choice)), mul(*(inner for _, inner in choice))
        case Pow(base, Add(terms)) if not {index, name} & base.free_symbols and exact_value(base) != 0:
            yield from separated(Mul(tuple(base**each for each in terms)), index, name)
        case Call("sqrt", (base,)):
            yield from separated(base**HALF, index, name)
        case Call("log", (base,)) if pair := _positive_factor(base, index, name):
            yield from ((call("log", pair[0]), ONE), (ONE, call("log", pair[1])))
        case Pow(base, exponent) if not {index, name} & exponent.free_symbols and (
            pair := _positive_factor(base, index, name)
        ):
            yield pair[0] ** exponent, pair[1] ** exponent
        case Pow(base, exponent) if (times := exact_value(exponent)) is not None and times.q == 1:
            pairs = list(separated(base, index, name))
            if len(pairs) == 1:
                yield pairs[0][0] ** exponent, pairs[0][1] ** exponent
            elif times > 0 and len(pairs) ** int(times.p) <= LONGEST_UNROLLED:
                yield from separated(Mul((base,) * int(times.p)), index, name)
            else:
                raise _inseparable(term, name)
        case _:
            raise _inseparable(term, name)


def _positive_factor(term: Expr, index: str, name: str) -> tuple[Expr, Expr] | None:
    """A power of the name, and a cofactor that is free of it."""
    pairs = list(separated(term, index, name))
    return pairs[0] if len(pairs) == 1 and _is_power_of(pairs[0][0], name) else None


def _is_power_of(expr: Expr, name: str) -> bool:
    match expr:
        case Mul(factors):
            return all(_is_power_of(factor, name) for factor in factors)
        case Pow(base, Number()):
            return _is_power_of(base, name)
    return expr in (ONE, Symbol(name))


def _inseparable(term: Expr, name: str) -> Unknown:
    return Unknown(
        f"the term {brief(term)} depends on {name}, and hpeval finds no linear recurrence for its sum."
    )
