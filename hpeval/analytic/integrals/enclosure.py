"""An integrand as a function on Arb's balls.

The integrand is defined on the real axis. Asked for an `analytic` value, the function returns a finite ball only if
the integrand's values on the real part of the argument continue to a holomorphic function on the whole argument, and
the ball then holds that function's values. So it checks every cut. Arb's own balls are not finite at poles.

Where g is real on the axis, that continuation of abs(g) is g or -g, and that of log(g) for g < 0 is log(-g) + i pi.
For any g, that of its conjugate is conj(g(conj(t))), which gives re(g), im(g) and abs(g).
"""

from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from math import inf
from operator import add, mul
from typing import Any

from flint import acb, arb, ctx, fmpq

from hpeval.analytic.integrals.cancellation import may_cancel, narrowed
from hpeval.analytic.integrals.indices import by_maximum_modulus
from hpeval.analytic.integrals.integrand import (
    NOT_HOLOMORPHIC,
    T,
    definition,
    derivatives,
    equation,
    normal_form,
    varies,
    varying_cuts,
)
from hpeval.bigint.arb import NOT_FINITE, disc, log_size, span, touches
from hpeval.core.formulas.functions.cuts import cuts_of
from hpeval.enclosures import arb_function
from hpeval.errors import UnsupportedError
from hpeval.functions.record import NEGATIVE, Cut, NoValue
from hpeval.syntax import ZERO, Add, Call, Expr, List, Mul, Number, Pow, Symbol, call

Values = Mapping[str, acb]
Function = Callable[[Values, bool], Any]  # Of the variables, and whether the value must be analytic.
Balls = Callable[[Expr], acb]

# The records' enclosures, with narrower balls for a modulus near 0 and for the sign of a real number.
ON_THE_AXIS: dict[str, Any] = {name: arb_function(call(name, T).record) for name in NOT_HOLOMORPHIC} | {
    "abs": lambda z: acb(abs(z).nonnegative_part()),
    "sign": lambda z: acb(z.real.sgn()) if z.imag.is_zero() else z.sgn(),
}

_RECIPROCALS: dict[str, Callable[[acb], acb]] = {
    "exp": lambda z: (-z).exp(),
    "cosh": acb.sech,
    "sinh": acb.csch,
}
_COMPLEX = Symbol(f"{T.name}_complex")
_WIDE = arb(2) ** -20
_INNER_HALVINGS = 5
_INNER_EVALUATIONS_PER_BIT = 40


def on_balls(expr: Expr, constant: Balls, is_real: bool = True) -> Callable[[acb, bool], acb]:
    """The formula as a function of T. `constant` encloses its constants, at the precision that is set now.

    Unless T `is_real`, nothing is continued from the axis: an analytic value is the principal one on the whole ball.
    """
    variable = T if is_real else _COMPLEX
    function = _Compiler(constant).compiled(expr if is_real else expr.substitute({T.name: variable}))
    return lambda z, analytic: function({variable.name: z}, analytic)


def apart_from_zero(expr: Expr, constant: Balls) -> Callable[[acb, bool], acb]:
    """As `on_balls`, with more spent on keeping the ball of a sum away from 0."""
    function = _Compiler(constant, narrows=True).compiled(expr)
    return lambda z, analytic: function({T.name: z}, analytic)


def at_balls(expr: Expr, constant: Balls, values: Values) -> acb:
    """A ball that holds the values of a formula in several variables, whose names begin with that of T."""
    return _Compiler(constant).compiled(expr)(values, False)


def constants_in(expr: Expr) -> tuple[Expr, ...]:
    """Those for which `on_balls` will ask."""
    found: dict[Expr, acb] = {}
    on_balls(expr, lambda constant: found.setdefault(constant, NOT_FINITE))
    return tuple(found)


def arb_integral(function: Callable[[acb, bool], acb], lower: acb, upper: acb, **options: Any) -> acb:
    """`acb.integral`, which by itself would go on calling a function that has failed or been interrupted."""
    failures: list[BaseException] = []

    def guarded(z: acb, analytic: bool) -> acb:
        try:
            return acb(0) if failures else function(z, analytic)
        except BaseException as failure:  # It is raised again below.
            failures.append(failure)
            return acb(0)

    value = acb.integral(guarded, lower, upper, **options)
    if failures:
        raise failures[0]
    return value


