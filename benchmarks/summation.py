"""Zeilberger's algorithm on the eighth powers of binomials, against ore_algebra and Maxima in yardsticks."""

from collections.abc import Iterator

from benchmarks.harness import Row, timed, yardstick
from hpeval.core.summation import summation, zeilberger

TERM = "binomial(n,k)^8"
PEERS = {"ore_algebra 0.5": 2.2, "Maxima 5.46": 19}


def rows() -> Iterator[Row]:
    seconds, found = timed(lambda: zeilberger(TERM, "k"))
    remark = f"order {found.operator.order()}, certificate checked"
    for peer, yardsticks in PEERS.items():
        yield Row(f"telescoper of {TERM}", seconds, peer, yardsticks * yardstick(), remark)
    seconds, _ = timed(lambda: summation(TERM, "k", 0, "n"))
    peer = "ore_algebra 0.5"
    remark = (
        "with boundary terms and the proof that no closed form exists; the peer finds the telescoper only"
    )
    yield Row(f"sum of {TERM}", seconds, peer, PEERS[peer] * yardstick(), remark)
