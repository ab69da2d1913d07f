"""Attach a controller to a simulation that the user started and steps."""

import contextlib
from pathlib import Path

from setpc_sumo.bridge.backend import Connection, is_libsumo, is_sumo_error
from setpc_sumo.bridge.checks import check_running
from setpc_sumo.bridge.launch import plan_launch, short_command, sumo_table
from setpc_sumo.bridge.listener import SimulationMark, StepHook, free_signals
from setpc_sumo.bridge.plant import SumoPlant
from setpc_sumo.errors import InputError, RunError
from setpc_sumo.interfaces import Controller
from setpc_sumo.network.config import parse_time
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.simulation.loop import ControlLoop
from setpc_sumo.simulation.results import RunResult
from setpc_sumo.simulation.scenarios import load_scenario

_SAME_TIME_S = 1e-4  # SUMO's clock counts milliseconds


class _Episode:
    """The control of one simulation, from its start or its loading until the next is loaded."""

    def __init__(
        self, connection: Connection, scenario: Scenario, controller: str | Controller, one_step_late: bool
    ) -> None:
        """`one_step_late` is for a reload, which shows only after the new simulation's first step."""
        check_running(scenario, connection)
        simulation = connection.simulation
        just_departed = simulation.getDepartedNumber() if one_step_late else 0
        if connection.vehicle.getIDCount() > just_departed:
            scenario = scenario.with_overrides({"starts_empty": False})
        self._version = connection.getVersion()[1]
        self.mark = SimulationMark(connection, sumo_table(scenario).mainline[0])
        self._loop = ControlLoop(scenario, controller, int(simulation.getOption("seed")))
        self.plant = SumoPlant(connection, scenario, shared=True)
        now_s = self.plant.time_s
        if one_step_late:
            self.plant.time_s -= self.plant.step_length_s
        self.start_s = self.plant.time_s
        self._decide()
        if one_step_late:
            self.step(now_s)
        else:
            self.plant.actuate()

    def step(self, now_s: float) -> None:
        if self.plant.sense(now_s):
            self._decide()
        self.plant.actuate()

    def result(self, stopped_by: str | None = None) -> RunResult:
        return self._loop.result(
            self.plant.totals(), stopped_by, backend="attached", sumo_version=self._version
        )

    def _decide(self) -> None:
        rate = self._loop.step(*self.plant.observe())
        self.plant.command(rate, self._loop.passage_gain)


class Attachment:
    """A controller at work inside the user's loop. Made by `attach`."""

    def __init__(self, connection: Connection, scenario: Scenario, controller: str | Controller) -> None:
        self._connection, self._scenario, self._controller = connection, scenario, controller
        signals = [ramp.signal for ramp in scenario.spec.on_ramps if ramp.metered and ramp.signal]
        free_signals(connection, signals)
        self._episode = _Episode(connection, scenario, controller, one_step_late=False)
        self._earlier: list[RunResult] = []
        self._stopped_by: str | None = None
        self._hook = StepHook(connection, self._after_step, signals, self.detach)

    def result(self) -> RunResult:
        """Return the result of the latest episode, up to its last step. SUMO may be closed by now."""
        return self._episode.result(self._stopped_by)

    def results(self) -> list[RunResult]:
        """Return the result of every episode in order. Each `load` or `loadState` begins a new one."""
        return [*self._earlier, self.result()]

    def detach(self) -> None:
        """Stop metering, and give the signals back to their own programs. The results stay available."""
        if self._hook.removed:
            return
        self._hook.remove()
        try:
            self._episode.plant.release_signals()
        except Exception as error:  # SUMO is gone, or has loaded a network without these signals
            if not is_sumo_error(error):
                raise

    def _after_step(self, target_s: float) -> None:
        try:
            self._follow(target_s)
        except BaseException as error:
            self._stopped_by = f"{type(error).__name__}: {error}"
            with contextlib.suppress(Exception):  # the first error is the one that explains
                self.detach()
            raise

    def _follow(self, target_s: float) -> None:
        """Work out what the user's calls did, since TraCI announces neither `load` nor `loadState`."""
        plant, simulation = self._episode.plant, self._connection.simulation
        before_s, now_s = plant.time_s, simulation.getTime()
        same_simulation = self._episode.mark.is_there()
        if same_simulation and abs(now_s - before_s - plant.step_length_s) < _SAME_TIME_S:
            if self._episode.mark.state_was_just_loaded():
                self._begin_episode()
            else:
                self._episode.step(now_s)
        elif now_s <= parse_time(simulation.getOption("begin")):
            return  # over a socket, the first steps after a `load` with a later begin do nothing
        elif same_simulation and target_s and abs(now_s - before_s) < _SAME_TIME_S:
            return  # the target was not in the future, so SUMO did nothing
        elif same_simulation and target_s and now_s > before_s:
            raise RunError(
                f"The simulation went from {before_s:g} s to {now_s:g} s in one call. Meters and loops need "
                "every step: call simulationStep() without a time. The signals have been given back."
            )
        else:
            self._begin_episode()

    def _begin_episode(self) -> None:
        # A loop that resets before its first step has had no episode yet.
        finished = [self.result()] if self._episode.plant.time_s > self._episode.start_s else []
        try:
            self._episode = _Episode(self._connection, self._scenario, self._controller, one_step_late=True)
        except InputError as error:
            raise RunError(
                f"Metering has stopped: the simulation that was loaded does not fit. {error}"
            ) from None
        self._earlier += finished


