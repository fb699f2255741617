"""Parameters at which a function is defined but is not continuous, so that a formula for generic ones may fail.

A hypergeometric series jumps where an upper and a lower parameter are integers that are not positive. binomial(a, b)
jumps where a is a negative integer and b is an integer, and pochhammer(a, b) likewise. Those two are continuous in a
for a fixed b, so they do no harm if a has a symbol that is in no such b. For an integer a <= 0, pochhammer(a, b)
is 0 but where a + b is such an integer too.
"""

from collections.abc import Iterator, Mapping, Sequence

from hpeval.core.fields.indices import is_integer_valued, is_linear
from hpeval.core.formulas.conditions import Condition, compared
from hpeval.core.formulas.functions.enclosures import may_be_integer
from hpeval.core.formulas.functions.zeros import divisors, factors_of
from hpeval.core.formulas.regions.atoms import formula_of, parts, variables
from hpeval.core.formulas.regions.given import naturals
from hpeval.core.formulas.regions.inequalities import implies, nonzero, positive
from hpeval.syntax import CONSTANTS, ZERO, Call, Expr, List, Number, call, free_symbols
from hpeval.syntax.binders import is_infinite


def _along_sum(place: Expr, index: str, ends: Sequence[Expr]) -> Iterator[Expr]:
    """Formulas free of the index, one of which is 0 or a negative integer if the place is at some index."""
    rate = parts(place)[0].derivative(index)
    slope = rate.as_number() if rate.is_number() else None
    finite = [(end, side) for end, side in zip(ends, (1, -1)) if not is_infinite(end)] or [(ZERO, 1)]
    falls = any(is_infinite(end) and (slope is None or slope * side > 0) for end, side in zip(ends, (1, -1)))
    for end, side in finite:
        for step in range(1 if slope is None else int(slope.q)):
            yield (there := place.substitute({index: end + side * step}))
            if falls:  # Then it must be no integer at all.
                yield formula_of(1 - parts(there)[0])


def _may_be_pole(expr: Expr) -> bool:
    """For a formula in natural numbers: whether it may be 0 or a negative integer."""
    if isinstance(expr, Number) and expr.value.q != 1:
        return False
    return not implies(naturals(expr.free_variables), positive(expr))


def _places(expr: Expr, moving: frozenset[str], real: frozenset[str], with_series: bool) -> Iterator[Expr]:
    inner = [place for child in expr.children for place in _places(child, moving, real, with_series)]
    match expr:
        case Call("sum" | "product", (_, index, *ends)):
            inner = [found for place in inner for found in _along_sum(place, str(index), ends)]
        case Call("integral", (_, index, *ends)):
            finite = [end for end in ends if not is_infinite(end)] or [ZERO]
            inner = [place.substitute({str(index): end}) for place in inner for end in finite]
        case Call("binomial" | "pochhammer" as name, (a, b)) if b.free_symbols & real:
            if name == "pochhammer" and not a.free_symbols & real and _may_be_pole(a):
                yield a + b
            elif not a.free_symbols & real - moving:
                yield a + int(name == "binomial")
        case Call("hyp1f1" | "hyp2f1", (*_, lower, _)) if with_series:
            yield lower
        case Call("hyper", (List(upper), List(lowers), _)) if upper and with_series:
            yield from lowers
    yield from inner


def jump_places(expr: Expr, generic: frozenset[str], with_series: bool = True) -> list[Expr]:
    """Formulas in the generic symbols. Where none is 0 or a negative integer, the expression is continuous in those.

    >>> from hpeval.syntax import formula
    >>> print(*jump_places(formula("binomial(a - 3, a)"), frozenset("a")))
    a - 2
    """
    moving = free_symbols(*(node.args[1] for node in expr.calls("binomial", "pochhammer")))
    places = dict.fromkeys(_places(expr, moving, generic, with_series))
    return [place for place in places if place.free_symbols & generic]


def _is_never_whole(expr: Expr) -> bool:
    """True is a proof, for a formula in integers."""
    real, names = parts(expr)[0], expr.free_variables
    if variables(real.denom()):
        return False
    start = real.substitute(dict.fromkeys(variables(real), 0))
    return is_integer_valued(real - start, names) and not may_be_integer(formula_of(start))


def integer_jumps(expr: Expr, integers: frozenset[str], generic: frozenset[str]) -> list[Condition]:
    """Conditions on natural `integers` under which a value that was read for generic symbols holds at them.

    >>> from hpeval.syntax import formula
    >>> integer_jumps(formula("binomial(m - 3, m) + binomial(2*m, m)"), frozenset("m"), frozenset("m"))
    [m - 3 >= 0]
    """
    conditions = []
    for place in jump_places(expr, generic, with_series=False):
        if place.free_variables <= integers and not _is_never_whole(place):
            form = parts(place)[0]
            is_whole = is_linear(form) and form.denominator.is_one()
            conditions.append(compared(formula_of(form - 1), ">=") if is_whole else positive(place))
    return [condition for condition in conditions if not implies(naturals(integers), condition)]


def jumps_excluded(
    expr: Expr,
    integers: frozenset[str],
    known: Sequence[Condition],
    meanings: Mapping[str, Expr] | None = None,
) -> Iterator[Condition]:
    """`meanings` says what some symbols of the formula stand for, in those of the conditions."""
    for place in jump_places(expr, expr.free_variables - integers):
        real_part, imaginary_part = parts(meant := place.substitute(meanings or {}))
        meant = meant if imaginary_part else formula_of(real_part)
        if not implies(known, positive(meant)):
            yield compared(1 / call("gamma", meant), "!=")


def reciprocals_defined(expr: Expr) -> list[Condition]:
    """That no divisor inside atan or atanh is 0: acot(z) is read as atan(1/z), but has a value at z = 0. So has acoth.

    >>> from hpeval.syntax import formula
    >>> reciprocals_defined(formula("sum(acot(k*x) + acot(x - k), k, 1, n)"))
    [x != 0, k - x != 0]
    """
    free = expr.free_variables
    indices = {str(node.args[1]) for node in expr.calls("sum")}
    calls = expr.calls("atan", "atanh")
    factors = (factor for node in calls for z in divisors(node) for factor, _ in factors_of(z))
    return [
        nonzero(z) for z in factors if z.free_symbols & free and z.free_symbols <= free | indices | CONSTANTS
    ]
