"""The mainline, cut at every station and every cell border. A piece lies in one cell, or outside all."""

from typing import NamedTuple

import numpy as np

from setpc_sumo.model.box import Array, Indices, Mask
from setpc_sumo.model.ctm import JAM, SPEED, THROUGH
from setpc_sumo.model.freeway import Freeway


class Pieces(NamedTuple):
    """Piece p runs from node p to node p + 1. A pace is in steps for each metre."""

    position_m: Array  # of each node
    station: Indices  # at each node, or -1
    border: Indices  # the node of each cell border
    cell: Indices  # of each piece, or -1 outside the cells
    free_pace: Array
    jam_count: Array
    full_density_veh_m: Array  # at each node's station, if its loops were covered all the time
    is_merge: Mask
    exit_share: Array  # of the traffic that reaches the piece's end; a cell's exits are in its last piece
    ends_cell: Mask
    ramp_piece: Indices
    ramp_m: Array  # from where each ramp joins to the end of that piece


def cut_into_pieces(freeway: Freeway) -> Pieces:
    stations, borders_m, ramps = freeway.stations, freeway.borders_m, freeway.ramps
    station_m = np.where(stations.border >= 0, borders_m[stations.border], stations.position_m)
    position_m = np.union1d(borders_m, station_m)
    station = np.full(len(position_m), -1)
    station[position_m.searchsorted(station_m)] = np.arange(len(station_m))
    border = position_m.searchsorted(borders_m)
    cell = borders_m.searchsorted(position_m[:-1], side="right") - 1
    nearest = np.clip(cell, 0, freeway.cells - 1)
    ends_cell = np.isin(np.arange(len(cell)) + 1, border[1:])
    joins_at = position_m.searchsorted(ramps.merge_position_m, side="right") - 1
    ramp_piece = np.clip(joins_at, border[ramps.cell], border[ramps.cell + 1] - 1)
    length_m = np.diff(position_m)
    return Pieces(
        position_m,
        station,
        border,
        cell=np.where(cell == nearest, cell, -1),
        free_pace=(1 / (freeway.theta.upper[SPEED] * freeway.length_m))[nearest],
        jam_count=(freeway.theta.upper[JAM] / freeway.length_m)[nearest] * length_m,
        full_density_veh_m=np.append(stations.full_density_veh_m, np.nan)[station],
        is_merge=np.isin(np.arange(len(cell)), ramp_piece),
        exit_share=ends_cell * (1 - freeway.theta_best[THROUGH])[nearest],
        ends_cell=ends_cell,
        ramp_piece=ramp_piece,
        ramp_m=np.clip(position_m[ramp_piece + 1] - ramps.merge_position_m, 0.0, length_m[ramp_piece]),
    )
