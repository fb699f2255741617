"""The differential equation of a call. Those of hyper and polylog depend on the arguments."""

from collections.abc import Sequence
from itertools import zip_longest
from math import comb

from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.indices import finite_rising
from hpeval.core.fields.linear import Row
from hpeval.core.fields.polynomials import common_denominator
from hpeval.core.formulas.functions.definitions import is_case
from hpeval.core.formulas.functions.hypergeometric import pole_order
from hpeval.functions.bessel import anger_coefficient
from hpeval.functions.confluent import REGULAR_COULOMB
from hpeval.functions.record import Equation
from hpeval.syntax import Call, Expr, List, Number


def hypergeometric_operator(upper: Row, lower: Row, z: RationalFunction) -> Row:
    """The coefficients of T (T + b1 - 1) ... - z (T + a1) ... in powers of Dz, where T = z Dz."""

    def expanded(shifts: Sequence[RationalFunction | int]) -> Row:
        """c with the product of the T + s as the sum of c[j] E[j], for E[j] = z^j Dz^j; T E[j] = j E[j] + E[j + 1]."""
        form = [z**0]
        for shift in shifts:
            form = [(shift + j) * a + b for j, (a, b) in enumerate(zip([*form, 0 * z], [0 * z, *form]))]
        return form

    pairs = zip_longest(expanded([0, *(b - 1 for b in lower)]), expanded(upper), fillvalue=0 * z)
    return [(left - z * right) * z**j for j, (left, right) in enumerate(pairs)]


def _equation(upper: Sequence[str], lower: Sequence[str], exponent: str) -> Equation:
    z = rational("z")
    operator = hypergeometric_operator([*map(rational, upper)], [*map(rational, lower)], z)
    return Equation(tuple(str(c / z) for c in operator), local=((exponent, 0, "1"),))


def hypergeometric(upper: Sequence[Expr], lower: Sequence[Expr]) -> tuple[Equation, dict[str, Expr]]:
    """The equation of hyper(upper, lower, z) in parameters a1, ..., b1, ..., and their values."""
    a, b = ({f"{name}{j}": x for j, x in enumerate(row, 1)} for name, row in (("a", upper), ("b", lower)))
    return _equation([*a], [*b], "0"), a | b


def polylogarithm(order: int) -> Equation:
    """Of polylog(order, z), for an order from 1 up."""
    return _equation(["0"] * (order + 1), ["1"] * (order - 1) + ["0"], "1")


def equation_of_call(call: Call) -> tuple[Equation, dict[str, Expr]] | None:
    """The equation in the call's last argument, and the values of its parameters."""
    match call:
        case Call("hyper", (List(upper), List(lower), _)):
            return hypergeometric(upper, lower)
        case Call("regularized_hyper", (List(upper), List(lower), _)):
            equation, parameters = hypergeometric(upper, lower)
            first = max((n + 1 for b in lower if (n := pole_order(b)) is not None), default=0)
            above = [f"pochhammer(a{j + 1}, {first})*" for j in range(len(upper))]
            below = [f"/gamma(b{j + 1} + {first})" for j in range(len(lower))]
            return equation._replace(
                local=((str(first), 0, "".join([*above, f"1/{first}!", *below])),)
            ), parameters
        case Call("angerj" | "webere" as name, (Number(n), _)) if n.q == 1 and abs(n) > 1:
            general = call.record.equation
            assert general  # It has one more free coefficient at 0.
            extra = str(abs(n)), 0, anger_coefficient(name, str(abs(n)))
            return general._replace(local=(*general.local, extra)), {"n": call.args[0]}
        case Call("coulombf", (Number(order), eta, _)) if order.q == 1 and order >= 0:
            return REGULAR_COULOMB, {"l": call.args[0], "eta": eta}
        case Call("polylog", (Number(order), _)) if order.q == 1 and order > 0:
            return polylogarithm(int(order.p)), {}
    record = call.record
    if (found := record.equation) is None:
        return None
    if term := next((term for key, term in record.local_cases.items() if is_case(key, call)), None):
        found = found._replace(local=(term,))
    return found, dict(zip(record.parameters, call.args[:-1]))


def without_power(equation: Equation) -> tuple[str, Equation]:
    """(s, the equation of y/t^s) if the initial data are one term in t^s for an s that is no fixed integer.

    By Leibniz's rule, (t^s u)^(j) is the sum of binomial(j, k) s (s - 1) ... (s - j + k + 1) t^(s - j + k) u^(k).
    """
    if len(equation.local) != 1 or rational(equation.local[0][0]).as_integer() is not None:
        return "0", equation
    ((exponent, logarithms, value),) = equation.local
    s, t, new = rational(exponent), rational("z") - equation.point, [rational(0)] * len(equation.coefficients)
    for j, text in enumerate(equation.coefficients):
        for k in range(j + 1):
            new[k] += rational(text) * comb(j, k) * finite_rising(s - j + k + 1, j - k) * t ** (k - j)
    denominator = common_denominator(new)
    coefficients = tuple(str(c * denominator) for c in new)
    return exponent, Equation(coefficients, local=(("0", logarithms, value),), point=equation.point)
