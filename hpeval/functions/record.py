"""The record of a function. Each field but the signature may be left out, and what needs it is then refused.

Formulas are grammar text in the letters of the signature, parsed on first use. The last argument is the variable:
z if the function has a derivative in it. Those before it are the indices. Branches are mpmath's. The formulas follow
the NIST Digital Library of Mathematical Functions.
"""

from collections.abc import Callable, Mapping
from math import inf
from typing import Any, NamedTuple

Interval = tuple[float, float]
LINE, HALF_LINE, UNIT = (-inf, inf), (0, inf), (-1, 1)

VANISHING = dict.fromkeys(LINE, "0")  # As `values`: it tends to 0 at both infinities.
DEFINITION = "definition"  # In place of an expansion: the record's definition serves as one.


class NoValue(Exception):
    """A formula is undefined, or Arb cannot enclose it."""


def integer_in(ball: Any) -> int:
    if (number := ball.unique_fmpz()) is None:
        raise NoValue
    return int(number)


class Cut(NamedTuple):
    """Singular points, and the closed segments of the real axis across which the function jumps.

    On a segment that runs to -oo the function is continuous from above, and on one to +oo from below.
    """

    points: tuple[int, ...]
    segments: tuple[Interval, ...] = ()


POLE = Cut((0,))
NEGATIVE = Cut((0,), ((-inf, 0),))
FROM_ONE = Cut((1,), ((1, inf),))
OUTSIDE_UNIT = Cut((-1, 1), ((-inf, -1), (1, inf)))


class Equation(NamedTuple):
    """The function is a solution y of: sum of coefficients[j] * (j-th derivative of y in z) = 0.

    Where `point` is ordinary, `values` are y, y', ... there. Where it is singular, `local` lists triples (s, k, c):
    with t = z - point, the coefficient of t^s log(t)^k/k! is c, and the other free coefficients are zero.
    """

    coefficients: tuple[str, ...]
    values: tuple[str, ...] = ()
    local: tuple[tuple[str, int, str], ...] = ()
    point: int = 0


