"""Tiny blocks on real workers, and the faults that they meet there."""

import os
import pickle
import signal
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import dask
import pytest
from distributed import Client, get_task_stream
from flint import arb, fmpz

import hpeval
from hpeval.bigint import ahead, long_radix, newton
from hpeval.bigint.blocks.bits import Bits, Run
from hpeval.bigint.blocks.space import Block, BlocksLost, Limits, active_space, is_blocked
from hpeval.bigint.blocks.text import BlockedText
from hpeval.splitting.build import build
from hpeval.splitting.cluster import client_blocks, connection, worker_blocks
from hpeval.splitting.cluster.client_blocks import ClusterSpace
from hpeval.splitting.cluster.renewal import renewable
from hpeval.splitting.cluster.runner import ClusterRunner
from hpeval.splitting.cluster.worker import run_job
from hpeval.splitting.tasks import Task

DIGITS = 100_000


@pytest.fixture(autouse=True)
def tiny_blocks(monkeypatch, client):
    monkeypatch.setenv("HPEVAL_BLOCK_SIZE", "8kB")
    client.wait_for_workers(2, timeout=120)


def blocks_held(client):
    def count(dask_worker):
        holder = dask_worker.extensions.get("hpeval")
        return len(holder.store) if holder else 0

    return sum(client.run(count).values())


@pytest.fixture
def during_a_product(monkeypatch):
    """during_a_product(fault) calls it once, between the first and the second round of a product in tiles."""

    def arm(fault):
        faults, run = [fault], ClusterSpace.map

        def map_after_fault(space, function, jobs, whole=False):
            if function.__name__ == "_multiply" and faults:
                faults.pop()()
            return run(space, function, jobs, whole)

        monkeypatch.setattr(ClusterSpace, "map", map_after_fault)
        return faults

    if not hpeval.bigint.native.variant:
        pytest.skip("the kernel has no transform here")
    return arm


def test_the_top_runs_as_jobs_and_leaves_nothing(client, truncated):
    with get_task_stream(client) as stream:
        value = hpeval.compute("pi", DIGITS, client=client)
    assert str(value) == truncated(arb.pi, DIGITS)
    assert value.enclosure == hpeval.compute("pi", DIGITS, threads=1).enclosure
    jobs = Counter((record["key"][0].partition("-")[0], record["worker"]) for record in stream.data)
    assert {name for name, _ in jobs} >= {"cells_in_turn", "leaf"}
    assert len({worker for name, worker in jobs if name == "leaf"}) == 2
    assert blocks_held(client) == 0


@pytest.mark.parametrize(
    ("text", "oracle"),
    [
        ("exp(pi)", lambda: arb.pi().exp()),
        ("airyai(7/2)*sqrt(2)", lambda: (arb(7) / 2).airy_ai() * arb(2).sqrt()),
    ],
)
def test_other_graphs_through_the_scheduler(cli, client, truncated, monkeypatch, text, oracle):
    monkeypatch.setenv("HPEVAL_BLOCK_SIZE", "3kB")
    with dask.config.set({"distributed.client.direct-to-workers": False}):
        result = cli("compute", text, "--digits", 30_000, "--scheduler", client.scheduler.address)
    assert result.stdout == truncated(oracle, 30_000) + "\n"


@pytest.mark.parametrize("obstacle", [None, "forbidden", "setting", "tunnel", "firewall", "another worker"])
def test_blocks_are_read_directly_only_from_a_worker_that_answers(client, monkeypatch, obstacle):
    async def blocked(pool, scheduler, home, name, **arguments):
        if scheduler is None and obstacle == "firewall":
            raise ConnectionRefusedError
        if scheduler is None and obstacle == "another worker":
            return None
        return await worker_blocks.request(pool, scheduler, home, name, **arguments)

    monkeypatch.setattr(client_blocks, "request", blocked)
    if obstacle == "tunnel":
        monkeypatch.setattr(connection, "resolve_address", lambda address: "tcp://127.0.0.1:1")
    allowed, data = False if obstacle == "forbidden" else None, os.urandom(1000)
    with Client(client.scheduler.address, set_as_default=False, direct_to_workers=allowed) as other:
        space = ClusterSpace(other, Limits(*[2**20] * 4, 2), 2**20)
        # The client has not read this setting, as none does in the lowest declared Dask.
        with dask.config.set(
            {"distributed.client.direct-to-workers": False} if obstacle == "setting" else {}
        ):
            block = space.put(memoryview(data))
            other.sync(space._try_directly, block)
        assert space.is_direct == (obstacle is None)
        with space.reading([(block, 0, 1000)]) as read:
            read(buffer := memoryview(bytearray(1000)))
        assert buffer == data
        space.close()


