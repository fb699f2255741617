"""Differential equations, against ore_algebra 0.5 (compiled, default options), whose times are in yardsticks."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Row, timed, yardstick
from hpeval.api.compute import evaluate
from hpeval.api.ode import Evaluation
from hpeval.syntax.files import read_toml

_ARCTANGENT = "(1+x^2)*y'' + 2*x*y' = 0", "y(0)=0, y'(0)=1", None, "0, 2"
_AIRY = "y'' = x*y", "y(0)=1, y'(0)=0", None, "0, 7/2"


def _lattice(name: str, local: str, path: str) -> tuple[str, None, str, str]:
    table = read_toml(Path(__file__).with_name("lattice_operators.toml"))[name]
    polynomials = (" + ".join(f"{c}*x^{j}" for j, c in enumerate(row.split())) for row in table)
    return " + ".join(f"({polynomial})*Dx^{k}" for k, polynomial in enumerate(polynomials)), None, local, path


FCC6 = _lattice("fcc6", "0, 0, 0, 0, 0, 1, 0, 0", "0, 3/2+i, 1")


def _row(title: str, problem: tuple[str, str | None, str | None, str], digits: int, yardsticks: float) -> Row:
    """The operator is read before the clock starts."""
    evaluation = Evaluation.read(*problem, at=None)
    seconds, _ = timed(lambda: str(evaluate(evaluation.as_problem(), digits)))
    return Row(f"{title}, {digits:,} digits", seconds, "ore_algebra", yardsticks * yardstick())


def rows() -> Iterator[Row]:
    fcc4 = _lattice("fcc4", "0, 0, 0, 1", "0, 1")
    yield _row("arctangent's equation at 2", _ARCTANGENT, 10**5, 13)
    yield _row("Airy's equation at 7/2", _AIRY, 10**6, 29)
    yield _row("fcc4 at 1", fcc4, 100, 0.06)
    yield _row("fcc4 at 1", fcc4, 10**4, 114)
    yield _row("fcc6 at 1", FCC6, 100, 2)
    yield _row("fcc6 at 1", FCC6, 1000, 84)
