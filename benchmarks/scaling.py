"""Pi to 4 * 10^8 digits on more one-thread workers than this machine has cores. It needs Linux, and ten minutes.

The clock is slowed to what a core for each process would give: while n processes want to run on c < n cores, time
counts at the rate c/n. Transfers, scheduling and waits are all in it; a real network is not. The peer is the
processor time of the same job on threads.
"""

import logging
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from time import perf_counter, sleep

import psutil

from benchmarks.harness import Row
from benchmarks.processes import require_same, run_hpeval
from hpeval.splitting.resources import usable_cores

_DIGITS = 4 * 10**8
_CLUSTERS = (8, 0), (4, 700 * 10**6)  # Workers, and the memory limit of each if it is not 0.
_SAMPLE_SECONDS = 0.05

_started: list = []


def _start(workers: int, memory: int, folder: str) -> tuple[str, list[int]]:
    """A cluster with Dask's own settings. Its scheduler runs in the calling process."""
    from distributed import LocalCluster

    loopback = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0", worker_dashboard_address="127.0.0.1:0")
    shape = dict(n_workers=workers, threads_per_worker=1, memory_limit=memory)
    _started.append(LocalCluster(**shape, **loopback, local_directory=folder, silence_logs=logging.ERROR))
    pids = [nanny.pid for nanny in _started[0].workers.values()]
    return _started[0].scheduler_address, [psutil.Process().pid, *pids]


def _stop() -> None:
    _started.pop().close()


def _wants_a_core(pid: int) -> bool:
    with suppress(OSError):
        return any(") R " in stat.read_text() for stat in Path(f"/proc/{pid}/task").glob("*/stat"))
    return False


def _peak_megabytes(pid: int) -> int:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) * 1024 // 10**6


def _slowed_seconds(command: list[str], others: list[int]) -> float:
    cores, seconds = usable_cores(), 0.0
    with subprocess.Popen(command) as client:
        while (started := perf_counter()) and client.poll() is None:
            sleep(_SAMPLE_SECONDS)
            busy = sum(map(_wants_a_core, [client.pid, *others]))
            seconds += (perf_counter() - started) * cores / max(busy, cores)
    if client.returncode:
        raise RuntimeError("the run on the cluster failed")
    return seconds


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        expected, output = Path(folder, "expected.txt"), Path(folder, "pi.txt")
        one_core = run_hpeval("pi", _DIGITS, expected).processor_seconds
        command = [
            sys.executable,
            "-m",
            "hpeval",
            "compute",
            "pi",
            "-q",
            "-d",
            str(_DIGITS),
            "-o",
            str(output),
        ]
        for workers, memory in _CLUSTERS:
            with ProcessPoolExecutor(1) as host:
                address, pids = host.submit(_start, workers, memory, folder).result()
                try:
                    seconds = _slowed_seconds([*command, "--scheduler", address], pids)
                    largest = max(map(_peak_megabytes, pids[1:]))
                finally:
                    host.submit(_stop).result()
            require_same(output, expected)
            title = f"pi, 4e8 digits, {workers} workers" + f" of {memory // 10**6} MB" * bool(memory)
            yield Row(title, seconds, "one core", one_core, f"the largest worker took {largest} MB")
