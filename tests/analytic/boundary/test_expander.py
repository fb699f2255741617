"""Random expressions in a number that is small, but not too small for mpmath to evaluate them directly."""

import random

import mpmath
import pytest

from hpeval.analytic.boundary.expander import Expander
from hpeval.analytic.evaluator import Evaluator
from hpeval.bigint.ball import Indeterminate
from hpeval.errors import HpevalError
from hpeval.registry.lookup import built_in_definition
from hpeval.splitting.threads import ThreadRunner
from hpeval.syntax import Add, Call, List, Mul, Number, Pow, Symbol, parse

SMALL = ["exp(-50)", "-exp(-60)", "pi*exp(-45)", "2^(-145/2)", "exp(-40)*(1+i)", "i*exp(-55)"]
HEADS = ["0", "0", "0", "1", "1", "-1", "1/2", "-3", "pi/2", "sqrt(2)+1", "i"]
NAMES = """exp log sqrt sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh
erf erfc erfi si ci ei gamma zeta harmonic airyai ellipk ellipe"""
FORMS = """A+B A-B A*B A/B A^B A^(-7/3) A^20 atan(1/S) agm(1,1+S) erf(8+S) zeta(50+A) polylog(A,S)
polylog(45,-1/2+S) hyp2f1(1/3,A,-5/2,S) hyp1f1(S,1/2,3) besselj(1/2,S) legendre(4,A)
qpochhammer(S,1/3,oo) qpochhammer(1/2,S,oo)"""
SHAPES = [f"{name}(A)" for name in NAMES.split()] + FORMS.split()
ORACLES = {"real_part": mpmath.re, "qpochhammer": lambda a, q, _: mpmath.qp(a, q)}


def formula(rng, depth):
    if not depth:
        return f"({rng.choice(HEADS)} + {rng.choice(SMALL)})"
    text = rng.choice(SHAPES)
    parts = {"A": formula(rng, depth - 1), "B": formula(rng, 0), "S": f"({rng.choice(SMALL)})"}
    return "(" + "".join(parts.get(letter, letter) for letter in text) + ")"


def value(expr):
    match expr:
        case Number(number):
            return mpmath.mpf(int(number.p)) / int(number.q)
        case Symbol(name):
            return {"i": mpmath.j, "oo": mpmath.inf}.get(name) or +getattr(mpmath, name)
        case Add(parts):
            return mpmath.fsum(map(value, parts))
        case Mul(parts):
            return mpmath.fprod(map(value, parts))
        case Pow(base, exponent):
            return value(base) ** value(exponent)
        case List(items):
            return list(map(value, items))
        case Call(name, args) if name in ORACLES or hasattr(mpmath, name):
            return (ORACLES.get(name) or getattr(mpmath, name))(*map(value, args))
    raise NotImplementedError


def holds(x, expr, bits):
    with mpmath.workprec(bits):
        true = mpmath.mpc(value(expr))
        return all(
            abs(value(part.expr) - expected)
            <= sum(abs(value(error.expr)) for error in part.errors) + abs(true) * 2.0**-600
            for part, expected in ((x.real, true.real), (x.imag, true.imag))
        )


def check(seed, count, depths):
    rng, expanded = random.Random(seed), 0
    for _ in range(count):
        expr = parse(formula(rng, rng.choice(depths)))
        evaluator = Evaluator(ThreadRunner(), built_in_definition)
        try:
            if abs(evaluator.value(expr, 300).magnitude) > 1000:
                continue
            x = Expander(evaluator, 300, rng.choice([1, 2, 3]), rng.random() < 0.3, lambda: False).expand(
                expr
            )
            # mpmath loses digits where a function is near a zero.
            assert holds(x, expr, 900) or holds(x, expr, 4000), str(expr)
        except (HpevalError, Indeterminate, NotImplementedError, mpmath.libmp.NoConvergence):
            continue
        expanded += bool(x.errors)
    assert expanded > count / 3


def test_an_expansion_holds_the_value():
    check(1, 100, [1, 1, 2])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2, 6))
def test_many_expansions_hold_their_values(seed):
    check(seed, 400, [1, 2, 2])
