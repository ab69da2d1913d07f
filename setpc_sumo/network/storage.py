"""How many vehicles fit on a ramp, and where its queue ends when it is full."""

from setpc_sumo.network.demand import ANYWHERE
from setpc_sumo.network.fleet import RARE_SHARE, Departure, Fleet
from setpc_sumo.network.ramps import Ramp
from setpc_sumo.network.roads import Road

# Storage is that of a queue which leaves at this rate from each lane. A moving queue has gaps, so queue
# control that aimed at a standing one would never reach it, and would leave vehicles waiting outside.
QUEUE_FLOW_VEH_S = 600 / 3600
ENTRANCE_LOOP_M = 25.0  # past the furthest point that a queue can reach
PAST_JUNCTION_M = 2.0
FIRST_CAR_M = 4.0  # before the stop line, under the first vehicle that waits


def queueing_fleet(ramp: Ramp, fleet: Fleet) -> Fleet:
    """Return the mix of vehicles that queue on a ramp. Where it has a bypass, buses and HOVs do not."""
    return fleet.starting_on(ramp.storage, cars_only=ramp.has_reserved_bypass)


def storage_veh(ramp: Ramp, fleet: Fleet) -> int:
    """Return the number of vehicles on a full ramp whose queue is moving."""
    fleet = queueing_fleet(ramp, fleet)
    lane_m = sum(len(road.lanes) * road.length_m for road in ramp.storage)
    lane_m -= sum(len(road.lanes) * insertion_room_m(road, fleet) for road in ramp.entrances)
    # The congested branch of the fundamental diagram: each vehicle keeps its time gap to the one ahead.
    share_of_jam = max(1 - QUEUE_FLOW_VEH_S * fleet.mean(lambda vehicle: vehicle.queue_gap_s), 0.25)
    return max(round(share_of_jam * lane_m / fleet.spacing_m), 1)


def insertion_room_m(road: Road, fleet: Fleet) -> float:
    """Return the length at the start of a road that SUMO needs to insert vehicles, so no queue fills it."""
    usual = _usual_departure(road, fleet)
    if usual.position in ("random", "random_location"):
        # SUMO tries one place in each step, so this share of the road must be free to keep up the flow.
        return road.length_m * QUEUE_FLOW_VEH_S * fleet.step_length_s
    # At a fixed speed, a vehicle waits outside until it could stop behind the queue.
    braking_m = fleet.mean(
        lambda vehicle: usual.fixed_speed_m_s(vehicle, road) ** 2 / (2 * vehicle.deceleration_m_s2)
    )
    return usual.fixed_position_m(road) + braking_m


def _usual_departure(road: Road, fleet: Fleet) -> Departure:
    departures = fleet.departures_on(road)
    return max(departures, key=departures.__getitem__, default=Departure("base", "0"))


def _reaction_m(road: Road, fleet: Fleet) -> float:
    """Return the distance that an inserted vehicle covers in its time gap. No queue stands still there."""
    usual = _usual_departure(road, fleet)
    return fleet.mean(lambda vehicle: usual.fixed_speed_m_s(vehicle, road) * vehicle.tau_s)


def entrance_loop_sites(ramp: Ramp, fleet: Fleet) -> dict[Road, float]:
    """Return the places for loops, such that each vehicle crosses exactly one on its way to the meter.

    They lie as far upstream as they can, where the queue covers them once it fills the ramp.
    """
    fleet = queueing_fleet(ramp, fleet)
    rare = _rare_veh(ramp, fleet)
    earliest_m: dict[Road, float] = {}  # how far into each road its loops must lie, if it needs its own
    for road in sorted(ramp.storage, key=lambda road: -ramp.distance_to_meter_m[road]):
        departures = [way for way, count in fleet.departures_on(road).items() if count > rare]
        wanted_m = (
            [_past_insertion_m(road, ramp, fleet, departures)] if departures or road in ramp.entrances else []
        )
        for feeder in road.incoming:
            if feeder not in ramp.storage or len(feeder.outgoing) > 1:
                wanted_m.append(0.0)  # loops before this road could not count just those who take it
            elif earliest_m.get(feeder, 0.0) > feeder.length_m - FIRST_CAR_M:
                wanted_m.append(earliest_m[feeder] - feeder.length_m)
        if wanted_m:
            earliest_m[road] = max(*wanted_m, PAST_JUNCTION_M)
    # Going upstream from the meter, each way ends at the first road that needs loops.
    sites, pending = {}, [ramp.storage[0]]
    for road in pending:
        if road in earliest_m:
            sites[road] = max(min(earliest_m[road], road.length_m - FIRST_CAR_M), 0.0)
        else:
            pending += road.incoming
    return dict(sorted(sites.items(), key=lambda site: ramp.storage.index(site[0])))


def _past_insertion_m(road: Road, ramp: Ramp, fleet: Fleet, departures: list[Departure]) -> float:
    """Return the first place along a road that the vehicles inserted on it cross, and that a queue covers."""
    room_m = insertion_room_m(road, fleet) + _reaction_m(road, fleet)
    queued_m = room_m + min(ENTRANCE_LOOP_M, max(ramp.distance_to_meter_m[road] - room_m, 0.0) / 3)
    ahead_m = road.speed_m_s * fleet.step_length_s * fleet.extrapolates
    return max([queued_m, *(way.fixed_position_m(road) + ahead_m for way in departures)])


def scattered_origins(ramp: Ramp, fleet: Fleet) -> list[Road]:
    """Return the roads of a ramp on which SUMO may insert vehicles anywhere, and so past any loop."""
    rare = _rare_veh(ramp, fleet)
    return [
        road
        for road in ramp.storage
        if any(way.position in ANYWHERE and count > rare for way, count in fleet.departures_on(road).items())
    ]


def _rare_veh(ramp: Ramp, fleet: Fleet) -> float:
    return RARE_SHARE * sum(sum(fleet.departures_on(road).values()) for road in ramp.storage)