def _is_real_on_axis(function: Function, values: Values) -> bool:
    """A point proves nothing for its neighbours, so some variable must range over an interval."""
    if T.name not in values or values[T.name].real.is_exact():
        return False
    if not all(z.imag.contains(0) for z in values.values()):
        return False
    return bool(function({name: acb(z.real) for name, z in values.items()}, False).imag.is_zero())


class _Compiler:
    def __init__(self, constant: Balls, uses_equations: bool = True, narrows: bool = False) -> None:
        """If it `narrows`, it spends more on a sum whose ball holds 0."""
        self.constant, self.uses_equations, self.narrows = constant, uses_equations, narrows

    def _away_from_zero(self, expr: Expr) -> Function:
        """For a divisor, or the argument of a root or a logarithm."""
        return _Compiler(self.constant, self.uses_equations, narrows=True).compiled(expr)

    def compiled(self, expr: Expr) -> Function:
        if isinstance(expr, List):
            items = list(map(self.compiled, expr.items))
            return lambda values, analytic: [item(values, analytic) for item in items]
        if not varies(expr):
            value = acb(expr.value) if isinstance(expr, Number) else self.constant(expr)
            return lambda values, analytic: value
        match expr:
            case Symbol(name):
                return lambda values, analytic: values[name]
            case Add() if self.narrows and may_cancel(expr):
                principal = on_balls(expr, self.constant, is_real=False)
                return narrowed(_Compiler(self.constant, self.uses_equations).compiled(expr), principal)
            case Add(parts) | Mul(parts):
                operation, operands = add if isinstance(expr, Add) else mul, list(map(self.compiled, parts))
                return lambda values, analytic: reduce(operation, [f(values, analytic) for f in operands])
            case Pow(Call("gamma", (z,)), Number(times)) if times.q == 1 and times < 0:
                argument = self.compiled(z)
                return lambda values, analytic: argument(values, analytic).rgamma() ** int(-times)
            case Pow(base, Number(times)) if times.q == 1:
                # Inverting first keeps a wide ball away from zero.
                return _integer_power(
                    (self._reciprocal if times < 0 else self.compiled)(base), abs(int(times))
                )
            case Pow(base, exponent):
                return self._power(self._away_from_zero(base), exponent)
            case Call("log", (z,)):
                turn = acb(-1).log()
                return _branch(self._away_from_zero(z), acb.log, lambda value: (-value).log() + turn)
            case Call("integral", (body, Symbol(name), _, _)):
                return _integral(self.compiled(body), name)
            case Call(name, (z,)) if name in NOT_HOLOMORPHIC:
                return _continued(name, self.compiled(z))
        assert isinstance(expr, Call)
        return self._call(expr)

    def _reciprocal(self, expr: Expr) -> Function:
        """A wide ball of exp(z) holds 0. So if g has such a factor, 1/(g + h) is also tried as r/(1 + r h), r = 1/g."""
        match expr:
            case Call(name, (z,)) if name in _RECIPROCALS and varies(z):
                return _where_finite(_RECIPROCALS[name], self.compiled(z))
            case Pow(base, Number(times)) if times.q == 1 and times > 0 and _has_exponential(base):
                return _integer_power(self._reciprocal(base), int(times))
            case Mul(factors) if _has_exponential(expr):
                operands = list(map(self._reciprocal, factors))
                return lambda values, analytic: reduce(mul, [f(values, analytic) for f in operands])
        whole, terms = self._away_from_zero(expr), expr.terms if isinstance(expr, Add) else ()
        others = [
            (self._reciprocal(term), self.compiled(sum(terms[:j] + terms[j + 1 :], ZERO)))
            for j, term in enumerate(terms)
            if _has_exponential(term)
        ]

        def value(values: Values, analytic: bool) -> acb:
            result = 1 / whole(values, analytic)
            for first, rest in others:
                if not result.is_finite():
                    result = (r := first(values, analytic)) / (1 + r * rest(values, analytic))
            return result

        return value

    def _power(self, base: Function, exponent: Expr) -> Function:
        times = self.compiled(exponent)({}, False)
        turn = times.exp_pi_i()

        def raised(value: acb) -> acb:
            if value.contains(0) and value.is_finite() and times.imag.is_zero() and times.real > 0:
                size = value.abs_upper() ** times.real
                is_real = value.imag.is_zero() and value.real >= 0
                return acb(arb(0).union(size).nonnegative_part()) if is_real else disc(size)
            return value**times

        return _branch(base, raised, lambda value: (-value) ** times * turn)

    def _call(self, expr: Call) -> Function:
        record = expr.record
        if (function := arb_function(record)) is None:
            if (other := definition(expr)) is None:
                raise UnsupportedError(f"hpeval cannot enclose {expr.name}(...) in an integrand.")
            return self.compiled(other)
        operands = list(map(self.compiled, expr.args))
        names = [f"{T.name}_{j}" for j in range(len(expr.args))]
        template = call(
            expr.name,
            *(Symbol(n) if varies(z) and not isinstance(z, List) else z for n, z in zip(names, expr.args)),
        )
        cuts = [(self.compiled(argument), cut) for argument, cut in varying_cuts(template) if cut.segments]
        least, most = record.real_on or (inf, -inf)

        local = self._by_equation(expr)

        def by_arb(args: list[Any]) -> acb:
            try:
                return acb(function(*args))
            except (NoValue, ArithmeticError, ValueError):
                return NOT_FINITE

        in_index = self._in_index(template, by_arb)

        def value(values: Values, analytic: bool) -> acb:
            args = [operand(values, analytic) for operand in operands]
            balls = list(_flattened(args))
            if not all(ball.is_finite() for ball in balls):
                return NOT_FINITE
            named, z = {**values, **dict(zip(names, args))}, balls[-1]
            is_on_cut = any(touches(argument(named, analytic), cut) for argument, cut in cuts)
            if is_on_cut and analytic:
                is_along = local and _is_real_on_axis(operands[-1], values)
                return local(z, acb(z.real.mid())) if local and is_along else NOT_FINITE
            if not (result := by_arb(args)).is_finite() and in_index:
                result = in_index(args, named)
            if local and z.rad() > _WIDE and result.contains(0) and (z.imag.is_zero() or not is_on_cut):
                result = min(
                    result,
                    local(z, z.mid()),
                    key=lambda ball: log_size(ball.rad()) if ball.is_finite() else inf,
                )
            is_real = all(ball.imag.is_zero() for ball in balls) and least < z.real < most
            return acb(result.real) if is_real else result

        return value

    def _in_index(
        self, template: Call, by_arb: Callable[[list[Any]], acb]
    ) -> Callable[[list[Any], Values], acb] | None:
        """A second attempt at a ball, if the function is entire in an index that varies."""
        record = template.record
        moving = [j for j, z in enumerate(template.args) if varies(z)]
        place = next((j for j in moving if record.parameters[j] in record.entire_in.split()), None)
        if place is None:
            return None
        points = [(self.compiled(normal_form(z)), Cut(cut.points)) for z, cut in cuts_of(template, ())]
        kept: list[Callable[[acb], acb]] = []

        def value(args: list[Any], named: Values) -> acb:
            if any(touches(argument(named, False), cut) for argument, cut in points):
                return NOT_FINITE
            if len(moving) > 1 or not kept:
                kept[:] = [by_maximum_modulus(lambda n: by_arb([*args[:place], n, *args[place + 1 :]]))]
            return kept[0](args[place])

        return value

    def _by_equation(self, expr: Call) -> Callable[[acb, acb], acb] | None:
        """The continuation of the function from a point to a ball about it. Arb's own ball may be far wider.

        Let y^(n) be the sum of a[j] y^(j), and s = max |a[j]|^(1/(n - j)) on the ball. The vector Y of the y^(j)/s^j
        has |Y'| <= n s |Y|, so by Gronwall's inequality it moves by at most |Y| (exp(n s r) - 1) over a distance r.
        """
        template = Call(expr.name, (*expr.args[:-1], T))
        if not self.uses_equations or any(map(varies, expr.args[:-1])):
            return None
        if not any(map(varies, coefficients := equation(template) or ())):
            return None
        if (formulas := derivatives(template, order := len(coefficients) - 1)) is None:
            return None
        plain = _Compiler(self.constant, uses_equations=False)
        *lower, leading = map(plain.compiled, coefficients)
        jets = [plain.compiled(normal_form(each)) for each in formulas]

        def local(ball: acb, point: acb) -> acb:
            on_ball, at_point = {T.name: ball}, {T.name: point}
            ratios = [c(on_ball, False) / leading(on_ball, False) for c in lower]
            if not all(ratio.is_finite() for ratio in ratios):
                return NOT_FINITE
            rate = max((ratio.abs_upper() + _WIDE).root(order - j).upper() for j, ratio in enumerate(ratios))
            start = [jet(at_point, False) for jet in jets]
            size = sum(value.abs_upper() / rate**j for j, value in enumerate(start))
            result = start[0] + disc(size * (order * rate * (ball - point).abs_upper()).expm1())
            is_real = all(value.imag.is_zero() for value in (ball, *ratios, *start))
            return acb(result.real) if is_real else result

        return local


