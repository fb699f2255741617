"""Pi to 10^8 digits on one and two workers, with checkpoints, and killed at 70%. This takes a few minutes."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from benchmarks.harness import Row
from benchmarks.processes import require_same, run_hpeval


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
