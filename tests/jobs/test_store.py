"""A store on a disk that is full, or whose digits are too long to hold."""

import errno
import hashlib
import json
import os
import tracemalloc
from dataclasses import replace

import pytest
from flint import arb, ctx

from hpeval.analytic.numerals import Format
from hpeval.api.problem import Problem
from hpeval.jobs.driver import drive
from hpeval.jobs.queue import JobQueue
from hpeval.jobs.store import Record, Store


@pytest.fixture
def store(tmp_path):
    (tmp_path / "store").mkdir()
    return Store(tmp_path / "store")


@pytest.fixture
def small_disk(store, monkeypatch):
    """The store's disk holds 200 kB."""

    def sync(descriptor):
        if os.readlink(f"/proc/self/fd/{descriptor}").startswith(str(store.folder)):
            files = (path for path in store.folder.rglob("[!.]*") if path.is_file())
            if os.fstat(descriptor).st_size + sum(path.stat().st_size for path in files) > 200_000:
                raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", sync)


def job(value, digits, **fields):
    return replace(Record.of(Problem.of(value), Format(digits), memory=0), **fields)


def with_checkpoints(store, record, count):
    store.write(record)
    store.checkpoints(record.id).mkdir()
    for number in range(count):
        (store.checkpoints(record.id) / f"{number}.checkpoint").write_bytes(bytes(20_000))
    return record


def idle_queue(store):
    return JobQueue(store, launch=None, capacity=lambda: (0, 0))


def ending(capsys):
    return json.loads(capsys.readouterr().out.splitlines()[-1])


@pytest.mark.usefixtures("small_disk")
def test_checkpoints_give_way_to_digits(store, capsys, truncated):
    stopped = with_checkpoints(store, job("e", 10, state="cancelled"), 3)
    active = with_checkpoints(store, job("e", 20), 1)
    record = with_checkpoints(store, job("pi", 150_000), 6)
    drive(store, record.id, None, None)
    assert ending(capsys)["state"] == "done"
    assert store.digits(record.id).read_text() == truncated(arb.pi, 150_000) + "\n"
    assert [len(list(store.checkpoints(each.id).iterdir())) for each in (stopped, active)] == [0, 1]


@pytest.mark.usefixtures("small_disk")
def test_a_job_that_filled_the_store_can_be_submitted_again(store):
    record = with_checkpoints(store, job("pi", 1000, state="failed"), 10)
    assert idle_queue(store).submit(job("pi", 1000)).state == store.read(record.id).state == "queued"
    assert len(list(store.checkpoints(record.id).iterdir())) == 5


@pytest.mark.usefixtures("small_disk")
def test_digits_that_cannot_fit_are_left_elsewhere(store, capsys, tmp_path, monkeypatch, truncated):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    store.write(record := job("pi", 210_000))
    drive(store, record.id, None, None)
    (refuge,) = tmp_path.glob("*.txt")
    assert str(refuge) in ending(capsys)["error"]
    assert refuge.read_text() == truncated(arb.pi, 210_000) + "\n"
    assert [path.name for path in (store.folder / record.id).iterdir()] == ["job.json"]


def test_a_long_result_is_cut_in_pieces(store):
    text = b"0." + b"3" * 30_000_000 + b"\n"
    report = {"sha256": hashlib.sha256(text).hexdigest(), "proven": True, "exact": True, "checks": []}
    store.write(longer := job("1/3", 30_000_000, state="done", report=report))
    store.digits(longer.id).write_bytes(text)
    (store.folder / longer.id / ".digits.txt.0.part").touch()
    queue = idle_queue(store)
    tracemalloc.start()
    try:
        shorter = queue.submit(job("1/3", 29_000_000))
        assert tracemalloc.get_traced_memory()[1] < 10e6
    finally:
        tracemalloc.stop()
    assert shorter.report["sha256"] == hashlib.sha256(text[:29_000_002] + b"\n").hexdigest()
    assert store.has_digits(shorter) and not list(store.folder.glob("*/.*"))


@pytest.mark.parametrize(
    ("value", "form", "scaled"),
    [
        ("-100*pi", Format(40), lambda: 100 * arb.pi() * 10**40),
        ("100*pi", Format(0), lambda: 100 * arb.pi()),
        ("pi/1000", Format(40, 16), lambda: arb.pi() / 1000 * 16**40),
        ("1000*e", Format(40, significant=True), lambda: arb.const_e() * 10**39),
        ("e - i*pi", Format(40), lambda: arb.const_e() * 10**40),
    ],
)
def test_a_cut_result_has_its_own_hash(store, capsys, monkeypatch, value, form, scaled):
    monkeypatch.setattr("hpeval.long_text.CHUNK_BYTES", 7)
    problem = Problem.of(value)
    store.write(longer := Record.of(problem, replace(form, digits=100), memory=0))
    drive(store, longer.id, None, None)
    store.write(replace(longer, state="done", report=ending(capsys)["report"]))
    shorter = idle_queue(store).submit(Record.of(problem, form, memory=0))
    with ctx.workprec(300):
        assert shorter.report["hash"] == scaled().floor().unique_fmpz() % (2**61 - 1)
