"""The entire function pFq at an argument too large for its series, by the formal solutions of its equation.

Let n = q + 1 be the order, z = x^kappa with kappa = n - p, t = 1/x and T = z d/dz. The formal solutions are
exp(kappa w x) x^rho (c0 + c1 t + ...), with w^kappa = 1, or with w = 0 and rho = -kappa a for each upper parameter a.
Cut them after N terms, and write the vector of the T^k y as their combination S M(t) v, where S = diag(x^max(k - p, 0))
and the scale G = exp(kappa w x) x^(rho + g) of each is part of v. With g = p, or 0 if w = 0, M is a polynomial
matrix. The equation becomes

    T v = diag(T G/G) v - M(t)^-1 e_n sum over j of r_j(t) v_j,

where r_j is the scaled residual of the j-th solution, of the order t^(N - 1). The power series gives v at a
moderate point x0 of the ray. By Gronwall's lemma, v(x) differs from G(x)/G(x0) v(x0) by at most
|v(x0)| (exp(eps) - 1) m, where eps is the integral of the norm of the last term, and m is the greatest growth of an
exponential times the greatest growth of a power.

An upper parameter that occurs several times gives a solution for rho + h modulo that power of h. Its coefficients of
1, h, h^2, ... are the columns, and x d/dx adds to each of their entries in v the next one. That multiplies m by at most
|x/x0|. Upper parameters that differ by an integer d are first made equal, by

    F(a + d) = sum over j <= d of binomial(d, j) z^j/(a)_j times the j-th derivative of F(a).
"""

from collections.abc import Sequence
from itertools import permutations
from math import comb, factorial
from typing import Any, NamedTuple

from flint import acb, acb_mat, acb_poly, acb_series, arb, ctx, fmpq, fmpz

from hpeval.analytic.algebraic.recognition import simplified
from hpeval.analytic.elementary.arguments import rough_value
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.handlers import Result
from hpeval.analytic.special.arguments import are_real
from hpeval.bigint.arb import arb_precision, disc, from_arb, majorant, to_acb
from hpeval.bigint.ball import Enclosure
from hpeval.splitting import arithmetic
from hpeval.syntax import Expr, List, add, as_expr, call, mul

MAX_BITS = 2**16  # The time is quadratic.

_LEAST_RATIO_BITS = 4  # Nearer to x0 than this, the power series is quicker.
_ATTEMPTS = 4
_WIDEST_GAP = 16  # Between two upper parameters that are made equal.

Operator = list[acb_poly]  # It takes exp(kappa w x) x^s to that times the sum of operator[d](s) x^d.


class _Formal(NamedTuple):
    rate: acb  # kappa w
    power: acb  # rho + g
    column: list[acb_poly]  # Of M.
    residual: arb  # The integral of |r(t)| dt/t from 0 to 1/x0.
    later: int  # The number of columns after it that belong to the same upper parameter.


def _products(shifts: Sequence[acb | int], w: acb, kappa: int) -> list[Operator]:
    """1, T + shifts[0], (T + shifts[1]) (T + shifts[0]), and so on."""
    zero, found = acb_poly(), [[acb_poly([1])]]
    for shift in shifts:
        pairs = enumerate(zip([zero, *found[-1]], [*found[-1], zero]))
        found.append(
            [w * low + acb_poly([acb(d) / kappa + shift, 1 / acb(kappa)]) * same for d, (low, same) in pairs]
        )
    return found


