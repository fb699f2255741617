import pytest

from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.equation import Equation
from hpeval.analytic.ode.solution import Continuation
from hpeval.bigint.arb import to_acb
from hpeval.registry.lookup import built_in_definition
from hpeval.splitting.threads import ThreadRunner
from hpeval.syntax import parse_list


@pytest.fixture
def evaluator():
    return Evaluator(ThreadRunner(1), built_in_definition)


@pytest.fixture
def continuation():
    """continuation("x, 1, x", "0, 3") follows Bessel's equation from 0 to 3."""

    def make(coefficients, path, **options):
        return Continuation(Equation.of(parse_list(coefficients)), tuple(parse_list(path)), **options)

    return make


@pytest.fixture
def solved(evaluator, continuation):
    """The acb that encloses the solution with these first coefficients at the end of the path."""

    def solve(coefficients, start, path, precision=200, method=None, **options):
        task = continuation(coefficients, path, method=method).value(
            evaluator, parse_list(start), precision, **options
        )
        return to_acb(evaluator.force(task))

    return solve
