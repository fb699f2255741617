"""Identities that follow from Euler's reflection formula and Gauss's multiplication formula:

    gamma(z) gamma(1 - z) = pi/sin(pi z),
    gamma(z) gamma(z + 1/N) ... gamma(z + (N-1)/N) = (2 pi)^((N-1)/2) N^(1/2 - N z) gamma(N z).

Each value of gamma is written with a few basic ones. The identity holds if the coefficient of each product of those
is 0, which is an identity without gamma. These are relations of meromorphic functions, so they hold wherever both
sides are defined. At rational numbers they are linear relations between logarithms, solved by elimination.
"""

from collections import defaultdict
from dataclasses import replace
from functools import reduce
from math import lcm

from flint import fmpq, fmpq_mat

from hpeval.core.errors import Undefined
from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.indices import constant_part, excess, finite_rising, summands
from hpeval.core.fields.polynomials import canonical
from hpeval.core.fields.radicals import prime_factors
from hpeval.core.fields.vectors import combined
from hpeval.core.formulas.symbols import gamma_argument
from hpeval.core.proving.claim import Claim, Decide
from hpeval.core.proving.proof import Proof
from hpeval.core.proving.separation import is_zero_by_separation
from hpeval.errors import UnsupportedError
from hpeval.syntax import ONE, PI, ZERO, Call, Expr, Mul, Number, Pow, add, as_expr, call, mul

MAX_LEVEL = 120  # Of the common denominator of the arguments, and of the N of a multiplication.

Powers = dict[Expr, RationalFunction]  # A product: the exponent of each base.


def by_gamma_relations(claim: Claim, difference: RationalFunction, decide: Decide) -> Proof | None:
    """A proof, or None. The difference of the sides is a rational function in which values of gamma are symbols."""
    arguments = {name: z for name in sorted(difference.symbols()) if (z := gamma_argument(name)) is not None}
    if not arguments or not all(z.denominator.is_constant() for z in arguments.values()):
        return None
    own = claim.apart()
    try:
        values = {**_at_numbers(arguments), **_at_symbols(arguments)}
        groups: dict[frozenset[tuple[Expr, RationalFunction]], list[Expr]] = defaultdict(list)
        for term in summands(difference.numer()):
            powers = _product(*((values[name], term.degree(name)) for name in arguments))
            basic = frozenset(item for item in powers.items() if _is_gamma(item[0]))
            others = (base ** times.to_expr() for base, times in powers.items() if not _is_gamma(base))
            groups[basic].append(
                mul(_roots_split(term.substitute(dict.fromkeys(arguments, 1)).to_expr()), *others)
            )
        if any(len(terms) < 2 for terms in groups.values()):
            return None
        if not all(_is_zero(replace(own, left=add(*terms), right=ZERO), decide) for terms in groups.values()):
            return None
    except (UnsupportedError, Undefined):
        return None
    claim.rest_on(own.facts)
    reason = (
        "The difference of the two sides reduces to 0 by the reflection and multiplication formulas of gamma."
    )
    return Proof(True, ((reason,),))


def _is_gamma(expr: Expr) -> bool:
    return isinstance(expr, Call) and expr.name == "gamma"


def _roots_split(expr: Expr) -> Expr:
    """With sqrt(2)*sqrt(pi) for sqrt(2*pi), and likewise for other powers."""
    match expr := expr.map_children(_roots_split):
        case Call("sqrt", (Mul() as base,)):
            return _roots_split(Pow(base, ONE / 2))
        case Pow(Mul((Number(size) as number, *rest)), exponent) if size > 0:
            return number**exponent * mul(*rest) ** exponent
    return expr


def _is_zero(claim: Claim, decide: Decide) -> bool:
    """A common power of pi is taken out first, so that the rest may be algebraic."""
    if not (value := claim.exact(claim.left).as_rational()):
        return True
    rest = [prime for prime, times in value.factor()[1] if times > 0 and len(prime.numerator) > 1]
    if not claim.symbols and any(is_zero_by_separation(prime.to_expr()) for prime in rest):
        return True
    return bool(rest) and decide(replace(claim, left=mul(*(prime.to_expr() for prime in rest)))).holds