def _has_exponential(expr: Expr) -> bool:
    return any(map(varies, expr.calls(*_RECIPROCALS)))


def _flattened(args: Iterable[Any]) -> Iterable[acb]:
    return (ball for arg in args for ball in (arg if isinstance(arg, list) else [arg]))


def _integer_power(base: Function, times: int) -> Function:
    return _where_finite(lambda ball: ball**times, base)


def _where_finite(outer: Callable[[acb], acb], inner: Function) -> Function:
    def value(values: Values, analytic: bool) -> acb:
        ball = inner(values, analytic)
        return outer(ball) if ball.is_finite() else NOT_FINITE

    return value


def _branch(argument: Function, principal: Callable[[acb], acb], above: Callable[[acb], acb]) -> Function:
    """A function with a cut on the negative axis. `above` is its continuation from above, for Re < 0."""

    def value(values: Values, analytic: bool) -> acb:
        ball = argument(values, analytic)
        if not ball.is_finite():
            return NOT_FINITE
        if not analytic or not touches(ball, NEGATIVE):
            return principal(ball)
        return above(ball) if ball.real < 0 and _is_real_on_axis(argument, values) else NOT_FINITE

    return value


def _continued(name: str, argument: Function) -> Function:
    """A function that is not holomorphic."""

    def mirrored(values: Values) -> acb:
        return argument({key: z.conjugate(exact=True) for key, z in values.items()}, True).conjugate(
            exact=True
        )

    def value(values: Values, analytic: bool) -> acb:
        ball = argument(values, analytic)
        if not ball.is_finite():
            return NOT_FINITE
        if not analytic:
            return ON_THE_AXIS[name](ball)
        if name == "conj":
            return mirrored(values)
        if name in ("re", "im"):
            return (ball + mirrored(values)) / 2 if name == "re" else (ball - mirrored(values)) / acb(0, 2)
        if not _is_real_on_axis(argument, values):
            size = NOT_FINITE if name == "floor" else (ball * mirrored(values)).sqrt(analytic=True)
            return ball / size if name == "sign" else size
        if name == "floor":
            return ball.real_floor(analytic=True)
        return ball.real_abs(analytic=True) if name == "abs" else ball.real_sgn(analytic=True)

    return value


