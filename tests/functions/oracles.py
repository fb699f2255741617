"""The records' functions and formulas in mpmath."""

import random
from contextlib import suppress

import mpmath
from flint import acb, fmpq
from mpmath import mpc, mpf

from hpeval.functions import RECORDS, calculus
from hpeval.syntax import Add, Call, List, Mul, Number, Pow, Symbol, as_expr, call, formula

# scaled_lommel has values at large arguments only, where the tests of its callers reach it.
FUNCTIONS = [r for r in RECORDS.values() if r not in calculus.RECORDS and r.name != "scaled_lommel"]
NO_VALUE = (ValueError, ZeroDivisionError, TypeError, NotImplementedError, mpmath.libmp.NoConvergence)


def slope_of(function):
    return lambda *args: mpmath.diff(lambda z: function(*args[:-1], z), args[-1])


def without_repeated_cut(function):
    """mpmath takes the principal value of elliprc where two negative arguments are equal. We stay continuous."""

    def from_above(*args):
        if any(x.imag == 0 and x.real < 0 and args.count(x) > 1 for x in map(mpmath.mpmathify, args)):
            args = [x + 1j * (k + 1) * mpmath.eps for k, x in enumerate(args)]
        return function(*args)

    return from_above


def by_sine(function):
    return lambda *args: function(*args[:-2], mpmath.asin(args[-1] + 1j * off_axis(args[-1])), args[-2])


def off_axis(z):
    """On the cuts of asin, rounding would choose the side of the amplitude."""
    return -mpmath.sign(z.real) * 2**12 * mpmath.eps if z.imag == 0 and abs(z) > 1 else 0


# Where mpmath has another name, or none. By name, or by name and number of arguments.
ORACLES = {
    "chebyshevt": mpmath.chebyt,
    "pochhammer": mpmath.rf,
    "abs": abs,
    "ncdf": lambda z: mpmath.quad(mpmath.npdf, [0, z]) + 0.5 if abs(z) < 9 else mpmath.ncdf(z),
    "fallingfactorial": mpmath.ff,
    "subfactorial": lambda n: mpmath.gammainc(n + 1, -1) / mpmath.e,
    "lucas": lambda n: mpmath.phi**n + mpmath.cospi(n) / mpmath.phi**n,
    "log2": lambda z: mpmath.log(z, 2),
    "root": lambda z, n: mpmath.power(z, 1 / n),
    "catalan": lambda n: mpmath.binomial(2 * n, n) / (n + 1),
    "harmonic": lambda n, s=None: mpmath.harmonic(n) if s is None else mpmath.zeta(s) - mpmath.zeta(s, n + 1),
    "laguerre": lambda n, *rest: mpmath.laguerre(n, *(0, *rest)[-2:]),
    "dai": lambda *args: mpmath.airyai(args[-1], *args[:-1] or [1]),
    "dbi": lambda *args: mpmath.airybi(args[-1], *args[:-1] or [1]),
    "airyaiprime": lambda z: mpmath.airyai(z, 1),
    "airybiprime": lambda z: mpmath.airybi(z, 1),
    "scorergiprime": slope_of(mpmath.scorergi),
    "scorerhiprime": slope_of(mpmath.scorerhi),
    "coulombfprime": slope_of(mpmath.coulombf),
    "coulombgprime": slope_of(mpmath.coulombg),
    "hyperu0": lambda a, z: mpmath.hyperu(a, 0, z),
    "chebyshevu": mpmath.chebyu,
    "lowergamma": lambda s, z: mpmath.gammainc(s, 0, z),
    "legendreq": lambda n, *rest: mpmath.legenq(n, *(0, *rest)[-2:]),
    ("legendre", 3): mpmath.legenp,
    ("legenp", 4): lambda n, m, z, kind: mpmath.legenp(n, m, z, type=int(kind)),
    ("legenq", 4): lambda n, m, z, kind: mpmath.legenq(n, m, z, type=int(kind)),
    "regularized_hyper": lambda a, b, z: mpmath.hypercomb(lambda *b: [([], [], [], b, a, b, z)], b),
    "qpochhammer": lambda a, q, n: mpmath.qp(a, q) / mpmath.qp(a * q**n, q),
    "qbinomial": lambda n, k, q: mpmath.qp(q ** (n - k + 1), q, int(k)) / mpmath.qp(q, q, int(k)),
    "ellipf_sine": by_sine(mpmath.ellipf),
    "ellipe_sine": by_sine(mpmath.ellipe),
    "ellippi_sine": by_sine(mpmath.ellippi),
    "elliprf": without_repeated_cut(mpmath.elliprf),
    "elliprg": without_repeated_cut(mpmath.elliprg),
    ("zeta", 3): lambda s, a, n: mpmath.zeta(s, a, int(n.real)),
    ("lambertw", 2): lambda z, k: mpmath.lambertw(z, int(k.real)),
    ("root", 3): lambda z, n, k: mpmath.power(z, 1 / n) * mpmath.expjpi(2 * k / n),
    ("bernoullib", 1): mpmath.bernoulli,
    ("bernoullib", 2): mpmath.bernpoly,
}
# Arguments that are not generic, by signature.
FIXED = {
    "hyper([a], [b], z)": {"a": [0.25, 1.5], "b": [2.25]},
    "regularized_hyper([a], [b], z)": {"a": [0.25, 1.5], "b": [2.25]},
    "meijerg([a], [b], z)": {"a": [[0.25], []], "b": [[0.5, 1.125], [0.75]]},
    "meijerg([a], [b], z, r)": {"a": [[0.25], []], "b": [[0.5, 1.125], [0.75]], "r": 0.5},
    "legenp(n, m, z, type)": {"type": 3},
    "legenq(n, m, z, type)": {"type": 3},
    "harmonic(n, s)": {"n": 4},
    "subfactorial(n)": {"n": 5},
    "hypot(x, y)": {"y": -0.75},
    "polylog(s, z)": {"s": 3},
    "qpochhammer(a, q, n)": {"q": 0.375, "n": 3},
    "qbinomial(n, k, q)": {"k": 2},
    # mpmath leaves the principal branch at some complex a, and integrates slowly and roughly past a pole.
    "lerchphi(z, s, a)": {"a": 0.625},
    **{name: {"n": 0.125} for name in ("ellippi(n, z)", "ellippi(n, phi, m)", "ellippi_sine(n, m, z)")},
    "psi(m, x)": {"m": 2},
    "zeta(s, a, n)": {"n": 2},
    "lambertw(z, k)": {"k": -1},
    **{f"{name}(n)": {"n": 6} for name in ("bernoulli", "bernoullib", "eulernum")},
    **{f"{name}(n, z)": {"n": 5} for name in ("bernpoly", "bernoullib", "eulerpoly")},
}


