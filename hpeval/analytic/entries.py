"""The `ode` and `recurrence` entries of recipes."""

from functools import lru_cache
from typing import Any

from hpeval.analytic.algebraic.recognition import simplified
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.reading import read_problem
from hpeval.analytic.summation.generating import Tail, sum_of_sequence
from hpeval.core.formulas.constants import constant_expr
from hpeval.core.holonomic.precursive import PRecursive
from hpeval.splitting.tasks import Task
from hpeval.syntax import ZERO, Expr, Text, add


def ode(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Task[Any]:
    equation, ini, at = args
    assert isinstance(equation, Text) and isinstance(ini, Text)
    problem = read_problem(equation.text, ini.text)
    continuation = problem.continuation(evaluator, (problem.point, at))
    return continuation.value(evaluator, problem.start(evaluator, continuation, precision), precision)


@lru_cache(maxsize=16)
def _sequence(equation: str, ini: str) -> PRecursive:
    return PRecursive(equation, ini)


def recurrence(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Task[Any]:
    """The sum of u(n) at^n, from the first given index on."""
    equation, ini, at = args
    assert isinstance(equation, Text) and isinstance(ini, Text)
    sequence, z = _sequence(equation.text, ini.text), simplified(at)

    def term(n: int) -> Expr:
        return constant_expr(sequence.value(n))

    def head(stop: int) -> Expr:
        return add(*(term(n) * z**n for n in range(sequence.start, stop)))

    if z == ZERO:
        return evaluator.enclose(head(1), precision)
    coefficients = [coefficient.to_expr() for coefficient in sequence.operator.coefficients()]
    tail = Tail(coefficients, sequence.variable, sequence.start, sequence.regular_from, term, head)
    return sum_of_sequence(evaluator, tail, z, precision)
