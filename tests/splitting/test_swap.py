"""Whole computations over a swap file, with tiny blocks."""

import json
import os
import pickle
import resource
import signal
import subprocess
import sys
import time

import psutil
import pytest
from flint import acb, arb, fmpq, fmpz

import hpeval
from hpeval.bigint.blocks.space import is_blocked

DIGITS = 30_000


@pytest.fixture(autouse=True)
def tiny_blocks(monkeypatch):
    monkeypatch.setenv("HPEVAL_BLOCK_SIZE", "1kB")


@pytest.mark.parametrize(
    ("text", "oracle"),
    [
        ("pi", arb.pi),
        ("-euler", lambda: -arb.const_euler()),
        ("sum(1/(k^3*binomial(2*k,k))*(-1)^(k+1), k, 1, oo)", lambda: arb(3).zeta() * 2 / 5),
        ("exp(sqrt(2)) - 2^(1/3)", lambda: arb(2).sqrt().exp() - arb(2).root(3)),
        ("sin(sqrt(3))", lambda: arb(3).sqrt().sin()),
        ("log(pi)", lambda: arb.pi().log()),
        ("agm(1, 2)", lambda: arb(1).agm(2)),
        ("airyai(7/2)", lambda: (arb(7) / 2).airy_ai()),
        ("pi*10^20000", lambda: arb.pi() * fmpz(10) ** 20000),
        ("pi/10^20000", lambda: arb.pi() / fmpz(10) ** 20000),
        ("-22/7", lambda: arb(fmpq(-22, 7))),
        ("1 + pi/10^29000", lambda: 1 + arb.pi() / fmpz(10) ** 29000),
        ("1 - pi/10^29000", lambda: 1 - arb.pi() / fmpz(10) ** 29000),
        ("1 - exp(-10^5)", lambda: 1 - arb(-(10**5)).exp()),
    ],
)
def test_digits(tmp_path, truncated, text, oracle):
    value = hpeval.compute(text, DIGITS, swap=tmp_path)
    assert is_blocked(value.enclosure.mid) or any(map(is_blocked, value.long_pieces()))
    assert str(value) == truncated(oracle, DIGITS)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("options", [{"base": 16}, {"significant": True}, {"verify": True}])
@pytest.mark.parametrize("text", ["(2 + i*pi)/e^3", "10^30/7", "sqrt(2)^2"])
def test_forms_are_those_of_whole_numbers(tmp_path, monkeypatch, text, options):
    monkeypatch.setattr("hpeval.analytic.refinement._CHEAP_SECONDS", 0)
    value, whole = (hpeval.compute(text, DIGITS, swap=swap, **options) for swap in (tmp_path, None))
    assert (str(value), repr(value), value.digest) == (str(whole), repr(whole), whole.digest)
    assert acb(value.ball).overlaps(acb(whole.ball))
    assert str(pickle.loads(pickle.dumps(value))) == str(whole)


@pytest.mark.parametrize("base", [10, 16])
@pytest.mark.parametrize("swaps", [False, True])
def test_the_report_has_the_hash(cli, tmp_path, base, swaps):
    output, swap = tmp_path / "out.txt", ["--swap", tmp_path] * swaps
    cli("compute", "-100*pi + i*e", "--digits", DIGITS, "--base", base, "-o", output, *swap)
    with hpeval.bigint.arb.arb_precision(5 * DIGITS):
        floors = [(x * fmpz(base) ** DIGITS).floor().unique_fmpz() for x in (100 * arb.pi(), arb.const_e())]
    report = json.loads((tmp_path / "out.txt.json").read_text())
    assert [report["hash"], report["imaginary_hash"]] == [floor % (2**61 - 1) for floor in floors]


def test_a_far_term_is_streamed(cli, tmp_path):
    job = "term", "u(n+1) = -(n+1)*u(n)", "--ini", "u(0)=1", "--index", 20_001, "--swap", tmp_path
    expected = str(-fmpz.fac_ui(20_001))
    assert cli(*job).stdout == expected + "\n"
    assert json.loads(cli(*job, "--json").stdout) == {"index": 20_001, "value": expected, "modulus": None}
    harmonic = hpeval.PRecursive("(n+2)*u(n+2) = (2*n+3)*u(n+1) - (n+1)*u(n)", ini="u(0)=0, u(1)=1")
    term = harmonic.term(9000, swap=tmp_path)
    assert fmpq(int(term.numerator), int(term.denominator)) == fmpq.harmonic(9000)


