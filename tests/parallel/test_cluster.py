"""A real Dask scheduler and worker processes, on loopback."""

import asyncio
import os
import pickle
import signal
import socket
import subprocess
import sys
import threading
import time
from importlib import import_module

import pytest

import tamis
from tamis import generators
from tamis.parallel.cluster import _RemoteModel
from tamis.parallel.connection import map_unordered
from tests.cli.helpers import BICYCLE, command, saved
from tests.hard_models import hard_model
from tests.parallel.models import endless, with_objective
from tests.solvers import new_solver

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as own,
    ):
        yield own


@pytest.fixture(autouse=True)
def always_split(tune):
    tune(work_before_splitting=0)


def test_a_killed_worker_leaves_the_count_exact(client):
    processes = list(client.run(os.getpid).values())
    nodes_at_kill = []

    def kill_one(stats):
        if not nodes_at_kill and len(client.processing()) and stats.nodes > 150_000:
            nodes_at_kill.append(stats.nodes)
            os.kill(processes[0], signal.SIGKILL)

    assert tamis.count(generators.queens(13), "gac", scheduler=client, progress=kill_one) == 73712
    assert nodes_at_kill


def test_solving_agrees_with_one_process(client):
    verdicts = set()
    for seed in (0, 2):
        model = hard_model("cubes", seed)
        a, b = model.variables[:2]
        model.add(tamis.predicate([a, b], lambda v, w: v + w != 99))
        result = tamis.solve(model, scheduler=client)
        assert result.solution in (list(tamis.solutions(model)) or [None])
        verdicts.add(result.status)
    assert verdicts == {"sat", "unsat"}


def test_the_optimum_is_the_same(client):
    model, optimum = with_objective("queens", 1)
    model.add(tamis.element(model.variables, model.variables[0]) >= 0)
    result = tamis.solve(model, scheduler=client)
    assert (result.status, result.objective) == ("optimal", optimum)


def is_idle(client):
    deadline = time.monotonic() + 30
    while any(client.run(lambda dask_worker: dask_worker.state.executing_count).values()):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.1)
    return True


def test_a_limit_stops_the_workers(client):
    assert tamis.solve(endless(), scheduler=client, timeout=1).status == "unknown"
    assert is_idle(client)


def test_the_first_solution_cancels_the_rest(client):
    """Only the subproblems with `easy` at 0 end."""
    hard, model = endless(), tamis.Model()
    easy = model.variable("easy", range(2))
    x = model.array("x", len(hard.variables), range(30))
    for table in hard.constraints:
        rows = [(1, *row) for row in table.rows]
        model.add(tamis.table([easy, *(x[v.index] for v in table.scope)], rows, table.allowed))
    assert tamis.solve(model, "gac", scheduler=client, timeout=100).solution["easy"] == 0
    assert is_idle(client)


def test_the_commands_take_an_address(client, tmp_path):
    path, address = saved(generators.queens(6), tmp_path / "q.xml"), client.scheduler.address
    assert command("count", path, "--scheduler", address).out == "4\n"
    compared = command("compare", path, "-c", "gac,gic", "--format", "json", "--scheduler", address)
    assert [row["values_removed"] > 0 for row in compared.json["runs"]] == [False, True]
    words = ["sweep", "queens", "3,6", "-c", "gac", "--format", "json", "--scheduler", address]
    assert [row["percent_removed"] for row in command(*words).json["rows"]] == [100, 0]


@pytest.mark.parametrize("name", ["solve", "count", "compare"])
def test_a_scheduler_that_is_not_there(name, tmp_path, tune):
    tune(connection_seconds=0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        ended = command(
            name, saved(generators.queens(6), tmp_path / "q.xml"), "--scheduler", address
        )
    assert ended.status == 2
    assert f"cannot reach a Dask scheduler at {address}" in ended.err


@pytest.fixture
def scheduler(tmp_path):
    """A scheduler's process and address, and a function that starts a worker's process."""
    processes = []

    def start(module, *words):
        command = [sys.executable, "-m", f"distributed.cli.{module}", "--no-dashboard", *words]
        processes.append(subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=tmp_path))
        return processes[-1]

    place = ["--host", "127.0.0.1", "--scheduler-file", "scheduler.json"]
    process = start("dask_scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0", *place)
    try:
        with distributed.Client(
            scheduler_file=str(tmp_path / "scheduler.json"), timeout=60, set_as_default=False
        ) as own:
            address = own.scheduler.address
        yield process, address, lambda: start("dask_worker", "--no-nanny", "--nthreads=1", *place)
    finally:
        for each in processes:
            each.kill()
            each.wait()


