"""Pi from 10^4 to 10^9 digits, and on one thread. This takes 10 GB and a quarter of an hour.

It also redraws docs/speed.png.
"""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Row
from benchmarks.processes import against_flint, run_hpeval

# The last ten digits, from published computations.
_ENDINGS = {8: "0187751592", 9: "5275045519"}
_PICTURE = Path(__file__).parents[1] / "docs" / "speed.png"


def rows() -> Iterator[Row]:
    beside_flint = {}
    for exponent in range(4, 9):
        beside_flint[exponent] = against_flint("pi", exponent)
        yield beside_flint[exponent]
    yield _alone(8, "on one thread", beside_flint[8], "--threads", "1")
    yield (billion := _alone(9, "on all cores", beside_flint[8]))
    _draw(
        hpeval={exponent: row.seconds for exponent, row in (beside_flint | {9: billion}).items()},
        flint={exponent: row.peer_seconds for exponent, row in beside_flint.items()},
    )


def _alone(exponent: int, how: str, peer: Row, *options: str) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        run = run_hpeval("pi", 10**exponent, Path(folder, "pi.txt"), *options)
        report = json.loads(Path(folder, "pi.txt.json").read_text())
    if report["last_digits"] != _ENDINGS[exponent]:
        raise RuntimeError("the last digits are wrong")
    stages = ", ".join(f"{stage} {seconds:.1f} s" for stage, seconds in report["stages"].items())
    remark = f"peak {run.peak_bytes / 1e6:.0f} MB; {stages}"
    return Row(f"pi, 10^{exponent} digits, {how}", run.seconds, "10^8 on all cores", peer.seconds, remark)


def _draw(hpeval: dict[int, float], flint: dict[int, float]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axes = figure.subplots()
    for label, seconds in (("python-flint", flint), ("hpeval", hpeval)):
        axes.loglog([10**exponent for exponent in seconds], list(seconds.values()), "o-", label=label)
    axes.set(xlabel="digits of pi", ylabel="seconds, whole process")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(_PICTURE, dpi=110)
