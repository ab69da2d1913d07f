"""A callback after each simulation step, on either back end."""

from collections.abc import Callable

from traci.step import StepListener

from setpc_sumo.bridge.backend import Connection


class StepHook(StepListener):
    def __init__(self, connection: Connection, callback: Callable[[], None]) -> None:
        self._connection, self._callback = connection, callback
        self.removed = False
        connection.addStepListener(self)

    def step(self, t: float = 0) -> bool:
        self._callback()
        return True

    def cleanUp(self) -> None:
        """Called when the listener is removed, and when SUMO closes."""
        self.removed = True

    def remove(self) -> None:
        self._connection.removeStepListener(self.getID())
