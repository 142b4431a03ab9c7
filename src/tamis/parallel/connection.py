"""A connection to a Dask scheduler, which turns each of its failures into an error for users."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, TypeVar

from tamis.clock import Clock
from tamis.errors import ClusterError, ModelError, TamisError
from tamis.parameters import Parameters, current_parameters

Job = TypeVar("Job")
Result = TypeVar("Result")


def dask() -> Any:
    try:
        return import_module("distributed")
    except ImportError:
        raise ClusterError("a scheduler needs Dask: install Tamis with its 'dask' extra") from None


class Connection:
    """None of its calls blocks for long, so that a time limit holds whatever the cluster does."""

    def __init__(self, client: Any, parameters: Parameters) -> None:
        self.client = client
        self._parameters = parameters
        self._worker_seen_at = time.monotonic()
        self._fetches: dict[Any, Future[Any]] = {}  # by Dask's future

    def threads(self) -> int:
        """Those of all the workers. Raises if there has been none for too long."""
        if self.client.status != "running":
            raise ClusterError(
                f"the connection to the Dask scheduler is lost: the client is {self.client.status}"
            )
        count, silence = 0, "the Dask scheduler did not answer"
        with suppress(TimeoutError):
            workers = self.client.nthreads(callback_timeout=self._parameters.cluster_grace_seconds)
            count, silence = sum(workers.values()), "the Dask scheduler had no worker"
        if count:
            self._worker_seen_at = time.monotonic()
        elif time.monotonic() - self._worker_seen_at > self._parameters.worker_wait_seconds:
            raise ClusterError(f"{silence} for {self._parameters.worker_wait_seconds:g} s")
        return count

    def wait_for_threads(self, clock: Clock) -> int:
        while not (count := self.threads()):
            clock.check()
            time.sleep(self._parameters.cluster_poll_seconds)
        return count

    def set_event(self, name: str, clock: Clock) -> None:
        """Dask's own `Event.set` would wait for ever for a scheduler that hangs."""
        request = self.client.scheduler.event_set(name=name)
        answer = asyncio.run_coroutine_threadsafe(request, self.client.loop.asyncio_loop)
        patience = Clock(seconds := self._parameters.worker_wait_seconds)
        try:
            while not wait([answer], self._parameters.cluster_poll_seconds).done:
                clock.check()
                if not patience.left:
                    raise ClusterError(f"the Dask scheduler did not answer for {seconds:g} s")
            answer.result()
        finally:
            answer.cancel()

    def finished(self, running: set[Any]) -> list[Any]:
        """Wait a moment, take the finished futures out of `running`, and return their results."""
        loop = self.client.loop.asyncio_loop
        for future in running - self._fetches.keys():
            self._fetches[future] = asyncio.run_coroutine_threadsafe(_result(future), loop)
        fetches = [self._fetches[future] for future in running]
        wait(fetches, self._parameters.cluster_poll_seconds, FIRST_COMPLETED)
        finished = [future for future in running if self._fetches[future].done()]
        running.difference_update(finished)
        if not finished:
            self.threads()
        return [self._fetches.pop(future).result() for future in finished]

    def release(self) -> None:
        """Ends the unfinished fetches. Cancelling one would fail those that Dask joins to it."""
        while self._fetches:
            self._fetches.popitem()[0].release()


async def _result(future: Any) -> Any:
    """Runs in the client's own thread, so a large or distant result may take any time to come."""
    try:
        return await future
    except (TamisError, MemoryError):
        raise
    except Exception as error:
        if future.status != "error":
            raise
        raise ClusterError(f"a Dask worker failed: {type(error).__name__}: {error}") from None


@contextmanager
def connected(scheduler: object, parameters: Parameters, clock: Clock) -> Iterator[Connection]:
    """To an address, or through the user's own client, which is left open."""
    distributed = dask()
    if isinstance(scheduler, str):
        seconds = max(
            min(parameters.connection_seconds, clock.left), parameters.cluster_poll_seconds
        )
        try:
            client = distributed.Client(scheduler, timeout=seconds, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ClusterError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
    elif isinstance(scheduler, distributed.Client):
        client = scheduler
        if client.asynchronous:
            raise ModelError(
                "Tamis blocks while it works: give it a client that is not asynchronous"
            )
    else:
        raise ModelError(f"scheduler must be an address or a Dask client, not {scheduler!r}")
    connection = Connection(client, parameters)
    try:
        yield connection
    except Exception as error:
        is_lost = client.status != "running" and not isinstance(error, TamisError)
        if is_lost or isinstance(error, distributed.comm.CommClosedError | CancelledError):
            raise ClusterError(f"the connection to the Dask scheduler is lost: {error}") from None
        raise
    finally:
        with suppress(RuntimeError):  # the client's loop is closed
            connection.release()
        if client is not scheduler:
            with suppress(TimeoutError, OSError):
                client.close(timeout=parameters.cluster_grace_seconds)


def map_unordered(
    scheduler: object, function: Callable[[Job], Result], jobs: Sequence[Job]
) -> Iterator[Result]:
    with connected(scheduler, current_parameters(), Clock()) as connection:
        connection.wait_for_threads(Clock())
        running = set(connection.client.map(function, jobs, pure=False))
        while running:
            yield from connection.finished(running)
