"""Constants that are zero because they are too small to be anything else.

A nonzero algebraic number of degree at most d and absolute height at most 2^h has a size of at least 2^(-d h)
(Liouville). The height of a product is at most the product of the heights, and that of a sum of r terms at most r
times that; a rational power raises the height to its absolute value, and roots of unity have height 1.

An integer combination s of pi and inverse circular functions, as in Machin's formula, has an algebraic exp(2 i s);
one of logarithms has an algebraic exp(2 s). If that is 1 and |s| < 1, then s is 0.
"""

from contextlib import suppress
from math import lcm, prod

from flint import arb

from hpeval.bigint.arb import arb_precision
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import symbol
from hpeval.core.fields.radicals import reduced
from hpeval.core.formulas.constants import exact
from hpeval.core.formulas.functions.values import DEFINITIONS
from hpeval.enclosures import enclose
from hpeval.errors import HpevalError
from hpeval.functions.record import NoValue
from hpeval.syntax import IMAGINARY_UNIT, ONE, PI, Add, Call, Expr, Mul, Number, Pow, Symbol, mul, parse

MAX_SEPARATION_BITS = 200_000

# exp(2 i f(a)), and exp(2 f(a)).
_ANGLES = {"atan": "(1+i*a)/(1-i*a)", "asin": "(sqrt(1-a^2) + i*a)^2", "acos": "(a + i*sqrt(1-a^2))^2"}
_LOGARITHMS = {
    "log": "a^2",
    "atanh": "(1+a)/(1-a)",
    "asinh": "(a + sqrt(a^2+1))^2",
    "acosh": "(a + sqrt(a-1)*sqrt(a+1))^2",
}


class _OutOfReach(Exception):
    pass


class _Tower:
    """A number field: the roots taken so far, over the field of exp(i pi/parts)."""

    def __init__(self) -> None:
        self.roots: set[tuple[Expr, int]] = set()
        self.parts = 1

    def degree(self) -> int:
        return self.parts * prod(order for _, order in self.roots)

    def height(self, expr: Expr) -> int:
        """A bound on it, in bits. The field grows to hold the number."""
        match expr:
            case Number(value):
                return int(value.height_bits())
            case Symbol("i"):
                return self._turn(PI / 2)
            case Symbol("golden" as name):
                return self.height(parse(DEFINITIONS[name]))
            case Add(terms):
                return sum(map(self.height, terms)) + (len(terms) - 1).bit_length()
            case Mul(factors):
                return sum(map(self.height, factors))
            case Call("exp", (exponent,)) | Pow(Symbol("e"), exponent):
                return self._turn(exponent / IMAGINARY_UNIT)
            case Call("sin" | "cos" | "tan", (angle,)):
                return self._turn(angle) + self._turn(PI / 2) + 4
            case Call("sqrt", (base,)):
                return self.height(base ** (ONE / 2))
            case Pow(base, Number(exponent)):
                self.roots.add((base, int(exponent.q)))
                return int((abs(exponent) * self.height(base)).ceil())
        raise _OutOfReach

    def _turn(self, angle: Expr) -> int:
        """The height of exp(i angle)."""
        self.parts = lcm(self.parts, int(exact(angle / PI).as_number().q))
        return 0


def is_zero_by_separation(constant: Expr) -> bool:
    """True is a proof; False says nothing."""
    with suppress(HpevalError):
        return _is_algebraic_zero(constant) or (
            _is_below(constant, 0)
            and any(_is_zero_logarithm(factor) for factor, count in exact(constant).factor()[1] if count > 0)
        )
    return False


def _is_below(constant: Expr, bits: int) -> bool:
    """Whether its size is certainly less than 2^-bits. A root halves the bits of a ball around zero."""
    with arb_precision(4 * bits + 256), suppress(NoValue):
        return bool(abs(enclose(constant, {})) < arb(2) ** -bits)
    return False


def _is_algebraic_zero(constant: Expr) -> bool:
    tower = _Tower()
    try:
        bits = tower.height(constant) * tower.degree()
    except (_OutOfReach, HpevalError):
        return False
    return bits <= MAX_SEPARATION_BITS and _is_below(constant, bits)


def _is_zero_logarithm(form: RationalFunction) -> bool:
    """For a linear form in which, up to a common factor i, logarithms have real weights and angles imaginary ones."""
    names = sorted(form.symbols() - {"i"})
    if form.substitute(dict.fromkeys(names, 0)):
        return False
    for turn in (1, symbol("i")):
        powers = []
        for name in names:
            atom, weight = parse(name), form.derivative(name) * turn
            function = atom.name if isinstance(atom, Call) else name
            times = reduced(weight if function in _LOGARITHMS else -weight * symbol("i")).as_integer()
            if times is None or (atom != PI and function not in _ANGLES | _LOGARITHMS):
                break
            if isinstance(atom, Call):
                powers.append(
                    parse((_ANGLES | _LOGARITHMS)[function]).substitute({"a": atom.args[0]}) ** times
                )
        else:
            return _is_algebraic_zero(mul(*powers) - 1) and _is_below(form.to_expr(), 0)
    return False
