"""The time of a graph on a cluster, projected from its layout. It orders nothing and proves nothing.

Whole tasks keep every worker busy, except along their longest chain. A task on blocks divides its work and its
traffic among the workers of its share, and waits for the scheduler in each round of jobs.
"""

from collections.abc import Sequence

from hpeval.splitting.footprint import traffic_bytes
from hpeval.splitting.layout import Layout
from hpeval.splitting.tasks import Task, product_seconds

LINK_BYTES = 10**9  # A second, into each worker.

_ROUND_SECONDS, _JOB_SECONDS = 0.03, 0.004  # The second is the client's and the scheduler's, for each job.
_ROUNDS_PER_PRODUCT = 12  # With the shorter products of a Newton iteration, and the sums between.


def projected_seconds(tasks: Sequence[Task], layout: Layout) -> float:
    """The client's reading of the digits is included."""
    slots = layout.limits.slots
    whole = sum(task.cost for task in tasks if task.key not in layout.shares) / slots
    ends: dict[str, float] = {}
    for task in tasks:
        start = max((ends.get(needed.key, 0) for needed in task.dependencies), default=0)
        if task.key not in layout.shares:
            ends[task.key] = start + task.cost / layout.threads
            continue
        share, products = layout.shares[task.key], task.cost / product_seconds(task.product_bits / 2)
        rounds = (1 + _ROUNDS_PER_PRODUCT * products) * (_ROUND_SECONDS + _JOB_SECONDS * slots)
        ends[task.key] = (
            max(start, whole)
            + (task.cost / layout.threads + traffic_bytes(task) / LINK_BYTES) / share
            + rounds
        )
    return max(whole, *ends.values()) + tasks[-1].bits / 8 / LINK_BYTES
