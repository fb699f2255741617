"""The program as a shell meets it: help, completion, streams and signals."""

import os
import pty
import re
import select
import shlex
import signal
import subprocess
import sys
from functools import reduce
from pathlib import Path

import pytest
from flint import arb

from hpeval import UnsupportedError, compute
from hpeval.cli.main import COMMANDS
from hpeval.syntax import ONE, call
from hpeval.syntax.parser import MAX_NESTING

PROGRAM = [sys.executable, "-m", "hpeval"]
BUFFERED = os.environ | {"PYTHONUNBUFFERED": ""}
DOUBLING = "term 'u(n+1) = 2u(n)' --ini 1"
needs_a_full_device = pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")


def in_shell(words, **variables):
    command = f"{shlex.join(PROGRAM)} {words}"
    return subprocess.run(command, shell=True, env=BUFFERED | variables, capture_output=True, text=True)


def test_the_examples_of_the_help_run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("b000108.txt").write_text(
        "".join(f"{n} {u}\n" for n, u in enumerate((1, 1, 2, 5, 14, 42, 132, 429, 1430)))
    )
    Path("jobs.toml").write_text('[[job]]\nvalue = "e"')
    for command in ((), *((name,) for name in COMMANDS if name != "cluster")):
        for example in re.findall(r"^ {4}hpeval (.*)", cli(*command, "--help").stdout, re.MULTILINE):
            smaller = re.sub(r"\b1(e[5-9]|M)\b", "1e3", example).replace("--workers 4", "")
            assert cli(*shlex.split(smaller)).exit_code == 0, example


@pytest.mark.parametrize(
    ("words", "offered"),
    [("compute --dig", "plain,--digits"), ("compute cat", "plain,catalan"), ("verify mine", "file,mine")],
)
def test_completion(words, offered):
    asked = {"_HPEVAL_COMPLETE": "bash_complete", "COMP_WORDS": f"hpeval {words}", "COMP_CWORD": "2"}
    assert in_shell("", **asked).stdout.split() == [offered]


@needs_a_full_device
@pytest.mark.parametrize("words", ["--help", "compute pi", DOUBLING, "recipes --json"])
def test_a_full_standard_output_is_one_line_and_exit_4(words):
    result = in_shell(f"{words} > /dev/full")
    assert result.returncode == 4 and re.fullmatch("Error: .*No space left.*\n", result.stderr)


@needs_a_full_device
@pytest.mark.parametrize("place", ["> /dev/full", "-o /dev/full"])
def test_a_long_result_that_cannot_be_written_is_kept(tmp_path, truncated, place):
    result = in_shell(f"compute 'sqrt(2)' -d 1e5 {place}", TMPDIR=str(tmp_path))
    (kept,) = tmp_path.iterdir()
    assert result.returncode == 4 and str(kept) in result.stderr
    assert kept.read_text() == truncated(arb(2).sqrt, 10**5) + "\n"


@needs_a_full_device
@pytest.mark.parametrize("streams", [">&-", "2>&-", "2> /dev/full"])
def test_a_file_is_written_whatever_the_streams_are(tmp_path, streams):
    assert in_shell(f"compute 1/8 -d 3 -o {tmp_path / 'out'} {streams}").returncode == 0
    assert (tmp_path / "out").read_text() == "0.125\n"


@pytest.mark.parametrize(
    ("words", "text", "shown"), [("guess -", "1 2 4 8 16 32 64", "2^n"), ("verify pi -", "3.14", "All 2")]
)
def test_standard_input_is_read_like_a_file(words, text, shown):
    result = subprocess.run(
        [*PROGRAM, *words.split()], input=f"{text}\r\n".encode("utf-16"), capture_output=True
    )
    assert shown in result.stdout.decode()


@pytest.mark.parametrize("command", COMMANDS)
def test_every_help_has_an_example(cli, command):
    assert f"  hpeval {command}" in cli(command, "--help").stdout


def test_version(cli):
    assert "multiplication" in cli("--version").stdout


def test_a_closed_pipe_is_silent():
    command = [*PROGRAM, "compute", "e", "--digits", "3e5"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=BUFFERED) as process:
        assert process.stdout.read(4) == b"2.71"
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 4)])
def test_a_terminal_shows_progress_and_a_signal_leaves_no_file(tmp_path, stop, status):
    terminal, other_end = pty.openpty()
    command = [*PROGRAM, "compute", "catalan", "--digits", "3e7", "-o", tmp_path / "out"]
    with subprocess.Popen(
        command,
        stderr=other_end,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            shown = b""
            while shown.count(b"%") < 2 and select.select([terminal], [], [], 60)[0]:
                shown += os.read(terminal, 1000)
            assert b"%" in shown
            process.send_signal(stop)
            assert process.wait(60) == status
        finally:
            process.kill()
    os.close(terminal)
    os.close(other_end)
    assert not list(tmp_path.iterdir())


def test_the_deepest_nesting_is_computed_or_refused_cleanly(truncated):
    text = "log(2+" * (MAX_NESTING - 1) + "3" + ")" * (MAX_NESTING - 1)
    expected = truncated(lambda: reduce(lambda x, _: (2 + x).log(), range(MAX_NESTING - 1), arb(3)), 10)
    assert in_shell(f"compute '{text}' -d 10").stdout == expected + "\n"
    with pytest.raises(UnsupportedError, match="setrecursionlimit"):
        compute(reduce(lambda inner, _: call("sin", inner), range(5000), ONE))


def test_the_help_lists_each_command_with_a_whole_sentence(cli):
    listing = cli("--help").stdout.partition("Commands:")[2]
    assert "..." not in listing and all(
        f"\n  {name} " in listing for name in ("term", "guess", "sum", "cluster")
    )
