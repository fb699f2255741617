"""Zeilberger's algorithm: c0(n) F(n,k) + ... + cr(n) F(n+r,k) = G(n,k+1) - G(n,k), with G = R F.

The shifts of F are rational multiples of it, so each order r is one call of the parametrised Gosper algorithm.
The search ends for a proper term (Wilf and Zeilberger), one whose denominator has only factors that depend on a
single integer combination of n and k.
"""

from dataclasses import dataclass
from typing import Any

from hpeval.core.errors import NotHypergeometric
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import primitive
from hpeval.core.formulas.terms import Kernel, Reader, Region
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.gosper import parametrised_gosper
from hpeval.core.solving.recurrences import recurrence
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import CONSTANTS, to_expr

MAX_TELESCOPER_ORDER = 20
MAX_IMPROPER_ORDER = 5
MAX_RATIO_DEGREE = 60


@dataclass(frozen=True)
class Telescoper:
    operator: Operator
    certificate: RationalFunction


def zeilberger(term: Any, index: str, variable: str = "n") -> Telescoper:
    """The telescoper of least order of one hypergeometric term.

    >>> zeilberger("binomial(n,k)", "k").operator
    Sn - 2
    """
    if constants := CONSTANTS.intersection((index, variable)):
        raise InputError(
            f"{min(constants)} is a constant, so it cannot be a variable. Choose another letter."
        )
    form = Reader(Region(index, variable)).form(to_expr(term))
    if len(form.terms) != 1:
        raise NotHypergeometric(f"{term} is not a single hypergeometric term. Use summation().")
    ((kernel, value),) = form
    return telescoper(kernel, value, index, variable)


def telescoper(kernel: Kernel, value: RationalFunction, index: str, variable: str) -> Telescoper:
    improper = [p for p, _ in value.denom().factor()[1] if not _is_integer_linear(p, index, variable)]
    limit = MAX_IMPROPER_ORDER if improper else MAX_TELESCOPER_ORDER
    step, ratio, shifts = kernel.ratio(variable), kernel.ratio(index), [value]
    if (
        variable in ratio.symbols()
        and max(part.degree(index) for part in (ratio.numer(), ratio.denom())) > MAX_RATIO_DEGREE
    ):
        raise UnsupportedError(
            f"the ratio of the terms has a degree past the limit of {MAX_RATIO_DEGREE}. "
            f"For one value, put a number in place of {variable}."
        )
    for _ in range(limit + 1):
        if solutions := parametrised_gosper(ratio, shifts, index):
            certificate, constants = solutions[0]
            normal = primitive(constants)
            scale = next(new / old for new, old in zip(normal, constants) if old)
            return Telescoper(recurrence(variable, normal), certificate * scale / value)
        shifts.append(shifts[-1].shift(variable) * step)
    cause = f"the term is not proper, for its denominator {improper[0]}, and " if improper else ""
    raise UnsupportedError(
        f"{cause}no recurrence was found up to the order limit of {limit}. "
        f"For one value, put a number in place of {variable}."
    )


def _is_integer_linear(prime: RationalFunction, index: str, variable: str) -> bool:
    across, along = prime.derivative(index), prime.derivative(variable)
    return not across or (along / across).is_number()
