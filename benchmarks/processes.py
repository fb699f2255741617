"""Time hpeval and python-flint as whole processes, from start-up to the digits on disk."""

import filecmp
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter

from benchmarks.harness import Row
from hpeval.splitting.resources import usable_cores

# The same constants in python-flint.
PEER_FORMULAS = {
    "pi": "arb.pi()",
    "e": "arb.const_e()",
    "log(2)": "arb.const_log2()",
    "zeta(3)": "arb(3).zeta()",
    "catalan": "arb.const_catalan()",
    "euler": "arb.const_euler()",
    "gamma(1/3)": "arb.gamma_fmpq(fmpq(1, 3))",
}

_PEER_SCRIPT = """
from flint import arb, ctx, fmpq, fmpz
ctx.threads, ctx.prec = {threads}, int({digits} * 3.3219281) + 100
text = str(({formula} * fmpz(10) ** {digits}).floor().unique_fmpz()).rjust({digits} + 1, "0")
with open({path!r}, "w") as file:
    file.writelines([text[:-{digits}], ".", text[-{digits}:], "\\n"])
"""


@dataclass(frozen=True, order=True)
class Run:
    seconds: float
    peak_bytes: int
    processor_seconds: float


def run_python(*args: str, environment: dict[str, str] | None = None) -> Run:
    started = perf_counter()
    process = subprocess.Popen(
        [sys.executable, *args], env=os.environ | (environment or {}), stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise RuntimeError(f"python {' '.join(args)} failed")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Run(perf_counter() - started, peak_bytes, usage.ru_utime + usage.ru_stime)


def run_hpeval(
    value: str, digits: int, path: Path, *options: str, environment: dict[str, str] | None = None
) -> Run:
    arguments = "compute", value, "--digits", str(digits), "--quiet", "-o", str(path), *options
    return run_python("-m", "hpeval", *arguments, environment=environment)


def require_same(first: Path, second: Path) -> None:
    filecmp.clear_cache()
    if not filecmp.cmp(first, second, shallow=False):
        raise RuntimeError("the two programs' digits differ")


def repeats(digits: int) -> int:
    """The best of this many runs counts."""
    return 7 if digits <= 10**6 else 3 if digits <= 10**7 else 1


def against_flint(name: str, exponent: int, runs: int | None = None) -> Row:
    """10^exponent digits by each program in turn, on all cores. Their digits must agree."""
    digits = 10**exponent
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = Path(folder, "hpeval.txt"), Path(folder, "flint.txt")
        script = _PEER_SCRIPT.format(
            threads=usable_cores(), digits=digits, formula=PEER_FORMULAS[name], path=str(theirs)
        )
        pairs = [
            (run_hpeval(name, digits, ours), run_python("-c", script)) for _ in range(runs or repeats(digits))
        ]
        require_same(ours, theirs)
    run, peer = map(min, zip(*pairs))
    memory = f"peak {run.peak_bytes / 1e6:.0f} MB against {peer.peak_bytes / 1e6:.0f} MB"
    return Row(f"{name}, 10^{exponent} digits", run.seconds, "python-flint", peer.seconds, memory)
