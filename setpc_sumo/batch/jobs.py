"""Many runs of one scenario, on all cores or on a cluster. Finished runs are stored and reused."""

import functools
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

from setpc_sumo.batch.code_hash import UsersCode, hash_named_file, installed_versions, pack_users_code
from setpc_sumo.batch.inputs import StagedInputs, stage_inputs
from setpc_sumo.batch.workers import Order, Reply, WorkerPool
from setpc_sumo.controllers import registry
from setpc_sumo.controllers.registry import ConfiguredController
from setpc_sumo.errors import InputError, Interrupted, RunError
from setpc_sumo.folders.contents import RUN
from setpc_sumo.folders.writing import writing
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.simulation.interrupts import deferred_interrupts
from setpc_sumo.simulation.own_controllers import AnyController, kind_of
from setpc_sumo.simulation.results import RunResult, load_result
from setpc_sumo.stored.run import TABLES, read_json
from setpc_sumo.stored.seeds import MAX_SEED, MAX_SEEDS, parse_seeds

Run = tuple[Scenario, AnyController, int]  # the last is the seed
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
        self,
        inputs: dict[str, StagedInputs],
        store: Path | None,
        start: Start,
        interrupted: Callable[[], bool],
    ) -> None:
        self._inputs, self._store, self._start, self.interrupted = inputs, store, start, interrupted
        self._versions = installed_versions()
        self._packed: dict[tuple[Any, ...], tuple[object, UsersCode]] = {}
        self._hash_named_file = functools.cache(hash_named_file)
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

    def submit(self, scenario: Scenario, controller: AnyController, seed: int) -> str:
        """Start a run unless it is stored or under way, and return its key.

        `scenario` may differ from the queue's own in anything, but its [sumo] table must be among those of
        the queue's `variants`. A user's controller must be one that can be pickled.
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

    def check(self, runs: Iterable[Run]) -> list[InputError | RunError | None]:
        """Try a user's code on the first steps of each run that is not stored, and return each one's error.

        That happens in the workers, so it changes no object here, and proves that the code loads there.
        """
        started: list[futures.Future[Reply] | None] = []
        for order in (self._order(*run) for run in runs):
            is_users = order.users_code or order.other_settings
            is_new = is_users and not (self._store and _stored_summary(self._store / self._key(order)))
            started.append(self._start(replace(order, only_check=True)) if is_new else None)
        while futures.wait(list(filter(None, started)), _POLL_S).not_done:
            if self.interrupted():
                raise Interrupted("Interrupted before the runs had begun.")
        replies = [future and _reply_of(future) for future in started]
        return [reply if isinstance(reply, InputError | RunError) else None for reply in replies]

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

    def _order(self, scenario: Scenario, controller: AnyController, seed: int) -> Order:
        """Describe a run for a worker. Settings that cannot affect it are left out, to keep its key."""
        inputs, kind = self._inputs[repr(scenario.spec.sumo)], kind_of(controller)
        essentials: dict[str, Any] = {"description": "", "bounds": "", "sumo": inputs.sumo, "controllers": {}}
        place = scenario.spec.model_copy(update=essentials), scenario.bounds, inputs.folder, seed
        if not isinstance(controller, str | ConfiguredController):
            return Order(*place, None, {}, self._pack(controller, kind), None)
        settings = settings_of(scenario, controller)
        others = {key: settings.pop(key) for key in list(settings) if not _is_plain(settings[key])}
        factory = None if kind in registry.BUILT_IN else self._pack(registry.find_factory(kind), kind)
        return Order(*place, kind, settings, factory, self._pack(others, kind) if others else None)

    def _pack(self, code: object, name: str) -> UsersCode:
        """Pickle each object once. It is held on to, so that no other can get its id."""
        key = tuple((k, id(v)) for k, v in code.items()) if type(code) is dict else (id(code),)
        if key not in self._packed:
            self._packed[key] = code, pack_users_code(code, name)
        return self._packed[key][1]

    def _key(self, order: Order) -> str:
        digest = next(staged.digest for staged in self._inputs.values() if staged.folder == order.inputs)
        inputs = [order.spec.model_dump(), order.bounds.model_dump(), digest, order.seed]
        code = [self._versions, *(each and each.digest for each in (order.users_code, order.other_settings))]
        if order.users_code:  # a checkpoint that is trained further keeps its name
            paths = [value for value in order.settings.values() if isinstance(value, str | os.PathLike)]
            code.append({str(path): self._hash_named_file(str(path)) for path in paths})
        text = json.dumps([inputs, order.controller, order.settings, code], sort_keys=True, default=repr)
        return hashlib.sha256(text.encode()).hexdigest()[:24]

    def _keep(self, future: futures.Future[Reply], key: str, scenario: Scenario) -> Outcome:
        if not isinstance(reply := _reply_of(future), RunResult):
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


def settings_of(scenario: Scenario, controller: AnyController) -> dict[str, Any]:
    """Return a named controller's checked settings: its own, else the scenario's, else its defaults."""
    if not isinstance(controller, str | ConfiguredController):
        return {}
    name, own = kind_of(controller), {} if isinstance(controller, str) else controller.settings
    return registry.resolve_settings(name, {**scenario.spec.controllers.get(name, {}), **own}, scenario.path)


def _is_plain(value: object) -> bool:
    try:
        json.dumps(value, sort_keys=True, default=os.fspath)
    except (TypeError, ValueError):
        return False
    return True


def _reply_of(future: futures.Future[Reply]) -> Reply:
    try:
        return future.result()
    except futures.CancelledError:
        return RunError("The cluster dropped the run. Check that its scheduler is still up.")
    except Exception as error:  # such as Dask giving up on a run whose workers keep dying
        return RunError(f"{type(error).__name__}: {error}")


def _stored_summary(folder: Path) -> dict[str, Any] | None:
    if all((folder / name).is_file() for name in ("settings.json", *(f"{t}.csv" for t in TABLES))):
        with suppress(InputError):  # a damaged run is made again
            summary = read_json(folder / "summary.json")
            return summary if summary.get("status") == "complete" else None
    return None


@contextmanager
def run_queue(
    scenario: Scenario,
    store: Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    variants: Iterable[Scenario] = (),
) -> Iterator[RunQueue]:
    """Open a queue for runs of `scenario`, `jobs` at a time or on the Dask cluster at `scheduler`.

    Finished runs are kept in the folder `store`, if one is given. Inside the block, Ctrl-C only makes `wait`
    return. On leaving it, unfinished runs are stopped. `variants` are further scenarios to be run, which
    may have other SUMO files.
    """
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs {jobs}: give 1 or more, or leave it out to use every core.")
    if scheduler and not find_spec("distributed"):
        raise InputError("--scheduler needs Dask. Install it with `pip install 'dask[distributed]'`.")
    registry.check_tables(scenario.spec.controllers, scenario.path)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="setpc-sumo-")))
        inputs: dict[str, StagedInputs] = {}
        for variant in (scenario, *variants):
            if (table := repr(variant.spec.sumo)) not in inputs:
                (subfolder := folder / str(len(inputs))).mkdir()
                inputs[table] = stage_inputs(variant, subfolder)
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
