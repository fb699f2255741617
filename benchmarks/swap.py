"""Pi to 10^9 digits in memory, and in 1.5 GB with a swap file. This takes 13 GB of disk and ten minutes."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Row
from benchmarks.processes import run_hpeval

_DIGITS, _HASH = 10**9, 807692683230452073  # As y-cruncher publishes it.


def rows() -> Iterator[Row]:
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for options in ((), ("--memory", "1.5GB", "--swap", folder)):
            runs.append(run_hpeval("pi", _DIGITS, Path(folder, "pi.txt"), *options))
            if json.loads(Path(folder, "pi.txt.json").read_text())["hash"] != _HASH:
                raise RuntimeError("the hash is wrong")
    whole, swapped = runs
    peaks = f"peak {swapped.peak_bytes / 1e6:.0f} MB against {whole.peak_bytes / 1e6:.0f} MB"
    yield Row("pi, 10^9 digits, in 1.5 GB with --swap", swapped.seconds, "in memory", whole.seconds, peaks)
