"""Euler's constant and gamma(1/3) beside python-flint, and functions at computed points beside Arb."""

from collections.abc import Callable, Iterator

from flint import arb, ctx

from benchmarks.harness import Row, timed
from benchmarks.processes import against_flint
from hpeval import compute
from hpeval.splitting.resources import usable_cores

_DIGITS = 10**6
_FUNCTIONS: dict[str, Callable[[], arb]] = {
    "exp(sqrt(2))": lambda: arb(2).sqrt().exp(),
    "log(1 + sqrt(2))": lambda: (1 + arb(2).sqrt()).log(),
    "agm(1, sqrt(2))": lambda: arb(2).sqrt().agm(1),
}


def rows() -> Iterator[Row]:
    yield against_flint("euler", 6, runs=1)
    yield against_flint("gamma(1/3)", 7, runs=1)
    for text, by_arb in _FUNCTIONS.items():
        yield _in_the_library(text, by_arb)


def _in_the_library(text: str, by_arb: Callable[[], arb]) -> Row:
    seconds, value = timed(lambda: compute(text, _DIGITS))
    ctx.threads = usable_cores()
    with ctx.workprec(value.format.bits + 64):
        peer_seconds, ball = timed(by_arb)
        if not ball.overlaps(value.ball):
            raise RuntimeError(f"the two values of {text} differ")
    return Row(
        f"{text}, 10^6 digits", seconds, "python-flint", peer_seconds, "only hpeval converts to decimal"
    )
