"""Reach a scheduler, and never wait on it for ever."""

import asyncio
import logging
import math
import os
import re
import warnings
from collections.abc import Callable, Coroutine, Iterator
from concurrent.futures import CancelledError, wait
from contextlib import contextmanager, suppress
from typing import Any

import dask
from distributed import Client
from distributed.comm import resolve_address

from hpeval.errors import InputError, ResourceError
from hpeval.splitting.build import build
from hpeval.splitting.cluster.security import DEFAULT_PORT, Tls

PATIENCE_VARIABLE = "HPEVAL_PATIENCE"
DEFAULT_PATIENCE = 60

_LONGEST_CONNECT_SECONDS, _CLOSE_SECONDS, _ALIVE_SECONDS = 10, 3, 1
_LOGGERS = "distributed distributed.client distributed.gc tornado tornado.application asyncio bokeh"
_ADDRESS = re.compile(r"(?:(tcp|tls)://)?([\w.-]+|\[[\w:.%]+\])(?::(\d{1,5}))?/?")
RESUME = "Run the same command again; with --checkpoint DIR it resumes."


def patience() -> float:
    """The seconds to wait for a silent scheduler, or for a cluster with no workers to get one."""
    text = os.environ.get(PATIENCE_VARIABLE) or DEFAULT_PATIENCE
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise InputError(f"{PATIENCE_VARIABLE} must be a number of seconds, not {text!r}.")


def full_address(address: str, has_tls: bool) -> str:
    match = _ADDRESS.fullmatch(str(address).strip())
    if not match or not 0 < int(match[3] or DEFAULT_PORT) < 2**16:
        raise InputError(
            f"{address!r} is not a scheduler's address. Write it as tcp://HOST:PORT or tls://HOST:PORT."
        )
    scheme = match[1] or ("tls" if has_tls else "tcp")
    if scheme == "tls" and not has_tls:
        raise InputError(f"{address} needs a certificate. Give --tls-ca-file, --tls-cert and --tls-key.")
    return f"{scheme}://{match[2]}:{match[3] or DEFAULT_PORT}"


@contextmanager
def connect(address: str, tls: Tls, is_direct: bool = False) -> Iterator[Client]:
    """With `is_direct`, data goes between client and workers without passing through the scheduler."""
    security = tls.security("client")
    address = full_address(address, security is not None)
    if tls.cert and not address.startswith("tls"):
        raise InputError(
            f"{address} would not use the certificate. Write {address.replace('tcp', 'tls', 1)}."
        )
    timeout = min(patience(), _LONGEST_CONNECT_SECONDS)
    try:
        client = Client(
            address,
            security=security,
            timeout=timeout,
            set_as_default=False,
            name="hpeval",
            direct_to_workers=is_direct or None,
        )
    except (OSError, ImportError, AssertionError) as error:
        reason = re.sub(r"^in <.*?>: ", "", str(error.__cause__ or error)) or "no answer"
        raise ResourceError(
            f"cannot reach a scheduler at {address} ({reason}).\n"
            "Check the address and any certificates, or start one: hpeval cluster up"
        ) from None
    try:
        yield client
    finally:
        with suppress(Exception):
            client.close(timeout=_CLOSE_SECONDS)


def require_client(client: object) -> Client:
    if not isinstance(client, Client) or client.asynchronous:
        raise InputError(
            f"client must be a synchronous distributed.Client, not {client!r}. For an address, use scheduler=."
        )
    return client


def silence_dask() -> None:
    """For a program that reports each failure itself, and in a line."""
    if not os.environ.get("HPEVAL_DEBUG"):
        warnings.filterwarnings("ignore", module="distributed")
        for logger in map(logging.getLogger, _LOGGERS.split()):
            logger.handlers, logger.propagate = [logging.NullHandler()], False


def _lost_scheduler() -> ResourceError:
    return ResourceError(f"the scheduler was lost, or does not answer. {RESUME}")


def ask(client: Client, request: Callable[..., Any], *args: Any, **options: Any) -> Any:
    """The answer to a call that may be awaited, within the patience."""
    if client.status != "running":
        raise _lost_scheduler()
    try:
        return client.sync(request, *args, callback_timeout=patience(), **options)
    except (OSError, CancelledError):
        raise _lost_scheduler() from None


def ask_while_alive(client: Client, request: Callable[[], Coroutine[Any, Any, Any]]) -> Any:
    """The answer to a call that may take long. It is awaited for as long as the scheduler answers others."""
    if client.status != "running":
        raise _lost_scheduler()
    outcome = asyncio.run_coroutine_threadsafe(request(), client.loop.asyncio_loop)
    try:
        while not wait([outcome], _ALIVE_SECONDS).done and not outcome.cancelled():
            workers_of(client)
        return outcome.result()
    except (OSError, CancelledError):
        raise _lost_scheduler() from None
    finally:
        outcome.cancel()


def workers_of(client: Client) -> dict[str, dict[str, Any]]:
    """What the scheduler knows of each worker, by address."""

    async def identity() -> Any:
        return await client.scheduler.identity(n_workers=-1)

    return ask(client, identity)["workers"]


async def may_reach_workers(client: Client) -> bool:
    """Not if the client forbids it, nor through a tunnel, where the workers' addresses would name other machines."""
    setting = dask.config.get("distributed.client.direct-to-workers", None)  # Dask 2025.4 does not read it.
    if client.direct_to_workers is False or setting is False:
        return False
    own = (await client.scheduler.identity(n_workers=0))["address"]
    return bool(own == await asyncio.to_thread(resolve_address, client.scheduler.address))


def require_same_build(client: Client) -> None:
    """Refuse a cluster on which the scheduler or any worker has another hpeval, or none."""

    def installed() -> str:  # Nested, so that it is sent whole and runs where there is no hpeval.
        try:
            from hpeval.splitting.build import build
        except ImportError:
            return "no hpeval"
        return f"hpeval {build()}"

    async def builds() -> dict[str, str]:
        found = {"the scheduler": await client.run_on_scheduler(installed)}
        with suppress(TimeoutError):  # A worker that is slow to answer is still checked by each of its tasks.
            found |= await asyncio.wait_for(client.run(installed, on_error="ignore"), patience() / 4)
        return found

    for place, found in ask(client, builds).items():
        if found != f"hpeval {build()}":
            worker = workers_of(client).get(place)
            raise other_build(worker_title(worker["name"], place) if worker else place, found, build())


def worker_title(name: object, address: str) -> str:
    return f"worker {address}" if name == address else f"worker {name} at {address}"


def other_build(place: str, found: str, expected: str) -> ResourceError:
    return ResourceError(
        f"{place} has {found}, and this is hpeval {expected}. Install the same one there, or stop it."
    )
