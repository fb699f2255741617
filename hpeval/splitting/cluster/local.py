"""The cluster of `--workers N`, in a process group of its own.

So the user's script needs no `__main__` guard, Dask's settings in the user's process stay as they are, and
Ctrl-C reaches only the client. The group ends when its standard input closes, even if the client is killed.
"""

import os
import select
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from threading import Lock, Thread
from typing import IO, Any

from hpeval.errors import ResourceError
from hpeval.splitting.cluster.security import Tls
from hpeval.splitting.resources import available_memory, require_memory

_START_SECONDS, _STOP_SECONDS = 300, 2
_BYTES_PER_PROCESS = 100 * 2**20


def python_process(module: str, *args: object, **options: Any) -> subprocess.Popen[bytes]:
    """Run a module of this hpeval in a new session, with a pipe for `when_orphaned` to watch."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, *map(str, args)],
        stdin=subprocess.PIPE,
        stderr=None if os.environ.get("HPEVAL_DEBUG") else subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        start_new_session=True,
        **options,
    )


def when_orphaned(action: Callable[[], object]) -> None:
    def watch() -> None:
        os.read(sys.stdin.fileno(), 1)
        action()

    Thread(target=watch, daemon=True).start()


@contextmanager
def local_cluster(
    workers: int, threads: int, memory: int | None = None, folder: str | os.PathLike[str] | None = None
) -> Iterator[Callable[[], Any]]:
    """A function that gives a client of the cluster. The processes start at once, and boot meanwhile.

    `memory` is each worker's limit, and what they spill goes beneath `folder`.
    """
    require_memory((workers + 1) * _BYTES_PER_PROCESS)
    lock, clients = Lock(), list[Any]()
    with ExitStack() as stack:
        scratch = stack.enter_context(
            tempfile.TemporaryDirectory(
                prefix="hpeval-", dir=folder and os.path.abspath(folder), ignore_cleanup_errors=True
            )
        )
        process = stack.enter_context(
            python_process(
                __name__, workers, threads, memory or available_memory(), scratch, stdout=subprocess.PIPE
            )
        )
        stack.callback(_stop, process)

        def client() -> Any:
            from hpeval.splitting.cluster.connection import connect

            with lock:
                if not clients:
                    clients.append(stack.enter_context(connect(_address(process), Tls(), is_direct=True)))
            return clients[0]

        yield client


def _has_output(stream: IO[bytes], seconds: float) -> bool:
    return bool(select.select([stream], [], [], seconds)[0])


def _address(process: subprocess.Popen[bytes]) -> str:
    if process.stdout and _has_output(process.stdout, _START_SECONDS) and (line := process.stdout.readline()):
        return line.decode().strip()
    raise ResourceError("the local workers did not start. HPEVAL_DEBUG=1 shows why; --threads needs none.")


def _stop(process: subprocess.Popen[bytes]) -> None:
    """Every member of the group holds the pipe, so its end shows that all are gone."""
    for signal_number in (signal.SIGTERM, signal.SIGKILL):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal_number)
        while process.stdout and _has_output(process.stdout, _STOP_SECONDS):
            if not os.read(process.stdout.fileno(), 4096):
                return


def _serve(workers: int, threads: int, memory: int, scratch: str) -> None:
    def end() -> None:
        shutil.rmtree(scratch, ignore_errors=True)
        os.killpg(0, signal.SIGTERM)

    when_orphaned(end)
    import asyncio

    from hpeval.splitting.cluster.nodes import Nodes

    async def serve() -> None:
        nodes = Nodes(workers, threads, memory)
        async with nodes.scheduler(scratch) as scheduler, nodes.workers_for(scheduler):
            print(scheduler.address, flush=True)
            await scheduler.finished()

    asyncio.run(serve())


if __name__ == "__main__":
    _serve(int(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]), sys.argv[4])
