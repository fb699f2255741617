"""The limit of a sequence, read off its expansion.

If the error is small and every term but the constant tends to zero, the constant is the limit. One largest term that
does not tend to zero shows that there is none. So do several, if their phases are different ones among rho^n,
exp(i c n^s) for s < 1 and n^(i c): the quotient of two has the logarithmic mean 0, so no combination has a limit.
Where signs or roots of unity prevent an expansion, each class of n modulo their period is taken by itself.
"""

from cmath import phase
from contextlib import suppress
from itertools import combinations
from math import lcm, tau

from hpeval.analytic.asymptotics.expander import Expander, Setting
from hpeval.analytic.asymptotics.expansions import Expansion, Oscillating, Term
from hpeval.analytic.asymptotics.periodic import MAX_PERIOD, denominator_of, on_class, period_of_floors
from hpeval.analytic.asymptotics.scales import CONSTANT, LINEAR, Scale, Scales
from hpeval.analytic.scalars.decisions import is_apart, is_real, is_zero, real_sign
from hpeval.analytic.scalars.forms import Scalar
from hpeval.core.errors import Unknown
from hpeval.errors import InputError
from hpeval.syntax import Call, Expr, Pow, Symbol


class NoLimit(InputError):
    def __init__(self, reason: str) -> None:
        super().__init__(f"the sequence diverges: {reason}. To see how it grows, use hpeval asymptotics.")
        self.reason = reason

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return NoLimit, (self.reason,)


def limit_of(setting: Setting, term: Expr) -> Scalar:
    try:
        return _limit(setting, term)
    except Unknown as reason:
        if 1 < (period := _period(setting, term)) <= MAX_PERIOD:
            with suppress(Unknown):
                return _by_residues(setting, term, period)
        if isinstance(reason, Oscillating):
            with suppress(Unknown):
                return _limit(setting, term, is_coarse=True)
        raise


def _by_residues(setting: Setting, term: Expr, period: int) -> Scalar:
    n = Symbol(setting.variable)

    def on_residue(j: int) -> Scalar:
        try:
            return _limit(setting, on_class(term, n.name, period, j))
        except NoLimit as failure:
            raise NoLimit(f"{failure.reason} where {n} is {j} modulo {period}") from None

    first, *others = map(on_residue, range(period))
    if any(is_apart(first - other) for other in others) or not all(
        is_zero(first - other) for other in others
    ):
        raise NoLimit(f"it oscillates, with a limit that depends on {n} modulo {period}")
    return first


def _limit(setting: Setting, term: Expr, is_coarse: bool = False) -> Scalar:
    scales = setting.scales

    def attempt(expander: Expander) -> Scalar:
        expansion = expander.expand(term)
        large = expansion.without(
            s for s in expansion.terms if s == CONSTANT or scales.compare(s, CONSTANT) < 0
        )
        if terms := Expansion(expander.ring, large.terms.items()).leading()[0]:
            raise NoLimit(_behaviour(scales, terms))
        return expansion.parts()[1].cancelled()

    return setting.at_rising_orders(attempt, is_coarse=is_coarse)


def _behaviour(scales: Scales, terms: list[Term]) -> str:
    """Of a sequence whose largest terms are these, which do not tend to zero."""
    scale, c = terms[0]
    is_large = scales.compare(scale, CONSTANT) > 0
    phases = [scale for scale, _ in terms] + [CONSTANT] * (not is_large)
    if not all(are_independent(scales, a, b) for a, b in combinations(phases, 2)):
        raise Unknown("hpeval cannot tell whether the oscillations of the sequence cancel.")
    if not is_large:
        return "it oscillates"
    if len(terms) > 1:
        return "it oscillates, and is not bounded"
    if scales.is_positive(scale) and is_real(c):
        return "it tends to oo" if real_sign(c) > 0 else "it tends to -oo"
    return "its modulus tends to oo"


def are_independent(scales: Scales, a: Scale, b: Scale) -> bool:
    """Whether it is proven, of two scales of one size, that their quotient oscillates with the logarithmic mean 0."""
    ratio = scales.over(a, b)
    units = dict(ratio.exponential)
    if ratio.kappa or any(
        unit != Scale.of_powers(unit.power(0)) or scales.compare(unit, LINEAR) > 0 for unit in units
    ):
        return False
    return any(map(is_apart, [ratio.rho - 1, ratio.power(0), *units.values()]))


def _period(setting: Setting, term: Expr) -> int:
    """A likely period of the signs and the phases in a term. Any number would be right."""
    constants, name = setting.constants, setting.variable
    periods = [period_of_floors(term, name), *map(_order_of, setting.scales.bases)]
    for node in term.walk():
        match node:
            case Pow(base, exponent) if name in exponent.free_symbols and base.is_constant:
                periods.append(_order_of(constants.read(base)) * denominator_of(exponent))
            case Call("sin" | "cos" | "tan" | "exp", (argument,)) if "pi" in argument.free_symbols:
                periods.append(2 * denominator_of(argument))
    return lcm(*periods)


def _order_of(rho: Scalar) -> int:
    """The order of rho/|rho|, if it seems to have one."""
    turns = phase(complex(rho.rough)) / tau
    return next((k for k in range(1, MAX_PERIOD + 1) if abs(k * turns - round(k * turns)) < 1e-9), 1)
