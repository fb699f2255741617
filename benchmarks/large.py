"""Pi to 10^8 digits beside python-flint, on one thread, and to 10^9 digits. This takes 10 GB and a while."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Row
from benchmarks.processes import against_flint, run_hpeval

# The last ten digits, from published computations.
_ENDINGS = {8: b"0187751592\n", 9: b"5275045519\n"}


def rows() -> Iterator[Row]:
    yield (row := against_flint("pi", 8))
    for exponent, options, work in ((8, ("--threads", "1"), "on one thread"), (9, (), "on all cores")):
        with tempfile.TemporaryDirectory() as folder:
            run = run_hpeval("pi", 10**exponent, path := Path(folder, "pi.txt"), *options)
            with path.open("rb") as file:
                file.seek(-11, os.SEEK_END)
                if file.read() != _ENDINGS[exponent]:
                    raise RuntimeError("the last digits are wrong")
        memory = f"peak {run.peak_bytes / 1e6:.0f} MB"
        yield Row(f"pi, 10^{exponent} digits, {work}", run.seconds, "10^8 on all cores", row.seconds, memory)
