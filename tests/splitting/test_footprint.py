"""The estimate of memory against the real peak, in whole processes."""

import json
import re
import resource
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the peak is read from /proc")

# A child's own peak. What wait4 reports is at least its parent's.
MEASURED = """
import sys
from hpeval.cli.main import program
try:
    program(sys.argv[1:])
finally:
    print(*(line for line in open("/proc/self/status") if "VmHWM" in line), file=sys.stderr)
"""
SLOW = pytest.mark.slow


def run(*args, **options):
    """The finished process, and its peak in bytes."""
    command = [sys.executable, "-c", MEASURED, *map(str, args)]
    done = subprocess.run(command, capture_output=True, text=True, **options)
    peak = re.search(r"VmHWM:\s*(\d+)", done.stderr)
    return done, peak and 1024 * int(peak[1])


@pytest.mark.parametrize(
    ("value", "digits", "threads"),
    [
        ("pi", "3e6", 1),
        ("pi", "3e6", 16),
        ("euler", "3e5", 4),
        ("sqrt(2)*10^(5*10^6)", "10", 1),
        ("2^(2*10^7)", "0", 1),
        pytest.param("gamma(pi)", "3e4", 1, marks=SLOW),
        pytest.param("pi", "4e7", 1, marks=SLOW),
        pytest.param("pi", "4e7", 16, marks=SLOW),
        pytest.param("euler", "4e6", 8, marks=SLOW),
        pytest.param("zeta(3) + log(2) + e", "1e7", 4, marks=SLOW),
        pytest.param("exp(sqrt(2) + i*sqrt(3))", "3e6", 4, marks=SLOW),
        pytest.param("1/7", "1e8", 2, marks=SLOW),
    ],
)
def test_the_plan_is_not_below_the_peak(tmp_path, value, digits, threads):
    job = "compute", value, "--digits", digits, "--threads", threads
    planned = json.loads(run(*job, "--plan", "--json")[0].stdout)["memory_bytes"]
    done, peak = run(*job, "-o", tmp_path / "digits.txt")
    assert done.returncode == 0
    assert peak <= planned


@pytest.mark.parametrize(
    ("value", "digits", "megabytes", "swaps"),
    [
        ("pi", "1.2e7", 220, True),
        ("pi", "4e6", 190, False),
        pytest.param("pi", "6e7", 260, True, marks=SLOW),
        pytest.param("pi", "6e7", 650, False, marks=SLOW),
        pytest.param("euler", "6e6", 230, True, marks=SLOW),
        pytest.param("sin(sqrt(2))", "1e7", 260, True, marks=SLOW),
        pytest.param("-22/7", "2e8", 230, True, marks=SLOW),
    ],
)
def test_a_run_stays_within_its_limit(tmp_path, value, digits, megabytes, swaps):
    job = "compute", value, "--digits", digits, "--threads", 8, "--memory", f"{megabytes}MB"
    done, peak = run(*job, *["--swap", tmp_path / "swap"] * swaps, "-o", tmp_path / "digits.txt")
    assert done.returncode == 0, done.stderr
    assert peak <= megabytes * 10**6
    if swaps:
        assert run(*job)[0].returncode == 4


def test_the_plan_and_the_refusal_agree(cli):
    job = "compute", "pi", "--digits", "1e10", "--memory", "4GB"
    plan, refusal = cli(*job, "--plan"), cli(*job)
    assert refusal.exit_code == 4
    memory, disk = (re.search(rf"{key}: +about (\S+ GB)", plan.stdout)[1] for key in ("memory", "disk"))
    stated = re.search(
        r"needs about (\S+) GB of memory.*--swap DIR, with (\S+) GB of disk", refusal.stderr, re.S
    )
    assert list(map(float, stated.groups())) == pytest.approx(
        [float(memory[:-3]), float(disk[:-3])], rel=0.05
    )


@SLOW
@pytest.mark.parametrize("megabytes", [300, 380, 460, 600])
@pytest.mark.parametrize("kind", [resource.RLIMIT_DATA, resource.RLIMIT_AS])
def test_many_threads_under_a_cap_do_not_abort(tmp_path, megabytes, kind):
    job = "compute", "pi", "--digits", "2e7", "--threads", 16, "-o", tmp_path / "pi.txt"
    done, _ = run(*job, preexec_fn=lambda: resource.setrlimit(kind, (megabytes * 10**6,) * 2))
    assert done.returncode in (0, 4), done.stderr