def oracle(name, count):
    return ORACLES.get((name, count)) or ORACLES.get(name) or getattr(mpmath, name)


def value(expr, at):
    match formula(expr) if isinstance(expr, str) else expr:
        case Number(number):
            return mpf(int(number.p)) / int(number.q)
        case Symbol(name):
            return at[name] if name in at else +getattr(mpmath, {"i": "j", "golden": "phi"}.get(name, name))
        case Add(parts):
            return mpmath.fsum(value(part, at) for part in parts)
        case Mul(parts):
            return mpmath.fprod(value(part, at) for part in parts)
        case Pow(Call("gamma", (x,)), Number(times)) if times == -1:
            return mpmath.rgamma(value(x, at))
        case Pow(base, exponent):
            return value(base, at) ** value(exponent, at)
        case List(items):
            return [value(item, at) for item in items]
        case Call("sum" | "product" as name, (term, Symbol(k), first, last)):
            indices = range(int(value(first, at)), int(value(last, at)) + 1)
            combine = mpmath.fsum if name == "sum" else mpmath.fprod
            return combine(value(term, at | {k: mpf(j)}) for j in indices)
        case Call(name, args):
            return oracle(name, len(args))(*(value(argument, at) for argument in args))


def point(record, **changes):
    """Dyadic indices, none an integer or half of one, and a complex variable in the unit disk."""
    generator = random.Random(record.signature)
    at = {name: mpf(generator.randrange(17, 96, 2)) / 32 for name in record.parameters}
    at[record.parameters[-1]] = mpc(generator.randrange(8, 20), generator.randrange(4, 16)) / 32
    changes = FIXED.get(record.signature, {}) | changes
    return at | {name: x if isinstance(x, list) else mpmath.mpmathify(x) for name, x in changes.items()}


def along(record, at, z):
    return at | {record.parameters[-1]: mpmath.mpmathify(z)}


def f(record, at):
    return oracle(record.name, len(record.parameters))(*(at[name] for name in record.parameters))


def is_close(left, right, tolerance=1e-20):
    return abs(left - right) <= tolerance * (1 + abs(right))


def exact(x):
    if isinstance(x, list):
        return List(tuple(map(exact, x)))
    real, imaginary = (as_expr(fmpq(*float(part).as_integer_ratio())) for part in (mpc(x).real, mpc(x).imag))
    return real + imaginary * Symbol("i") if mpc(x).imag else real


def typed(record, at):
    return call(record.name, *(exact(at[name]) for name in record.parameters))


def as_mpmath(ball):
    return mpc(*(mpf(part.mid().str(45, radius=False)) for part in (acb(ball).real, acb(ball).imag)))


def by_mpmath(record, at):
    with suppress(*NO_VALUE):
        if mpmath.isfinite(y := mpc(f(record, at))):
            return y
    return None


def moved(x, step):
    return [moved(y, step * mpmath.sqrt(j + 2)) for j, y in enumerate(x)] if isinstance(x, list) else x + step


def nearby(record, at):
    """mpmath's values where one argument has moved a little along the real line, and the indices far less."""
    fixed = FIXED.get(record.signature, {})
    free = [name for name in record.parameters if name not in fixed or isinstance(at[name], list)]
    with mpmath.workdps(120):
        start = at | {x: moved(at[x], mpf(10) ** -80) for x in free[:-1] if x not in record.variables.split()}
        for name in free:
            for sign in (1, -1):
                yield by_mpmath(record, start | {name: moved(at[name], sign * mpf(10) ** -45 / 7)})


def is_right(ours, record, at):
    if (theirs := by_mpmath(record, at)) is not None and is_close(ours, theirs):
        return True
    is_degenerate = any(isinstance(x, list) or mpmath.isint(2 * x) for x in at.values())
    return is_degenerate and any(y is not None and is_close(ours, y, 1e-9) for y in nearby(record, at))
