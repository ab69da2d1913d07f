"""Many runs of one scenario, on all cores or on a cluster. Finished runs are stored and reused."""

import hashlib
import itertools
import json
import operator
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from setpc_sumo.batch.code_hash import UsersCode, installed_versions, pack_users_code
from setpc_sumo.batch.inputs import StagedInputs, stage_inputs
from setpc_sumo.batch.workers import Order, Reply, WorkerPool
from setpc_sumo.controllers import registry
from setpc_sumo.errors import InputError, RunError
from setpc_sumo.folders.contents import RUN
from setpc_sumo.folders.writing import writing
from setpc_sumo.interfaces import Controller
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.simulation.interrupts import deferred_interrupts
from setpc_sumo.simulation.results import RunResult, load_result
from setpc_sumo.stored.run import TABLES, read_json
from setpc_sumo.stored.seeds import MAX_SEED, MAX_SEEDS, parse_seeds

Run = tuple[Scenario, str | Controller, int]  # the last is the seed
Progress = Callable[[float, float | None], None]
Start = Callable[[Order], futures.Future[Reply]]

MAX_RUNS = 100_000
_POLL_S = 0.2  # how soon Ctrl-C is noticed


@dataclass(frozen=True)
class Outcome:
    summary: dict[str, Any] | None = None
    error: InputError | RunError | None = None
    reused: bool = False
    result: RunResult | None = None  # held in memory only by a queue that has no store


class RunQueue:
    """Runs in progress and their outcomes, by key.

    A run's key is a hash of everything that affects it, and is the name of its folder in the store.
    """

    def __init__(
        self, inputs: StagedInputs, store: Path | None, start: Start, interrupted: Callable[[], bool]
    ) -> None:
        self._inputs, self._store, self._start, self.interrupted = inputs, store, start, interrupted
        self._versions = installed_versions()
        self._factories: dict[str, UsersCode] = {}
        self._pending: dict[futures.Future[Reply], tuple[str, Scenario]] = {}
        self._keys: set[str] = set()
        self.outcomes: dict[str, Outcome] = {}

    def run_all(self, runs: Iterable[Run], on_finish: Callable[[], None] = lambda: None) -> list[RunResult]:
        """Run each (scenario, controller, seed) and return the results in order, or raise an error."""
        keys = [self.submit(*run) for run in runs]
        if not self.wait(keys, on_finish):
            raise RunError("The runs were interrupted.")
        if errors := [error for key in keys if (error := self.outcomes[key].error)]:
            raise errors[0]
        return [self.outcomes[key].result or load_result(Path(self._store or "", key)) for key in keys]

    def submit(self, scenario: Scenario, controller: str | Controller, seed: int) -> str:
        """Start a run unless it is stored or under way, and return its key.

        `scenario` may differ from the queue's own in anything but its [sumo] table. `controller` is a name,
        or an object that can be pickled.
        """
        order = self._order(scenario, controller, seed)
        key = self._key(order)
        if key not in self._keys:
            self._keys.add(key)
            if summary := self._store and _stored_summary(self._store / key):
                self.outcomes[key] = Outcome(summary, reused=True)
            else:
                self._pending[self._start(order)] = key, scenario
        return key

    def wait(self, keys: Iterable[str], on_finish: Callable[[], None] = lambda: None) -> bool:
        """Store runs as they finish, until all of `keys` have an outcome. False if interrupted first."""
        wanted = set(keys)
        while wanted := wanted - self.outcomes.keys():
            last_look = self.interrupted()
            done, _ = futures.wait(self._pending, 0 if last_look else _POLL_S, futures.FIRST_COMPLETED)
            for future in done:
                key, scenario = self._pending.pop(future)
                self.outcomes[key] = self._keep(future, key, scenario)
                on_finish()
            if last_look:
                return wanted <= self.outcomes.keys()
        return True

    def _order(self, scenario: Scenario, controller: str | Controller, seed: int) -> Order:
        """Describe a run for a worker. Settings that cannot affect it are left out, to keep its key."""
        name, tables, code = None, {}, None
        if isinstance(controller, str):
            name, table = controller, scenario.spec.controllers.get(controller, {})
            tables = {name: registry.resolve_settings(name, table, scenario.path)}
            if name not in registry.BUILT_IN and name not in self._factories:
                self._factories[name] = pack_users_code(registry.find_factory(name), name)
            code = self._factories.get(name)
        else:
            code = pack_users_code(controller, type(controller).__name__)
        essentials = {"description": "", "bounds": "", "sumo": self._inputs.sumo, "controllers": tables}
        return Order(scenario.spec.model_copy(update=essentials), scenario.bounds, name, seed, code)

    def _key(self, order: Order) -> str:
        inputs = [order.spec.model_dump(), order.bounds.model_dump(), self._inputs.digest, order.seed]
        code = [self._versions, order.users_code and order.users_code.digest]
        text = json.dumps([inputs, code], sort_keys=True, default=repr)
        return hashlib.sha256(text.encode()).hexdigest()[:24]

    def _keep(self, future: futures.Future[Reply], key: str, scenario: Scenario) -> Outcome:
        try:
            reply = future.result()
        except futures.CancelledError:
            reply = RunError("The cluster dropped the run. Check that its scheduler is still up.")
        except Exception as error:  # such as Dask giving up on a run whose workers keep dying
            reply = RunError(f"{type(error).__name__}: {error}")
        if not isinstance(reply, RunResult):
            return Outcome(error=reply)
        if self._store is None:
            return Outcome(reply.summary, result=reply)
        # The worker saw the staged files. The record names the user's own.
        own = {"scenario": scenario.spec.model_dump(mode="json", exclude_none=True)}
        try:
            # A folder with this name can hold only this run, which another command may be storing too.
            with writing(self._store / key, replace(RUN, names=()), wait=True, force=True) as staging:
                replace(reply, settings=reply.settings | own).write_files(staging)
        except (InputError, RunError) as error:
            return Outcome(error=error)
        return Outcome(read_json(self._store / key / "summary.json"))


