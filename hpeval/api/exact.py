"""The exact commands as functions. The commands call these, so both give the same answers.

Each imports its part of the core when it is called, so that a command loads no more than it needs.
"""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from hpeval.api.answer import Answer
from hpeval.api.given import typed
from hpeval.api.messages import library_call
from hpeval.api.progress import searching
from hpeval.errors import HpevalError, InputError, with_status
from hpeval.registry.lookup import spelt_out
from hpeval.syntax import (
    INFINITY,
    ZERO,
    Expr,
    Symbol,
    free_symbols,
    parse,
    parse_count,
    parse_name,
    parse_range,
    split_sides,
    to_expr,
    to_term,
)
from hpeval.syntax.binders import split_binder, term_and_range
from hpeval.syntax.from_sympy import (
    declared,
    doubtful_sum,
    free_name,
    require_known_directions,
    symbols_in,
    sympy_text,
)
from hpeval.syntax.lines import split_condition, without_range
from hpeval.syntax.parser import require_plain_sides
from hpeval.syntax.to_sympy import to_sympy
from hpeval.syntax.values import as_text, is_sympy

_ENCLOSURE_DIGITS = 100
_SOLUTION_KINDS = ("polynomial", "rational", "hypergeometric", "hyperexponential", "dalembertian", "series")


@library_call()
def summation(
    term: Any,
    index: Any = None,
    lower: Any = None,
    upper: Any = None,
    *,
    variable: Any = None,
    assume: Any = None,
    progress: bool = False,
) -> Answer:
    """The sum of the term for lower <= index <= upper: its equation, and its closed form if it has one.

    A bound that is left out is infinite. The range may also be one argument, "k=0..n" or (k, 0, n), or be part of the
    term, as in "sum(k, k, 1, n)" or "1 + sum(k!, k, 1, n)". `variable` is that of the equation, by default n. `assume`
    has conditions such as "x > 0". The result holds from `valid_from` on, wherever its `conditions` do.

    >>> summation("binomial(n,k)^2", "k", 0, "n").closed_form
    'binomial(2*n,n)'
    >>> summation("x^k", "k=0..oo").conditions
    ['abs(x) < 1']
    """
    from hpeval.core.summation import summation

    signed = _names_in(assume)
    if is_sympy(term) and index is None and (doubtful := doubtful_sum(term, signed)):
        term, index, condition = doubtful
        assume = [*(each for each in _assumed(assume, {}) if each is not None), condition]
    variable = None if variable is None else parse_name(variable, "--in")
    if index is lower is upper is None and _is_more_than_a_sum(
        whole := to_expr(as_text(spelt_out(term), signed))
    ):
        from hpeval.api.whole_formula import summed_whole

        symbols = symbols_in([term])
        require_known_directions(term, symbols, signed)
        with searching(progress):
            result = summed_whole(whole, variable, _assumed(assume, symbols, variable or "n"))
        return Answer(result, None, symbols)
    summand, name, first, last, symbols = _range("sum", term, index, lower, upper, signed)
    require_known_directions(term, symbols, signed)
    assume = _assumed(assume, symbols, variable or "n", *free_symbols(first or ZERO, last or ZERO))
    with searching(progress):
        result = summation(summand, name, first, last, variable, assume)
    return Answer(result, None, symbols)


def _is_more_than_a_sum(expr: Expr) -> bool:
    return expr.has_call("sum") and split_binder(expr, "sum") is None


@library_call()
def integrate(
    integrand: Any,
    index: Any = None,
    lower: Any = None,
    upper: Any = None,
    *,
    variable: Any = None,
    assume: Any = None,
    progress: bool = False,
) -> Answer:
    """The integral over `index` along the straight line between the bounds: its equation, and any closed form.

    The arguments and the result are as for `summation`. So with no bounds it is the integral over the real line, and
    not an antiderivative. `variable` is by default the only other symbol, or else n or x.

    >>> integrate("t^n*exp(-t)", "t", 0, "oo").closed_form
    'n!'
    """
    from hpeval.core.summation import definite_integral

    term, name, first, last, symbols = _range("integral", integrand, index, lower, upper, _names_in(assume))
    term, name = to_term(term, name)
    others = term.free_variables - {name} | ((first or ZERO) + (last or ZERO)).free_variables
    variable = parse_name(_likeliest(others, name) if variable is None else variable, "--in")
    with searching(progress):
        try:
            result = definite_integral(term, name, first, last, variable, _assumed(assume, symbols, "n"))
        except HpevalError as error:
            if first is not None or last is not None:
                raise
            bound = "t" if "x" in {name, *others} else "x"
            hint = f"A bare {name} is the real line; for an antiderivative, write --over {name}=0..{bound}."
            raise with_status(error.exit_status)(f"{error} {hint}") from None
    return Answer(result, None, symbols)


def _likeliest(others: frozenset[str], index: str) -> str:
    if len(others) == 1:
        return min(others)
    return "x" if index == "n" or ("x" in others and "n" not in others) else "n"


