"""One run of one controller on one scenario."""

import contextlib
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from setpc_sumo.bridge.backend import choose_backend, is_sumo_error, running_sumo
from setpc_sumo.bridge.log import SumoLog
from setpc_sumo.errors import InputError, Interrupted, RunError
from setpc_sumo.folders.contents import REPORT_NAMES, RUN, Contents
from setpc_sumo.folders.writing import claim, discard, free_place
from setpc_sumo.interfaces import Plant
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.simulation.ctm_scenario import ctm_plant
from setpc_sumo.simulation.interrupts import deferred_interrupts
from setpc_sumo.simulation.loop import ControlLoop
from setpc_sumo.simulation.own_controllers import AnyController, ready_for_loop
from setpc_sumo.simulation.results import RunResult, write_report
from setpc_sumo.simulation.scenarios import as_scenario
from setpc_sumo.stored.seeds import MAX_SEED

Progress = Callable[[float, float | None], None]

# A crash inside libsumo takes this process with it, so a long run stores its progress this often,
# or less often once storing would take more than a small share of the time.
CHECKPOINT_EVERY_S, CHECKPOINT_SHARE = 30.0, 0.01


@dataclass(frozen=True)
class Running:
    """A plant that has been started, with its time span and what a result records about it."""

    plant: Plant
    begin_s: float
    end_s: float | None
    details: dict[str, Any] = field(default_factory=dict)
    log: SumoLog | None = None

    def with_log(self, result: RunResult) -> RunResult:
        text = self.log.text() if self.log else ""
        return replace(result, texts=result.texts | {"sumo.log": text}) if text else result


def run(
    scenario: Scenario | str | Path,
    controller: AnyController = "setpc",
    *,
    seed: int = 1,
    out: str | Path | None = None,
    backend: str | None = None,
    gui: bool = False,
    sumo_arguments: Sequence[str] = (),
    progress: Progress | None = None,
    report: bool = False,
) -> RunResult:
    """Run one controller on a scenario, until its end time or until the road is empty.

    Args:
        scenario: What `load_scenario` returns or takes.
        controller: A name, what `controller` returns, an object with a `decide` method, or a class or
            function that makes one from the freeway.
        seed: Seeds SUMO, or the CTM's demand, and the detectors' errors. From 0 to 2**31 - 1.
        out: A folder to store the result in. A complete result replaces the one that is there.
        backend: "libsumo" or "traci". The default is libsumo, unless `gui` is set or SUMO_HOME names a SUMO
            of your own.
        gui: Watch the run in sumo-gui.
        sumo_arguments: More of SUMO's arguments, such as `["--tripinfo-output", "trips.xml"]`.
        progress: Called at each decision with the simulated seconds done and in all. The second is None
            if the run has no end time.
        report: Also write report.html and its figures to `out`.

    Returns:
        The run's summary, settings and tables.

    Raises:
        InputError: A file, a setting or an argument is wrong, or a file of yours in `out` has a name
            that is needed.
        RunError: The run could not finish. What was finished is stored in `out` first, marked as partial,
            as it is before Ctrl-C raises KeyboardInterrupt.

    Example:
        >>> import setpc_sumo
        >>> scenario = setpc_sumo.load_scenario("merge", {"end_s": 60})
        >>> result = setpc_sumo.run(scenario, "alinea", seed=11)
        >>> result.summary["status"], result.summary["simulated_s"]
        ('complete', 60.0)
    """
    scenario = as_scenario(scenario)
    if not 0 <= seed <= MAX_SEED:
        raise InputError(f"--seed {seed}: give a whole number from 0 to {MAX_SEED}.")
    if report and out is None:
        raise InputError("report=True: a report needs a folder. Give one as `out`.")
    store = _Store(None if out is None else Path(out), report)
    with claim(store.out, run_contents(report)) if store.out else contextlib.nullcontext():
        loop = ControlLoop(scenario, ready_for_loop(controller, scenario.freeway), seed)
        with start_plant(scenario, seed, backend, gui, sumo_arguments) as running:
            result = _drive(loop, running, store, progress)
        result = running.with_log(result)  # SUMO writes its statistics as it closes
        store.complete(result)
    return result


def run_contents(report: bool) -> Contents:
    return RUN.with_names(REPORT_NAMES if report else ())