def attach(
    connection: Connection, scenario: Scenario | str | Path, controller: str | Controller = "setpc"
) -> Attachment:
    """Meter the ramps of a simulation that you start and step yourself.

    The controller acts after each of your `simulationStep()` calls, until you detach it or close SUMO.
    `load` and `loadState` begin a new episode with its own result. A controller given by name then starts
    afresh, and an object of your own is used again as it is. An earlier attachment on the same signals is
    detached.

    Args:
        connection: The `traci` module, a labelled traci connection, or the `libsumo` module.
        scenario: What `load_scenario` returns or takes. SUMO must have loaded its detectors and signals,
            as it does when started with `sumo_command`.
        controller: A controller's name, or an object with a `decide` method.

    Returns:
        An object with `result()` for the latest episode, `results()` for all of them, and `detach()`.

    Raises:
        InputError: The simulation does not fit the scenario, or the controller is unknown.
        RunError: SUMO is too old. Later, `simulationStep` raises it if a call skips steps or a newly loaded
            simulation does not fit. After any error there, the signals are back on their own programs.

    Example:
        >>> import libsumo, setpc_sumo
        >>> _ = libsumo.start(setpc_sumo.sumo_command("merge", seed=11))
        >>> metering = setpc_sumo.attach(libsumo, "merge", "alinea")
        >>> for _ in range(60):
        ...     libsumo.simulationStep()
        >>> libsumo.close()
        >>> metering.result().summary["simulated_s"]
        60.0
    """
    scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    if hasattr(connection, "getConnection") and not is_libsumo(connection):
        # The traci module follows traci.switch(); the meters must stay with this simulation.
        connection = connection.getConnection(connection.getLabel())
    return Attachment(connection, scenario, controller)


def sumo_command(scenario: Scenario | str | Path, *, seed: int | None = None, gui: bool = False) -> list[str]:
    """Return the command line that starts SUMO with a scenario's network, detectors and signals.

    The options are in a config in the system's temporary folder, so that any you append take their place.
    To load more additional files, append `+a FILE`: SUMO's `-a` would replace the scenario's detectors.

    Args:
        scenario: What `load_scenario` returns or takes.
        seed: SUMO's random seed. If left out, the scenario's own.
        gui: Start `sumo-gui` in place of `sumo`.

    Returns:
        A list for `traci.start` or `libsumo.start`. Without its first item, it suits `load`.

    Raises:
        InputError: The scenario does not run in SUMO, or one of its files is missing.
        RunError: SUMO's program was not found.

    Example:
        >>> import setpc_sumo
        >>> setpc_sumo.sumo_command("merge", seed=11)[-2:]
        ['--seed', '11']
    """
    scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    return short_command(plan_launch(scenario, seed, gui=gui), gui)
