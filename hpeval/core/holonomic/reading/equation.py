"""A linear equation as a user types it: a differential equation, a recurrence, or an operator."""

import re
from dataclasses import dataclass, replace

from hpeval.core.fields.field import Field, RationalFunction, rational
from hpeval.core.formulas.constants import exact
from hpeval.core.holonomic.reading.algebraic_unknown import with_unknown
from hpeval.core.holonomic.reading.pasted import split_definition
from hpeval.core.operators.algebra import OreAlgebra, operator_from
from hpeval.core.operators.morphisms import rewritten
from hpeval.core.operators.operator import MAX_ORDER, Operator
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import (
    CONSTANTS,
    FUNCTIONS,
    ONE,
    ZERO,
    Add,
    Call,
    Derivative,
    Expr,
    Mul,
    Number,
    Pow,
    Symbol,
    add,
    free_symbols,
    mul,
    parse_equation,
)
from hpeval.syntax.lines import has_notes
from hpeval.syntax.values import as_text

_GENERATOR = re.compile(r"[DTSF][a-z]")
_EXAMPLES = {"D": "y'' + x*y = 0", "S": "u(n+2) = u(n+1) + u(n)"}
_TITLES = {"D": "differential equation", "S": "recurrence"}
_PARAMETER_LETTERS = "abcdjklmnpq"
_CANCELLED = "the unknown cancels out of the equation. Check its signs."


@dataclass(frozen=True)
class LinearEquation:
    """The sum of coefficients[j] * u(n + j) is `rhs` (kind "S"); or of the j-th derivatives (kind "D").

    Nothing is cancelled, since it matters where a coefficient vanishes. The text may also have stated the `first`
    n for which a recurrence holds, and initial values.
    """

    kind: str
    unknown: str
    variable: str
    coefficients: tuple[Expr, ...]
    rhs: Expr = ZERO
    first: int | None = None
    ini: str = ""
    is_named: bool = True  # An operator does not name its unknown.

    def operator(self) -> Operator:
        """The left side. Constants such as sqrt(2) become parameters that are named by their text."""
        values = [rational_in(coefficient, self.variable) for coefficient in self.coefficients]
        if not any(values):
            raise InputError(_CANCELLED)
        return operator_from(self.kind + self.variable, values)


def read_equation(text: str, kind: str | None = None, parameters: bool = True) -> LinearEquation:
    """`kind` demands "D" or "S". Without `parameters`, any one letter beside y'' is taken for the variable."""
    if not isinstance(text := as_text(text), str):
        raise InputError(f'an equation is text, such as "{_EXAMPLES[kind or "S"]}".')
    pasted = split_definition(text)
    equation = parse_equation(pasted.equation, has_notes(text))
    expr = equation.left if equation.right == ZERO else equation.left - equation.right
    generators = sorted(name for name in expr.free_symbols if _GENERATOR.fullmatch(name))
    if equation.unknown is None and len(generators) == 1:
        result = replace(_from_operator(expr, generators[0]), first=pasted.first)
    elif equation.unknown is None:
        raise InputError(f'{text} has no unknown function. Write it as in "{_EXAMPLES[kind or "S"]}".')
    else:
        result = _from_unknown(expr, equation.unknown, kind, parameters, pasted.first)
    if kind not in (None, result.kind):
        raise InputError(
            f'{text} is a {_TITLES[result.kind]}, not a {_TITLES[str(kind)]} such as "{_EXAMPLES[str(kind)]}".'
        )
    if pasted.letter not in (None, result.variable):
        raise InputError(
            f"the equation is in {result.variable}, but has a condition on {pasted.letter}. Leave it out."
        )
    return replace(result, ini=pasted.ini)


def read_algebraic(text: str, ini: object = None) -> tuple[RationalFunction, LinearEquation]:
    """A polynomial from an equation such as "y = x + y^2"; and the equation y = 0 in the same two letters."""
    if not isinstance(text := as_text(text), str):
        raise InputError('an algebraic equation is text, such as "y = x + y^2".')
    equation = with_unknown(text, as_text(ini))
    expr, atoms = equation.left - equation.right, _atoms(equation.left - equation.right)
    unknown = str(equation.unknown)
    variable = _guess_variable(expr, unknown, parameters=True)
    images = {str(atom): _algebraic_atom(atom, unknown, variable) for atom in atoms}
    polynomial = Field(sorted(images))(expr).substitute(images).numer()
    return polynomial, LinearEquation("D", unknown, variable, (ONE,))