def _drive(loop: ControlLoop, running: Running, store: "_Store", progress: Progress | None) -> RunResult:
    """Step the plant to its end. If anything stops it sooner, store what there is and raise an error."""
    with deferred_interrupts() as interrupted:
        plant = running.plant
        try:
            while True:
                observation, truth = plant.observe()
                rate = loop.step(observation, truth)
                if progress:
                    span_s = None if running.end_s is None else running.end_s - running.begin_s
                    progress(observation.time_s - running.begin_s, span_s)
                if interrupted.is_set():
                    raise KeyboardInterrupt
                if store.checkpoint_due():
                    so_far = loop.result(plant.totals(), "a crash after this checkpoint", **running.details)
                    store.partial(running.with_log(so_far))
                if not plant.advance(rate, loop.passage_gain):
                    break
            return loop.result(plant.totals(), **running.details)
        except (Exception, KeyboardInterrupt) as error:
            raise _keep_partial(error, loop, running, store) from error


def _keep_partial(
    error: BaseException, loop: ControlLoop, running: Running, store: "_Store"
) -> BaseException:
    """Store what there is, and return the error to raise."""
    if isinstance(error, KeyboardInterrupt):
        cause = "an interrupt"
    elif is_sumo_error(error):
        cause = f"SUMO stopping ({(running.log and running.log.errors()) or error})"
    else:
        cause = f"{type(error).__name__}: {error}"
    where = ""
    if store.out and loop.recording.steps:
        totals: Mapping[str, Any] = {}
        with contextlib.suppress(Exception):  # SUMO may be gone
            totals = running.plant.totals()
        partial = running.with_log(loop.result(totals, cause, **running.details))
        where = f" What was finished is in {store.partial(partial)}."
    if isinstance(error, KeyboardInterrupt):
        return Interrupted(f"The run was interrupted.{where}")
    if isinstance(error, InputError):
        return InputError(f"{error}{where}")
    return RunError(
        f"{error}{where}" if isinstance(error, RunError) else f"The run was ended by {cause}.{where}"
    )


class _Store:
    """Where a run's result goes. Its partial results share one place, which no earlier result uses."""

    def __init__(self, out: Path | None, report: bool) -> None:
        self.out, self._report = out, report
        self._partial: Path | None = None
        self._checkpoint_s = time.monotonic() + CHECKPOINT_EVERY_S

    def checkpoint_due(self) -> bool:
        return self.out is not None and time.monotonic() > self._checkpoint_s

    def partial(self, result: RunResult) -> Path:
        started_s = time.monotonic()
        self._partial = result.write(self._partial or free_place(self.out or Path(), RUN))
        self._checkpoint_s = started_s + max(
            CHECKPOINT_EVERY_S, (time.monotonic() - started_s) / CHECKPOINT_SHARE
        )
        return self._partial

    def complete(self, result: RunResult) -> None:
        if self.out:
            result.write(self.out, write_report if self._report else None, spare=self._partial)
            if self._partial and self._partial != self.out:
                discard(self._partial)


@contextlib.contextmanager
def start_plant(
    scenario: Scenario, seed: int, backend: str | None, gui: bool, extra: Sequence[str]
) -> Iterator[Running]:
    """Start SUMO or the CTM, and close it when the block ends. `extra` holds more of SUMO's arguments."""
    spec = scenario.spec
    if spec.ctm:
        if gui or extra:
            raise InputError(
                f"'{spec.name}' runs on the CTM, not in SUMO. Leave out --gui and SUMO's arguments."
            )
        yield Running(ctm_plant(scenario, spec.ctm, seed), 0.0, spec.end_s)
        return
    from setpc_sumo.bridge.checks import check_before_start
    from setpc_sumo.bridge.launch import plan_launch
    from setpc_sumo.bridge.plant import SumoPlant

    backend = choose_backend(backend, gui)
    launch = plan_launch(scenario, seed, extra, gui)
    check_before_start(scenario, launch)
    with running_sumo(launch, backend, gui) as sumo:
        details = {
            "backend": backend,
            "sumo_version": sumo.connection.getVersion()[1],
            "sumo_arguments": list(extra),
        }
        plant = SumoPlant(sumo.connection, scenario, launch.end_s, keeps_arrived=sumo.keeps_arrived)
        yield Running(plant, plant.time_s, launch.end_s, details, sumo.log)
