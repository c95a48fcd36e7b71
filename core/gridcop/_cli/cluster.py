"""The `--scheduler ADDRESS` flag: the connection to a Dask cluster for one command."""

import argparse
import asyncio
import logging
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any

from gridcop._files.parquet import require_dask_extra

TIMEOUT = 5  # seconds, to connect and then for a first worker


class _Cluster:
    """Where work can be sent. With no `client`, it stays in this process."""

    def __init__(self, cleanup: ExitStack, client: Any = None) -> None:
        self._cleanup, self._client, self.used = cleanup, client, False

    def executor(self) -> Executor | None:
        self.used = True
        return None if self._client is None else self._client.get_executor(pure=False)

    def for_chunks(self, threads: int) -> Executor | None:
        """The cluster's executor, or else a local pool. Dask's collections then run on it too."""
        import dask

        if self._client is not None:
            return self.executor()
        pool = self._cleanup.enter_context(ThreadPoolExecutor(threads)) if threads > 1 else None
        self._cleanup.enter_context(dask.config.set(scheduler=pool or "synchronous"))
        return pool


def add_scheduler(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--scheduler",
        type=_address,
        metavar="ADDRESS",
        help="a Dask scheduler, as tcp://HOST:PORT (default: work on this machine)",
    )


@contextmanager
def connected(address: str | None) -> Iterator[_Cluster]:
    """The cluster at `address`, on which Dask's collections then run too."""
    if address is None:
        with ExitStack() as cleanup:
            yield _Cluster(cleanup)
        return
    require_dask_extra("--scheduler", "distributed")
    from distributed import KilledWorker
    from distributed.client import ClosedClientError
    from distributed.comm import CommClosedError

    lost = (CancelledError, asyncio.CancelledError, CommClosedError, ClosedClientError)
    with _logging_disabled(), _connect(address) as client, ExitStack() as cleanup:
        try:
            client.wait_for_workers(1, timeout=TIMEOUT)
        except (TimeoutError, asyncio.TimeoutError):
            raise ConnectionError(f"the Dask scheduler at {address} has no workers.") from None
        cluster = _Cluster(cleanup, client)
        try:
            yield cluster
        except KilledWorker:
            raise ConnectionError(
                f"the workers at {address} died on one task again and again. Give them more "
                "memory, and check that they have this version of gridcop."
            ) from None
        except lost:
            raise ConnectionError(f"the Dask scheduler at {address} went away.") from None
        if not cluster.used:
            warnings.warn("--scheduler was not needed: this ran in local memory.", stacklevel=1)


def _connect(address: str) -> Any:
    from distributed import Client

    try:
        asyncio.run(asyncio.wait_for(_check_is_scheduler(address), TIMEOUT))
        return Client(address, timeout=TIMEOUT)
    except Exception as error:  # Whatever else holds the port can answer with any bytes.
        raise ConnectionError(
            f"no Dask scheduler answers at {address} ({str(error) or 'timed out':.120}). "
            "Check the address, or leave out --scheduler."
        ) from None


async def _check_is_scheduler(address: str) -> None:
    """Ask what listens there. A client's own timeout misses a port that accepts and is silent."""
    from distributed import Security
    from distributed.comm import connect

    comm = await connect(address, TIMEOUT, **Security().get_connection_args("client"))
    try:
        await comm.write({"op": "identity", "reply": True})
        if (kind := (await comm.read())["type"]) != "Scheduler":
            raise ConnectionError(f"it is a {kind}")
    finally:
        await comm.close()


@contextmanager
def _logging_disabled() -> Iterator[None]:
    """Dask logs a traceback for each failure that the command reports in one line."""
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(before)


def _address(text: str) -> str:
    host, _, port = text.rpartition("://")[2].rstrip("/").rpartition(":")
    if not (host and port.isdecimal() and int(port) < 2**16):
        raise argparse.ArgumentTypeError(f"{text!r} is not like tcp://HOST:PORT")
    return text