def _formal(
    a: list[acb], b: list[acb], w: acb, rho: acb, count: int, radius: arb, bits: int
) -> list[_Formal]:
    """`count` solutions, with so many terms that the rest is near 2^-bits for |t| <= radius; or none."""

    def at(polynomial: acb_poly, s: acb) -> Any:
        """At s + h."""
        return polynomial(s) if count == 1 else acb_series(polynomial(acb_poly([s, 1])).coeffs(), prec=count)

    def parts(value: Any) -> list[acb]:
        """The coefficients of 1, h, h^2, ..."""
        return [*([value] if isinstance(value, acb) else value.coeffs()), *[acb(0)] * count][:count]

    p, n = len(a), len(b) + 1
    kappa = n - p
    top, step, g = (kappa, kappa, 0) if w.is_zero() else (n - 1, 1, p)
    operator = _products([0, *(x - 1 for x in b)], w, kappa)[-1]
    for d, polynomial in enumerate(_products(a, w, kappa)[-1]):
        operator[d + kappa] -= polynomial
    c = {0: acb(1)}

    def excess(m: int) -> Any:
        """The coefficient of x^(rho + top - m) in the operator's value at the terms so far."""
        return sum(
            (at(operator[top - j], rho - m + j) * c[m - j] for j in range(1, top + 1) if m - j in c), acb(0)
        )

    for m in range(step, int(1 / float(radius)), step):
        powers = ((k, k + g - top + kappa - 1) for k in range(m, m + top, step))
        sizes = (abs(part) * radius**e / e for k, e in powers for part in parts(excess(k)))
        if m > 1 and (rest := sum(sizes)) < arb(2) ** -bits:
            break
        if operator[top](rho - m).contains(0):
            return []
        c[m] = -excess(m) / at(operator[top], rho - m)
    else:
        return []
    rows = []
    for k, derivative in enumerate(_products([0] * (n - 1), w, kappa)):
        entry = [acb(0)] * (m + n + p)
        for d, polynomial in enumerate(derivative[: 1 if w.is_zero() else None]):
            for j, value in c.items():
                entry[j - d + g + max(k - p, 0)] += value * at(polynomial, rho - j)
        rows.append([acb_poly(list(each)) for each in zip(*map(parts, entry))])
    return [
        _Formal(kappa * w, rho + g, list(column), arb(rest), count - 1 - j)
        for j, column in enumerate(zip(*rows))
    ]


def _on_disk(polynomial: acb_poly, radius: arb) -> acb:
    return polynomial[0] + disc(majorant(polynomial.coeffs()[1:])(radius) * radius)


def _derivative(a: list[Expr], b: list[Expr], z: Expr, j: int) -> Expr:
    """z^j times the j-th derivative."""
    series = call("hyper", *(List(tuple(x + j for x in row)) for row in (a, b)), z)
    above, below = (mul(*(call("pochhammer", x, j) for x in row)) for row in (a, b))
    return z**j * series * above / below


def _with_equal_parameters(
    evaluator: Evaluator, upper: list[Expr], lower: list[Expr], z: Expr
) -> Expr | None:
    """None unless an upper parameter exceeds another by a small integer."""
    for (place, high), (_, low) in permutations(enumerate(upper), 2):
        if (d := evaluator.integer(simplified(high - low))) is not None and 0 < d <= _WIDEST_GAP:
            a = [*upper[:place], low, *upper[place + 1 :]]
            terms = (
                comb(d, j) * _derivative(a, lower, z, j) / call("pochhammer", low, j) for j in range(d + 1)
            )
            return add(*terms)
    return None


def _derivatives(evaluator: Evaluator, a: list[Expr], b: list[Expr], z: Expr, bits: int) -> list[Enclosure]:
    """T^k y, from the derivatives of the power series and Stirling's numbers."""
    scaled = [_derivative(a, b, z, j) for j in range(len(b) + 1)]
    rows = (add(*(int(fmpz.stirling_s2(k, j)) * scaled[j] for j in range(k + 1))) for k in range(len(b) + 1))
    return [evaluator.value(row, bits) for row in rows]