def test_a_time_limit_ends_the_wait_for_a_worker(scheduler, tune):
    tune(worker_wait_seconds=3600)
    model, address = generators.queens(8), scheduler[1]
    assert tamis.solve(model, scheduler=address, timeout=0.5).status == "unknown"
    with pytest.raises(tamis.LimitError, match="time"):
        tamis.count(model, scheduler=address, timeout=0.5)
    tune(worker_wait_seconds=0.3)
    with pytest.raises(tamis.ClusterError, match=r"no worker for 0\.3 s"):
        tamis.count(model, scheduler=address)


def test_a_scheduler_that_hangs_as_the_model_is_sent(client, monkeypatch, tune):
    is_over = threading.Event()

    async def hang(name):
        while not is_over.is_set():
            await asyncio.sleep(0.05)

    monkeypatch.setitem(client.cluster.scheduler.handlers, "event_set", hang)
    try:
        tune(worker_wait_seconds=3600)
        assert tamis.solve(endless(), scheduler=client, timeout=1).status == "unknown"
        tune(worker_wait_seconds=0.3)
        with pytest.raises(tamis.ClusterError, match=r"did not answer for 0\.3 s"):
            tamis.solve(endless(), scheduler=client)
    finally:
        is_over.set()


@pytest.mark.parametrize(
    ("victim", "cause"), [("worker", "no worker for 2 s"), ("scheduler", "scheduler is lost")]
)
def test_losing_the_whole_cluster_is_an_error(scheduler, victim, cause, tune):
    process, address, start_worker = scheduler
    worker = start_worker()
    with distributed.Client(address, set_as_default=False) as own:
        own.wait_for_workers(1, timeout=60)
        # A scheduler is silent while it imports what its first task needs.
        own.submit(bool, _RemoteModel).result(60)

    def kill(stats):
        if stats.nodes > 20_000:
            (worker if victim == "worker" else process).kill()

    tune(worker_wait_seconds=2)
    with pytest.raises(tamis.ClusterError, match=cause):
        tamis.count(generators.queens(13), "gac", scheduler=address, progress=kill)


def test_a_predicate_that_cannot_be_sent_is_named(client):
    model, lock = generators.queens(8), threading.Lock()
    model.add(tamis.predicate(model.variables[:2], lambda a, b: not lock.locked()), name="guarded")
    with pytest.raises(tamis.ClusterError, match=r"guarded cannot be sent .*lock"):
        tamis.solve(model, scheduler=client)


def test_a_predicate_that_the_workers_cannot_load(client, tmp_path, monkeypatch):
    (tmp_path / "only_here.py").write_text("def differ(a, b):\n    return a != b\n")
    monkeypatch.syspath_prepend(tmp_path)
    model = generators.queens(8)
    model.add(tamis.predicate(model.variables[:2], import_module("only_here").differ))
    with pytest.raises(tamis.ClusterError, match="No module named 'only_here'"):
        tamis.solve(model, scheduler=client)


def test_a_worker_gets_the_model_from_one_that_has_used_it(client):
    """As one does that joins late."""
    solver = new_solver(tamis.read(BICYCLE), "gac")
    first, second = client.nthreads()
    remote = client.submit(pickle.loads, pickle.dumps(_RemoteModel(solver, "")), workers=[first])
    for worker in (first, second):
        used = client.submit(hasattr, remote, "_flat", workers=[worker], pure=False)
        assert used.result(60)


def test_a_result_may_take_longer_to_arrive_than_one_look_at_the_cluster(client, tune):
    tune(cluster_poll_seconds=0.001)
    assert [len(result) for result in map_unordered(client, os.urandom, [1 << 25])] == [1 << 25]


def test_an_asynchronous_client_is_refused(client):
    async def count():
        address = client.scheduler.address
        async with distributed.Client(address, asynchronous=True, set_as_default=False) as own:
            tamis.count(generators.queens(8), "gac", scheduler=own)

    with pytest.raises(tamis.ModelError, match="not asynchronous"):
        asyncio.run(count())