def inner_failure() -> UnsupportedError:
    return UnsupportedError(
        "an inner integral that depends on the outer variable must be analytic on its whole range, ends included. "
        "Do it first with `hpeval integrate`, or change its variable."
    )


def _integral(body: Function, name: str) -> Function:
    """An inner integral over [0, 1]. It is analytic in the outer variables if the body is, all along that range."""

    def mean(values: Values, analytic: bool, lower: fmpq, halvings: int) -> acb:
        width = fmpq(1, 2**halvings)
        ball = body({**values, name: span(lower, lower + width)}, analytic)
        if ball.is_finite() or halvings == _INNER_HALVINGS:
            return ball
        if not (left := mean(values, analytic, lower, halvings + 1)).is_finite():
            return left
        return (left + mean(values, analytic, lower + width / 2, halvings + 1)) / 2

    def value(values: Values, analytic: bool) -> acb:
        if analytic or any(z.rad() > arb(2) ** (-ctx.prec // 2) * (1 + abs(z)) for z in values.values()):
            return mean(values, analytic, fmpq(0), 0)
        result = arb_integral(
            lambda s, strictly: body({**values, name: s}, strictly),
            acb(0),
            acb(1),
            eval_limit=_INNER_EVALUATIONS_PER_BIT * ctx.prec,
        )
        if not result.rad() < arb(2) ** (-ctx.prec // 2) * (1 + abs(result.mid())):
            raise inner_failure()
        return acb(result.real) if mean(values, False, fmpq(0), 0).imag.is_zero() else result

    return value
