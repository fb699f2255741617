"""The task for a sum or product of any term whose functions Arb has."""

from typing import Any

from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.exact import exact_value, natural
from hpeval.analytic.summation.geometric import slope
from hpeval.analytic.summation.residues import residue_classes
from hpeval.analytic.summation.tails.expander import is_known, opaque_constants
from hpeval.analytic.summation.tails.totals import Problem, total, working_precision
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.syntax import ONE, Call, Expr, Pow, Symbol, call

_PRODUCTS_PER_BIT = 30


def by_zeta(expr: Expr, index: str, start: int) -> Expr:
    """With Hurwitz's zeta function for psi(m, x), and for harmonic(n, s) where n is natural from the start on."""
    if index not in expr.free_symbols:
        return expr
    match expr:
        case Call("psi", (order, x)) if (m := natural(order)) is not None:
            x = by_zeta(x, index, start)
            return (
                (-1) ** (m + 1) * call("factorial", m) * call("zeta", m + 1, x) if m else call("digamma", x)
            )
        case Call("sum", (Pow(Symbol(j), exponent), Symbol(letter), first, n)) if (
            j == letter and first == ONE
        ):
            is_natural = (
                natural(slope(n, index) or -ONE) and natural(n.substitute({index: start})) is not None
            )
            if is_natural and not {j, index} & exponent.free_symbols:
                s = -exponent
                return (
                    call("harmonic", n) if exact_value(s) == 1 else call("zeta", s) - call("zeta", s, n + 1)
                )
    return expr if expr.bound_parts else expr.map_children(lambda child: by_zeta(child, index, start))


def _has_logarithm(term: Expr, index: str) -> bool:
    """Whether its expansion will hold log(k), as those of log(k + 1) and k^(1/k) do."""

    def is_moving(*parts: Expr) -> bool:
        return all(index in part.free_symbols for part in parts)

    return any(
        (isinstance(node, Call) and node.name == "log" and is_moving(node))
        or (isinstance(node, Pow) and is_moving(node.base, node.exponent))
        for node in term.walk()
    )


def by_expansion(
    evaluator: Evaluator, name: str, term: Expr, index: str, start: int, stop: int | None, precision: int
) -> Task[Any] | None:
    """The "sum" or "product" over start <= k < stop; None if the term holds a function that is not taken."""
    term = by_zeta(term, index, start)
    classes = residue_classes(term, index)
    if not all(is_known(each, index) for each in classes.terms):
        return None
    splittings = [classes]
    if name == "sum" and len(classes.terms) > 1 and _has_logarithm(term, index):
        # 1/log(k) is one monomial, but 1/log(2 j) is a series in 1/log(j).
        splittings.insert(0, residue_classes(term, index, has_waves=False))
    terms = (each for splitting in splittings for each in splitting.terms)
    constants = tuple(dict.fromkeys(c for each in terms for c in opaque_constants(each, index)))
    problem = Problem(name, tuple(dict.fromkeys(splittings)), start, stop, constants)
    bits = working_precision(problem, precision)
    return Task(
        total,
        problem,
        tuple(evaluator.enclose(constant, bits) for constant in constants),
        precision,
        cost=_PRODUCTS_PER_BIT * bits * product_seconds(bits),
        bits=bits,
        parts=2,
        stage="series",
        is_whole=True,
    )
