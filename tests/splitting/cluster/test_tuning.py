from types import SimpleNamespace

import pytest
from tornado.ioloop import PeriodicCallback

from hpeval.splitting.cluster import tuning


@pytest.fixture
def worker(monkeypatch):
    """A stand-in with two threads, since hpeval's own workers have no profiler."""
    monkeypatch.setattr(tuning, "_use_the_heap", lambda: None)
    return SimpleNamespace(
        id="one",
        periodic_callbacks={"profile": PeriodicCallback(print, 10)},
        state=SimpleNamespace(nthreads=2),
        memory_manager=SimpleNamespace(memory_limit=None),
        loop=SimpleNamespace(add_callback=lambda *call: None, call_later=None),
    )


def test_the_profiler_is_slowed_only_while_no_other_task_can_run(worker):
    profiler = worker.periodic_callbacks["profile"]
    with tuning.tuned(worker):
        assert profiler.callback_time == 10
        with pytest.raises(ZeroDivisionError), tuning.tuned(worker):
            assert profiler.callback_time > 100
            raise ZeroDivisionError
        assert profiler.callback_time == 10
    assert profiler.callback_time == 10
