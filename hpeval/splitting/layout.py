"""How a graph is laid out on one machine or on a cluster: which tasks work on blocks, and what the run takes.

A task works on blocks if it does not fit the memory whole, or if it would leave workers idle. So does each task
that follows one. All others run whole, as they do in a small job.
"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from hpeval.bigint.blocks.space import Limits
from hpeval.errors import InputError, ResourceError
from hpeval.splitting.footprint import (
    THREAD_BYTES,
    bytes_in_turn,
    held_bytes,
    input_bytes,
    longest_whole_product,
    result_bytes,
    traffic_bytes,
    working_bytes,
)
from hpeval.splitting.resources import Host, format_bytes, parse_bytes
from hpeval.splitting.tasks import Task

BLOCK_VARIABLE = "HPEVAL_BLOCK_SIZE"
HELD_SHARE = 0.15  # Of the memory, for the whole results that wait while other tasks use the swap file.

LONGEST_WHOLE_BITS = 2**36 + 2**35  # GMP counts limbs in an int.

_SHORT_BITS = 2**23
_LEAST_BLOCK_BYTES, _WHOLE_OVER_BLOCK = 2**9, 8
_LEAST_WORKING_BYTES = 48e6  # For the jobs of one thread.
_COORDINATOR_BYTES = 32e6  # For a task on blocks: its short numbers, and what it reads at a time.
_BYTES_PER_PIECE = 3000  # In the lists of runs, over all the numbers that are held at once.
_TRANSFORM_OVER_PRODUCT = 3.3
_STORED_OVER_PRODUCT = 2.0  # The intermediate numbers of a task on blocks.
# What a second thread's task adds to the estimate. The next add a half, a third...
_MOST_PARALLEL_BYTES = 200e6
_LEAST_SHARE, _LEAST_SHARED_SECONDS = 1.5, 0.06
_USABLE_SHARE = 0.72  # Dask pauses a worker at 80% of its limit.
_WORKER_BYTES = 130e6  # What a worker starts with.
_STORE_SHARES = 0.3, 0.75  # Of a worker's usable memory, for blocks: as a rule, and if its disk lacks room.


class Cluster(NamedTuple):
    """`memory` and `free_disk` are the least that a worker can count on, and `largest` the highest memory limit."""

    workers: int
    threads: int
    memory: float
    largest: float
    free_disk: float | None


class Layout(NamedTuple):
    """`memory` is the peak resident size of a process. `disk` and `traffic` are summed over all processes."""

    memory: float
    threads: int
    limits: Limits
    shares: dict[str, float]  # For each task on blocks, the workers that it should keep busy.
    disk: float = 0
    traffic: float = 0
    store_bytes: int = 0  # Of each worker's memory, for blocks.
    refusal: str = ""

    def require_fit(self) -> Layout:
        if self.refusal:
            raise ResourceError(self.refusal)
        return self


def forced_block_bits() -> int | None:
    """HPEVAL_BLOCK_SIZE puts every longer number into blocks, wherever there is a swap folder or a cluster."""
    if not (text := os.environ.get(BLOCK_VARIABLE)):
        return None
    if (size := parse_bytes(text, BLOCK_VARIABLE)) < _LEAST_BLOCK_BYTES:
        raise InputError(f"{BLOCK_VARIABLE} must be at least {_LEAST_BLOCK_BYTES} bytes, not {text!r}.")
    return 8 * size


def limits_for(whole_bytes: float, job_bytes: float, slots: int, tile_bytes: float = 0) -> Limits:
    if bits := forced_block_bits():
        return Limits(bits, _WHOLE_OVER_BLOCK * bits, _WHOLE_OVER_BLOCK * bits, int(tile_bytes), slots)
    return Limits(
        _SHORT_BITS,
        min(longest_whole_product(whole_bytes), LONGEST_WHOLE_BITS),
        int(job_bytes),
        int(tile_bytes),
        slots,
    )


def _whole_bytes(task: Task) -> float:
    return input_bytes(task) + working_bytes(task)


def _is_too_long(task: Task) -> bool:
    """Whether one of its products would pass the end of GMP's integers. A task with no cost has no such product."""
    return task.product_bits > LONGEST_WHOLE_BITS * (1 if task.cost else 2) and not task.is_whole


def _on_blocks(tasks: Sequence[Task], whole_bytes: float, shares: dict[str, float]) -> dict[str, float]:
    forced, chosen = forced_block_bits(), dict[str, float]()
    for task in tasks:
        share = shares.get(task.key, 1)
        is_wide = share >= _LEAST_SHARE and task.cost >= _LEAST_SHARED_SECONDS
        if not task.is_whole and (
            _whole_bytes(task) > whole_bytes
            or _is_too_long(task)
            or (is_wide and task.product_bits > 4 * _SHORT_BITS)
            or (forced and task.product_bits > _WHOLE_OVER_BLOCK * forced)
            or any(needed.key in chosen for needed in task.dependencies)
        ):
            chosen[task.key] = max(share, 1)
    return chosen