def _algebraic_atom(atom: Expr, unknown: str, variable: str) -> RationalFunction:
    if atom in (Symbol(unknown), Call(unknown, (Symbol(variable),))):
        return rational(Symbol(unknown))
    if any(getattr(node, "name", "") == unknown for node in atom.walk()):
        raise InputError(
            f"{atom} is not a polynomial in {unknown}. Write the equation without roots or derivatives."
        )
    return rational_in(atom, variable)


def as_equation(equation: str | Operator | LinearEquation, kind: str) -> LinearEquation:
    if isinstance(equation, LinearEquation):
        return equation
    return from_operator(equation) if isinstance(equation, Operator) else read_equation(equation, kind)


def from_operator(operator: Operator) -> LinearEquation:
    """For a generator of kind D, T, S or F."""

    kind, variable = operator.kind, operator.variable
    if kind not in tuple("DTSF") or not operator:
        raise InputError(f"{operator} is no differential equation and no recurrence.")
    kind = "D" if kind in "DT" else "S"
    unknown = next(
        name for name in ("yfg" if kind == "D" else "uvw") if name not in operator.algebra.field.names
    )
    coefficients = rewritten(operator, kind + variable).coefficients()
    return LinearEquation(kind, unknown, variable, tuple(c.to_expr() for c in coefficients), is_named=False)


def _from_operator(expr: Expr, generator: str) -> LinearEquation:
    atoms = _atoms(expr)
    for atom in atoms:
        if not isinstance(atom, Symbol) and atom.free_symbols & {generator, generator[1:]}:
            raise UnsupportedError(
                f"{atom} is not a polynomial in {generator} or rational in {generator[1:]}."
            )
    return from_operator(OreAlgebra(generator, parameters=sorted(set(map(str, atoms)) - {generator}))(expr))


def _atoms(expr: Expr) -> set[Expr]:
    """The parts of which the expression is a rational function."""
    match expr:
        case Pow(base, Number(exponent)) if exponent.q == 1:
            return _atoms(base)
        case Add() | Mul() | Number():
            return set().union(*map(_atoms, expr.children))
    return {expr}


def rational_in(expr: Expr, variable: str) -> RationalFunction:
    value = exact(expr)
    if any(variable in value.field.gen(name).to_expr().free_symbols for name in value.symbols() - {variable}):
        raise UnsupportedError(
            f"the coefficient {expr} is not a rational function of {variable}, as it must be."
        )
    return value


def _from_unknown(
    expr: Expr, unknown: str, kind: str | None, parameters: bool, first: int | None
) -> LinearEquation:
    for node in expr.walk():
        if isinstance(node, Call | Derivative) and node.name != unknown and node.name not in FUNCTIONS:
            raise InputError(
                f"{unknown} and {node.name} are both unknown. Give one equation in one unknown function."
            )
    parts = linear_parts(expr, unknown)
    rhs = -parts.pop(ONE) if ONE in parts else ZERO
    arguments = {argument for node in parts for argument in node.children}
    if any(isinstance(node, Call) and len(node.args) != 1 for node in parts):
        raise InputError(f"{unknown} takes one argument. Give an equation in one variable.")
    is_shifted = any(not isinstance(argument, Symbol) for argument in arguments)
    if any(isinstance(node, Derivative) for node in parts) or (kind == "D" and not is_shifted):
        if is_shifted or len(arguments) > 1:
            raise UnsupportedError(
                f"{unknown} must be taken at the variable alone. Give initial values in --ini."
            )
        variable = str(arguments.pop()) if arguments else _guess_variable(expr, unknown, parameters)
        orders = {node: node.order if isinstance(node, Derivative) else 0 for node in parts}
        return LinearEquation("D", unknown, variable, _gathered(parts, orders), rhs)
    variable, shifts = _shifts(list(parts), unknown)
    lowest = min(shifts.values())
    # A variable named i or e hides the constant, so it gets another name.
    name = next(n for n in (variable, "n", "k", "m") if n not in CONSTANTS | expr.free_symbols - {variable})
    moved = {variable: Symbol(name) - lowest}
    gathered = _gathered(parts, {node: shift - lowest for node, shift in shifts.items()})
    coefficients = tuple(coefficient.substitute(moved) for coefficient in gathered)
    return LinearEquation(
        "S", unknown, name, coefficients, rhs.substitute(moved), None if first is None else first + lowest
    )


