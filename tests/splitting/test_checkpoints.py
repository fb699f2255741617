import errno
import os
import signal
import subprocess
import sys
import time

import pytest
from flint import arb

import hpeval
from hpeval.analytic.numerals import Format
from hpeval.api.plan import Plan
from hpeval.api.problem import Problem
from hpeval.splitting import checkpoints
from hpeval.splitting.runner import Observer, Placement
from hpeval.splitting.tasks import Task

DIGITS = 400_000


class Meter(Observer):
    """Adds up the estimated work, and interrupts the run once `limit` of it is done."""

    def __init__(self, limit=float("inf")):
        super().__init__()
        self.work, self.limit = 0, limit

    def finished(self, task, seconds):
        self.work += task.cost * (task.function is not checkpoints.save)
        if self.work > self.limit:
            raise KeyboardInterrupt


def solve(folder, meter=None, threads=1, value="pi", digits=DIGITS):
    with Placement(threads=threads, checkpoint=folder).open(meter) as runner:
        return str(Problem.of(value).solve(Format(digits), runner))


@pytest.fixture
def quick_disk(monkeypatch):
    """So that a short run is kept in as many steps as a long one."""
    monkeypatch.setattr(checkpoints, "_SECONDS_PER_FILE", 0)


@pytest.mark.usefixtures("quick_disk")
def test_a_run_stopped_at_70_percent_resumes_with_under_60(tmp_path, truncated):
    solve(None, whole := Meter())
    with pytest.raises(KeyboardInterrupt):
        solve(tmp_path, Meter(0.7 * whole.work))
    assert solve(tmp_path, rest := Meter(), threads=2) == truncated(arb.pi, DIGITS)
    assert rest.work < 0.6 * whole.work
    assert solve(tmp_path, again := Meter()) == truncated(arb.pi, DIGITS)
    assert again.work < 0.02 * whole.work


@pytest.mark.parametrize("digits", [10**7, 10**9])
def test_long_runs_are_kept_often_and_cheaply(tmp_path, digits):
    tasks = Plan.of(Problem.of("pi"), Format(digits)).tasks
    kept = checkpoints.Checkpoints(tmp_path).with_saves(tasks, {tasks[-1].key})
    saves = [task for task in kept if task.function is checkpoints.save]
    assert len(saves) > 5
    assert sum(task.cost for task in saves) < 0.15 * sum(task.cost for task in tasks)


def flip_a_bit(data):
    return data[:-100] + bytes([data[-100] ^ 1]) + data[-99:]


@pytest.mark.parametrize(
    "damage", [flip_a_bit, lambda data: data[: len(data) // 2], lambda data: b"", lambda data: b"\x80\x05N."]
)
def test_damaged_files_are_computed_again(tmp_path, truncated, caplog, damage):
    solve(tmp_path, digits=20_000)
    for path in tmp_path.iterdir():
        path.write_bytes(damage(path.read_bytes()))
    assert solve(tmp_path, digits=20_000) == truncated(arb.pi, 20_000)
    assert "is damaged" in caplog.text
    caplog.clear()
    solve(tmp_path, digits=20_000)
    assert not caplog.text


def test_a_file_of_another_computation_is_not_used(tmp_path, truncated, caplog):
    solve(tmp_path / "pi", digits=20_000)
    solve(tmp_path / "e", value="e", digits=20_000)
    (ours,), (theirs,) = ((tmp_path / name).glob("numerals-*") for name in ("pi", "e"))
    theirs.replace(ours)
    assert solve(tmp_path / "pi", digits=20_000) == truncated(arb.pi, 20_000)
    assert "another computation" in caplog.text


@pytest.mark.usefixtures("quick_disk")
def test_the_work_of_another_build_is_resumed(tmp_path, monkeypatch, truncated):
    solve(None, whole := Meter())
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(checkpoints, "build", lambda: "0.0.1+0")
        solve(tmp_path, Meter(0.7 * whole.work))
    assert solve(tmp_path, rest := Meter()) == truncated(arb.pi, DIGITS)
    assert rest.work < 0.6 * whole.work


def test_a_numerator_of_another_build_never_meets_our_denominator(tmp_path, monkeypatch):
    fraction = Task(tuple, (6, 2), cost=1)
    numerator, denominator = Task(max, fraction, cost=1), Task(min, fraction, cost=1)
    with monkeypatch.context() as patch:
        patch.setattr(checkpoints, "build", lambda: "0.0.1+0")
        checkpoints.Checkpoints(tmp_path).write(numerator.key, 60)  # There, the fraction was 60/20.
    with Placement(checkpoint=tmp_path).open() as runner:
        assert runner.run(Task(divmod, numerator, denominator, cost=1)) == ((3, 0),)


def test_one_folder_serves_many_values(tmp_path, truncated):
    for _ in range(2):
        assert solve(tmp_path, value="log(pi)", digits=30_000) == truncated(lambda: arb.pi().log(), 30_000)
        assert solve(tmp_path, value="pi", digits=30_001) == truncated(arb.pi, 30_001)


def test_a_full_disk_costs_only_the_checkpoints(tmp_path, monkeypatch, truncated, caplog):
    def refuse(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", refuse)
    assert solve(tmp_path, digits=20_000) == truncated(arb.pi, 20_000)
    assert caplog.text.count("No space left") == 1
    assert not list(tmp_path.iterdir())


def test_an_output_that_does_not_fit_leaves_the_old_file_and_the_work(tmp_path):
    (output := tmp_path / "pi.txt").write_text("old")
    command = [
        sys.executable,
        "-m",
        "hpeval",
        "compute",
        "pi",
        "-d",
        "1e5",
        "-o",
        output,
        "--checkpoint",
        tmp_path,
    ]
    result = subprocess.run(["sh", "-c", 'ulimit -f 150 && exec "$@"', "sh", *command], capture_output=True)
    assert (result.returncode, result.stdout, output.read_text()) == (4, b"", "old")
    assert {path.suffix for path in tmp_path.iterdir()} == {".txt", ".checkpoint"}


def test_an_unusable_folder_is_refused_at_once(tmp_path):
    (tmp_path / "file").touch()
    for folder in (tmp_path / "file", tmp_path / "file" / "below", "", 3):
        with pytest.raises(hpeval.InputError, match="folder"):
            hpeval.compute("pi", checkpoint=folder)


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGKILL, -signal.SIGKILL), (signal.SIGTERM, 4)])
def test_the_same_command_resumes_after_a_signal(tmp_path, truncated, stop, status):
    output, folder = tmp_path / "out.txt", tmp_path / "kept"
    command = [
        sys.executable,
        "-m",
        "hpeval",
        "compute",
        "zeta(3)",
        "-d",
        "1e6",
        "-o",
        output,
        "--checkpoint",
        folder,
    ]
    with subprocess.Popen([*command, "--threads", "1"]) as process:
        while process.poll() is None and not list(folder.glob("*.checkpoint")):
            time.sleep(0.005)
        process.send_signal(stop)
    assert process.returncode == status
    assert not output.exists()
    kept = {path: path.stat().st_ino for path in folder.glob("*.checkpoint")}
    subprocess.run(command, check=True, timeout=300)
    assert all(path.stat().st_ino == inode for path, inode in kept.items())
    assert output.read_text() == truncated(lambda: arb(3).zeta(), 10**6) + "\n"
