"""Other forms of an identity, each with the steps that lead to it; and when one is tried before the typed form."""

from collections.abc import Callable
from dataclasses import replace

from hpeval.core.formulas.assumptions import Fact, conditions_in
from hpeval.core.formulas.conditions import compared
from hpeval.core.formulas.functions.conventions import preference
from hpeval.core.formulas.functions.enclosures import may_be_integer
from hpeval.core.formulas.reading import GAMMAS
from hpeval.core.formulas.regions.given import settled
from hpeval.core.formulas.waves import as_exponentials
from hpeval.core.proving.claim import Claim, counter_of
from hpeval.core.proving.proof import Step
from hpeval.core.proving.sequences import pieces
from hpeval.core.summation import Result, summation
from hpeval.core.summation.dfinite.checks import exact_value
from hpeval.core.summation.hypergeometric.large_numbers import with_letters
from hpeval.core.summation.support import Sum
from hpeval.syntax import Add, Call, Equation, Expr, List, Pow, Symbol, add

_WAVES = ("sin", "cos", "tan", "sinh", "cosh", "tanh")


def has_real_exponent(claim: Claim, variable: str | None) -> bool:
    """Whether an integrand has a power t^x, for the x of the differential equation. Its derivatives never close."""
    x = variable or min(claim.symbols, key=preference, default=None)
    return not claim.counters and any(
        isinstance(node, Pow) and x in node.exponent.free_symbols and integral.args[1] in node.base.walk()
        for integral in claim.difference.calls("integral")
        for node in integral.walk()
    )


def has_large_numbers(claim: Claim, variable: str | None) -> bool:
    """Whether a sum is quicker to close with letters for its numbers than to telescope as it stands."""
    if not claim.counters:
        return False
    sums = (piece for piece in pieces(claim.difference) if isinstance(piece, Call) and piece.name == "sum")
    return any(with_letters(Sum.of(piece), counter_of(claim, variable)) for piece in sums)


def has_hidden_integer(claim: Claim) -> bool:
    """Whether a constant in the argument of a factorial may be an integer by a relation among its sines."""
    sums = (z for node in claim.difference.calls(*GAMMAS) for z in node.args if isinstance(z, Add))
    offsets = (add(*(term for term in z.terms if term.is_constant)) for z in sums)
    return any(offset.has_call(*_WAVES) and may_be_integer(offset) for offset in offsets)


def with_exponentials(claim: Claim) -> tuple[Claim, list[Step]]:
    """Circular and hyperbolic functions are replaced by exponentials."""
    if not claim.difference.has_call(*_WAVES):
        return claim, []
    binders = [(node.name, parts[1]) for node in claim.difference.calls() if (parts := node.bound_parts)]
    real = (claim.symbols - claim.integers).union(index for name, index in binders if name != "sum")
    integers = claim.integers.union(index for _, index in binders) - real
    left, right = as_exponentials(List((claim.left, claim.right)), integers).children
    return replace(claim, left=left, right=right), [("Sines and cosines are written with exponentials.",)]


def with_all_sums_closed(claim: Claim, variable: str | None, first: int) -> tuple[Claim, list[Step]]:
    """Sums and integrals are replaced by their closed forms, and the claim is restricted to where those hold."""
    n = counter_of(claim, variable) if claim.counters else None
    claim, steps = with_sums_closed(claim, n, first, lambda _: True)

    def closed(node: Expr) -> Expr:
        if not isinstance(node, Call) or node.name != "integral":
            return node if node.bound_parts else node.map_children(closed)
        facts: dict[Fact, None] = {}
        if (value := exact_value(node, facts)) is None or node.free_symbols & claim.integers:
            return node
        settled(conditions_in(facts), claim.assumed)
        claim.rest_on(facts)
        steps.append((Equation(node, value), "."))
        return value

    claim = claim.with_sides(closed)
    own = (c for c in conditions_in(claim.facts) if not c.symbols & claim.integers)
    return replace(claim, assumed=(*claim.assumed, *own)), steps


def with_sums_closed(
    claim: Claim, n: str | None, first: int, is_wanted: Callable[[Result], bool]
) -> tuple[Claim, list[Step]]:
    """Sums are replaced by their closed forms, for use from n = first on. Without n, each sum chooses its variable."""
    steps: list[Step] = []

    def closed(piece: Expr) -> Expr:
        match piece:
            case Call("sum", (term, Symbol(index), lower, upper)):
                result = summation(term, index, lower, upper, n)
                if result.closed_form is not None and is_wanted(result):
                    claim.rest_on(result.facts)
                    if n is None or first < 0:
                        claim.rest_on(result.unlisted_conditions(piece))
                    if result.valid_from:
                        claim.rest_on([compared(Symbol(result.variable), ">=", result.valid_from)])
                    reason = (
                        () if result.certificate is None else (", by the certificate ", result.certificate)
                    )
                    steps.append((Equation(piece, result.closed_form), *reason, "."))
                    return result.closed_form
        return piece

    rewritten = claim.with_sides(lambda side: add(*map(closed, pieces(side))))
    return rewritten if steps else claim, steps