def test_the_reciprocal_and_the_powers_are_computed_ahead_and_once(client, truncated, monkeypatch):
    found = []

    def noted(function, *args):
        found.append(ahead._key(function, args) in (ahead._OFFERED.get() or ()))
        return ahead.step(function, *args)

    for module in (newton, long_radix):
        monkeypatch.setattr(module, "step", noted)
    assert str(hpeval.compute("pi", DIGITS, client=client)) == truncated(arb.pi, DIGITS)
    assert found == [True, True]


def test_a_channel_is_not_used_again_after_a_broken_read(client):
    space, data = ClusterSpace(client, Limits(*[2**20] * 4, 2), 2**20), os.urandom(3 * 10**6)
    block, buffer = space.put(memoryview(data)), memoryview(bytearray(10**6 + 77))
    ranges = [(block, start, len(buffer)) for start in (10**6, 5)]
    with space.reading(ranges) as read:
        read(buffer)
    unknown = Block(block.home, (*block.key[:2], 0), block.size)
    with pytest.raises(BlocksLost), space.reading([(unknown, 0, len(buffer))]) as read:
        read(buffer)
    with space.reading(ranges) as read:
        for _, start, size in ranges:
            read(buffer)
            assert buffer == data[start : start + size]
    space.close()


def test_workers_without_sockets_send_messages(client, truncated):
    def allow_channels(are_allowed):
        from hpeval.splitting.cluster import channels, worker_blocks

        worker_blocks.has_sockets = channels.has_sockets if are_allowed else lambda address: False

    try:
        client.run(allow_channels, False)
        assert str(hpeval.compute("e", DIGITS // 2, client=client)) == truncated(arb.const_e, DIGITS // 2)
    finally:
        client.run(allow_channels, True)


def test_a_far_term(cli, client):
    job = "term", "u(n+1) = (n+1)*u(n)", "--ini", "u(0)=1", "--index", 50_000
    assert cli(*job, "--scheduler", client.scheduler.address).stdout == f"{fmpz.fac_ui(50_000)}\n"


def test_a_long_value_outlasts_its_cluster(client, truncated, monkeypatch, tmp_path):
    monkeypatch.setattr("hpeval.splitting.runner.KEPT_BYTES", 10**4)
    value = hpeval.compute("-sqrt(2)", DIGITS, client=client)
    assert is_blocked(value.enclosure.mid) and blocks_held(client) == 0
    value.write(tmp_path / "root.txt")
    assert (tmp_path / "root.txt").read_text() == truncated(lambda: -arb(2).sqrt(), DIGITS) + "\n"
    assert value.enclosure == hpeval.compute("-sqrt(2)", DIGITS).enclosure


def test_checkpoints_are_streamed_both_ways(client, truncated, tmp_path):
    for _ in range(2):
        assert str(hpeval.compute("e", DIGITS, client=client, checkpoint=tmp_path)) == truncated(
            arb.const_e, DIGITS
        )
        next(tmp_path.glob("numerals-*")).unlink()


def test_a_finished_job_is_read_back_into_blocks(client, truncated, tmp_path, monkeypatch):
    for module in ("runner", "cluster.runner"):
        monkeypatch.setattr(f"hpeval.splitting.{module}.KEPT_BYTES", 10**4)
    for _ in range(2):
        value = hpeval.compute("e", DIGITS, client=client, checkpoint=tmp_path)
    assert not value.stages.get("conversion") and any(map(is_blocked, value.long_pieces()))
    assert str(value) == truncated(arb.const_e, DIGITS)


def test_damaged_blocks_are_exit_4(cli, client, during_a_product, tmp_path):
    def damage(dask_worker):
        store = dask_worker.extensions["hpeval"].store
        for buffer in list(store._buffers.values()):
            buffer[4] ^= 1

    during_a_product(lambda: client.run(damage, on_error="ignore"))
    job = "compute", "pi", "--digits", DIGITS, "-o", tmp_path / "pi.txt"
    result = cli(*job, "--scheduler", client.scheduler.address)
    assert result.exit_code == 4 and "faulty" in result.stderr
    assert not list(tmp_path.iterdir())


def test_the_blocks_of_a_killed_client_are_dropped(client):
    job = "compute", "pi", "--digits", "1e6", "--scheduler", client.scheduler.address
    with subprocess.Popen([sys.executable, "-m", "hpeval", *job], stdout=subprocess.DEVNULL) as process:
        before = blocks_held(client)
        while process.poll() is None and blocks_held(client) <= before:
            time.sleep(0.05)
        process.kill()
    assert process.returncode == -9
    deadline = time.monotonic() + 120
    while blocks_held(client):
        assert time.monotonic() < deadline
        time.sleep(0.2)


@pytest.fixture
def during_the_digits(client, monkeypatch):
    """Kills a worker when some of a long result has been read."""
    client.wait_for_workers(2, timeout=120)
    pids, reading, calls = [next(iter(client.run(os.getpid).values()))], ClusterSpace.reading, count()

    def reading_after_fault(space, ranges):
        if sum(size for _, _, size in ranges) > 5000 and not active_space() and next(calls) == 5:
            os.kill(pids.pop(), signal.SIGKILL)
        return reading(space, ranges)

    monkeypatch.setattr("hpeval.bigint.blocks.text.READ_BYTES", 1000)
    monkeypatch.setattr(ClusterSpace, "reading", reading_after_fault)
    yield
    assert not pids


@pytest.mark.usefixtures("during_the_digits")
def test_a_worker_killed_while_digits_are_printed_is_survived(cli, client, truncated):
    result = cli("compute", "e", "--digits", DIGITS, "--scheduler", client.scheduler.address)
    assert result.stdout == truncated(arb.const_e, DIGITS) + "\n"


@pytest.mark.usefixtures("during_the_digits")
def test_a_worker_killed_while_a_value_is_fetched_is_survived(client, truncated, monkeypatch):
    monkeypatch.setattr("hpeval.splitting.runner.KEPT_BYTES", 10**4)
    value = hpeval.compute("sqrt(3)", 2 * DIGITS, client=client)
    assert str(value) == truncated(arb(3).sqrt, 2 * DIGITS)
    assert value.enclosure == hpeval.compute("sqrt(3)", 2 * DIGITS).enclosure


@pytest.mark.usefixtures("during_the_digits")
def test_a_worker_killed_while_a_term_is_printed_is_survived(cli, client):
    job = "term", "u(n+1) = -(n+1)*u(n)", "--ini", "u(0)=1", "--index", 40_001
    assert cli(*job, "--scheduler", client.scheduler.address).stdout == f"{-fmpz.fac_ui(40_001)}\n"


@pytest.mark.parametrize(
    ("again", "is_used"), [((7, b"abcd"), True), ((8, b"abcd"), False), ((7, b"abc"), False)]
)
def test_a_result_that_is_computed_again_must_agree(client, again, is_used):
    space = ClusterSpace(client, Limits(*[2**20] * 4, 2), 2**20)
    lost = BlockedText(space, Bits([Run(32, Block("", 0, 4))]))
    space.close()
    _, text = renewable((7, lost), lambda _: again)
    if is_used:
        assert bytes(text[1:]) == b"bcd"
    else:
        with pytest.raises(BlocksLost):
            bytes(text)


def test_a_worker_killed_in_the_middle_of_a_product_is_survived(client, truncated, during_a_product):
    pid = next(iter(client.run(os.getpid).values()))
    faults = during_a_product(lambda: os.kill(pid, signal.SIGKILL))
    assert str(hpeval.compute("pi", DIGITS, client=client)) == truncated(arb.pi, DIGITS)
    assert not faults


def test_runs_that_share_a_lost_space_do_not_close_the_next(client, monkeypatch):
    """As the jobs of a batch do. The second hears of the loss only when the first has started again."""
    runner, spaces = ClusterRunner(lambda: client), []

    def follow(run):
        spaces.append(run.space)
        if len(spaces) == 1:
            runner.run(root)
        if len(spaces) == 2 or run.space.is_closed:
            raise BlocksLost
        return {root.key: 3}

    monkeypatch.setattr("hpeval.splitting.cluster.run.Run.follow", follow)
    root = Task(abs, -3, bits=10**4)
    assert runner.run(root) == (3,)
    lost, _, second, last = spaces
    assert lost.is_closed and last is second and not second.is_closed
    runner.close()
    assert second.is_closed


def test_a_late_job_leaves_nothing_on_a_worker_that_has_had_no_blocks(client):
    def as_new(dask_worker):
        dask_worker.extensions.pop("hpeval", None)
        dask_worker.handlers.pop(worker_blocks.DROP, None)

    client.run(as_new)
    space = ClusterSpace(client, Limits(*[2**20] * 4, 2), 2**20)
    space.close()
    job = pickle.dumps((client_blocks._put, (b"late",)))
    with pytest.raises(BlocksLost):
        client.submit(run_job, build(), space.lease(), job).result()
    assert blocks_held(client) == 0


def test_closing_a_space_does_not_wait_for_a_silent_worker(client, monkeypatch):
    """Nor for one that has just died, which the scheduler goes on calling for half a minute."""
    monkeypatch.setattr(client_blocks, "_ANSWER_SECONDS", 0.5)
    space = ClusterSpace(client, Limits(*[2**20] * 4, 2), 2**20)
    block = space.put(memoryview(b"held"))
    silent = next(pid for home, pid in client.run(os.getpid).items() if home != block.home)
    with ThreadPoolExecutor(1) as thread:
        os.kill(silent, signal.SIGSTOP)
        try:
            thread.submit(space.close).result(20)
        finally:
            os.kill(silent, signal.SIGCONT)
    assert blocks_held(client) == 0
