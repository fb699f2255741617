import subprocess
import sys
import threading

import pytest
from gmpy2 import mpz

from hpeval import InputError, ResourceError
from hpeval.splitting import resources
from hpeval.splitting.runner import Placement
from hpeval.splitting.tasks import Task, fingerprint
from hpeval.splitting.threads import ThreadRunner

calls = []
meeting = threading.Barrier(2)


def record(*values):
    calls.append(values)
    return sum(value if isinstance(value, int) else sum(value) for value in values)


def meet(_):
    return meeting.wait(timeout=60)


def fail(error):
    raise error("from a task")


def test_equal_tasks_run_once_and_known_ones_not_at_all():
    calls.clear()
    known = Task(record, 100)
    root = Task(record, (Task(record, 1), Task(record, 1)), known)
    assert ThreadRunner().run(root, known, known={known.key: 40}) == (42, 40)
    assert calls == [(1,), ((1, 1), 40)]


def test_costly_tasks_run_at_the_same_time():
    assert set(ThreadRunner(2).run(Task(meet, 1, cost=1), Task(meet, 2, cost=1))) == {0, 1}


def test_a_tasks_error_reaches_the_caller():
    with pytest.raises(InputError, match="from a task"):
        ThreadRunner(2).run(Task(fail, InputError, cost=1))
    with pytest.raises(ResourceError, match="memory"):
        ThreadRunner(2).run(Task(fail, MemoryError, cost=1))


def test_what_cannot_fit_is_refused_before_it_runs():
    calls.clear()
    with pytest.raises(ResourceError, match="memory"):
        ThreadRunner().run(Task(record, 1, bits=2**60))
    assert not calls


def test_fingerprints_tell_values_apart_and_hold_across_processes():
    values = [1, "1", mpz(1), (1,), ((1,),), (1, 1), 17, -1, None, (), frozenset({1}), 1.0]
    assert len(set(map(fingerprint, values))) == len(values)
    script = "from hpeval.splitting.tasks import *; print(fingerprint((frozenset('abcd'), 10**5000, Task)))"
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert output.strip() == fingerprint((frozenset("abcd"), 10**5000, Task))
    with pytest.raises(TypeError):
        fingerprint(lambda: 1)


def test_limits_of_the_control_group_count(tmp_path, monkeypatch):
    monkeypatch.setattr(resources, "_control_groups", lambda controller: [tmp_path])
    (tmp_path / "memory.max").write_text("50000000\n")
    (tmp_path / "memory.stat").write_text("anon 10000000\nfile 30000000\n")
    (tmp_path / "cpu.max").write_text("50000 100000\n")
    assert (resources.available_memory(), resources.usable_cores()) == (40_000_000, 1)


@pytest.mark.parametrize("options", [{"threads": 0}, {"workers": -1}, {"workers": 2, "scheduler": "x"}])
def test_bad_placements(options):
    with pytest.raises(InputError):
        Placement(**options)


@pytest.mark.parametrize(
    "text",
    [
        "8GB",
        "8 gb",
        "8g",
        "1.5GiB",
        "2gi",
        "1e9",
        "5.GB",
        ".5 TB",
        "1e-1GB",
        "1_000MB",
        "1 000 MB",
        "+3kB",
        "GB",
        "12 B",
        "7",
    ],
)
def test_sizes_are_read_as_dask_reads_them(text):
    from dask.utils import parse_bytes

    assert resources.parse_bytes(text, "memory") == parse_bytes(text)


@pytest.mark.parametrize(
    "text", ["", "B", "1 5GB", "1,5GB", "-1GB", "0", "1e400", "nan", "8GBs", "_8GB", True, None]
)
def test_other_sizes_are_refused(text):
    with pytest.raises(InputError, match="size such as"):
        resources.parse_bytes(text, "memory")
