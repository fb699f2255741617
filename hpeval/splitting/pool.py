"""The threads of this process, kept for the next task: FLINT never frees what it holds for a thread that has ended."""

import os
from collections.abc import Callable
from queue import SimpleQueue
from threading import Thread

_idle: list[SimpleQueue[Callable[[], object]]] = []

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def start(work: Callable[[], object], done: Callable[[], object] = lambda: None) -> None:
    """Call `work`, which must not raise, in another thread; or in this one, if the system has no more to give.

    `done` is called when that thread is free again.
    """
    try:
        inbox = _idle.pop()
    except IndexError:
        try:
            Thread(target=_serve, args=(inbox := SimpleQueue(),), daemon=True, name="hpeval").start()
        except RuntimeError:
            work()
            done()
            return
    inbox.put(work)
    inbox.put(done)


def _serve(inbox: SimpleQueue[Callable[[], object]]) -> None:
    while True:
        inbox.get()()
        done = inbox.get()
        _idle.append(inbox)
        done()
        del done