def _carried(
    a: list[acb], counts: list[int], b: list[acb], z: acb, halvings: int, bits: int, initial: list[acb]
) -> acb | None:
    """The value at z, from the `initial` T^k y at x0 = x/2^halvings. None if x0 is too small.

    `counts` says how often each a occurs, and is 0 after its first place.
    """
    p, n = len(a), len(b) + 1
    kappa, ratio = n - p, arb(2) ** halvings
    x = z.root(kappa) if z.real.mid() > 0 else (-z).root(kappa) * acb(fmpq(1, kappa)).exp_pi_i()
    x0, rho = x / ratio, sum(a, acb(kappa - 1) / 2) - sum(b)
    radius = (1 / abs(x0)).upper()
    starts = [(acb(0), -kappa * y, count) for y, count in zip(a, counts) if count] + [
        (acb(fmpq(2 * j, kappa)).exp_pi_i(), rho, 1) for j in range(kappa)
    ]
    solutions = [s for start in starts for s in _formal(a, b, *start, radius, bits)]
    if len(solutions) < n:
        return None
    rows = list(zip(*(s.column for s in solutions)))
    last = acb_mat([[_on_disk(entry, radius) for entry in row] for row in rows]).solve(
        acb_mat([[int(k == n - 1)] for k in range(n)]), nonstop=True
    )
    eps = kappa * sum(map(abs, last.entries())) * sum(s.residual for s in solutions)
    if not eps < 1:
        return None
    scaled = acb_mat([[y / x0 ** max(k - p, 0)] for k, y in enumerate(initial)])
    v = acb_mat([[entry(1 / x0) for entry in row] for row in rows]).solve(scaled, nonstop=True).entries()
    exponents = [(s.rate * (x - x0), s.power * ratio.log()) for s in solutions]
    growth = sum(max(part.real.upper() for part in parts) for parts in zip(*exponents)).exp()
    error = disc(sum(map(abs, v)) * eps.expm1() * growth * (ratio if 0 in counts else 1))
    v = [
        sum(v[place + j] * ratio.log() ** j / factorial(j) for j in range(s.later + 1))
        for place, s in enumerate(solutions)
    ]
    return sum(
        (s.column[0](1 / x) * (y * sum(parts).exp() + error) for s, y, parts in zip(solutions, v, exponents)),
        acb(0),
    )


def far_value(
    evaluator: Evaluator, upper: list[Expr], lower: list[Expr], z: Expr, precision: int
) -> Result | None:
    """None unless z is so large that this is quicker than the power series."""
    kappa, magnitude = len(lower) + 1 - len(upper), rough_value(evaluator, z, precision).magnitude
    if kappa < 1 or precision > MAX_BITS or magnitude < kappa * (precision.bit_length() + _LEAST_RATIO_BITS):
        return None
    size = max(rough_value(evaluator, x, precision).magnitude for x in (*upper, *lower))
    least = max(precision.bit_length(), 2 * size + 2, 8)
    starts = range(least, min(least + _ATTEMPTS, magnitude // kappa - _LEAST_RATIO_BITS + 1, 20))
    counts = [upper.count(x) * (x not in upper[:place]) for place, x in enumerate(upper)]
    if not starts or max(counts, default=0) > ctx.cap:
        return None
    if equal := _with_equal_parameters(evaluator, upper, lower, z):
        return equal
    working = 2 * precision + magnitude + 64
    for near in starts:
        halvings = magnitude // kappa - near
        start = simplified(z / as_expr(2) ** (kappa * halvings))
        series_bits = working + kappa * 2 ** (near + 2)  # The terms may be exp(kappa |x0|) times the sum.
        initial = _derivatives(evaluator, upper, lower, start, series_bits)
        balls = [[evaluator.value(x, working) for x in row] for row in (upper, lower, [z])]
        with arb_precision(working):
            a, b, (point,) = ([*map(to_acb, row)] for row in balls)
            value = _carried(a, counts, b, point, halvings, precision + 16, [*map(to_acb, initial)])
        if value is not None and value.is_finite():
            is_real = are_real(evaluator, [*upper, *lower, z], precision)
            return arithmetic.constant(from_arb(acb(value.real) if is_real else value))
    return None