@pytest.mark.parametrize("swaps", [False, True])
def test_far_terms_with_constant_coefficients(cli, tmp_path, swaps):
    index, swap = 300_001, tmp_path if swaps else None
    job = "term", "u(n+2) = u(n+1) + u(n)", "--ini", "u(0)=0, u(1)=1", "--index", index
    assert cli(*job, *["--swap", tmp_path] * swaps).stdout == f"{fmpz.fib_ui(index)}\n"
    # The characteristic polynomial is (x + 3)(x - 2)^2.
    u = hpeval.PRecursive("-u(n+3) = -u(n+2) - 8*u(n+1) + 12*u(n)", ini="u(0)=1, u(1)=-1, u(2)=17")
    for n in (index, index + 1):
        assert u.term(n, swap=swap) == (-3) ** n + n * 2**n


def test_checkpoints_pass_between_blocks_and_whole_numbers(tmp_path, truncated):
    folder = tmp_path / "kept"
    for swap in (tmp_path, None, tmp_path, tmp_path):
        assert str(hpeval.compute("pi", 10**5, swap=swap, checkpoint=folder)) == truncated(arb.pi, 10**5)
        if swap:
            next(folder.glob("numerals-*")).unlink()


def test_a_finished_job_is_read_back_into_blocks(tmp_path, truncated):
    for _ in range(2):
        value = hpeval.compute("e", DIGITS, swap=tmp_path, checkpoint=tmp_path / "kept")
    assert not value.stages.get("conversion")
    assert is_blocked(value.enclosure.mid) and any(map(is_blocked, value.long_pieces()))
    assert str(value) == truncated(arb.const_e, DIGITS)


@pytest.mark.parametrize(
    "job",
    [
        ("u(n+2) = u(n+1) + u(n)/2", "--ini", "u(0)=0, u(1)=1", "--index", "3e8"),
        ("u(n+1) = (n+1)*u(n)", "--ini", "u(0)=1", "--index", "1e12", "--mod", 2**61 - 1),
        ("u(n+1) = 10*u(n)", "--ini", "u(0)=1", "--first", 20_000),
    ],
)
def test_steps_that_cannot_swap_mind_the_memory_limit(cli, tmp_path, job):
    result = cli("term", *job, "--memory", psutil.Process().memory_info().rss + 10**8, "--swap", tmp_path)
    assert result.exit_code == 4 and "Raise --memory" in result.stderr


def command(tmp_path, *options):
    job = "compute", "pi", "-d", "1e6", "-o", tmp_path / "pi.txt", "--swap", tmp_path / "swap", *options
    return [sys.executable, "-m", "hpeval", *job]


def test_a_full_swap_disk_is_exit_4(tmp_path):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (3 * 10**6,) * 2)

    done = subprocess.run(command(tmp_path), preexec_fn=limit, capture_output=True, text=True, timeout=300)
    assert done.returncode == 4 and "swap file" in done.stderr
    assert list(tmp_path.rglob("*")) == [tmp_path / "swap"]


def test_too_small_a_disk_is_refused_at_once(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("hpeval.splitting.threads.free_disk", lambda folder: 10**6)
    result = cli("compute", "pi", "--digits", "1e7", "--swap", tmp_path)
    assert result.exit_code == 4 and "1 MB is free" in result.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="open files are read from /proc")
@pytest.mark.parametrize(("stop", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_stopped_run_leaves_no_file_and_resumes(tmp_path, monkeypatch, truncated, stop, status):
    monkeypatch.setenv("HPEVAL_BLOCK_SIZE", "8kB")
    job = command(tmp_path, "--checkpoint", tmp_path / "kept")

    def is_swapping(process):
        folder = f"/proc/{process.pid}/fd"
        return any("swap" in os.path.realpath(f"{folder}/{name}") for name in os.listdir(folder))

    with psutil.Popen(job) as process:
        while process.poll() is None and not (
            list(tmp_path.glob("kept/*.checkpoint")) and is_swapping(process)
        ):
            time.sleep(0.005)
        process.send_signal(stop)
    assert process.returncode == status
    assert {path.suffix for path in tmp_path.rglob("*") if path.is_file()} == {".checkpoint"}
    subprocess.run(job, check=True, timeout=300)
    assert (tmp_path / "pi.txt").read_text() == truncated(arb.pi, 10**6) + "\n"


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--memory", "lots"], "size such as"),
        (["--memory", "-1GB"], "size such as"),
        (["--memory", "1,5GB"], "size such as"),
        (["--swap", __file__], "swap folder"),
    ],
)
def test_bad_options(cli, options, complaint):
    result = cli("compute", "pi", *options)
    assert result.exit_code == 2 and complaint in result.stderr