class Function(NamedTuple):
    # The grammar.
    signature: str  # As errors show it. An argument in square brackets is a list.
    abbreviates: str = ""  # The parser puts this in the place of the call, so no other formula is needed.
    spellings: str = ""  # Other names, in lower case.
    latex: str = ""  # <0>, <1>, ... stand for the arguments.
    is_also_parameter: bool = False  # The name with no "(" after it is a symbol.
    is_internal: bool = False  # It occurs in formulas, but users cannot type it.
    shown_as: str = ""  # The call that users can type, which results show in the place of an internal one.
    variables: str = "z"  # The arguments in which it has a differential equation.

    # Digits. The evaluator takes the first of these that applies.
    exact: Callable[..., Any] | None = None  # From fmpq arguments to an fmpq; or it raises NotExact.
    handler: str = ""  # The module of analytic/ with a handler of the function's name, which may return None.
    infinite_at: tuple[int, ...] = ()
    values: Mapping[float, str] = {}  # At integers; and the limits at inf and -inf.
    cases: Mapping[str, str] = {}  # Formulas for where all that the key lists are natural numbers.
    # Right wherever it has a value, even where a case applies. The prover uses it and its cuts too, unless there is
    # a derivative or a recurrence.
    definition: str = ""
    equation: Equation | None = None
    # With keys as for `cases`: the one term (s, k, c) that replaces the equation's `local` there.
    local_cases: Mapping[str, tuple[str, int, str]] = {}
    # The enclosure: a function of acb arguments, or a method of the last. By default, that of the same name.
    arb: Callable[..., Any] | str = ""
    # Up to this precision the enclosure is faster than the engine at rational arguments, and serves instead. At
    # other points the limit is 16 times as high. Or a function of the arguments' trees that gives the limit.
    arb_bits: float | Callable[..., float] = 2**15
    check: str = ""  # For --verify: an identity on the whole plane, which takes the function at other points.

    # Relations. The recurrence is in the first index: sum of recurrence[j] * f(n + j) = inhomogeneity.
    derivative: str = ""
    recurrence: tuple[str, ...] = ()
    inhomogeneity: str = "0"
    start: tuple[str, ...] = ()  # f(0) and f(1), if the members of natural index are polynomials.
    steps: tuple[tuple[str, str], ...] = ()  # For each further index: f by those with 1 less, and 1 more.
    # Simpler formulas, by the first indices. _ stands for any index, and `integer` for any whole number.
    members: Mapping[str, str] = {}
    reflection: str = ""  # An equal formula, for a negative first argument.
    inverse: str = ""  # The name of the inverse function on the real line.
    mellin: str = ""  # The integral of z^(s-1) times the function over z > 0, continued analytically in s.

    # Singular points, zeros and real values.
    cuts: Mapping[str, Cut] | None = None  # Formulas, each with the values that it must avoid. {} is entire.
    is_entire_at_integers: bool = False  # An integer as the first index removes the cuts.
    entire_in: str = ""  # The indices in which it is entire, unless the variable is at a singular point.
    has_integer_poles: bool = False  # It is meromorphic in each argument, with poles at integers only.
    is_like_power: bool = False  # Near 0 it is of the order z^n, and z^|n| for an integer n.
    only_zero: int | None = None
    real_on: Interval | None = None  # Where the variable makes it real, if the indices are.
    bounds: Interval = LINE  # On its values there.
    is_increasing: bool = False

    # Expansions in better known functions. Sums stop at j = N. small(h) is an error of the size of h, up to
    # logarithms; wave(z) is bounded, and oscillates with the phase z.
    series: str = ""  # An equal formula for |z| < 1, in hypergeometric series.
    expansions: Mapping[float, str] = {}  # At singular points, and along the real axis to inf and -inf.
    sector: int = 0  # Those at infinity hold within so many degrees of the real axis: 0, 45 or 90.
    logarithmic: Mapping[int, str] = {}  # These replace the one at 0 for an integer index, by that index.
    as_polynomial: Mapping[int, str] = {}  # These replace those at the same points for a natural index.
    on_line: tuple[str, int] | None = None  # For whole n: a bound for real z, and p with |f| <= exp(|z|^p).
    large_index: Mapping[float, str] = {}  # Bounds as a whole n tends to inf or -inf. r is 1, or 2|z| past 1.

    # Formulas with errors of a known size: within(h) is at most |h|, and real if h is. They bound the ends of
    # integrals. A key is a point, inf or -inf, perhaps followed by the indices. They hold for indices that are real and
    # not negative, and a real z within 1/4 of the point, or past 4 on the way to infinity.
    # Sums stop at j = N, for any N.
    estimates: Mapping[tuple[float, ...], str] = {}

    @property
    def name(self) -> str:
        return self.signature.partition("(")[0]

    @property
    def parameters(self) -> list[str]:
        return [word.strip("[ ]") for word in self.signature[:-1].partition("(")[2].split(",")]

    def value(self, point: float) -> str | None:
        """The formula for its value at this point, if it has one."""
        if (
            self.equation
            and self.equation.values
            and point == self.equation.point
            and "," not in self.signature
        ):
            return self.equation.values[0]
        return self.values.get(point)

    @property
    def has_variable(self) -> bool:
        return self.signature.endswith("z)")

    @property
    def known_cuts(self) -> Mapping[str, Cut] | None:
        """An equation with no singular point makes a function entire."""
        return {} if self.equation and self.equation.coefficients[-1] == "1" else self.cuts

    def expansion(self, point: float) -> str | None:
        """The formula for its behaviour at a singular point of its equation, or at inf or -inf."""
        text = self.expansions.get(point)
        if text is None and point == 0 and self.equation and self.equation.local:
            return self.series or None
        return self.definition if text == DEFINITION else text
