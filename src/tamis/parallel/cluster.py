"""Runs tasks on a Dask cluster. Dask schedules them, and repeats those of a worker that is lost."""

from __future__ import annotations

import pickle
import time
import uuid
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from itertools import islice
from typing import Any

from tamis import _kernel
from tamis.clock import Clock
from tamis.errors import ClusterError
from tamis.model.model import Model
from tamis.parallel.connection import Connection, connected, dask
from tamis.parallel.tasks import Task
from tamis.solver.solver import Solver
from tamis.solver.statistics import Statistics, Stats
from tamis.transformations.flat_model import FlatModel
from tamis.transformations.normalisation import normalise


@dataclass
class _Report:
    items: list[Any] = field(default_factory=list)
    stats: Stats = field(default_factory=Stats)
    is_whole: bool = False


class _RemoteModel:
    """The model on one worker, normalised once for all its tasks."""

    def __init__(self, solver: Solver, event_name: str) -> None:
        # The flat model holds kernel objects, which cannot be pickled.
        self._decomposed = solver.flat.decomposed
        self._initial_domains = solver.flat.initial_domains
        self._lowering = solver.options.level.lowering
        self._parameters = solver.parameters
        self._limits = solver.limits
        self._event_name = event_name

    def __getstate__(self) -> dict[str, Any]:
        # Dask pickles it again for a worker that joins late, and when it spills to disk.
        return {name: part for name, part in vars(self).items() if name != "_flat"}

    @cached_property
    def _flat(self) -> FlatModel:
        flat = normalise(self._decomposed, self._lowering, self._parameters, Clock())
        if flat.initial_domains != self._initial_domains:
            # Subproblems are cut by value index, so they would overlap or leave gaps.
            raise ClusterError("a worker reads the model differently: use one version of Tamis")
        return flat

    def perform(self, task: Task) -> _Report:
        # Dask cannot interrupt a task, so each asks now and then whether it is still wanted.
        wanted, clock, report = dask().Event(self._event_name), Clock(), _Report()
        asked_at = -self._parameters.cluster_poll_seconds

        def ask(stats: Stats) -> None:
            nonlocal asked_at
            if clock.elapsed >= asked_at + self._parameters.cluster_poll_seconds:
                asked_at = clock.elapsed
                if not wanted.is_set():
                    clock.stop()

        statistics, limits = Statistics(clock, ask), self._limits._replace(clock=clock)
        with suppress(_kernel.TimedOut):
            ask(report.stats)
            clock.check()
            solver = Solver(
                self._flat, task.options, limits, statistics, task.subproblem, task.worker
            )
            task.work(solver, report.items.append)
            report.is_whole = True
        report.stats = statistics.snapshot()
        return report


def _pickled(remote: _RemoteModel, model: Model) -> bytes:
    """As bytes, so that only the workers need the modules of the user's predicates."""
    dumps: Callable[[object], bytes] = import_module("cloudpickle").dumps
    try:
        return dumps(remote)
    except Exception as error:
        culprit = "the model"
        for constraint in model.constraints:
            try:
                dumps(constraint)
            except Exception:
                culprit = constraint.label
                break
        raise ClusterError(f"{culprit} cannot be sent to the Dask workers: {error}") from None


class ClusterPool:
    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        with self._connected() as connection:
            self.size = connection.wait_for_threads(solver.clock)

    def _connected(self) -> AbstractContextManager[Connection]:
        solver = self._solver
        return connected(solver.options.scheduler, solver.parameters, solver.clock)

    def results(self, tasks: Iterable[Task]) -> Generator[Any]:
        solver, waiting, deadline = self._solver, iter(tasks), None
        with self._connected() as connection, self._sent(connection) as (remote, stop):
            # Dask drops the tasks that have not started once their futures are released.
            running: set[Any] = set()
            try:
                while True:
                    room = 0 if deadline else 2 * self.size - len(running)
                    running |= {
                        connection.client.submit(_RemoteModel.perform, remote, task, pure=False)
                        for task in islice(waiting, room)
                    }
                    if not running or (deadline and time.monotonic() > deadline):
                        break
                    reports: list[_Report] = connection.finished(running)
                    for report in reports:
                        solver.statistics.update_worker(object(), report.stats)
                        yield from report.items
                    solver.statistics.report()
                    is_cut_short = not all(report.is_whole for report in reports)
                    if deadline is None and (is_cut_short or self._is_at_a_limit()):
                        deadline = time.monotonic() + solver.parameters.cluster_grace_seconds
                        if not connection.threads():
                            break
                        stop()
            finally:
                for future in running:
                    future.release()
        if deadline:
            raise _kernel.TimedOut

    @contextmanager
    def _sent(self, connection: Connection) -> Iterator[tuple[Any, Callable[[], None]]]:
        """The model's future, and a function that tells the running tasks to stop."""
        client, name = connection.client, f"tamis-{uuid.uuid4().hex}"
        data = _pickled(_RemoteModel(self._solver, name), self._solver.flat.stated)
        connection.set_event(name, self._solver.clock)

        def stop() -> None:
            if client.status == "running":
                with suppress(TimeoutError, OSError):
                    seconds = self._solver.parameters.cluster_grace_seconds
                    client.sync(client.scheduler.event_clear, name=name, callback_timeout=seconds)

        try:
            with warnings.catch_warnings():
                # A task, and not scattered data, so that the scheduler can send it to new workers.
                warnings.filterwarnings("ignore", "Sending large graph")
                remote = client.submit(pickle.loads, data, pure=False)
            yield remote, stop
        finally:
            stop()

    def _is_at_a_limit(self) -> bool:
        solver = self._solver
        return not solver.clock.left or solver.statistics.nodes >= solver.limits.nodes
