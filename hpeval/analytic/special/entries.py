"""The `ode` and `recurrence` entries of recipes."""

from typing import Any

from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.reading import read_problem
from hpeval.splitting.tasks import Task
from hpeval.syntax import Expr, Text


def ode(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Task[Any]:
    equation, ini, at = args
    assert isinstance(equation, Text) and isinstance(ini, Text)
    problem = read_problem(equation.text, ini.text)
    continuation = problem.continuation(evaluator, (problem.point, at))
    return continuation.value(evaluator, problem.start(evaluator, continuation, precision), precision)
