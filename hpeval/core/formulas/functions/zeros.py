"""Where the factors of a term make it vanish, which cuts the range of a sum; and what it divides by."""

from collections.abc import Iterator

from hpeval.syntax import ZERO, Call, Expr, Mul, Number, Pow


def factors_of(expr: Expr, sign: int = 1) -> Iterator[tuple[Expr, int]]:
    """Each with the sign of its exponent."""
    match expr:
        case Mul(parts):
            for part in parts:
                yield from factors_of(part, sign)
        case Pow(base, Number(times)) if times.q == 1 and times:
            yield from factors_of(base, sign if times > 0 else -sign)
        case _:
            yield expr, sign


def _is_zero(expr: Expr) -> bool:
    return any(factor == (ZERO, 1) for factor in factors_of(expr))


def vanishing(term: Expr) -> Iterator[tuple[Expr, Expr]]:
    """Pairs (a, b): the term is zero if a is a negative integer, provided that b is a natural number."""
    for factor in factors_of(term):
        match factor:
            case Call("binomial" | "qbinomial", (n, k, *_)), 1:
                yield from ((k, ZERO), (n - k, n))
            case Call(_, (order, z)), 1 if factor[0].record.is_like_power and _is_zero(z):
                yield from ((order, ZERO), (-order, ZERO))
            case Pow(base, exponent), 1 if _is_zero(base):
                yield -exponent, ZERO
            case Call("pochhammer", (a, k)), 1:
                yield -a - k, -a
            case Call("factorial" | "gamma" as name, (z,)), -1:
                yield z - int(name == "gamma"), ZERO
            case Call("qpochhammer", (a, q, length)), -1 if a == q:
                yield length, ZERO


def divisors(expr: Expr) -> Iterator[Expr]:
    """The bases of its negative powers, at any depth."""
    for node in expr.walk():
        match node:
            case Pow(base, Number(exponent)) if exponent < 0:
                yield base
