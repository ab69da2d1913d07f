"""First bounds, from the network's speeds and the vehicle types. `calibrate` measures better ones."""

from dataclasses import dataclass

from setpc_sumo.network.cells import lane_drops_m
from setpc_sumo.network.corridors import Corridor
from setpc_sumo.network.fleet import Fleet
from setpc_sumo.network.ramps import Ramp
from setpc_sumo.network.roads import Road
from setpc_sumo.scenario.bounds import PARAMETERS, Bounds, CellBounds, Interval
from setpc_sumo.scenario.schema import Cell

# Speed near capacity, as a share of free speed. Capacity over this speed is the count that the planner holds.
BOTTLENECK_SPEED, PLAIN_SPEED = 0.76, 0.85
# Most merges lose capacity when they break down. Elsewhere nobody is held until a drop has been seen.
MERGE_DROP = 0.92
PLAIN_CAPACITY = 1.07  # a plain road carries a little more than a merge


@dataclass(frozen=True)
class _LaneDiagram:
    speed_m_s: Interval
    wave_m_s: Interval
    capacity_veh_s: Interval


def fastest_m_s(fleet: Fleet, road: Road) -> float:
    """The most that traffic and wave speed can add up to, in any cell that holds this road."""
    diagrams = [_diagram(fleet, road.speed_m_s, bottleneck) for bottleneck in (True, False)]
    return max(diagram.speed_m_s.upper + diagram.wave_m_s.upper for diagram in diagrams)


def first_bounds(corridor: Corridor, cells: list[Cell], ramps: list[Ramp], fleet: Fleet) -> Bounds:
    return Bounds(
        origin="setpc-sumo init",
        notes=["From speed limits and vehicle types alone. `setpc-sumo calibrate` measures them."],
        vehicle_length_m=min(fleet.length_m, 100),
        loop_error_share=0.01,
        cells=[_cell_bounds(corridor, cell, ramps, fleet) for cell in cells],
    )


def _around(best: float, lower: float, upper: float) -> Interval:
    return Interval(best * lower, best, best * upper)


def _scaled(interval: Interval, factor: float) -> Interval:
    return Interval(*(float(f"{value * factor:.4g}") for value in interval))


def _diagram(fleet: Fleet, limit_m_s: float, bottleneck: bool) -> _LaneDiagram:
    free = fleet.mean(lambda vehicle: vehicle.free_speed_m_s(limit_m_s))
    speed = free * (BOTTLENECK_SPEED if bottleneck else PLAIN_SPEED)
    capacity = (1 if bottleneck else PLAIN_CAPACITY) / fleet.mean(lambda vehicle: vehicle.headway_s(speed))
    # The mix of types is only roughly known, so the more they differ, the wider the bounds.
    doubt = 1 + fleet.spread(lambda vehicle: vehicle.headway_s(speed)) / 2
    # A little above the triangle's, so that a cell at its critical count can still take its capacity.
    wave = 1.1 * capacity / (1 / fleet.spacing_m - capacity / max(speed, 1.5 * capacity * fleet.spacing_m))
    return _LaneDiagram(
        speed_m_s=Interval(0.62 * free, speed, 1.05 * free),
        wave_m_s=_around(wave, 0.6 / doubt, 1.4),
        capacity_veh_s=_around(capacity, 0.78 / doubt, 1.2 * doubt),
    )


def _cell_bounds(corridor: Corridor, cell: Cell, ramps: list[Ramp], fleet: Fleet) -> CellBounds:
    def inside(position_m: float) -> bool:
        return cell.start_m < position_m <= cell.end_m

    length_m = cell.end_m - cell.start_m
    spans = corridor.spans(cell.start_m, cell.end_m)
    joining = [ramp for ramp in ramps if inside(ramp.position_m)]
    exits = [(corridor.offsets_m[i], road) for i, road in corridor.exits if inside(corridor.offsets_m[i])]
    exits += [(ramp.position_m, road) for ramp in joining for road in ramp.exits]
    bottleneck = bool(joining) or any(map(inside, lane_drops_m(corridor)))
    limit_m_s = length_m / sum((end - start) / road.speed_m_s for road, (start, end) in spans.items())
    lane = _diagram(fleet, limit_m_s, bottleneck)

    # All that leaves the cell passes between its last merge and its last exit.
    first_m = max([cell.start_m, *(ramp.position_m for ramp in joining)])
    last_m = max((at_m for at_m, _ in exits if at_m > first_m), default=cell.end_m)
    narrowest = min(len(road.lanes) for road in corridor.spans(first_m + 0.01, last_m - 0.01))
    approaches = dict.fromkeys(road for ramp in joining for road in ramp.approach)  # ramps may share one
    approach_m = sum(len(road.lanes) * road.length_m for road in approaches)
    lane_km = (cell.lanes * length_m + approach_m) / 1000
    through = Interval(1.0, 1.0, 1.0)
    for _, road in exits:
        lower, best = (0.5, 0.9) if len(road.lanes) == 1 else (0.3, 0.85)
        through = Interval(through.lower * lower, through.best * best, 1.0)

    return CellBounds(
        id=cell.id,
        free_flow_speed_kmh=_scaled(lane.speed_m_s, 3.6),
        wave_speed_kmh=_scaled(lane.wave_m_s, 3.6),
        jam_density_veh_km=_scaled(_around(1000 / fleet.spacing_m, 0.78, 1.12), 1000 * lane_km / length_m),
        capacity_veh_h=_scaled(lane.capacity_veh_s, 3600 * narrowest),
        capacity_drop_ratio=Interval(0.78 if bottleneck else 0.85, MERGE_DROP if joining else 1.0, 1.0),
        through_ratio=_scaled(through, 1),
        unidentified=[name for name in PARAMETERS if exits or name != "through_ratio"],
        # Measured on a two-lane kilometre. Counts scatter with the root of a cell's size.
        model_error_veh=round(16 * max(lane_km / 2, cell.lanes / 2) ** 0.5, 1),
        area_error_veh=2 + len(spans) - 1 + sum(len(ramp.approach) for ramp in joining),
        occupancy_error_veh=round(20 * lane_km, 1),
        occupancy_error_share=1.0,
    )
