"""The constants of a recurrence from the singular points of its generating function (P. Flajolet and A. Odlyzko).

Let f be the sum of w(n) x^n for w(n) = u(n) (n + 1) ... (n + p) / n!^kappa. With x = exp(-tau)/rho, a term rho^n n^a
of w gives f the singular term gamma(a + 1) tau^(-a-1), and a logarithm is a derivative in a. The factor of degree p
keeps every a that matters from being a negative integer, so no such term can be mistaken for an analytic one.

So each formal solution has known coordinates in the local basis at 1/rho, and these form a triangular matrix. Analytic
continuation from 0 gives the coordinates of f itself, and the constants solve the linear system.
"""

from math import factorial, prod

from flint import acb, acb_mat, acb_series, fmpq

from hpeval.analytic.algebraic.numbers import ORIGIN
from hpeval.analytic.algebraic.recognition import as_point
from hpeval.analytic.asymptotics.basis import Basis, Key
from hpeval.analytic.asymptotics.linear_forms import Forms
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.expansion import as_acb_mat
from hpeval.analytic.ode.exponents import local_basis
from hpeval.analytic.ode.polynomials import as_polynomials
from hpeval.analytic.ode.solution import Continuation
from hpeval.analytic.summation.generating import PowerSeries
from hpeval.bigint.arb import arb_precision, from_arb, series_length
from hpeval.bigint.ball import Enclosure
from hpeval.core.fields.polynomials import primitive, product, symbol
from hpeval.syntax import ZERO, Expr, as_expr, call

_GUARD_BITS = 64
# Past these the differential equation is stiff.
_HIGHEST_DEGREE, _FARTHEST_START, _HIGHEST_POWER = 24, 300, 20_000


def near_forms(evaluator: Evaluator, basis: Basis, start: int, bits: int) -> Forms | None:
    """At the index `start`, which is not negative. None, or an error of the continuation, where it does not apply."""
    kappa, name = basis.branches[basis.dominant[0]].kappa, basis.operator.variable
    if kappa.q != 1 or any(branch.exponential for branch in basis.branches if branch.kappa == kappa):
        return None
    lowest = (basis.leading_scale(key).power(0).integer for key in basis.keys)
    degree = max([0, *(-a for a in lowest if a is not None)])
    steepest = max(float(basis.constants.read(b.alpha).rough.abs_upper()) for b in basis.branches)
    if degree > _HIGHEST_DEGREE or start > _FARTHEST_START or steepest > _HIGHEST_POWER:
        return None
    n, precision = symbol(name), bits + _GUARD_BITS
    twisted = primitive(
        c
        * product(n + i + 1 for i in range(j)) ** int(kappa.p)
        / product(n + j + i + 1 for i in range(degree))
        for j, c in enumerate(basis.operator.coefficients())
    )
    equation = PowerSeries(
        *as_polynomials([c.shift(name, start).to_expr() for c in twisted], name), ()
    ).equation
    indices = range(start, start + basis.operator.order())
    scales = [prod(range(k + 1, k + degree + 1)) / fmpq(factorial(k)) ** int(kappa.p) for k in indices]
    columns = [
        [as_expr(scale) if not e.log and e.exponent.integer == j else ZERO for j, scale in enumerate(scales)]
        for e in local_basis(evaluator, equation, ORIGIN).elements
    ]
    weights: dict[Key, tuple[Enclosure, ...]] = {}
    for place in basis.dominant:
        if isinstance(point := as_point(basis.growths[place].rho.inverse().expr), Expr):
            return None
        elements, rows = local_basis(evaluator, equation, point).elements, []
        for m, k in basis.branches[place].places:
            exponent = (-basis.scale(place, m, 0).power(0) - degree - 1).rough
            found = [j for j, e in enumerate(elements) if e.log == k and e.exponent.box.overlaps(exponent)]
            if len(found) != 1:
                return None
            rows += found
        path = Continuation(equation, (ZERO, point))
        matrix = evaluator.force(path.applied(evaluator, columns, equation.order, precision))
        local = _coordinates(basis, place, degree, start, precision)
        with arb_precision(precision):
            solved = local.solve(as_acb_mat(tuple(matrix[j] for j in rows)), nonstop=True)
            weights |= {(place, i): tuple(map(from_arb, row)) for i, row in enumerate(solved.tolist())}
    return Forms(start, weights)


def _coordinates(basis: Basis, place: int, degree: int, start: int, bits: int) -> acb_mat:
    """Those of x^-start f, for each solution of a branch in a column: at (x - 1/rho)^(m - a - 1) log^k / k!."""
    constants, branch = basis.constants, basis.branches[place]
    size, length = len(branch.places), branch.places[-1][0] + 1
    power = constants.read(branch.alpha) + degree + 1
    top, rho = power.enclosure(bits), basis.growths[place].rho.enclosure(bits)
    gamma = constants.read(call("gamma", power.expr)).enclosure(bits)
    point = basis.growths[place].rho.inverse().enclosure(bits)
    series = [
        [[constants.read(c).enclosure(bits) for c in logs] for logs in solution]
        for solution in branch.series(length)
    ]
    with arb_precision(bits), series_length(max(length, size) + 1):
        z = acb_series([0, 1])  # It is 1 - rho x; or else the change of a.
        ratio = acb_series((-(1 - z).log()).coeffs()[1:]).log()  # Of tau over z.
        log_point = (-point).log()
        rising = prod((1 + (i + 1) * z for i in range(degree)), start=acb_series([1]))
        slopes = (acb_series([top, 1]).lgamma() if size > 1 else z).coeffs()[1:]
        factor = gamma * (acb_series([0, *slopes]) + z * log_point).exp()
        result = acb_mat(size, size)
        for m in range(length):
            if m:
                factor /= top - m + z
            # The term n^(a - m + e) gives local(z) exp(-e ratio) factor(e) (x - 1/rho)^(m - a - 1 - e).
            local = (ratio * (m - top)).exp() * (1 - z) ** -start * rho**start * ((top - m) * log_point).exp()
            for column, solution in enumerate(series):
                logs = [
                    sum((solution[j][k] * rising[m - j] for j in range(m + 1)), acb(0)) for k in range(size)
                ]
                for row, (at, log) in enumerate(branch.places):
                    for k in range(log, size) if at >= m else ():
                        for j in range(k - log + 1):
                            part = (
                                (local * (-ratio) ** j if j else local)[at - m]
                                * (-rho) ** (at - m)
                                / factorial(j)
                            )
                            result[row, column] += logs[k] * (-1) ** log * factor[k - log - j] * part
        return result
