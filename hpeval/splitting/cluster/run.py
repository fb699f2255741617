"""One graph on a Dask cluster.

Whole tasks go to Dask as a graph. The client holds a future for each until it ends, and so follows the progress
without seeing a result. Tasks on blocks run in the client's threads, and so does the writing of checkpoints. A long
result that the client needs is first moved into blocks by its worker. Whole tasks that follow a task on blocks are
submitted when that has ended.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from copy import copy
from functools import partial
from queue import Empty, SimpleQueue
from time import perf_counter
from typing import Any
from uuid import uuid4

from dask.task_spec import Task as DaskTask
from dask.task_spec import TaskRef
from distributed import Future

from hpeval.bigint.ahead import Steps, offering
from hpeval.bigint.blocks.space import working_in
from hpeval.splitting import pool
from hpeval.splitting.build import build
from hpeval.splitting.checkpoints import save
from hpeval.splitting.cluster.bundles import bundled
from hpeval.splitting.cluster.client_blocks import ClusterSpace
from hpeval.splitting.cluster.parcel import Parcel
from hpeval.splitting.cluster.watch import POLL_SECONDS, Watch
from hpeval.splitting.cluster.worker import TIMINGS, export, instructions, packed, perform
from hpeval.splitting.codec import blocked_parts, size_in_bytes
from hpeval.splitting.runner import Observer, Runner
from hpeval.splitting.tasks import Task, fingerprint
from hpeval.splitting.threads import perform_on_blocks

_LARGEST_INPUT_IN_A_GRAPH = 2**16  # Bytes. Larger ones are sent to a worker beforehand.
_WHOLE_OVER_SHORT = 16  # A result up to this size comes to the client whole, unless blocks need it.
_MOST_SUBMISSIONS = 32  # Dask keeps to the order of submissions, and has its own order within each.
_MOST_TIMINGS = 2**16
_MOST_CLIENT_TASKS = 64  # At once.

_timings: dict[str, float] = {}  # A client has one handler for a topic, whichever runs it serves.


def _note_timing(event: tuple[float, list[tuple[str, float]]]) -> None:
    if len(_timings) > _MOST_TIMINGS:  # They are other clients'.
        _timings.clear()
    _timings.update(event[1])


def _with_steps_ahead(
    tasks: list[Task], shares: Mapping[str, float]
) -> tuple[list[Task], dict[str, float], dict[str, str]]:
    """The graph with a task for each `ahead` that can run beside others; its shares; and those tasks, by their users.

    One with no input starts with the first task on blocks, since a worker with no blocks can be lost at less cost.
    """
    result, all_shares, ahead = [], dict(shares), {}
    first = next((task for task in tasks if task.key in shares), None)
    for task in tasks:
        if task.ahead and shares.get(task.key, 1) > 1 and first and task is not first:
            early = Task(*task.ahead, stage=task.stage)
            early.key = ahead[task.key] = f"ahead-{task.key}"
            early.dependencies = early.dependencies or first.dependencies
            (task := copy(task)).dependencies += (early,)
            result.append(early)
            all_shares[early.key] = shares[task.key]
        result.append(task)
    return result, all_shares, ahead


class Run:
    """`shares` has the tasks on blocks, and `inner` runs any graphs that they build."""

    def __init__(
        self,
        tasks: list[Task],
        wanted: set[str],
        known: Mapping[str, Any],
        shares: Mapping[str, float],
        space: ClusterSpace,
        inner: Runner,
        observer: Observer,
    ) -> None:
        tasks, shares, self.ahead = _with_steps_ahead(tasks, shares)
        self.shares, self.space, self.inner, self.observer = shares, space, inner, observer
        self.client, self.watch = space.client, Watch(space.client)
        self.here = {task.key for task in tasks if task.key in shares or task.function is save}
        tasks, self.bundles = bundled(tasks, wanted, self.here, space.limits.slots)
        self.tasks = tasks
        self.users: dict[str, list[Task]] = defaultdict(list)
        for task in tasks:
            for needed in task.dependencies:
                self.users[needed.key].append(task)
        self.uses = Counter({key: len(users) for key, users in self.users.items()}) + Counter(wanted)
        self.wanted, self.started = wanted, set[str]()
        # Of whole tasks, until they have ended and their users are submitted.
        self.futures: dict[str, Future] = {}
        self.exports: dict[str, Future] = {}
        self.inputs: dict[str, Any] = {}  # Results that the client has, as whole tasks take them.
        self.ended: SimpleQueue[tuple[Task, list[Any]]] = SimpleQueue()
        self.done: set[str] = set()
        self.ready: list[Task] = []
        with working_in(space if shares else None):
            self.values = {key: known[key] for key in self.users.keys() - {task.key for task in tasks}}
        # Equal tasks of equal builds are one task to the scheduler, whichever clients ask for them, unless they
        # may refer to this client's blocks.
        is_private = shares or any(map(blocked_parts, self.values.values()))
        self.suffix = uuid4().hex[:8] if is_private else fingerprint(build())[:8]

    def follow(self) -> dict[str, Any]:
        try:
            self.client.subscribe_topic(TIMINGS, _note_timing)
            self._start(self.tasks)
            for _ in self.tasks:
                self._finish(*self._next_ended())
            return {key: self.values[key] for key in self.wanted if key in self.values}
        finally:  # With no future left, the scheduler forgets the graph and the workers drop its data.
            for futures in (self.futures, self.exports):
                while futures:
                    futures.popitem()[1].release()

    def _start(self, candidates: list[Task]) -> None:
        """Those of these tasks that can start, and all the whole tasks that can then be submitted."""
        whole, waiting = [], candidates[::-1]
        while waiting:
            if (task := waiting.pop()).key in self.started:
                continue
            if task.key in self.here:
                if all(needed.key in self.values for needed in task.dependencies):
                    self.started.add(task.key)
                    self.ready.append(task)
            elif all(
                needed.key in self.values or (needed.key in self.started and needed.key not in self.here)
                for needed in task.dependencies
            ):
                self.started.add(task.key)
                whole.append(task)
                waiting += self.users[task.key]
        step = -(-len(whole) // _MOST_SUBMISSIONS) or 1
        for first in range(0, len(whole), step):
            self._submit(whole[first : first + step])
        for task in whole:
            for needed in task.dependencies:
                self._release_future(needed.key)
        while (
            self.ready and len((self.started & self.here) - self.done) - len(self.ready) < _MOST_CLIENT_TASKS
        ):
            task, outcome = self.ready.pop(0), list[Any]()
            steps = self.values[self.ahead[task.key]] if task.key in self.ahead else {}
            work = partial(
                self._perform,
                task,
                list(task.arguments(self.values)),
                steps,
                self._workers_for(task),
                outcome,
            )
            self._release_inputs(task)
            pool.start(work, partial(self.ended.put, (task, outcome)))

    def _workers_for(self, task: Task) -> float:
        """Its share; or, once the whole tasks have run out, all that have no long job."""
        share = self.shares.get(task.key, 0)
        if share <= 1 or self.started - self.done - self.here:
            return share
        return max(share, max(self.shares.values()) - self.space.whole_jobs())

    def _perform(
        self, task: Task, arguments: list[Any], steps: Steps, workers: float, outcome: list[Any]
    ) -> None:
        started = perf_counter()
        try:
            if task.function is save:
                outcome.append(task.function(*arguments))
            else:
                with offering(steps):
                    outcome.append(perform_on_blocks(task, arguments, self.space, workers, self.inner))
        except BaseException as error:
            outcome.append(error)
        arguments.clear()
        steps.clear()
        outcome.append(perf_counter() - started)

    def _is_needed_here(self, task: Task) -> bool:
        return task.key in self.wanted or any(user.key in self.here for user in self.users[task.key])

    def _submit(self, tasks: list[Task]) -> None:
        graph, keys, exported = {}, {task.key: self._name(task.key) for task in tasks}, {}
        for task in tasks:
            sources = [
                TaskRef(self._name(needed.key))
                if needed.key in keys or needed.key in self.futures
                else self._supplied(needed.key)
                for needed in task.dependencies
            ]
            key = keys[task.key]
            steps = instructions(self.bundles.get(task.key, [task]), [each.key for each in task.dependencies])
            graph[key] = DaskTask(key, perform, build(), steps, *sources)
            if any(user.key in self.shares for user in self.users[task.key]) or (
                self._is_needed_here(task) and task.bits > _WHOLE_OVER_SHORT * self.space.limits.short_bits
            ):
                name = exported[task.key] = f"export-{uuid4().hex}"
                graph[name] = DaskTask(name, export, build(), self.space.lease(), TaskRef(key))
        futures = dict(zip(graph, self.client.get(graph, list(graph), sync=False, fifo_timeout=0)))
        self.futures |= {key: futures[name] for key, name in keys.items()}
        self.exports |= {key: futures[name] for key, name in exported.items()}
        for task in tasks:
            self.exports.get(task.key, self.futures[task.key]).add_done_callback(partial(self._report, task))

    def _name(self, key: str) -> str:
        """Dask queues a large group of tasks without inputs, and knows a group by the start of its names."""
        return f"{'subtree-' * (len(self.bundles.get(key, ())) > 1)}{key}-{self.suffix}"

    def _report(self, task: Task, _: Future) -> None:
        self.ended.put((task, []))

    def _supplied(self, key: str) -> Any:
        if key not in self.inputs:
            if blocked_parts(value := self.values[key]):
                self.inputs[key] = packed(value)
            elif size_in_bytes(value) <= _LARGEST_INPUT_IN_A_GRAPH:
                self.inputs[key] = Parcel(value)
            else:
                self.watch.wait_for_workers()
                name = f"input-{uuid4().hex}"
                self.futures |= self.watch.wait(self.client.scatter, {name: Parcel(value)})
                self.inputs[key] = TaskRef(name)
        return self.inputs[key]

    def _next_ended(self) -> tuple[Task, list[Any]]:
        while True:
            try:
                return self.ended.get(timeout=POLL_SECONDS)
            except Empty:
                self.watch.check()

    def _finish(self, task: Task, outcome: list[Any]) -> None:
        if task.key in self.here:
            seconds, self.values[task.key] = outcome.pop(), outcome.pop()
            if isinstance(self.values[task.key], BaseException):
                raise self.values[task.key]
        else:
            if future := self.exports.get(task.key):
                self.values[task.key] = self.space.adopted(self.watch.wait(self.client.gather, future))
                self.exports.pop(task.key).release()
            elif self._is_needed_here(task) or self.futures[task.key].status in ("error", "cancelled"):
                self.values[task.key] = self.watch.wait(self.client.gather, self.futures[task.key]).value
            seconds = _timings.pop(task.key, 0)
            self._release_inputs(task)
        self.done.add(task.key)
        self._start(self.users[task.key])
        self._release_future(task.key)
        for member in self.bundles.get(task.key, [])[:-1]:
            self.observer.finished(member, _timings.pop(member.key, 0))
        self.observer.finished(task, seconds)

    def _release_inputs(self, task: Task) -> None:
        for needed in task.dependencies:
            self.uses[needed.key] -= 1
            if not self.uses[needed.key]:
                self.values.pop(needed.key, None)
                self.inputs.pop(needed.key, None)

    def _release_future(self, key: str) -> None:
        is_submitted = all(user.key in self.started or user.key in self.here for user in self.users[key])
        if key in self.done and key in self.futures and is_submitted:
            self.futures.pop(key).release()
