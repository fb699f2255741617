"""Wait for a cluster as long as it is able to work, and no longer."""

import asyncio
from collections.abc import Callable, Iterable
from concurrent.futures import wait
from time import monotonic, sleep
from typing import Any

from distributed import Client

from hpeval.errors import ResourceError
from hpeval.splitting.cluster.connection import PATIENCE_VARIABLE, RESUME, patience, workers_of

POLL_SECONDS = 1.0


class Watch:
    """At each check, `require` is given the workers' addresses, and raises if the wait has become pointless."""

    def __init__(
        self, client: Client, require: Callable[[Iterable[str]], None] = lambda workers: None
    ) -> None:
        self.client, self.require = client, require
        self.unable_since: float | None = None

    def check(self) -> bool:
        """Whether any worker can work. Raises if the scheduler is gone, or if none could for too long."""
        self.require(workers := workers_of(self.client))
        if any(map(_is_able, workers.values())):
            self.unable_since = None
            return True
        self.unable_since = self.unable_since or monotonic()
        if monotonic() - self.unable_since > patience():
            cause = (
                "every worker has been paused for want of memory" if workers else "there has been no worker"
            )
            raise ResourceError(
                f"{cause} for {patience():g} s.\n"
                f"Add workers, or set {PATIENCE_VARIABLE} to the seconds to wait. {RESUME}"
            )
        return False

    def wait_for_workers(self) -> None:
        while not self.check():
            sleep(POLL_SECONDS)

    def wait(self, method: Callable[..., Any], *args: Any) -> Any:
        """The result of a method of the client that may rightly take long, such as a transfer."""

        async def call() -> Any:
            return await method(*args, asynchronous=True)

        outcome = asyncio.run_coroutine_threadsafe(call(), self.client.loop.asyncio_loop)
        try:
            while not wait([outcome], POLL_SECONDS).done and not outcome.cancelled():
                self.check()
            return outcome.result()
        finally:
            outcome.cancel()


def _is_able(worker: dict[str, Any]) -> bool:
    return worker["status"] == "running" or bool(worker["metrics"].get("task_counts", {}).get("executing"))
