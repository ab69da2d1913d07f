"""A callback after each of the user's simulation steps, on either back end."""

import uuid
from collections.abc import Callable, Collection

from traci.step import StepListener

from setpc_sumo.bridge.backend import Connection, is_libsumo, is_sumo_error

_hooks: list["StepHook"] = []


class StepHook(StepListener):
    """Calls `after_step` with the time that the user passed to `simulationStep`, which is 0 for one step.

    The hook outlives `load` and `loadState`, and ends when the connection is closed. It drives `signals`, and
    `give_way` is called when another hook needs one of them.
    """

    def __init__(
        self,
        connection: Connection,
        after_step: Callable[[float], None],
        signals: Collection[str],
        give_way: Callable[[], None],
    ) -> None:
        self._connection, self._after_step = connection, after_step
        self._signals, self._give_way = set(signals), give_way
        self.removed = False
        connection.addStepListener(self)
        _hooks.append(self)
        if is_libsumo(connection):
            _remove_hooks_when_libsumo_closes()

    def step(self, t: float = 0) -> bool:
        self._after_step(t)
        return True

    def cleanUp(self) -> None:
        """Note that TraCI has removed the listener."""
        self.removed = True
        _hooks.remove(self)

    def remove(self) -> None:
        self._connection.removeStepListener(self.getID())


class SimulationMark:
    """Tells whether the simulation is still the same. TraCI announces neither `load` nor `loadState`."""

    def __init__(self, connection: Connection, edge: str) -> None:
        self._loops, self._step_length_s = connection.inductionloop, connection.simulation.getDeltaT()
        self._loop_ids = self._loops.getIDList()
        self._edges, self._edge, self._key = connection.edge, edge, f"setpc-sumo.{uuid.uuid4().hex}"
        self._edges.setParameter(edge, self._key, "attached")

    def state_was_just_loaded(self) -> bool:
        """Tell whether `loadState` came just before the last step, even if it left the clock as it was.

        It restarts every loop's time since its last vehicle, on those too that no vehicle has crossed since.
        """
        loops, names = self._loops, self._loop_ids
        return all(loops.getTimeSinceDetection(name) < 1.001 * self._step_length_s for name in names) and any(
            not loops.getVehicleData(name) for name in names
        )

    def is_there(self) -> bool:
        """Tell whether the parameter that was left on one edge is still there. `load` removes it."""
        try:
            return bool(self._edges.getParameter(self._edge, self._key))
        except Exception as error:  # the new network has no such edge
            if not is_sumo_error(error):
                raise
            return False


def free_signals(connection: Connection, signals: Collection[str]) -> None:
    """Make every hook that drives one of these signals give way to a new one."""
    for hook in list(_hooks):
        same = hook._connection is connection or (is_libsumo(connection) and is_libsumo(hook._connection))
        if same and not hook._signals.isdisjoint(signals):
            hook._give_way()


def _remove_hooks_when_libsumo_closes() -> None:
    """Make libsumo drop our listeners on `close`, as traci does.

    libsumo keeps them, so a controller would go on to meter whatever simulation the process starts next.
    It offers no public way to tell that from a `load`.
    """
    import libsumo

    manager = libsumo._stepManager

    def close(*arguments: bool) -> None:
        for hook in list(_hooks):
            if is_libsumo(hook._connection):
                hook.remove()
        type(manager).close(manager, *arguments)

    manager.close = close