def _range(
    binder: str, term: Any, index: Any, lower: Any, upper: Any, signed: set[str]
) -> tuple[Any, str, Expr | None, Expr | None, dict[str, Any]]:
    """The term, the index, the bounds, and SymPy's symbols in them."""
    is_bare = lower is None and upper is None
    if isinstance(index, tuple | list) and len(index) == 3 and is_bare:
        index, lower, upper = index
    symbols, term = symbols_in([term, index, lower, upper]), spelt_out(term)
    if index is None and is_bare:
        return *term_and_range(to_expr(as_text(term, signed)), binder), symbols
    if is_sympy(index):
        index = parse_name(index, "the index") if is_sympy(term) else str(index)
    if not isinstance(index, str):
        raise InputError(f'the index is a name such as "k", or a range such as "k=0..n"; not {index!r}.')
    name, first, last = parse_range(spelt_out(index))
    if lower is not None or upper is not None:
        if first is not None:
            raise InputError(f"{index} has its bounds already. Give them in one place.")
        first, last = (None if bound is None else to_expr(spelt_out(bound)) for bound in (lower, upper))
    name = free_name(name) if is_sympy(term) else name
    if is_sympy(term):
        ends = (-INFINITY if first is None else first, INFINITY if last is None else last)
        term = parse(sympy_text(term, signed, [[to_sympy(x, symbols) for x in (Symbol(name), *ends)]]))
    symbols.pop(name, None)
    return term, name, first, last, symbols


def _names_in(assume: Any) -> set[str]:
    """The symbols that these conditions may make negative."""
    conditions = [str(each) for each in _assumed(assume, {}) if each is not None]
    return set(re.findall(r"\w+", " ".join(conditions)))


def _assumed(assume: Any, symbols: Mapping[str, Any], *indices: str) -> list[Any]:
    """What the caller assumes, and what SymPy's symbols were declared to be.

    The `indices` are integers already, from their first value on; integer(n) would bring in the negative ones.
    """
    given = assume if isinstance(assume, list | tuple) else [assume]
    stated = [as_text(each) for each in given if not (is_sympy(each) and each == True)]  # noqa: E712
    facts = [fact for name in sorted(symbols) for fact in declared(name, symbols[name])]
    return [*stated, *(fact for fact in facts if fact not in [f"integer({name})" for name in indices])]


@library_call()
def solve(
    equation: Any,
    ini: Any = None,
    *,
    kind: str | None = None,
    terms: int | str | None = None,
    assume: Any = None,
) -> Answer:
    """Solve a linear recurrence, q-recurrence or differential equation exactly.

    With initial values, in `ini` or in the equation's text, the result has the `closed_form` of that solution, or None.
    Otherwise it has a `basis` of the solutions and a `particular` one, of this `kind`: "polynomial", "rational",
    "hypergeometric", "hyperexponential", "dalembertian", or "series" with so many `terms`. By default the kind is the
    widest that applies.

    >>> solve("u(n+1) = 2*u(n) + 1", ini={0: 0}).closed_form
    '2^n - 1'
    >>> solve("x*y'' - (x+1)*y' + y = 0", kind="polynomial").basis
    ['x + 1']
    """
    from hpeval.core.holonomic.reading.pasted import split_definition
    from hpeval.core.holonomic.reading.system import is_system, read_system
    from hpeval.core.holonomic.solutions.basis import solve_equation

    _require_kind(kind, _SOLUTION_KINDS)
    if is_sympy(ini) and ini.is_Function:  # As SymPy's own solvers take it.
        raise InputError(
            f"the second argument has initial values, and the unknown is found by itself. Leave out {ini}."
        )
    symbols = symbols_in([equation, ini])
    text, ini, assume = _equation(equation), typed(ini), _assumed(assume, symbols, "n")
    count = None if terms is None else parse_count(terms, "--terms", signed=True)
    if ini is None and (kind or not (read_system if is_system(text) else split_definition)(text).ini):
        return Answer(solve_equation(text, kind, count, assume), None, symbols)
    if kind == "series":
        raise InputError("--kind series prints a basis, which takes no --ini. Leave out one of the two.")
    from hpeval.core.holonomic.solutions.initial_value import solve_initial_value

    return Answer(solve_initial_value(text, ini, assume), None, symbols)


def _equation(given: Any) -> str:
    """The text of an equation or an operator."""
    text = typed(given)
    if not (isinstance(text, str | Expr) or hasattr(text, "to_expr")):
        raise InputError(f"expected text, an operator or a SymPy equation, not {type(given).__name__}.")
    return str(text)


def _require_kind(kind: str | None, kinds: tuple[str, ...]) -> None:
    if kind not in (None, *kinds):
        raise InputError(f"the kind must be one of {', '.join(kinds)}; not {kind!r}.")


