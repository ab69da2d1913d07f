"""Worker processes that each run one simulation after another.

libsumo allows one simulation a process, and a crash in it ends that process. `ProcessPoolExecutor` would
then fail every other run too, and it cannot start inside a Dask worker, which is a daemon. So each thread,
local or Dask's, borrows a plain subprocess from here.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from setpc_sumo.batch.code_hash import UsersCode
from setpc_sumo.controllers.registry import ConfiguredController, register_controller
from setpc_sumo.errors import InputError, RunError
from setpc_sumo.network.programs import DEAF_TO_CTRL_C
from setpc_sumo.scenario.bounds import Bounds
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.scenario.schema import ScenarioSpec
from setpc_sumo.simulation.results import RunResult
from setpc_sumo.solvers import limit_highs_threads

Reply = RunResult | InputError | RunError | None  # None: a check was passed

# The runs fill the cores between them, so each gets one thread. The solvers follow the first of these.
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_ATTEMPTS = 2  # a process may have been killed for reasons that are not the run's


@dataclass(frozen=True)
class Order:
    """One run to make: all that a worker needs, apart from the copied SUMO files."""

    spec: ScenarioSpec
    bounds: Bounds
    inputs: str  # the subfolder with its SUMO files
    seed: int
    controller: str | None  # None if `users_code` is the controller, and not a factory that has a name
    settings: dict[str, Any]  # those that are plain data
    users_code: UsersCode | None
    other_settings: UsersCode | None
    only_check: bool = False  # try the controller on the first steps, and return no result


class WorkerPool:
    def __init__(self, inputs: Path) -> None:
        self._inputs = inputs
        self._lock = threading.Lock()
        self._idle: list[subprocess.Popen[bytes]] = []
        self._started: list[subprocess.Popen[bytes]] = []
        self.closed = False

    def run(self, order: Order) -> Reply:
        """Make one run in a worker process, and wait for it. Any number of threads may call it at once."""
        for _ in range(_ATTEMPTS):
            if (process := self._borrow()) is None:
                return RunError("The run was stopped.")
            assert process.stdin and process.stdout
            try:
                _send(process.stdin, (order, self._inputs))
                reply: Reply = pickle.load(process.stdout)
            except (EOFError, OSError, ValueError, pickle.UnpicklingError):
                status = _end(process)
            else:
                self._idle.append(process)
                return reply
        return RunError(
            f"Its worker process died twice (exit status {status}). Try it with `setpc-sumo run`."
        )

    def close(self) -> None:
        with self._lock:
            self.closed = True
        for process in self._started:
            _end(process)

    def _borrow(self) -> subprocess.Popen[bytes] | None:
        with self._lock:
            if self.closed:
                return None
            if self._idle:
                return self._idle.pop()
            settings = dict.fromkeys(_THREAD_LIMITS, "1") | {"PYTHONPATH": os.pathsep.join(sys.path)}
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | settings,
                **DEAF_TO_CTRL_C,  # Ctrl-C is for the parent, which then ends its workers
            )
            self._started.append(process)
            return process


def _end(process: subprocess.Popen[bytes]) -> int:
    process.kill()
    status = process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
    return status


def _send(pipe: IO[bytes], message: Any) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def serve() -> None:
    """Run as a worker process: read orders from standard input, and write replies to standard output."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what SUMO, a solver or a controller prints must stay out of the replies
    orders: queue.SimpleQueue[tuple[Order, Path]] = queue.SimpleQueue()

    def listen() -> None:
        # The pipe closes however the parent ends, so no worker outlives it, even in the middle of a run.
        try:
            while True:
                orders.put(pickle.load(requests))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    limit_highs_threads()
    while True:
        reply = _carry_out(*orders.get())
        sys.stdout.flush()
        _send(replies, reply)


def _carry_out(order: Order, inputs: Path) -> Reply:
    from setpc_sumo.simulation.own_controllers import check_first_decisions
    from setpc_sumo.simulation.run import run, start_plant

    inputs /= order.inputs
    try:
        controller: Any = order.users_code and pickle.loads(order.users_code.pickled)
        if order.controller:
            if order.users_code:
                register_controller(order.controller, controller)
            others = pickle.loads(order.other_settings.pickled) if order.other_settings else {}
            controller = ConfiguredController(order.controller, order.settings | others)
        scenario = Scenario(inputs / "scenario.toml", order.spec, order.bounds)
        if not order.only_check:
            return run(scenario, controller, seed=order.seed)
        with start_plant(scenario, order.seed, None, False, ()) as running:
            check_first_decisions(scenario, controller, order.seed, running.plant)
        return None
    except InputError as error:
        return InputError(str(error).replace(f"{inputs}{os.sep}", ""))
    except RunError as error:
        return RunError(str(error))
    except Exception as error:
        return RunError(f"{type(error).__name__}: {error}")
