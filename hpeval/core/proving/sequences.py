"""Identities between sequences: a common recurrence, and enough initial values.

The difference d of the two sides is a sum of pieces, each with a recurrence L u = f that is proven from some index
on. A common left multiple of the L maps d to a sum of hypergeometric terms, which one more factor removes. Beyond
those indices and the zeros of the leading coefficient, a run of zeros of d as long as the order goes on for ever.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import repeat
from typing import TypeGuard

from hpeval.core.errors import NotHypergeometric
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import product
from hpeval.core.formulas.assumptions import Assumption
from hpeval.core.formulas.terms import Form, Reader, Region, factored
from hpeval.core.formulas.terms.form import term_ratio
from hpeval.core.operators.operator import Operator
from hpeval.core.proving.claim import Claim
from hpeval.core.proving.proof import Step
from hpeval.core.solving.recurrences import common_multiple
from hpeval.core.summation.closed_forms.fitting import as_result, read_recurrence
from hpeval.core.summation.closed_forms.terms import annihilator, applied
from hpeval.core.summation.definite import definite_sum
from hpeval.core.summation.dfinite.equations import equation_of
from hpeval.core.summation.dfinite.setting import ring_for
from hpeval.core.summation.hypergeometric.bands import HypergeometricSum
from hpeval.core.summation.result import Result
from hpeval.core.summation.support import Sum
from hpeval.errors import UnsupportedError
from hpeval.syntax import ZERO, Add, Call, Equation, Expr, Mul, Symbol, add, call, mul


@dataclass
class Induction:
    """The identity holds for all n >= start if it does for start <= n < stop."""

    start: int = 0
    stop: int = 0
    steps: list[Step] = field(default_factory=list)
    certificate: Expr | str | None = None
    divisor: RationalFunction | None = None  # The leading coefficient.
    general: list[Expr] = field(default_factory=list)  # The pieces that are not hypergeometric.


def pieces(expr: Expr) -> Iterator[Expr]:
    """The terms of a linear combination, with the factors of a single sum taken into it."""
    match expr:
        case Add(terms):
            for term in terms:
                yield from pieces(term)
            return
        case Mul(factors) if (
            len(places := [j for j, factor in enumerate(factors) if factor.has_call("sum")]) == 1
        ):
            others = mul(*factors[: places[0]], *factors[places[0] + 1 :])
            match factors[places[0]]:
                case Add(terms):
                    yield from pieces(add(*(others * term for term in terms)))
                    return
                case Call("sum", (term, Symbol(index), first, last)) if index not in others.free_symbols:
                    expr = call("sum", others * term, Symbol(index), first, last)
    yield expr


def induction(claim: Claim, n: str) -> Induction:
    region, plain, sums, others, found = Region.beyond(n), Form(), [], [], Induction()
    for sign, piece in [*zip(repeat(1), pieces(claim.left)), *zip(repeat(-1), pieces(claim.right))]:
        try:
            if _is_sum(piece) and n in piece.free_symbols:
                sums.append((sign, piece, HypergeometricSum(Sum.of(piece), n)))
            else:
                plain += sign * (
                    Reader(region).form(piece) if n in piece.free_symbols else claim.exact(piece)
                )
        except NotHypergeometric:
            others.append((sign, piece))
            found.general.append(piece)
    equations = []
    for sign, piece, definite in sums:
        known = definite.known
        claim.rest_on(definite.facts)
        found.certificate = definite.certificate(known.operator)
        found.steps += _telescoping(
            piece, as_result(known.operator, known.rhs), found.certificate, known.proven_from
        )
        equations.append((known.operator, sign * known.rhs, known.proven_from))
    try:
        for sign, piece in _grouped(others):
            own, rhs, start = _equation(piece, claim, n, found)
            equations.append((own, sign * rhs, start))
    except NotHypergeometric:
        return replace(_q_induction(claim, n), general=[*pieces(claim.left), *pieces(claim.right)])
    operator = common_multiple(n, (own for own, _, _ in equations))
    image = applied(operator, plain)
    for own, rhs, start in equations:
        cofactor = operator.quo_rem(own)[0]
        image, found.start = image + applied(cofactor, rhs), max(found.start, start)
        for c in cofactor.coefficients():
            region.avoid_zeros(c.denom())
    if len(sums) == 1 and not others and not image:
        _add_wz_pair(found, sums[0][2], plain)
    operator = annihilator(image, n) * operator
    region.avoid_zeros(operator.leading_coefficient())
    found.start, found.divisor = max(found.start, region.horizon(n)), operator.leading_coefficient()
    found.stop = found.start + operator.order()
    found.steps.append(_conclusion(as_result(operator.normalize(), Form()), found.start))
    return found


def _is_sum(expr: Expr) -> TypeGuard[Call]:
    return isinstance(expr, Call) and expr.name == "sum"


def _grouped(others: list[tuple[int, Expr]]) -> Iterator[tuple[int, Expr]]:
    """Each sum by itself, for its certificate, and the rest together, since it may cancel."""
    yield from ((sign, piece) for sign, piece in others if _is_sum(piece))
    if rest := [(sign, piece) for sign, piece in others if not _is_sum(piece)]:
        yield rest[0][0], add(*(rest[0][0] * sign * piece for sign, piece in rest))


def _equation(piece: Expr, claim: Claim, n: str, found: Induction) -> tuple[Operator, Form, int]:
    def read(result: Result) -> tuple[Operator, Form, int]:
        operator, rhs, start = read_recurrence(result)
        claim.rest_on(result.facts)
        found.steps += _telescoping(piece, result, result.certificate, start)
        found.certificate = found.certificate if result.certificate is None else result.certificate
        return operator, rhs, start

    if _is_sum(piece):
        term, index, first, last = piece.args
        with suppress(NotHypergeometric):
            return read(definite_sum(term, str(index), first, last, n))
    return read(equation_of(piece, n, discrete=True))


def _q_induction(claim: Claim, n: str) -> Induction:
    """The coefficients are polynomials in q^n. One of degree d in q can vanish at q^n = q^j only for j <= d."""
    result = equation_of(claim.difference, n, discrete=True)
    claim.rest_on(result.facts)
    leading = Reader(Region.beyond(n)).form(result.coefficients[-1])
    reach = max(
        int(value.numerator.total_degree() + value.denominator.total_degree()) for _, value in leading
    )
    if any(kernel.risings or n in value.symbols() for kernel, value in leading):
        raise UnsupportedError(f"cannot tell where {result.coefficients[-1]} vanishes.")
    if any(base.is_number() for kernel, _ in leading for _, base in kernel.bases):
        claim.rest_on([Assumption(f"{{}} != 0 for {n} > {2 * reach}", result.coefficients[-1])])
    zeros = [j + 1 for j in range(2 * reach + 1) if not leading.substitute({n: j})]
    start = max([result.valid_from or 0, *zeros])
    ring = ring_for(claim.difference, [n])
    top = ring.convert(result.coefficients[-1]).rational()
    divisor = top and product(ring.domain.shared_zeros(top, n))
    return Induction(
        start, start + len(result.coefficients) - 1, [_conclusion(result, start)], divisor=divisor
    )


def _telescoping(piece: Expr, result: Result, certificate: Expr | str | None, start: int) -> list[Step]:
    n = Symbol(result.variable)
    name, equation = call(result.unknown, n), Equation(result.left_side(), result.rhs)
    steps: list[Step] = [(Equation(name, piece), " satisfies ", equation, f" for {n} >= {start}.")]
    if certificate is not None:
        steps.append(("  Its terms telescope, with the certificate ", certificate, "."))
    return steps


def _conclusion(result: Result, start: int) -> Step:
    n = result.variable
    if len(result.coefficients) == 1:
        return (f"So the difference of the two sides reduces to 0 for {n} >= {start}.",)
    equation = Equation(result.left_side(), ZERO)
    return (
        "The difference of the two sides satisfies ",
        equation,
        f" for {n} >= {start}, where the leading coefficient has no zero.",
    )


def _add_wz_pair(found: Induction, definite: HypergeometricSum, plain: Form) -> None:
    """If the sum equals one term r, then F = term/r has F(n+1,k) - F(n,k) = G(n,k+1) - G(n,k), with G = R F."""
    n, k, operator = Symbol(definite.variable), Symbol(definite.index), definite.known.operator
    is_pair = (
        len(plain.terms) == len(definite.formal.terms) == operator.order() == 1 and not definite.known.rhs
    )
    if is_pair and (certificates := definite.certificates(operator)) is not None:
        ((kernel, value),) = plain
        scale = operator.leading_coefficient() * term_ratio(kernel, value, n.name)
        found.certificate = factored(certificates[0] / scale)
        pair = Equation(call("F", n + 1, k) - call("F", n, k), call("G", n, k + 1) - call("G", n, k))
        words = "  As a WZ pair: for the term F over the other side and G = R F, with the certificate "
        found.steps.append((words, Equation(Symbol("R"), found.certificate), ", ", pair, "."))