@library_call()
def prove(
    identity: Any,
    *,
    variable: Any = None,
    first: int | str = 0,
    companion: bool = False,
    assume: Any = None,
    progress: bool = False,
) -> Answer:
    """Prove an identity between sums, sequences or functions, or find a `counterexample`.

    If it `holds`, it does so for all integers from `first` on and all real values that meet its `conditions`, provided
    that its `assumptions` are true. What is neither proven nor refuted raises `UnsupportedError`. `variable` is the one
    to argue in, by default n or else x. `companion` asks for the companion identity of a WZ proof too.

    >>> prove("sum(binomial(n,k), k, 0, n) = 2^n").holds
    True
    >>> bool(prove("log(x^2) = 2*log(x)")), bool(prove("log(x^2) = 2*log(x)", assume="x > 0"))
    (False, True)
    """
    from hpeval.core.proving import companion_identity, prove

    symbols, start = symbols_in([identity]), parse_count(first, "--from", signed=True)
    signed = symbols if start < 0 else _names_in(assume)
    text = as_text(identity, signed) if is_sympy(identity) else _equation(identity)
    text, condition = split_condition(text)
    require_plain_sides(text)
    assume = [*_assumed(assume, {}), *filter(None, [condition])]
    variable = parse_name(variable, "--in") if is_sympy(variable) else variable
    if condition and start == 0 and (stated := without_range(condition))[1] == (variable or "n"):
        start = min(stated[2] or 0, 0)  # For n >= -3 claims more than the default does.
    sides = map(parse, split_sides(text) if symbols else ())
    sums = (node for side in sides for node in side.calls("sum", "product"))
    indices = free_symbols(*(bound for node in sums for bound in node.args[2:]))
    with searching(progress):
        proof = prove(text, variable, start, _enclose, _assumed(assume, symbols, "n", *indices))
    more: dict[str, object] = {}
    if companion and proof.holds:
        try:
            found = companion_identity(text, variable or "n")
            more, remark = {"companion": found.to_json()}, f"Its companion is {found}."
        except HpevalError as error:
            more, remark = {"companion": None}, f"No companion: {error}"
        proof = replace(proof, remarks=(*proof.remarks, remark))
    return Answer(proof, more, symbols)


def _enclose(constant: Expr) -> Any:
    from flint import acb

    from hpeval.api.compute import compute

    try:
        return acb(compute(constant, _ENCLOSURE_DIGITS, threads=1).ball)
    except HpevalError:
        return None


@library_call()
def guess(terms: Any, *, kind: str | None = None, offset: int | str | None = None) -> Answer:
    """An equation that fits the first terms of a sequence with some to spare. It is a guess, not a proof.

    `terms` is a list of exact numbers or formulas, its text, or a file such as an OEIS b-file. `offset` is the index of
    the first, by default 0 or that of the file. `kind` is "recurrence", or "differential" or "algebraic" for an
    equation of the generating function. `hpeval.core.guess` gives the operator alone.

    >>> guess([1, 1, 2, 5, 14, 42, 132, 429]).next_terms
    ['1430', '4862', '16796']
    """
    from hpeval.core.formulas.constants import read_constant
    from hpeval.core.holonomic.reading.term_list import read_terms
    from hpeval.core.holonomic.solutions.conjecture import KINDS, conjecture

    _require_kind(kind, KINDS)
    if isinstance(terms, str | os.PathLike):
        (values, first), symbols = read_terms(_listing(terms)), {}
    elif isinstance(terms, Iterable) and not isinstance(terms, Mapping | set | frozenset | bytes):
        items = list(terms)
        values, first, symbols = list(map(read_constant, items)), None, symbols_in(items)
    else:
        raise InputError(f"the terms are a list, its text or a file; not {type(terms).__name__}.")
    first = (first or 0) if offset is None else parse_count(offset, "--offset", signed=True)
    return Answer(conjecture(values if symbols else _with_recipes(values), first, kind), None, symbols)


def _listing(given: str | os.PathLike[str]) -> str:
    """The text itself, or that of the file which it names."""
    from hpeval.syntax.files import read_text

    text = os.fspath(given)
    if text is not given or text == "-" or os.path.exists(text) or re.fullmatch(r"[^,;]*\.[A-Za-z]\w*", text):
        return read_text(text)
    if re.fullmatch(r"[Aa][0-9]{6}", text):
        raise InputError(
            f"hpeval does not download sequences. Save b{text[1:]}.txt from the OEIS, and give that file."
        )
    return text


def _with_recipes(values: list[Any]) -> list[Any]:
    """The terms, with a formula for each name of a user's recipe, which has been read as a parameter."""
    from hpeval.core.formulas.constants import exact, plain

    texts = [str(value) if hasattr(value, "to_expr") else "" for value in values]
    spelt = spelt_out(texts)
    return [
        value if new == old else plain(exact(parse(new))) for value, old, new in zip(values, texts, spelt)
    ]


@library_call()
def factor(operator: Any) -> Answer:
    """The irreducible `factors` of an operator or a homogeneous equation, from left to right, as text.

    The operator is `unit` times their product, so the solutions of the last one solve the equation. `Operator.factor`
    gives them as operators.

    >>> factor("y'' = (x^2+1)*y").factors
    ['Dx + x', 'Dx - x']
    """
    from hpeval.core.holonomic.solutions.factors import factor_equation

    return Answer(factor_equation(_equation(operator)), None, symbols_in([operator]))