def _stored_summary(folder: Path) -> dict[str, Any] | None:
    if all((folder / name).is_file() for name in ("settings.json", *(f"{t}.csv" for t in TABLES))):
        with suppress(InputError):  # a damaged run is made again
            summary = read_json(folder / "summary.json")
            return summary if summary.get("status") == "complete" else None
    return None


@contextmanager
def run_queue(
    scenario: Scenario, store: Path | None = None, jobs: int | None = None, scheduler: str | None = None
) -> Iterator[RunQueue]:
    """Open a queue for runs of `scenario`, `jobs` at a time or on the Dask cluster at `scheduler`.

    Finished runs are kept in the folder `store`, if one is given. Inside the block, Ctrl-C only makes `wait`
    return. On leaving it, unfinished runs are stopped.
    """
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs {jobs}: give 1 or more, or leave it out to use every core.")
    if scheduler and not find_spec("distributed"):
        raise InputError("--scheduler needs Dask. Install it with `pip install 'dask[distributed]'`.")
    registry.check_tables(scenario.spec.controllers, scenario.path)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="setpc-sumo-")))
        inputs = stage_inputs(scenario, folder)
        if scheduler:
            from setpc_sumo.batch.cluster import on_cluster

            start = stack.enter_context(on_cluster(scheduler, folder))
        else:
            start = stack.enter_context(_on_this_machine(jobs or _cores(), folder))
        yield RunQueue(inputs, store, start, stack.enter_context(deferred_interrupts()).is_set)


@contextmanager
def _on_this_machine(jobs: int, inputs: Path) -> Iterator[Start]:
    pool, threads = WorkerPool(inputs), futures.ThreadPoolExecutor(jobs)
    try:
        yield lambda order: threads.submit(pool.run, order)
    finally:
        pool.close()
        threads.shutdown(cancel_futures=True)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_seeds(seeds: Iterable[int] | str) -> list[int]:
    if isinstance(seeds, str):
        return parse_seeds(seeds)
    try:
        unique = list(dict.fromkeys(map(operator.index, itertools.islice(seeds, MAX_SEEDS + 1))))
    except TypeError:
        raise InputError(f"seeds: give whole numbers in a list or a range, not {seeds!r:.60}.") from None
    if not 0 < len(unique) <= MAX_SEEDS or not all(0 <= seed <= MAX_SEED for seed in unique):
        raise InputError(f"--seeds: give 1 to {MAX_SEEDS:,}, each a whole number from 0 to {MAX_SEED}.")
    return unique


def check_run_count(runs: int) -> None:
    if runs > MAX_RUNS:
        raise InputError(f"That makes {runs:,} runs, and the limit is {MAX_RUNS:,}. Use fewer seeds.")
