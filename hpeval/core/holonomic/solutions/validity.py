"""Where solutions hold: the parameters at which a basis is independent, its indices, and the right side's branch.

Functions are independent if their determinant of Wronski or Casorati is not the zero function. It is zero where its
content vanishes, or all the coefficients of its primitive part do.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from math import inf

from flint import fmpq

from hpeval.core.fields.field import RationalFunction, symbols_of
from hpeval.core.fields.linear import gauss_jordan
from hpeval.core.fields.polynomials import (
    common_denominator,
    leading,
    primitive,
    product,
    rational_roots,
    symbol,
)
from hpeval.core.fields.radicals import radicals_in, reduced
from hpeval.core.formulas.conditions import INTEGER, Condition, compared
from hpeval.core.formulas.functions.conventions import INTEGER_LETTERS
from hpeval.core.formulas.functions.enclosures import is_apart
from hpeval.core.formulas.regions.atoms import formula_of, is_rational_in, parts, resultant, variables
from hpeval.core.formulas.regions.inequalities import is_impossible, witness
from hpeval.core.formulas.regions.intervals import Interval
from hpeval.core.formulas.regions.singularities import branchings
from hpeval.core.formulas.symbols import check_nonzero, is_decisive
from hpeval.core.formulas.terms import Reader, Region, expanded, to_formula
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.petkovsek import BASE, Hypergeometric, find_solutions
from hpeval.core.solving.polynomial import without_constant
from hpeval.errors import InputError
from hpeval.syntax import CONSTANTS, ZERO, Call, Expr, Number, Pow, Symbol, add, call, free_symbols

_MOST_COMPARED = 100


def parameters_of(values: Sequence[RationalFunction], x: str = "") -> frozenset[str]:
    """The symbols other than x, also inside constants such as sqrt(a)."""
    formulas = (symbol(name).to_expr() for name in symbols_of(values))
    return free_symbols(*formulas) - CONSTANTS - {x}


def related_constants(values: Sequence[RationalFunction], x: str) -> frozenset[str]:
    """The symbols other than x, unless they are known to be algebraically independent.

    >>> sorted(related_constants([symbol("pi") * symbol("x") + symbol("e")], "x"))
    ['e', 'pi']
    """
    names = symbols_of(values) - {x}
    return frozenset() if is_decisive(product(map(symbol, names))) else names


def not_zero_function(determinant: RationalFunction, x: str) -> list[Condition]:
    """The conditions on the parameters. A constant that may be zero is refused."""
    coefficients = [c for c in determinant.numer().coefficients(x) if c]
    content = coefficients[-1] / (coprime := primitive(coefficients))[-1]
    norm = common_denominator([reduced(1 / content)])
    sizes = []
    for prime, _ in norm.factor()[1]:
        if parameters_of([prime]):
            sizes.append(expanded(prime))
        else:
            check_nonzero(prime)
    if constants := [c for c in coprime if not parameters_of([c])]:
        check_nonzero(max(constants, key=is_decisive))
    elif len(names := symbols_of(coprime)) > 1 or radicals_in(
        *map(symbol, names)
    ):  # Else they have no common root.
        sizes.append(add(*(call("abs", expanded(c)) for c in coprime)))
    return [compared(size, "!=") for size in sizes]


def rational_independence(basis: Sequence[RationalFunction], x: str) -> list[Condition]:
    """Where rational functions are independent."""
    if not parameters_of(basis, x) and not related_constants(basis, x):
        return []
    return not_zero_function(_determinant([(u, lambda value: value.derivative(x)) for u in basis]), x)


def hypergeometric_independence(operator: Operator) -> list[Condition]:
    """Where the hypergeometric solutions of a recurrence are independent."""
    n = operator.variable
    if not parameters_of(operator.coefficients(), n) and not related_constants(operator.coefficients(), n):
        return []

    def shifted(ratio: RationalFunction, value: RationalFunction) -> RationalFunction:
        return reduced(ratio * value.shift(n))

    def casoratian(terms: Iterable[Hypergeometric]) -> RationalFunction:
        ratios = ((term.factor, term.ratio(n) * term.factor / term.factor.shift(n)) for term in terms)
        return _determinant([(without_constant(u, n), partial(shifted, ratio)) for u, ratio in ratios])

    found = find_solutions(operator)
    moduli = list(dict.fromkeys(term.modulus for term in found.conjugates if term.modulus))
    apart = separation(moduli, [term.base for term in found.terms], BASE)
    for modulus in moduli:
        apart *= resultant(
            modulus, casoratian(term for term in found.conjugates if term.modulus == modulus), BASE
        )
    return not_zero_function(reduced(apart * casoratian(found.terms)), n)


def separation(
    moduli: Sequence[RationalFunction], values: Sequence[RationalFunction], z: str
) -> RationalFunction:
    """It is not zero where the roots of the moduli differ from each other and from the values.

    >>> from hpeval.core.fields.field import rational
    >>> separation([rational("z^3 - a")], [rational(1)], "z").factor()[1]
    [(a - 1, 1), (a, 2)]
    """
    lines = [symbol(z) - value for value in values]
    return product(
        resultant(modulus, other, z)
        for j, modulus in enumerate(moduli)
        for other in (modulus.derivative(z), *moduli[:j], *lines)
    )


def _determinant(
    functions: Sequence[tuple[RationalFunction, Callable[[RationalFunction], RationalFunction]]],
) -> RationalFunction:
    """Up to its sign, of the regular matrix whose rows are u, step(u), step(step(u)), ... for each u and its step."""
    rows = [[u] for u, _ in functions]
    for row, (_, step) in zip(rows, functions):
        while len(row) < len(rows):
            row.append(step(row[-1]))
    found = gauss_jordan(rows, reduced)
    assert found, "the functions are independent at generic values"
    return found[0]


def valid_indices(formulas: Sequence[Expr], rhs: Expr, n: str) -> list[Condition]:
    """Where the solutions of a recurrence hold, which were found for large integers.

    A sum up to n - 1 grows by its term only from its lower bound on. The right side was replaced by its form.
    """
    region = Region.beyond(n)
    formula = to_formula(Reader(region).form(rhs), n)
    bounds = (node.args[2] for node in add(*formulas).calls("sum"))
    starts = [int(bound.value) for bound in bounds if isinstance(bound, Number)]
    is_same = formula == rhs or _is_exponential_polynomial(rhs, n)
    whole = [] if (is_same and not starts) or n in INTEGER_LETTERS else [Condition(Symbol(n), INTEGER)]
    if not is_same and (crossings := region.crossings(n)):
        starts.append(_first_agreement(rhs - formula, n, crossings))
    return [*whole, *([compared(Symbol(n), ">=", max(starts))] if starts else [])]


def _is_exponential_polynomial(expr: Expr, n: str) -> bool:
    """Whether it is written with rational functions, powers of positive numbers and binomial(..., number) alone."""
    for node in expr.walk():
        match node:
            case Pow(_, Number(times)) | Call("binomial", (_, Number(times))) if times.q == 1:
                pass
            case Pow(Number(base), _) if base > 0:
                pass
            case Pow() | Call() if n in node.free_symbols:
                return False
    return True


def _first_agreement(difference: Expr, n: str, crossings: list[fmpq]) -> int:
    """From this integer on, the difference is 0 wherever it is defined, given that it is so past the crossings."""
    start, lowest = int(max(crossings).floor()) + 1, min(0, int(min(crossings).floor()))
    for _ in range(min(start - lowest, _MOST_COMPARED)):
        with suppress(InputError, ArithmeticError):
            if Reader(Region()).form(difference.substitute({n: start - 1})):
                break
        start -= 1
    return start


def is_linear(z: Expr, x: str) -> bool:
    """Whether it is a x + b for real x, with a and b free of x.

    >>> from hpeval.syntax import parse
    >>> is_linear(parse("i*x + sqrt(2)"), "x"), is_linear(parse("exp(i*x)"), "x")
    (True, False)
    """
    return all(is_rational_in(part, x) and x not in part.derivative(x).symbols() for part in parts(z))


def keeping_branch(rhs: Expr, x: str, start: Expr) -> list[Condition] | None:
    """Where the right side, continued on a straight line from a start that is not real, has its principal value.

    Its arguments must be linear in x, so that each moves on a straight line too. None if no such real x is known.
    """
    found: list[Condition] = []
    for branching in branchings(rhs, ()):
        z = branching.argument
        for segment in branching.cut.segments if x in z.free_symbols else ():
            if not is_linear(z, x):
                return None
            ways = _ways_past(segment, z, z.substitute({x: start}))
            if (possible := next((way for way in ways if witness(way) is not None), None)) is None:
                return None
            found += (condition for condition in possible if condition.symbols)
    return found


def off_negative_axis(formula: Expr, x: str) -> Iterator[Condition]:
    """That no argument of a root or a logarithm is negative. Each must be linear in x, and 1 at the start.

    Then it is negative just where the straight line from the start to x passes through its zero.

    >>> from hpeval.syntax import parse
    >>> list(off_negative_axis(parse("sqrt((x - i)/i) + log((x + i)/(3*i))"), "x"))
    [x != 0]
    """
    for branching in branchings(formula, ()):
        if x in (z := branching.argument).free_symbols and (-inf, 0) in branching.cut.segments:
            real, height = parts(z)
            top = leading(height.numer(), x) if height else height
            if variables(top) or not is_apart(formula_of(top)):
                yield compared(call("abs", z) + call("re", z), "!=")
                continue
            for crossing in rational_roots(height.numer(), x):
                if not is_impossible([compared(formula_of(real.substitute({x: crossing})), "<")]):
                    yield compared(Symbol(x), "!=", formula_of(crossing))


def _ways_past(segment: Interval, end: Expr, start: Expr) -> Iterator[list[Condition]]:
    """Each list suffices for the line from the start to the end not to cross this segment of the real axis."""
    low, high = segment
    real, height, first_real, first_height = map(formula_of, (*parts(end), *parts(start)))
    for relation, is_continuous in ((">", low == -inf), ("<", high == inf)):
        yield [compared(first_height, relation), compared(height, relation + "=" * is_continuous)]
    for relation, bound in ((">", high), ("<", low)):
        if abs(bound) != inf:
            meets_axis_at_end = [compared(first_height, "!=")] if height == ZERO else []
            yield [
                compared(real, relation, int(bound)),
                *(meets_axis_at_end or [compared(first_real, relation, int(bound))]),
            ]
