"""Pi to 10^8 digits on one and two workers, with checkpoints, and killed at 70%. This takes a few minutes.

The last rows are projections from the first, by the cost model of docs/clusters.md.
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from math import log2
from pathlib import Path

import gmpy2

from benchmarks.harness import Row, timed
from benchmarks.processes import require_same, run_hpeval
from hpeval.bigint.product import multiply, use_threads

_PRODUCTS_PER_DOUBLING = 1.5
_PROJECTED_DIGITS = 10**10


def rows(digits: int = 10**8) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        expected, output = Path(folder, "expected.txt"), Path(folder, "pi.txt")
        plain = run_hpeval("pi", digits, expected).seconds

        def seconds(*options: str) -> float:
            run = run_hpeval("pi", digits, output, *options)
            require_same(output, expected)
            return run.seconds

        title = f"pi, {digits:.0e} digits"
        one, two = (seconds("--workers", count, "--threads", "1") for count in "12")
        yield Row(f"{title}, two one-thread workers", two, "one", one, "the aim is 1.5")

        kept = seconds("--checkpoint", f"{folder}/whole")
        yield Row(f"{title}, with checkpoints", kept, "without", plain, "the aim is 0.87")

        options = "--checkpoint", f"{folder}/killed"
        with suppress(subprocess.TimeoutExpired):
            command = sys.executable, "-m", "hpeval", "compute", "pi", "-q", "-d", str(digits), "-o", output
            subprocess.run([*command, *options], timeout=0.7 * kept, check=True)
        yield Row(f"{title}, after kill -9 at 70%", seconds(*options), "a full run", plain, "the aim is 1.67")

        start_up = run_hpeval("pi", 10**4, output, "--workers", "1").seconds
    yield from _projections(digits, one - start_up, two - start_up)


def _projections(digits: int, one: float, two: float) -> Iterator[Row]:
    """From the seconds on one and two workers, fit T(w) = M (S + (W - S)/w)."""
    bits, state = round(digits * log2(10)), gmpy2.random_state(1)
    a, b = gmpy2.mpz_urandomb(state, bits), gmpy2.mpz_urandomb(state, bits)
    with use_threads(1):
        product = min(timed(lambda: multiply(a, b))[0] for _ in range(2))
    work, serial = one / product, (2 * two - one) / product
    fit = f"at {digits:.0e} digits, M = {product:.3g} s, W = {work:.1f}, S = {serial:.1f}"

    growth = _PROJECTED_DIGITS / digits
    product *= growth * log2(bits * growth) / log2(bits)
    work += _PRODUCTS_PER_DOUBLING * log2(growth)
    for workers in (8, 64):
        title = f"projection: pi, {_PROJECTED_DIGITS:.0e} digits, {workers} one-thread workers"
        yield Row(title, product * (serial + (work - serial) / workers), "one", product * work, fit)
