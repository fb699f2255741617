"""Losing the scheduler or the client. Each test has a cluster of its own."""

import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from flint import arb

import hpeval
from hpeval.splitting.cluster.connection import connect
from hpeval.splitting.cluster.local import local_cluster
from hpeval.splitting.cluster.security import Tls
from hpeval.splitting.runner import Observer, Placement
from hpeval.splitting.tasks import Task

slow = pytest.mark.slow


def still_running(processes, seconds=0):
    def is_running(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    deadline = time.monotonic() + seconds
    while any(map(is_running, processes)) and time.monotonic() < deadline:
        time.sleep(0.05)
    return list(filter(is_running, processes))


def test_a_script_needs_no_main_guard(tmp_path, truncated):
    (script := tmp_path / "script.py").write_text(
        "import hpeval\nprint(hpeval.compute('e', 10**4, workers=1))"
    )
    result = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=300)
    assert (result.stdout, result.stderr) == (truncated(arb.const_e, 10**4) + "\n", "")


@pytest.mark.parametrize("fault", [signal.SIGKILL, pytest.param(signal.SIGSTOP, marks=slow)])
def test_a_lost_scheduler_is_an_error(fault, monkeypatch, new_processes):
    processes = []

    class Saboteur(Observer):
        def finished(self, task, seconds):
            monkeypatch.setenv("HPEVAL_PATIENCE", "2")
            processes.extend(new_processes())
            next(process for process in processes if process.ppid() == psutil.Process().pid).send_signal(
                fault
            )

    with (
        pytest.raises(hpeval.ResourceError, match="scheduler was lost"),
        Placement(workers=1).open(Saboteur()) as runner,
    ):
        runner.run(seconds := Task(abs, 600), Task(time.sleep, seconds, cost=1))
    assert len(processes) > 1
    assert not still_running(processes, 5)


@pytest.mark.parametrize(
    ("stop", "status"),
    [(signal.SIGTERM, 4), (signal.SIGKILL, -signal.SIGKILL), pytest.param(signal.SIGINT, 130, marks=slow)],
)
def test_a_stopped_client_leaves_only_its_checkpoints(tmp_path, monkeypatch, stop, status):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    arguments = "compute", "zeta(3)", "-d", "2e6", "--workers", "1", "-o", "out.txt", "--checkpoint", "kept"
    with psutil.Popen(
        [sys.executable, "-m", "hpeval", *arguments], cwd=tmp_path, stderr=subprocess.PIPE
    ) as client:
        while client.poll() is None and not list(tmp_path.glob("kept/*.checkpoint")):
            time.sleep(0.01)
        processes = client.children(recursive=True)
        client.send_signal(stop)
        assert len(client.stderr.read().splitlines()) <= 1
        assert client.wait() == status
    assert not still_running(processes, 30)
    assert {path.name for path in tmp_path.iterdir()} == {"kept", "scratch"}
    assert not list(scratch.iterdir())


def test_a_cluster_with_no_workers_is_an_error(monkeypatch):
    with local_cluster(0, 1) as client, connect(client().scheduler.address, Tls()) as second:
        monkeypatch.setenv("HPEVAL_PATIENCE", "3")
        with pytest.raises(hpeval.ResourceError, match="no worker"):
            hpeval.compute("pi", 10_000, client=second)


def test_an_unreachable_scheduler_is_exit_4(cli, monkeypatch):
    monkeypatch.setenv("HPEVAL_PATIENCE", "0.3")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        result = cli("compute", "pi", "--scheduler", f"127.0.0.1:{closed.getsockname()[1]}")
    assert (result.exit_code, result.stdout) == (4, "")
    assert "cannot reach a scheduler" in result.stderr


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (("--scheduler", "http://127.0.0.1:1"), "not a scheduler's address"),
        (("--scheduler", "127.0.0.1:99999"), "not a scheduler's address"),
        (("--scheduler", ""), "not a scheduler's address"),
        (("--scheduler", "tls://127.0.0.1:1"), "needs a certificate"),
        (("--scheduler", "127.0.0.1:1", "--tls-cert", "a.pem"), "TLS needs"),
        (
            ("--scheduler", "127.0.0.1:1", "--tls-cert", "a.pem", "--tls-ca-file", "b.pem"),
            "cannot use the TLS",
        ),
        (("--tls-cert", "a.pem", "--tls-ca-file", "b.pem"), "Add --scheduler"),
    ],
)
def test_bad_placements(cli, options, complaint):
    result = cli("compute", "pi", *options)
    assert result.exit_code == 2
    assert complaint in result.stderr


def test_a_client_must_be_one():
    with pytest.raises(hpeval.InputError, match="scheduler="):
        hpeval.compute("pi", client="tcp://127.0.0.1:1")
