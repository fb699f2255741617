"""The long-lived cluster: Dask's scheduler and workers, and one more handler on the scheduler for the jobs.

So the service has no port of its own, and whatever guards the scheduler guards it.
"""

import asyncio
import shutil
import signal
import subprocess
from collections.abc import Callable
from dataclasses import astuple
from typing import Any

from hpeval.errors import InputError, UnsupportedError, as_error
from hpeval.jobs.driver_pool import Process
from hpeval.jobs.queue import JobQueue
from hpeval.jobs.store import Record, Store
from hpeval.splitting.cluster.local import python_process
from hpeval.splitting.cluster.nodes import Nodes

HANDLER = "hpeval_jobs"
CHUNK_BYTES = 4 * 2**20

_ADMISSION_SECONDS = 1  # Workers come and go.


def serve(nodes: Nodes, store: Store, on_ready: Callable[[dict[str, Any]], None]) -> None:
    """Run until SIGINT, SIGTERM or a request to stop. `on_ready` is told the addresses."""
    nodes.security()  # Refuse unsafe settings before anything is made.
    with store.locked():
        try:
            asyncio.run(_serve(nodes, store, on_ready))
        finally:
            shutil.rmtree(store.scratch, ignore_errors=True)


async def _serve(nodes: Nodes, store: Store, on_ready: Callable[[dict[str, Any]], None]) -> None:
    stopping = asyncio.Event()
    for signal_number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(signal_number, stopping.set)

    def launch() -> Process:
        files = (name or "" for name in astuple(nodes.tls))
        return python_process(
            "hpeval.jobs.driver", store.folder, scheduler.address, *files, stdout=subprocess.PIPE
        )

    def capacity() -> tuple[int, float]:
        limits = [worker.memory_limit or float("inf") for worker in list(scheduler.workers.values())]
        return len(limits), sum(limits)

    async def handle(action: str, **arguments: Any) -> dict[str, Any]:
        if action == "stop":
            stopping.set()
            return {"answer": None}
        try:
            return {"answer": await asyncio.to_thread(_answer, queue, action, **arguments)}
        except Exception as failure:
            error = as_error(failure)
            return {"refusal": (error.exit_status, str(error))}

    queue = JobQueue(store, launch, capacity)
    async with nodes.scheduler(str(store.scratch)) as scheduler:
        scheduler.handlers[HANDLER] = handle
        async with nodes.workers_for(scheduler):
            host, port = scheduler.http_server.address, scheduler.http_server.port
            on_ready({"scheduler": scheduler.address, "dashboard": f"http://{host}:{port}/status"})
            endings = [asyncio.create_task(ending) for ending in (stopping.wait(), scheduler.finished())]
            try:
                while not any(ending.done() for ending in endings):
                    await asyncio.to_thread(queue.admit)
                    await asyncio.wait(
                        endings, timeout=_ADMISSION_SECONDS, return_when=asyncio.FIRST_COMPLETED
                    )
            finally:
                queue.close()


def _answer(queue: JobQueue, action: str, job: str = "", request: str = "", offset: int = 0) -> Any:
    match action:
        case "submit":
            try:
                record = Record.from_json(request)
            except ValueError:
                raise UnsupportedError(
                    "the service cannot read this request. Use the same hpeval for both."
                ) from None
            return queue.submit(record).to_json()
        case "list":
            return [record.to_json() for record in queue.records()]
        case "find" | "checked" | "cancel":
            return getattr(queue, action)(job).to_json()
        case "read":
            with queue.store.digits(queue.find(job).id).open("rb") as file:
                file.seek(offset)
                return file.read(CHUNK_BYTES)
    raise InputError(f"the service has no action {action!r}. Use the same hpeval for both.")