def _transform_bytes(tasks: Sequence[Task]) -> float:
    """Of the longest product."""
    return _TRANSFORM_OVER_PRODUCT * max((task.product_bits / 8 for task in tasks if task.cost), default=0)


def _stored_bytes(task: Task, tile_bytes: float) -> float:
    """What a task on blocks stores beside its inputs. Two transforms hold a sum, and one prime of four operands."""
    transform = _transform_bytes([task])
    tiles = max(2 * transform, min(tile_bytes, 32 * transform))
    return 2 * result_bytes(task) + _STORED_OVER_PRODUCT * task.product_bits / 8 + tiles


def _list_bytes(transform_bytes: float, job_bytes: float) -> float:
    """The coordinator's memory. Both the rows of a transform and its groups of columns must fit a job."""
    return _COORDINATOR_BYTES + _BYTES_PER_PIECE * 4 * (transform_bytes / job_bytes) ** 2


def on_host(tasks: Sequence[Task], wanted: Collection[str], host: Host) -> Layout:
    """Whole, on as many of the threads as fit. Otherwise with a swap file, or a refusal that says how large."""
    alone = host.resident + THREAD_BYTES + max(bytes_in_turn(tasks, wanted), default=0)
    is_forced = host.free_disk is not None and forced_block_bits()
    if alone <= host.limit and not (is_forced or any(map(_is_too_long, tasks))):
        threads = int(min(host.threads, 1 + (host.limit - alone) // (2 * THREAD_BYTES)))
        largest = max(map(working_bytes, tasks), default=0)
        beside = sum(THREAD_BYTES + min(largest, _MOST_PARALLEL_BYTES) / count for count in range(1, threads))
        return Layout(min(alone + beside, host.limit), threads, limits_for(0, 0, threads), {})
    swapped = _swapped(tasks, held_bytes(tasks, wanted), host)
    need = f"this needs about {format_bytes(alone)} of memory, and {format_bytes(host.limit)} is available.\n"
    if swapped.refusal and host.limit < alone < swapped.memory:
        refusal = f"{need}Raise --memory, or ask for less. So little would not do with --swap either."
        return swapped._replace(memory=alone, disk=0, refusal=refusal)
    if host.free_disk is not None:
        return swapped
    if alone <= host.limit:
        need = "these numbers are too long for GMP, so they must be kept in blocks.\n"
    remedy = (
        f"Add --swap DIR, with {format_bytes(swapped.disk)} of disk space; or use a cluster, or ask for less."
    )
    return swapped._replace(memory=alone, refusal=swapped.refusal or need + remedy)


def _swapped(tasks: Sequence[Task], held: Sequence[float], host: Host) -> Layout:
    room = host.limit - host.resident - _COORDINATOR_BYTES
    threads = int(min(host.threads, max(room // (2 * _LEAST_WORKING_BYTES), 1)))
    usable = max((1 - HELD_SHARE) * room - threads * THREAD_BYTES, _LEAST_WORKING_BYTES)
    shares = _on_blocks(tasks, usable, {})
    large = [task for task in tasks if task.key in shares]
    transform = _transform_bytes(large)
    lists = _list_bytes(transform, usable / threads / 2)

    def disk(tile_bytes: float) -> float:
        stored = (
            _stored_bytes(task, tile_bytes) if task.key in shares else result_bytes(task) for task in tasks
        )
        return max(map(sum, zip(held, stored)), default=0)

    tile_bytes = min(3 * transform, host.cache / 2)
    if host.free_disk is not None and disk(tile_bytes) > host.free_disk:
        tile_bytes = 0
    spare = max(usable - lists + _COORDINATOR_BYTES, usable / 2)
    limits = limits_for(spare, spare / threads, threads, tile_bytes)
    layout = Layout(host.limit, threads, limits, shares, disk(tile_bytes), sum(map(traffic_bytes, large)))
    largest = max((_whole_bytes(task) for task in tasks if task.key not in shares), default=0)
    least = max(largest, 2 * (lists - _COORDINATOR_BYTES), _LEAST_WORKING_BYTES) + THREAD_BYTES
    if least > (1 - HELD_SHARE) * room and not forced_block_bits():
        if largest < least - THREAD_BYTES > _LEAST_WORKING_BYTES:  # The lists shrink as the jobs grow.
            least = 2 * (usable**2 * (lists - _COORDINATOR_BYTES)) ** (1 / 3)
        needed = least / (1 - HELD_SHARE) + host.resident + _COORDINATOR_BYTES
        return layout._replace(
            memory=needed,
            refusal=f"this needs about {format_bytes(needed)} of memory even with --swap DIR and "
            f"{format_bytes(layout.disk)} of disk space, and {format_bytes(host.limit)} is available.\n"
            "Raise --memory, use a larger machine, or ask for less.",
        )
    if host.free_disk is not None and layout.disk > host.free_disk:
        return layout._replace(
            refusal=f"this needs about {format_bytes(layout.disk)} of disk space for --swap, and "
            f"{format_bytes(host.free_disk)} is free there.\nChoose another place, or ask for less."
        )
    return layout


def _shares(tasks: Sequence[Task], workers: int) -> dict[str, float]:
    """The last tasks have all the workers. A task's workers go to its inputs in proportion to the work beneath."""
    users = Counter(needed.key for task in tasks for needed in task.dependencies)
    work: dict[str, float] = {}  # For each user of the task.
    for task in tasks:
        beneath = sum(work.get(needed.key, 0) for needed in task.dependencies)
        work[task.key] = (task.cost + beneath + 1e-9) / max(users[task.key], 1)
    shares: dict[str, float] = dict.fromkeys(work, 0)

    def divide(share: float, among: Sequence[Task]) -> None:
        keys = [task.key for task in among if task.key in work]
        total = sum(work[key] for key in keys)
        for key in keys:
            shares[key] += share * work[key] / total

    divide(workers, [task for task in tasks if not users[task.key]])
    for task in reversed(tasks):
        divide(shares[task.key], task.dependencies)
    return shares


def on_cluster(tasks: Sequence[Task], wanted: Collection[str], cluster: Cluster) -> Layout:
    """Jobs get most of the memory, since a whole product costs least. Blocks get more only if the disks lack room."""
    usable = max(_USABLE_SHARE * cluster.memory - _WORKER_BYTES, _LEAST_WORKING_BYTES)
    low, high = (share * usable for share in _STORE_SHARES)
    shares = _shares(tasks, cluster.workers)
    for store, is_roomy in ((low, True), (high, True), (high, False), (low, False)):
        layout = _with_store(tasks, wanted, cluster, shares, usable, store, is_roomy)
        if not layout.refusal and layout.disk <= (cluster.free_disk or 0) * cluster.workers:
            return layout
    if layout.refusal:
        return layout
    need = f"this needs about {format_bytes(layout.disk)} of disk space beside the workers' memory"
    if cluster.free_disk is None:
        return layout._replace(refusal=f"{need}.\nAdd --swap DIR, raise --memory, or ask for less.")
    free = format_bytes(cluster.free_disk * cluster.workers)
    return layout._replace(
        refusal=f"{need}, and their folders have {free} free.\nAdd workers, or ask for less."
    )


def _with_store(
    tasks: Sequence[Task],
    wanted: Collection[str],
    cluster: Cluster,
    all_shares: dict[str, float],
    usable: float,
    store: float,
    is_roomy: bool,
) -> Layout:
    """The layout if each worker keeps `store` bytes of blocks in memory."""
    job_bytes = max((usable - store) / cluster.threads, _LEAST_WORKING_BYTES)
    shares = _on_blocks(tasks, job_bytes, all_shares)
    large = [task for task in tasks if task.key in shares]
    tile_bytes = 3 * _transform_bytes(large) * is_roomy
    limits = limits_for(job_bytes, job_bytes, cluster.workers * cluster.threads, tile_bytes)
    inputs = {
        needed.key: needed for task in large for needed in task.dependencies if needed.key not in shares
    }
    held = max(sum(map(result_bytes, inputs.values())), *held_bytes(large, wanted), 0) if large else 0
    stored = held + max((_stored_bytes(task, tile_bytes) for task in large), default=0)
    largest = max((_whole_bytes(task) for task in tasks if task.key not in shares), default=0)
    jobs = max([min(max(map(_whole_bytes, large)), job_bytes) if large else 0, min(largest, job_bytes)])
    waiting = max(held_bytes([task for task in tasks if task.key not in shares], wanted), default=0)
    peak = max(cluster.threads * jobs, largest) + min(store, 2 * stored / cluster.workers) + 2 * waiting
    layout = Layout(
        min(
            _WORKER_BYTES + cluster.threads * THREAD_BYTES + peak,
            max(cluster.memory, _WORKER_BYTES + largest),
        ),
        cluster.threads,
        limits,
        shares,
        disk=max(stored - store * cluster.workers, 0),
        traffic=sum(map(traffic_bytes, large)) * (1 - 1 / cluster.workers)
        + sum(map(result_bytes, inputs.values())),
        store_bytes=int(store),
    )
    if _WORKER_BYTES + largest > cluster.largest:
        refusal = (
            f"a step that cannot be divided needs a worker with about {format_bytes(_WORKER_BYTES + largest)} of "
            f"memory, and the largest has {format_bytes(cluster.largest)}.\nAsk for less, or use larger workers."
        )
        return layout._replace(refusal=refusal)
    return layout
