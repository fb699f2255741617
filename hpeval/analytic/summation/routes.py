"""Choose the method for a long or infinite sum or product that is no series of the engine.

Methods whose time is nearly linear in the digits come first, and the expansion at infinity takes what they leave. At
few digits it also goes before a recurrence that is unlikely or has irrational coefficients.
"""

from collections.abc import Callable
from contextlib import suppress

from hpeval.analytic.closed_forms import telescoped
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.exact import as_integer, exact_value
from hpeval.analytic.handlers import Result
from hpeval.analytic.summation.q_products import as_q_symbols
from hpeval.analytic.summation.residues import residue_classes
from hpeval.analytic.summation.tails.handlers import by_expansion
from hpeval.errors import InputError, UnsupportedError
from hpeval.splitting import arithmetic
from hpeval.syntax import INFINITY, Add, Call, Expr, Pow, Symbol, add, as_expr, call

_EXPANSION_FIRST_BITS = 2**11
_MOST_SPARE_BITS = 2**12

Rewrite = Callable[[Expr, Symbol, Expr, Expr], Expr | None]


def other_sum(
    evaluator: Evaluator,
    term: Expr,
    index: Symbol,
    start: int,
    stop: int | None,
    precision: int,
    rewrite: Rewrite,
) -> Result | None:
    """The sum over start <= k < stop, or None to take it term by term. `rewrite` gives the engine's series."""
    classes = _without_rounding(term, index, start, stop)
    # The index of a pole would not be the user's, and divergent classes may cancel.
    with suppress(InputError):
        series = [rewrite(each, index, first, last) for each, first, last in classes]
        if series and None not in series:
            return add(*filter(None, series))
    task = by_expansion(evaluator, "sum", term, index.name, start, stop, precision)
    if task and (stop is not None or classes or _has_fractional_power(term, index)):
        _check_worthwhile(evaluator, precision)  # The polylogarithm of a fractional order is as slow.
    if stop is not None:
        return task
    if classes:
        return task or _by_classes(evaluator, index, classes, precision)
    if task and precision <= _EXPANSION_FIRST_BITS and _suits_expansion(term, index.name):
        with suppress(UnsupportedError):
            evaluator.force(task)
            return task
    try:
        return _by_recurrence(evaluator, (term, index, as_expr(start), INFINITY), precision)
    except UnsupportedError:
        if task is None:
            raise
    _check_worthwhile(evaluator, precision)
    return task


def _check_worthwhile(evaluator: Evaluator, precision: int) -> None:
    """The time grows faster than the precision, so little more is spent on a value that lies on a boundary."""
    evaluator.require_worthwhile(
        precision, _MOST_SPARE_BITS, "a sum or product cannot be told from a boundary between two numerals."
    )


def _suits_expansion(term: Expr, index: str) -> bool:
    """Whether the term has a logarithm or a root that no recurrence takes, or an irrational constant in a sum.

    A recurrence takes such constants for independent symbols, so it may miss a pole, and it is slow if one is far out.
    It is the quicker way for the parameters of gamma and its kin.
    """
    match term:
        case _ if index not in term.free_symbols:
            return False
        case Call("gamma" | "factorial" | "pochhammer" | "binomial"):
            return False
        case Call("log", _):
            return True
        case Call("sqrt", (base,)) | Pow(base, _) if _is_root(term, base, index):
            return True
        case Add() if _has_irrational(term, index):
            return True
    return any(_suits_expansion(child, index) for child in term.children)


def _is_root(expr: Expr, base: Expr, index: str) -> bool:
    """Of a function of the index. Powers of the index itself are left to the polylogarithm."""
    is_whole = isinstance(expr, Pow) and as_integer(exact_value(expr.exponent)) is not None
    return not is_whole and index in base.free_symbols and base != Symbol(index)


def _has_fractional_power(term: Expr, index: Symbol) -> bool:
    return any(
        node == call("sqrt", index)
        or (isinstance(node, Pow) and node.base == index and as_integer(exact_value(node.exponent)) is None)
        for node in term.walk()
    )


def _has_irrational(expr: Expr, index: str) -> bool:
    if index not in expr.free_symbols:
        return exact_value(expr) is None
    return any(_has_irrational(child, index) for child in expr.children)


def _by_recurrence(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result:
    from hpeval.analytic.summation.recursive import infinite_sum

    return telescoped(Call("sum", args)) or infinite_sum(evaluator, args, precision)


def _without_rounding(
    term: Expr, index: Symbol, start: int, stop: int | None
) -> list[tuple[Expr, Expr, Expr]]:
    """The terms and bounds of residue classes on which floors are polynomials, if the term has such."""
    if not term.has_call("floor"):
        return []
    terms = residue_classes(term, index.name, has_waves=False).terms
    if terms == (term,):
        return []
    period = len(terms)
    return [
        (
            each,
            as_expr(-((r - start) // period)),
            INFINITY if stop is None else as_expr((stop - 1 - r) // period),
        )
        for r, each in enumerate(terms)
    ]


def _by_classes(
    evaluator: Evaluator, index: Symbol, classes: list[tuple[Expr, Expr, Expr]], precision: int
) -> Result:
    """An infinite sum converges if each of its classes does."""
    sums = [call("sum", each, index, first, last) for each, first, last in classes]
    try:
        return arithmetic.add([evaluator.enclose(each, precision) for each in sums], precision)
    except InputError as error:
        if len(classes) == 1:
            raise
        raise UnsupportedError(
            f"hpeval takes this sum by the residues of {index} modulo {len(classes)}, and one of those fails: {error}"
        ) from None


def other_product(
    evaluator: Evaluator, factor: Expr, index: Symbol, start: int, stop: int | None, precision: int
) -> Result | None:
    """The product over start <= k < stop, or None to take a finite one factor by factor."""
    _check_worthwhile(evaluator, precision)
    if stop is None and (symbols := as_q_symbols(evaluator, factor, index.name, start)):
        return symbols
    task = by_expansion(evaluator, "product", factor, index.name, start, stop, precision)
    if task is None and stop is None:
        raise UnsupportedError(
            f"an infinite product needs a factor that is built from {index} by elementary functions, gamma, zeta and "
            f"erf, and {factor} is not. Give it a finite upper bound, or write it as exp of a sum."
        )
    return task
