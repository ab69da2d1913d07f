"""Time spent and delay of every vehicle, from its scheduled departure. For scoring only."""

from typing import Any

from setpc_sumo.bridge.backend import Connection, is_sumo_error


class TripLedger:
    def __init__(self, connection: Connection) -> None:
        self._simulation, self._vehicle, self._lane = (
            connection.simulation,
            connection.vehicle,
            connection.lane,
        )
        self._routes: dict[tuple[str, ...], list[tuple[float, float]]] = {}
        # For each vehicle on the road: scheduled departure, free-flow seconds a metre, and metres to drive.
        self._running: dict[str, tuple[float, float, float]] = {}
        # SUMO drops vehicles that wait longer than max-depart-delay. They must not drop out of the score.
        self._may_discard = not self._simulation.getOption("max-depart-delay").startswith("-")
        self._undeparted: dict[str, float] = {}
        self._spent_s = self._free_flow_s = 0.0
        self.arrived = 0
        for vehicle in self._vehicle.getIDList():
            self._depart(vehicle)
        if self._may_discard:
            self._load(self._vehicle.getLoadedIDList(), self._simulation.getTime())

    @property
    def running(self) -> int:
        return len(self._running)

    def step(self, start_s: float, now_s: float) -> None:
        """SUMO stamps departures and arrivals with the time at which their step began."""
        if self._may_discard:
            self._load(self._simulation.getLoadedIDList(), now_s)
        for vehicle in self._simulation.getDepartedIDList():
            try:
                self._depart(vehicle)
            except Exception as error:  # it may have been removed in the step that inserted it
                if not is_sumo_error(error):
                    raise
        for vehicle in self._simulation.getArrivedIDList():
            if trip := self._running.pop(vehicle, None):
                self._spent_s += start_s - trip[0]
                self._free_flow_s += trip[1] * trip[2]
                self.arrived += 1

    def totals(self, now_s: float) -> dict[str, Any]:
        waiting = self._simulation.getPendingVehicles()
        known = set(self._vehicle.getLoadedIDList())
        discarded = [time_s for vehicle, time_s in self._undeparted.items() if vehicle not in known]
        spent_s = self._spent_s + sum(map(self._vehicle.getDepartDelay, waiting))
        spent_s += sum(max(now_s - time_s, 0.0) for time_s in discarded)
        free_flow_s = self._free_flow_s
        for vehicle, (scheduled_s, pace, _) in self._running.items():
            spent_s += now_s - scheduled_s
            free_flow_s += pace * max(self._vehicle.getDistance(vehicle), 0.0) if vehicle in known else 0.0

        def statistic(name: str) -> int:
            return int(self._simulation.getParameter("", f"stats.{name}"))

        return {
            "total_time_spent_veh_h": spent_s / 3600,
            "delay_veh_h": (spent_s - free_flow_s) / 3600,
            "vehicles_arrived": self.arrived,
            "final_vehicles": len(self._running) + len(waiting),
            "discarded_vehicles": len(discarded),
            "teleports": statistic("teleports.total"),
            "collisions": statistic("safety.collisions"),
        }

    def _load(self, vehicles: list[str], now_s: float) -> None:
        known = set(self._vehicle.getLoadedIDList()) if vehicles else set()
        for vehicle in vehicles:
            if vehicle not in self._running:
                waited_s = self._vehicle.getDepartDelay(vehicle) if vehicle in known else 0.0
                self._undeparted[vehicle] = now_s - waited_s

    def _depart(self, name: str) -> None:
        vehicle = self._vehicle
        self._undeparted.pop(name, None)
        route = vehicle.getRoute(name)
        if (pieces := self._routes.get(route)) is None:
            lanes = [f"{edge}_0" for edge in route]
            pieces = self._routes[route] = [
                (self._lane.getLength(n), self._lane.getMaxSpeed(n)) for n in lanes
            ]
        factor, top_speed = vehicle.getSpeedFactor(name), vehicle.getMaxSpeed(name)
        length_m = time_s = 0.0
        for piece_m, limit in pieces:
            length_m += piece_m
            time_s += piece_m / max(min(limit * factor, top_speed), 0.1)
        # Unlike the sum of edges, this starts where the vehicle does and includes junction interiors.
        distance_m = vehicle.getDrivingDistance(name, route[-1], pieces[-1][0])
        scheduled_s = vehicle.getDeparture(name) - vehicle.getDepartDelay(name)
        self._running[name] = scheduled_s, time_s / length_m, distance_m if distance_m > 0 else length_m
