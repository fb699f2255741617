"""Start a scheduler and its workers on this machine. A nanny restarts each worker that dies."""

import asyncio
import logging
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass

import dask
from distributed import Nanny, Scheduler

from hpeval.errors import ResourceError
from hpeval.splitting.cluster.security import LOOPBACK, Tls, require_safe

_ANY_LOOPBACK_PORT = f"{LOOPBACK}:0"  # Dask's default for an HTTP port is every interface.
_CLOSE_SECONDS = 2

_SETTINGS = {
    # Dask sets this low, which makes every long integer a fresh mapping, and a page fault for each page.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
    "distributed.scheduler.work-stealing-interval": "100ms",
}


@dataclass(frozen=True)
class Nodes:
    """`memory` is each worker's limit in bytes. With no `dashboard`, HTTP gets a free port on loopback."""

    workers: int
    threads: int
    memory: int
    host: str = LOOPBACK
    port: int = 0
    dashboard: str | None = None
    tls: Tls = Tls()  # noqa: RUF009 (it is frozen)
    insecure: bool = False

    @asynccontextmanager
    async def running(self, scratch: str) -> AsyncIterator[Scheduler]:
        """The scheduler, once all its workers have joined. They spill into the folder `scratch`."""
        security = self.tls.security("scheduler", "worker", "client")
        dashboard = self.dashboard or _ANY_LOOPBACK_PORT
        require_safe(self.host, dashboard, security is not None, self.insecure)
        dask.config.set(_SETTINGS | {"temporary-directory": scratch})
        common = dict(host=self.host, security=security, protocol="tls" if security else "tcp")
        nannies: list[Nanny] = []
        try:
            scheduler = await Scheduler(
                port=self.port, dashboard=bool(self.dashboard), dashboard_address=dashboard, **common
            )
        except (OSError, RuntimeError, ValueError) as error:
            raise ResourceError(
                f"cannot listen on {self.host}:{self.port} with the dashboard on {dashboard} "
                f"({error.__cause__ or error}). Choose another --host, --port or --dashboard."
            ) from None
        try:
            nannies += (
                Nanny(
                    scheduler.address,
                    name=f"local-{number}",
                    nthreads=self.threads,
                    memory_limit=self.memory,
                    dashboard=False,
                    dashboard_address=_ANY_LOOPBACK_PORT,
                    silence_logs=logging.INFO if os.environ.get("HPEVAL_DEBUG") else logging.CRITICAL,
                    **common,
                )
                for number in range(self.workers)
            )
            await asyncio.gather(*(nanny.start() for nanny in nannies))
            yield scheduler
        finally:
            await asyncio.gather(*(nanny.close(_CLOSE_SECONDS) for nanny in nannies), return_exceptions=True)
            await scheduler.close()
