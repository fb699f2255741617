"""The ring for an expression: which symbols are integers, which is the q of its q-terms, and its indices."""

from collections.abc import Iterable, Iterator, Mapping

from hpeval.core.fields.field import Field
from hpeval.core.formulas.functions.conventions import integer_symbols, nome_of
from hpeval.core.formulas.regions.given import given_integers
from hpeval.core.formulas.symbolic import contiguity
from hpeval.core.formulas.symbolic.domain import Domain
from hpeval.core.formulas.symbolic.term import FORMAL, SPARE_CONSTANTS, Context
from hpeval.core.summation.dfinite.nesting import Indices, NestingRing
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import BINDERS, CONSTANTS, Call, Expr

MAX_DEPTH = 4


def _binders(expr: Expr, depth: int = 0) -> Iterator[tuple[int, bool, str]]:
    if isinstance(expr, Call) and expr.name in BINDERS:
        yield depth, expr.name == "integral", str(expr.args[1])
        depth += 1
    for child in expr.children:
        yield from _binders(child, depth)


def _fresh(name: str, taken: set[str]) -> str:
    name = name if name.isascii() and name.isidentifier() else "v"
    while name in taken:
        name += "1"
    taken.add(name)
    return name


def _index_names(expr: Expr, taken: set[str]) -> Indices:
    """An inner sum or integral may come to stand further out, so each depth above it has a name of its kind."""
    binders = list(_binders(expr))
    if any(depth >= MAX_DEPTH for depth, _, _ in binders):
        raise UnsupportedError(
            f"sums and integrals are nested past the limit of {MAX_DEPTH}. Do the inner ones first."
        )
    further_out = [(outer, kind, name) for depth, kind, name in binders for outer in range(depth)]
    indices: dict[tuple[int, bool], str] = {}
    for depth, is_integral, name in binders + further_out:
        if (depth, is_integral) not in indices:
            indices[depth, is_integral] = _fresh(name, taken)
    return indices


def ring_for(
    expr: Expr,
    discrete: Iterable[str] = (),
    continuous: Iterable[str] = (),
    q_powers: Mapping[str, str] | None = None,
    q: str | None = None,
    generic: bool = False,
) -> NestingRing:
    """`q_powers` names the variable that stands for q^k, for those k where the caller cares."""
    discrete, given = list(discrete), dict(q_powers or {})
    active = [*discrete, *continuous]
    free = list(dict.fromkeys([*active, *sorted(expr.free_variables), *([q] if q else [])]))
    if reserved := {FORMAL, *SPARE_CONSTANTS}.intersection(free) | CONSTANTS.intersection(active):
        raise InputError(f"{min(reserved)} cannot be a variable. Choose another letter.")
    taken = {*free, *CONSTANTS, *given.values()}
    indices = _index_names(expr, taken)
    varying = [*(name for (_, is_integral), name in indices.items() if not is_integral), *discrete]
    parameters = {*integer_symbols(expr), *given_integers()}.intersection(free).difference(continuous)
    integers = list(dict.fromkeys([*varying, *sorted(parameters)]))
    if (q := q or nome_of(expr)) is not None and q in free and q not in active:
        given = {name: given.get(name) or _fresh(q + name, taken) for name in integers}
    else:
        q = None
    names = [*reversed(indices.values()), *given.values(), *free, "pi", "e", FORMAL, *SPARE_CONSTANTS]
    is_meromorphic = all(depth == 0 for depth, _ in indices) and not expr.has_call(*contiguity.NAMES)
    context = Context(Field(names), integers, q, given, is_meromorphic)
    return NestingRing(Domain(context), active, indices, generic=generic)