def linear_parts(expr: Expr, *unknowns: str) -> dict[Expr, Expr]:
    """The coefficient of each occurrence of an unknown; the rest is the coefficient of ONE."""

    def is_unknown(node: Expr) -> bool:
        return isinstance(node, Symbol | Call | Derivative) and node.name in unknowns

    places = [place for place, child in enumerate(expr.children) if any(map(is_unknown, child.walk()))]
    match expr:
        case _ if not places:
            return {expr: ONE} if is_unknown(expr) else {ONE: expr}
        case Add(terms):
            each = [linear_parts(term, *unknowns) for term in terms]
            keys = dict.fromkeys(key for parts in each for key in parts)
            return {key: add(*(parts[key] for parts in each if key in parts)) for key in keys}
        case Mul(factors) if len(places) == 1:
            others = factors[: places[0]] + factors[places[0] + 1 :]
            return {key: mul(c, *others) for key, c in linear_parts(factors[places[0]], *unknowns).items()}
        case Call("diff", (function, Symbol() as variable, Number(order))) if order.q == 1 and order >= 0:
            parts = linear_parts(function, *unknowns)
            for _ in range(min(int(order.p), MAX_ORDER)):
                parts = _differentiated(parts, variable)
            return parts
    raise UnsupportedError(
        f"the equation is nonlinear in {' and '.join(unknowns)}, because of {expr}. hpeval takes linear equations only."
    )


def _differentiated(parts: dict[Expr, Expr], variable: Symbol) -> dict[Expr, Expr]:
    """Leibniz's rule, for an equation such as diff(x*y', x) = y."""
    result: dict[Expr, Expr] = {}
    for node, coefficient in parts.items():
        rate = rational_in(coefficient, variable.name).derivative(variable.name)
        result[node] = result.get(node, ZERO) + rate.to_expr()
        if isinstance(node, Symbol | Call | Derivative):
            order = node.order if isinstance(node, Derivative) else 0
            higher = Derivative(node.name, order + 1, (*node.children, variable)[0])
            result[higher] = result.get(higher, ZERO) + coefficient
    return result


def _guess_variable(expr: Expr, unknown: str, parameters: bool) -> str:
    names = expr.free_variables - {unknown}
    letters = [name for name in names if len(name) == 1 and not (parameters and name in _PARAMETER_LETTERS)]
    usual = [name for name in "xtz" if name in names]
    return usual[0] if usual else letters[0] if len(letters) == 1 else "t" if unknown == "x" else "x"


def _shifts(nodes: list[Expr], unknown: str) -> tuple[str, dict[Expr, int]]:
    """The variable n, and the j of each u(n + j)."""
    names = free_symbols(*nodes)
    if Symbol(unknown) in nodes or not names:
        raise InputError(f'a recurrence needs indices with a variable, as in "{_EXAMPLES["S"]}".')
    variable, shifts = "n" if "n" in names else min(names), {}
    for node in nodes:
        index = node.children[0]
        is_plain = all(isinstance(atom, Symbol) for atom in _atoms(index))
        if not is_plain or (shift := rational(index - Symbol(variable)).as_integer()) is None:
            raise UnsupportedError(
                f"the index of {node} is not {variable} plus an integer, as a linear recurrence needs."
            )
        shifts[node] = shift
    return variable, shifts


def _gathered(parts: dict[Expr, Expr], orders: dict[Expr, int]) -> tuple[Expr, ...]:
    if max(orders.values()) > MAX_ORDER:
        raise UnsupportedError(f"the order of the equation is past the limit of {MAX_ORDER:,}.")
    coefficients = [ZERO] * (max(orders.values()) + 1)
    for node, order in orders.items():
        coefficients[order] += parts[node]
    while coefficients and _is_zero(coefficients[-1]):
        coefficients.pop()
    if not coefficients:
        raise InputError(_CANCELLED)
    return tuple(coefficients)


def _is_zero(expr: Expr) -> bool:
    return not Field(sorted(map(str, _atoms(expr))))(expr)
