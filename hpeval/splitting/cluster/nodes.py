"""Start a scheduler and its workers on this machine. A nanny restarts each worker that dies."""

import asyncio
import logging
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Any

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
    "distributed.admin.system-monitor.interval": "2s",
    "distributed.worker.memory.monitor-interval": "500ms",
    "distributed.scheduler.work-stealing-interval": "200ms",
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

    def security(self) -> Any:
        """Dask's Security, or None for plain TCP. Raises if these nodes would be open to strangers."""
        security = self.tls.security("scheduler", "worker", "client")
        require_safe(self.host, self.dashboard or _ANY_LOOPBACK_PORT, security is not None, self.insecure)
        return security

    def _listening(self) -> dict[str, Any]:
        security = self.security()
        return dict(host=self.host, security=security, protocol="tls" if security else "tcp")

    @asynccontextmanager
    async def scheduler(self, scratch: str) -> AsyncIterator[Scheduler]:
        """This changes Dask's settings for the process. Workers will spill into the folder `scratch`."""
        dask.config.set(_SETTINGS | {"temporary-directory": scratch})
        dashboard, listening = self.dashboard or _ANY_LOOPBACK_PORT, self._listening()
        try:
            scheduler = await Scheduler(
                port=self.port, dashboard=bool(self.dashboard), dashboard_address=dashboard, **listening
            )
        except (OSError, RuntimeError, ValueError) as error:
            raise ResourceError(
                f"cannot listen on {self.host}:{self.port} with the dashboard on {dashboard} "
                f"({error.__cause__ or error}). Choose another --host, --port or --dashboard."
            ) from None
        try:
            yield scheduler
        finally:
            await scheduler.close()

    @asynccontextmanager
    async def workers_for(self, scheduler: Scheduler) -> AsyncIterator[None]:
        """Entered once all have joined."""
        nannies = [
            Nanny(
                scheduler.address,
                name=f"local-{number}",
                nthreads=self.threads,
                memory_limit=self.memory,
                dashboard=False,
                dashboard_address=_ANY_LOOPBACK_PORT,
                silence_logs=logging.INFO if os.environ.get("HPEVAL_DEBUG") else logging.CRITICAL,
                **self._listening(),
            )
            for number in range(self.workers)
        ]
        try:
            await asyncio.gather(*(nanny.start() for nanny in nannies))
            yield
        finally:
            await asyncio.gather(*(nanny.close(_CLOSE_SECONDS) for nanny in nannies), return_exceptions=True)
