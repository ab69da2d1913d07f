"""A callback after each simulation step, on either back end."""

from collections.abc import Callable

from traci.step import StepListener

from setpc_sumo.bridge.backend import Connection


class StepHook(StepListener):
    def __init__(self, connection: Connection, callback: Callable[[], None]) -> None:
        self._connection, self._callback = connection, callback
        self._time_s = connection.simulation.getTime()
        self.removed = False
        connection.addStepListener(self)

    def step(self, t: float = 0) -> bool:
        """False removes the listener. It outlives close() and load(), and a new clock gives those away."""
        before_s, self._time_s = self._time_s, self._connection.simulation.getTime()
        if self._time_s <= before_s:
            return False
        self._callback()
        return True

    def cleanUp(self) -> None:
        """Called when the listener is removed."""
        self.removed = True

    def remove(self) -> None:
        self._connection.removeStepListener(self.getID())
