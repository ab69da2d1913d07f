"""Finding the corridor in a user's network and giving its ramps meters, with a note for each choice made."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

from setpc_sumo.errors import InputError, suggest
from setpc_sumo.network.corridors import Corridor, choose_corridor, find_corridors, without_unused_ends
from setpc_sumo.network.fleet import Fleet
from setpc_sumo.network.notes import MAX_LISTED, listed, quoted
from setpc_sumo.network.ramps import Ramp, find_ramps, meter_site
from setpc_sumo.network.roads import Network, read_network
from setpc_sumo.network.signals import add_signals
from setpc_sumo.network.splits import Split
from setpc_sumo.network.usage import used_roads


@dataclass
class Survey:
    """What was found in a network, and what was added to it."""

    original: Network
    network: Network  # the copy, if signals were added
    corridor: Corridor
    corridors: list[Corridor]  # all that have an on-ramp
    ramps: list[Ramp]
    unmetered: set[str]
    new_signals: list[str] = field(default_factory=list)  # the ramps that got one
    splits: list[Split] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def survey_network(
    net_file: Path,
    additional_files: Sequence[Path],
    fleet: Fleet,
    from_edge: str | None,
    to_edge: str | None,
    unmetered: Collection[str],
    copy: Path,
) -> Survey:
    """Find the corridor and its ramps. If a ramp needs a signal, write a network that has it to `copy`."""
    network = read_network(net_file, fleet.class_shares, additional_files)
    corridors = find_corridors(network)
    used = used_roads(network, fleet.journeys)
    whole = choose_corridor(network, corridors, from_edge, to_edge, used)
    corridor = without_unused_ends(whole, used, head=from_edge is None, tail=to_edge is None)
    ramps = find_ramps(corridor)
    survey = Survey(
        original=network,
        network=network,
        corridor=corridor,
        corridors=[other for other in corridors if other.entries],
        ramps=ramps,
        unmetered={_ramp_named(name, ramps, net_file) for name in unmetered},
    )
    survey.notes.append(f"Took the corridor {corridor.describe()}.")
    if empty := [road.id for road in whole.roads if road not in corridor.roads]:
        survey.notes.append(
            f"Left out {quoted(empty)}, which no trip uses. To take the whole road, give {whole.flags}."
        )
    if used.isdisjoint(corridor.roads):
        survey.notes.append("No trip uses this corridor. Check the routes, or choose another.")
    if corridor.is_slow:
        limit_kmh = 3.6 * median(road.speed_m_s for road in corridor.roads)
        survey.notes.append(
            f"Its speed limit is {limit_kmh:.0f} km/h, which is low for a freeway. It is used as it is. "
            "netedit's default is 50 km/h: set the edges' speed there if you meant another."
        )
    others = [other for other in survey.corridors if other != whole]
    survey.notes += [f"Another corridor: {other.describe()}." for other in others[:MAX_LISTED]]
    if len(others) > MAX_LISTED:
        survey.notes.append(f"`setpc-sumo init --json` lists {len(others) - MAX_LISTED} more corridors.")
    _add_meters(survey, additional_files, fleet, copy)
    survey.notes += [note for ramp in survey.ramps for note in _ramp_notes(ramp, survey)]
    return survey


def _ramp_named(name: str, ramps: list[Ramp], net_file: Path) -> str:
    known = {ramp.id: ramp.id for ramp in ramps}
    known |= {road.id: ramp.id for ramp in ramps for road in ramp.roads if road.id not in known}
    if name not in known:
        raise InputError(
            f"{net_file}: --unmetered: no on-ramp or ramp edge is '{name}'. {suggest(name, known)}"
        )
    return known[name]


def _add_meters(survey: Survey, additional_files: Sequence[Path], fleet: Fleet, copy: Path) -> None:
    lacking = [ramp for ramp in survey.ramps if not ramp.links and ramp.id not in survey.unmetered]
    sites = [site for ramp in lacking if not ramp.storage[0].reserved and (site := meter_site(ramp))]
    if not sites:
        return
    survey.splits = add_signals(survey.network, sites, copy)
    survey.network = read_network(copy, fleet.class_shares, additional_files)
    survey.corridor = Corridor(tuple(survey.network.roads[road.id] for road in survey.corridor.roads))
    survey.ramps = find_ramps(survey.corridor)
    survey.new_signals = [site.ramp for site in sites]
    survey.notes.append(f"Added a signal to {listed(survey.new_signals)}, in the copy {copy.name}.")
    if survey.splits:
        survey.notes.append(
            f"Split {quoted([split.edge for split in survey.splits])} at the new signal. The part before it "
            "keeps the edge's id, and the part after it adds _past_meter, in SUMO's outputs too."
        )


def _ramp_notes(ramp: Ramp, survey: Survey) -> list[str]:
    notes = []
    if ramp.id not in survey.unmetered:
        if not ramp.links and ramp.storage[0].reserved:
            notes.append(
                f"{ramp.id} ({ramp.storage[0].id}) is closed to general traffic, and stays unmetered."
            )
        elif not ramp.links:
            notes.append(f"{ramp.id} ({ramp.storage[0].id}) is too short for a signal, and stays unmetered.")
        elif ramp.green_links:
            notes.append(
                f"The signal {ramp.links[0].signal} of {ramp.id} also controls the mainline. "
                f"Those links ({', '.join(map(str, ramp.green_links))}) are held green."
            )
        if ramp.bypass:
            lanes = listed(list(dict.fromkeys(link.from_lane for _, link in ramp.bypass)))
            notes.append(
                f"Vehicles on {lanes} bypass the meter of {ramp.id}. They are counted, but not held."
            )
    sharing = [other.id for other in survey.ramps if set(other.approach) & set(ramp.approach)]
    if len(sharing) > 1 and sharing[0] == ramp.id:
        notes.append(f"The ramps {listed(sharing)} join before one merge. Each has its own storage and rate.")
    counted = {*survey.corridor.roads, *(road for _, road in survey.corridor.exits)}
    counted |= {road for other in survey.ramps for road in (*other.approach, *other.exits)}
    past_meter = ramp.approach or ramp.storage[:1]
    if elsewhere := [road.id for part in past_meter for road in part.outgoing if road not in counted]:
        notes.append(
            f"{ramp.id} also leads to {listed(elsewhere)}. Vehicles that go there are counted as entering."
        )
    if signals := _running_signals(ramp, survey):
        notes.append(
            f"Signals on or into {ramp.id} that keep their program under every controller: {quoted(signals)}."
        )
    return notes


def _running_signals(ramp: Ramp, survey: Survey) -> list[str]:
    """Return the signals that the ramp's traffic passes, from its entrances on, and that meter no ramp."""
    links = [link for road in ramp.entrances for street in road.incoming for link in street.outgoing[road]]
    links += [link for road in ramp.roads for group in road.outgoing.values() for link in group]
    meters = {
        link.signal for other in survey.ramps if other.id not in survey.unmetered for link in other.links
    }
    return list(dict.fromkeys(link.signal for link in links if link.signal and link.signal not in meters))
