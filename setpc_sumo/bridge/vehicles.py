"""Reading every vehicle's state quickly, on either back end. For scoring only."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from traci import constants

from setpc_sumo.bridge.backend import Connection, is_libsumo

_SUBSCRIPTION = "setpc-sumo"  # an id of our own keeps these results apart from the user's subscriptions


@dataclass(frozen=True)
class Traffic:
    """The vehicles' state at the current step. It is valid until SUMO steps again."""

    on_edge: Callable[[str], Sequence[str]]
    position_m: Callable[[str], float]  # of the vehicle's front, along its lane
    speed_m_s: Callable[[str], float]
    time_loss_s: Callable[[str], float]


def read_traffic(connection: Connection) -> Traffic:
    if is_libsumo(connection):
        vehicle = connection.vehicle
        return Traffic(
            connection.edge.getLastStepVehicleIDs,
            vehicle.getLanePosition,
            vehicle.getSpeed,
            vehicle.getTimeLoss,
        )
    numbers = constants.VAR_LANEPOSITION, constants.VAR_SPEED, constants.VAR_TIMELOSS
    states = read_all(connection, connection.simulation.getTime(), constants.VAR_LANE_ID, *numbers)
    by_edge = defaultdict(list)
    for name, state in states.items():
        by_edge[state[constants.VAR_LANE_ID].rpartition("_")[0]].append(name)
    columns = ({name: state[number] for name, state in states.items()} for number in numbers)
    return Traffic(by_edge.__getitem__, *(column.__getitem__ for column in columns))


def read_time_losses(connection: Connection, now_s: float) -> dict[str, float]:
    """Return the seconds that each vehicle on the road has lost so far."""
    if is_libsumo(connection):
        names = connection.vehicle.getIDList()
        return dict(zip(names, map(connection.vehicle.getTimeLoss, names), strict=True))
    states = read_all(connection, now_s, constants.VAR_TIMELOSS)
    return {name: state[constants.VAR_TIMELOSS] for name, state in states.items()}


def read_all(connection: Connection, now_s: float, *variables: int) -> Mapping[str, Mapping[int, Any]]:
    """Fetch variables of all vehicles in one round trip, with a subscription that ends as it begins."""
    simulation = connection.simulation
    simulation.subscribeContext(_SUBSCRIPTION, constants.CMD_GET_VEHICLE_VARIABLE, 0, variables, now_s, now_s)
    return simulation.getContextSubscriptionResults(_SUBSCRIPTION) or {}
