"""One real cluster, and what can go wrong on it short of losing the scheduler."""

import operator
import os
import pickle
import signal
import time

import psutil
import pytest
from dask.sizeof import sizeof
from distributed import get_task_stream
from flint import arb
from gmpy2 import mpz

import hpeval
from hpeval.analytic.numerals import Format
from hpeval.api.problem import Problem
from hpeval.bigint.ball import Ball
from hpeval.splitting import arithmetic
from hpeval.splitting.build import build
from hpeval.splitting.cluster import runner as cluster_runner
from hpeval.splitting.cluster.parcel import Parcel
from hpeval.splitting.runner import Observer, Placement
from hpeval.splitting.tasks import Task

DIGITS = 500_000


class Saboteur(Observer):
    """Calls `fault` once, when a task of a long graph has ended."""

    def __init__(self, fault):
        super().__init__()
        self.fault, self.is_armed, self.graphs = fault, False, 0

    def planned(self, tasks):
        self.is_armed = any(task.bits > 10**6 for task in tasks)
        self.graphs += self.is_armed

    def finished(self, task, seconds):
        if self.is_armed and self.fault:
            fault, self.fault = self.fault, None
            fault()


def killer_of_workers(client, count):
    client.wait_for_workers(2, timeout=120)
    pids = list(client.run(os.getpid).values())[:count]
    return Saboteur(lambda: [os.kill(pid, signal.SIGKILL) for pid in pids])


def test_a_parcel_has_its_true_size_and_travels_as_buffers():
    parcel, buffers = Parcel((Ball(mpz(3) ** 5_000_000), None)), []
    assert 990_000 < sizeof(parcel) < 992_000
    data = pickle.dumps(parcel, protocol=5, buffer_callback=buffers.append)
    assert len(data) < 300
    assert pickle.loads(data, buffers=buffers).value == parcel.value
    assert pickle.loads(pickle.dumps(Parcel({1: 2}))).value == {1: 2}


def test_workers_do_the_merges(client, truncated):
    with get_task_stream(client) as stream:
        value = hpeval.compute("pi", DIGITS, client=client)
    assert str(value) == truncated(arb.pi, DIGITS)
    assert value.enclosure == hpeval.compute("pi", DIGITS, threads=1).enclosure
    assert {"merge", "numerals"} <= {record["key"].partition("-")[0] for record in stream.data}
    assert value.stages["series"] > 0
    deadline = time.monotonic() + 60
    while client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)):
        assert time.monotonic() < deadline, "the cluster still holds tasks"
        time.sleep(0.05)


@pytest.mark.parametrize(
    ("text", "oracle"),
    [
        ("log(pi)", lambda: arb.pi().log()),
        ("euler - sin(sqrt(2))", lambda: arb.const_euler() - arb(2).sqrt().sin()),
        ("erf(1/3)", lambda: (arb(1) / 3).erf()),
    ],
)
def test_other_graphs_by_address(cli, client, truncated, text, oracle):
    result = cli("compute", text, "--digits", 20_000, "--scheduler", client.scheduler.address)
    assert result.stdout == truncated(oracle, 20_000) + "\n"


def test_a_task_s_error_reaches_the_caller(client):
    task = arithmetic.divide(Ball.of(1), Ball.of(0), 10**5)
    with Placement(client=client).open() as runner, pytest.raises(ArithmeticError, match="divisor"):
        runner.run(arithmetic.multiply(task, task, 10**5))


def test_nothing_listens_beyond_loopback(client):
    processes = psutil.Process().children(recursive=True)
    sockets = [socket for process in processes for socket in process.net_connections()]
    hosts = [socket.laddr.ip for socket in sockets if socket.status == "LISTEN"]
    assert len(hosts) >= 8  # The scheduler, two nannies and two workers; and HTTP for all but the nannies.
    assert set(hosts) == {"127.0.0.1"}


def test_checkpoints_pass_between_threads_and_workers(client, tmp_path, truncated):
    hpeval.compute("pi", DIGITS, client=client, checkpoint=tmp_path)
    for placement in ({"threads": 2}, {"client": client}):
        for path in (*tmp_path.glob("numerals-*"), *tmp_path.glob("divided-*")):
            path.unlink()
        assert str(hpeval.compute("pi", DIGITS, checkpoint=tmp_path, **placement)) == truncated(
            arb.pi, DIGITS
        )
        assert list(tmp_path.glob("numerals-*"))


def test_a_job_too_large_for_any_worker_is_refused(client):
    with Placement(client=client).open() as runner, pytest.raises(hpeval.ResourceError, match="largest has"):
        runner.run(Task(abs, 1, bits=2**60, is_whole=True))


def test_a_worker_of_another_version_is_refused_by_name(client, monkeypatch):
    def pretend(version):
        from hpeval.splitting import build

        build.__version__ = version
        build.build.cache_clear()

    first = next(iter(workers := client.scheduler_info()["workers"]))
    try:
        client.run(pretend, "0.0.1", workers=[first])
        with pytest.raises(
            hpeval.ResourceError, match=rf"worker {workers[first]['name']} .* has hpeval 0\.0\.1"
        ):
            hpeval.compute("pi", 10_000, client=client)
        client.run(pretend, "0.0.1")
        monkeypatch.setattr(
            cluster_runner, "require_same_build", lambda client: None
        )  # As if they came later.
        with pytest.raises(hpeval.ResourceError, match=r"worker local-. .* has hpeval 0\.0\.1"):
            hpeval.compute("pi", 10_000, client=client)
    finally:
        client.run(pretend, build().partition("+")[0])


def test_a_killed_worker_is_survived(client, truncated):
    saboteur = killer_of_workers(client, 1)
    with Placement(client=client).open(saboteur) as runner:
        assert str(Problem.of("pi").solve(Format(DIGITS), runner)) == truncated(arb.pi, DIGITS)
    assert saboteur.fault is None


def test_an_input_lost_with_every_worker_is_sent_again(client):
    base = mpz(3) ** 1_000_000
    source = arithmetic.constant(Ball(base))
    zero_after_a_nap = Task(operator.truth, Task(time.sleep, Task(abs, 2)))
    product = Task(Ball.shifted, source, zero_after_a_nap, bits=2 * 10**6)
    saboteur = killer_of_workers(client, 2)
    with Placement(client=client).open(saboteur) as runner:
        assert runner.run(product, known={source.key: Ball(base)}) == (Ball(base),)
    assert saboteur.graphs > 1


@pytest.mark.slow
def test_an_integer_past_2_gigabytes_crosses_between_workers(client):
    client.wait_for_workers(2, timeout=120)
    first, second = client.scheduler_info()["workers"]
    bits = 2**34 + 2**30 + 5
    parcel = client.submit(lambda: Parcel(mpz(-3) << bits), workers=[first])
    ends = client.submit(lambda sent: (sent.value >> bits, sent.value.bit_scan1()), parcel, workers=[second])
    assert ends.result() == (-3, bits)
