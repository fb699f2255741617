"""Values of the grammar's functions and constants in terms of simpler ones."""

from flint import fmpq, fmpz

from hpeval.core.errors import Undefined
from hpeval.core.fields.field import Field, NotRational
from hpeval.core.fields.indices import bounded_offset, constant
from hpeval.core.fields.radicals import reduced
from hpeval.core.formulas.functions.cuts import is_natural
from hpeval.core.formulas.functions.enclosures import real_sign
from hpeval.core.formulas.functions.hypergeometric import pole_order
from hpeval.syntax import (
    IMAGINARY_UNIT,
    MINUS_ONE,
    PI,
    ZERO,
    Call,
    Expr,
    Number,
    add,
    call,
    formula,
    instance,
)

DEFINITIONS = {"golden": "(1 + sqrt(5))/2", "lemniscate": "2*varpi", "gauss": "varpi/pi"}

# By Gauss's digamma theorem.
_HARMONIC_NUMBERS = {
    "1/2": "2 - 2*log(2)",
    "1/3": "3 - pi*sqrt(3)/6 - 3*log(3)/2",
    "2/3": "3/2 + pi*sqrt(3)/6 - 3*log(3)/2",
    "1/4": "4 - pi/2 - 3*log(2)",
    "3/4": "4/3 + pi/2 - 3*log(2)",
    "1/6": "6 - pi*sqrt(3)/2 - 2*log(2) - 3*log(3)/2",
    "5/6": "6/5 + pi*sqrt(3)/2 - 2*log(2) - 3*log(3)/2",
}

# The points at which a family of the degree n is binomial(n + s, n), with the s.
_SERIES_ORIGINS: dict[tuple[str, int | None], str] = {
    ("laguerre", 0): "a",
    ("jacobi", 1): "a",
    ("gegenbauer", 1): "2*a - 1",
}

# sin(j*pi/12), for j from 0 to 6.
_SINES = ("0", "sqrt(2)*(sqrt(3) - 1)/4", "1/2", "sqrt(2)/2", "sqrt(3)/2", "sqrt(2)*(sqrt(3) + 1)/4", "1")


# The m with sin(pi/m)^2 at these values.
_PARTS = {fmpq(1, 4): 6, fmpq(1, 2): 4, fmpq(3, 4): 3}


def _fits(wanted: str, index: Expr) -> bool:
    return index.as_integer() is not None if wanted == "integer" else wanted in ("_", str(index))


def known_value(expr: Call) -> Expr | None:
    """For a call whose arguments are in normal form."""
    record, shift = expr.record, origin_shift(expr)
    for indices, member in record.members.items():
        if all(map(_fits, indices.split(", "), expr.args)):
            return instance(member, expr)
    match expr:
        case Call("legenq", (Number(n), Number(m), _)) if (n + m).q == 1 and n + m < 0 and m.q != 2:
            raise Undefined(f"{expr} is undefined.")
        case Call("dai" | "dbi" as name, (Number(k), z)) if z == ZERO and (k < 0 or k.q == 1):
            thirds, rest = divmod(int(k.p), 3)
            if k < 0 or rest == 2:
                return ZERO
            return 3**thirds * call("pochhammer", fmpq(rest + 1, 3), thirds) * call(name, rest, z)
        case Call("polylog", (Number(order), z)) if order.q == 1 and order <= 1:
            return elementary_polylog(1 - bounded_offset(1 - int(order.p)), z)
        case Call("harmonic", (Number(z),)) if z.q in (2, 3, 4, 6):
            whole = bounded_offset(int(z.floor()))
            sign, start = 1 if whole > 0 else -1, z - whole
            steps = (sign / (start + j + 1) for j in range(min(whole, 0), max(whole, 0)))
            return add(formula(_HARMONIC_NUMBERS[str(start)]), *steps)
        case Call(_, (*_, Number(z))) if z in record.infinite_at:
            raise Undefined(f"{expr} is undefined.")
        case Call("hermite", (Number(degree), z)) if z == ZERO and (degree < 0 or degree.q != 1):
            return instance("2^n*sqrt(pi)/gamma((1 - n)/2)", expr)
        case Call(_, (degree, *_, z)) if (
            record.as_polynomial and z == MINUS_ONE
        ):  # Only a polynomial has a parity.
            return instance(record.values[-1], expr) if is_natural(degree, degree.free_variables) else None
        case Call(_, (n, *_)) if shift is not None and is_natural(shift, ()):
            return call("binomial", n + shift, shift)
        case Call(_, (n, *_)) if shift is not None and not shift.is_constant and pole_order(n):
            return None  # It jumps where the shift is a natural number.
        case Call(_, (*_, Number(z))) if z.q == 1 and (text := record.value(int(z.p))):
            return instance(text, expr)
        case Call("atan", (z,)) if z in (IMAGINARY_UNIT, -IMAGINARY_UNIT):
            raise Undefined(f"{expr} is undefined.")
        case Call("asin" | "acos" | "atan" as name, (z,)):
            return _inverse_at_root(name, z)
    return None


def origin_shift(expr: Call) -> Expr | None:
    """The s, if the call is binomial(n + s, n) for a natural degree n.

    At a negative integer n it is the limit in n, which is 0 unless s is a natural number.

    >>> print(origin_shift(formula("jacobi(n, a, b, 1)")))
    a
    """
    text = _SERIES_ORIGINS.get((expr.name, expr.args[-1].as_integer()))
    return instance(text, expr) if text else None


def _inverse_at_root(name: str, argument: Expr) -> Expr | None:
    """asin, acos or atan, where that is 30, 45 or 60 degrees from an axis."""
    try:
        square = constant(reduced(Field(["sqrt(2)", "sqrt(3)"])(argument) ** 2))
    except NotRational:
        return None
    if not square or not (parts := _PARTS.get(square / (1 + square) if name == "atan" else square)):
        return None
    angle = (real_sign(argument) or 0) * PI / parts
    return PI / 2 - angle if name == "acos" else angle


def sine_and_cosine(turns: fmpq | None) -> tuple[Expr, Expr] | None:
    """Of turns*pi, if that is a multiple of 15 degrees."""
    if turns is None or (12 * turns).q != 1:
        return None
    sine, cosine = (
        (-1) ** (count // 12 % 2) * formula(_SINES[min(count % 12, -count % 12)])
        for count in (int(12 * turns), int(12 * turns) + 6)
    )
    return sine, cosine


def elementary_polylog(order: int, z: Expr) -> Expr:
    """For an order up to 1. Below 1 it is a polynomial in z/(1 - z), with Stirling numbers of the second kind."""
    if order == 1:
        return -call("log", 1 - z)
    weights = ((j, fmpz.fac_ui(j - 1) * fmpz.stirling_s2(1 - order, j)) for j in range(1, 2 - order))
    return add(*(weight * (z / (1 - z)) ** j for j, weight in weights))
