"""Formulas in real symbols as rational functions, with a further real symbol for each part that is not rational.

Such atoms, as exp(a) or log(2), are treated as independent. So whatever holds for all of their values is true.
"""

from collections.abc import Iterable, Mapping
from functools import cache, reduce

from flint import acb, fmpq

from hpeval.core.errors import Unknown
from hpeval.core.fields.field import RationalFunction, common_field, rational
from hpeval.core.fields.polynomials import canonical, product, symbol
from hpeval.core.formulas.regions.intervals import bounds, to_fmpq
from hpeval.enclosures import enclose
from hpeval.functions.record import NoValue
from hpeval.syntax import Add, Call, Expr, Mul, Number, Pow, Symbol, call

Point = Mapping[str, fmpq]
Parts = tuple[RationalFunction, RationalFunction]

# The most terms of a resultant, estimated before it is computed.
_LARGEST_RESULTANT = 20_000

_MEANINGS: dict[str, Expr] = {}


def _atom(expr: Expr) -> RationalFunction:
    name = "_" + str(expr).encode().hex()
    _MEANINGS[name] = expr
    return symbol(name)


def meaning(name: str) -> Expr:
    return _MEANINGS.get(name) or Symbol(name)


def formula_of(value: RationalFunction) -> Expr:
    return value.to_expr().substitute({name: meaning(name) for name in value.symbols()})


def variables(value: RationalFunction) -> frozenset[str]:
    """Its symbols and atoms, without the constants."""
    return frozenset(name for name in value.symbols() if not meaning(name).is_constant)


def is_rational_in(value: RationalFunction, name: str) -> bool:
    """Whether none of its atoms depends on this symbol."""
    return all(name not in meaning(other).free_symbols for other in value.symbols() - {name})


def ball(expr: Expr, point: Mapping[str, fmpq | acb]) -> acb:
    """Call it inside `arb_precision`. The point may have values for atoms."""
    values = {name: acb(value) for name, value in point.items()}
    try:
        for name in expr.free_symbols & _MEANINGS.keys() - values.keys():
            values[name] = enclose(_MEANINGS[name], values)
        return enclose(expr, values)
    except (NoValue, KeyError):
        return acb("nan")


def _times(left: Parts, right: Parts) -> Parts:
    return left[0] * right[0] - left[1] * right[1], left[0] * right[1] + left[1] * right[0]


@cache
def parts(expr: Expr) -> Parts:
    """The real and the imaginary part."""
    zero = rational(0)
    match expr:
        case Symbol("i"):
            return zero, rational(1)
        case Number() | Symbol():
            return rational(expr), zero
        case Add(terms):
            return reduce(lambda a, b: (a[0] + b[0], a[1] + b[1]), map(parts, terms))
        case Mul(factors):
            return reduce(_times, map(parts, factors))
        case Pow(Call("gamma" | "factorial"), Number(exponent)) if exponent < 0 and bounds(expr, {}):
            return _atom(expr), zero  # It has zeros.
        case Pow(base, Number(exponent)) if exponent.q == 1 and abs(exponent) <= 64:
            real, imaginary = parts(base)
            if exponent < 0:
                if not (size := real**2 + imaginary**2):
                    raise Unknown(f"{expr} divides by zero.")
                real, imaginary = real / size, -imaginary / size
            return reduce(_times, [(real, imaginary)] * abs(int(exponent.p)), (rational(1), zero))
        case Call("re" | "im" as name, (z,)):
            return parts(z)[name == "im"], zero
        case _ if found := bounds(expr, {}):
            return rational(to_fmpq(found[0])) if found[0] == found[1] and expr.is_constant else _atom(
                expr
            ), zero
        case Call("exp", (z,)) | Pow(Symbol("e"), z):
            real, imaginary = parts(z)
            size = _atom(call("exp", formula_of(real))) if real else rational(1)
            if not imaginary:
                return size, zero
            return size * _atom(call("cos", formula_of(imaginary))), size * _atom(
                call("sin", formula_of(imaginary))
            )
    return _atom(call("re", expr)), _atom(call("im", expr))


def modulus(expr: Expr, exponent: fmpq) -> RationalFunction | None:
    """|expr|^exponent, where its roots and exponentials allow that without further atoms."""
    match expr:
        case Mul(factors):
            sizes = [size for factor in factors if (size := modulus(factor, exponent)) is not None]
            return product(sizes) if len(sizes) == len(factors) else None
        case Pow(base, Number(times)):
            return modulus(base, exponent * times)
        case Call("sqrt", (z,)):
            return modulus(z, exponent / 2)
        case Call("exp", (z,)) | Pow(Symbol("e"), z):
            return parts(call("exp", formula_of(parts(z)[0] * exponent)))[0]
    real, imaginary = parts(expr)
    is_even = (exponent / 2).q == 1 and (exponent > 0 or real or imaginary)
    return (real**2 + imaginary**2) ** int(exponent / 2) if is_even else None


def primes_of(values: Iterable[RationalFunction]) -> list[RationalFunction]:
    """The irreducible factors of their numerators and denominators, each once."""
    found = (prime for value in values if value for prime, _ in canonical(value).factor()[1])
    return list(dict.fromkeys(map(canonical, found)))


def resultant(left: RationalFunction, right: RationalFunction, name: str) -> RationalFunction:
    """Of their numerators."""
    field = common_field([left, right, symbol(name)])
    a, b = field(left).numer(), field(right).numer()
    size = 1
    for other in a.symbols() | b.symbols():
        if other != name:
            size *= a.degree(name) * b.degree(other) + b.degree(name) * a.degree(other) + 1
    if min(a.degree(name), b.degree(name)) > 1 and size > _LARGEST_RESULTANT:
        raise Unknown("the singular points are given by polynomials that are too large.")
    return field.polynomial(a.numerator.resultant(b.numerator, name))


def without_roots(polynomial: RationalFunction) -> RationalFunction:
    """A multiple that is free of the square roots of rational numbers: the product of its conjugates."""
    for name in sorted(polynomial.symbols()):
        match meaning(name):
            case Call("sqrt", (Number(square),)):
                polynomial = resultant(polynomial, symbol(name) ** 2 - square, name)
    return polynomial