def _product(*factors: tuple[Powers, RationalFunction | int]) -> Powers:
    total = combined(
        (base, exponent * times) for powers, times in factors for base, exponent in powers.items()
    )
    return {base: canonical(exponent) for base, exponent in total.items()}


def _sine(z: RationalFunction) -> Powers:
    """gamma(z) gamma(1 - z)."""
    return {PI: rational(1), call("sin", PI * z.to_expr()): rational(-1)}


def _gauss(z: RationalFunction, count: int) -> Powers:
    """gamma(z) over the product of the gamma((z + j)/count)."""
    half = rational(fmpq(1 - count, 2))
    primes = {as_expr(prime): times * (z - fmpq(1, 2)) for prime, times in prime_factors(fmpq(count))}
    return _product((primes, 1), ({as_expr(2): half, PI: half}, 1))


def _bounded(level: int) -> int:
    if level > MAX_LEVEL:
        raise UnsupportedError(f"the arguments of gamma have a denominator past the limit of {MAX_LEVEL}.")
    return level


def _at_symbols(arguments: dict[str, RationalFunction]) -> dict[str, Powers]:
    """Arguments whose symbolic parts are proportional are brought to their greatest common divisor."""
    lines: dict[RationalFunction, dict[str, fmpq]] = defaultdict(dict)
    for name, z in arguments.items():
        if moving := canonical(z - constant_part(z)):
            rate = moving.numerator.leading_coefficient() / moving.denom().as_number()
            lines[canonical(moving / rate)][name] = rate
    values = {}
    for rates in lines.values():
        least = reduce(fmpq.gcd, map(abs, rates.values()))
        for name, rate in rates.items():
            z, count = arguments[name] if rate > 0 else 1 - arguments[name], _bounded(int(abs(rate) / least))
            parts = (_shifted((z + j) / count) for j in range(count))
            value = _product(*((powers, 1) for powers in (_gauss(z, count), *parts)))
            values[name] = value if rate > 0 else _product((_sine(z), 1), (value, -1))
    return values


def _shifted(z: RationalFunction) -> Powers:
    """gamma(z), by the value whose argument has its constant part in (0, 1]."""
    start = canonical(z - excess(z))
    return {
        call("gamma", start.to_expr()): rational(1),
        finite_rising(start, excess(z)).to_expr(): rational(1),
    }


def _at_numbers(arguments: dict[str, RationalFunction]) -> dict[str, Powers]:
    """The arguments lie between 0 and 1, where all values are positive. Column a stands for gamma(a/level)."""
    numbers = {name: z.as_number() for name, z in arguments.items() if z.is_number()}
    if not numbers:
        return {}
    level = _bounded(lcm(2, *(int(z.q) for z in numbers.values())))
    relations: list[tuple[list[int], list[int], Powers]] = [
        ([a, level - a], [], _sine(rational(fmpq(a, level)))) for a in range(1, level // 2 + 1)
    ]
    for prime, _ in prime_factors(fmpq(level)):
        step = level // int(prime)
        for a in range(1, step + 1):
            z = rational(fmpq(a, step))
            relations.append(([a * int(prime)], list(range(a, level + 1, step)), _gauss(z, int(prime))))
    bases: list[Expr] = [call("gamma", fmpq(a, level)) for a in range(1, level)]
    bases += dict.fromkeys(base for _, _, powers in relations for base in powers)
    rows = [
        [above.count(a) - below.count(a) for a in range(1, level)]
        + [-powers.get(base, rational(0)).as_number() for base in bases[level - 1 :]]
        for above, below, powers in relations
    ]
    values = {base: {base: rational(1)} for base in bases}
    for row in fmpq_mat(rows).rref()[0].tolist():
        if entries := [(base, entry) for base, entry in zip(bases, row) if entry]:
            values[entries[0][0]] = {base: rational(-entry) for base, entry in entries[1:]}
    return {name: values[call("gamma", z)] for name, z in numbers.items()}
