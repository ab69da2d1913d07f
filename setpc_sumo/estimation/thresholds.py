"""The thresholds for estimating and learning microscopic traffic."""

from typing import NamedTuple

# Detector health. Evidence is the number of vehicles that a site should have seen, and did not.
DOUBTED_AFTER_VEH = 8.0  # a gap this long is rare, and doing without a healthy loop for a moment is harmless
FAILED_AFTER_VEH = 18.0  # no gap in healthy traffic is this long, and a minute of a busy road is longer
RAMP_VEHICLE_WEIGHT = 2.25  # a ramp's vehicles cannot take an exit, so each that goes missing proves more
STUCK_LOOP_S = 30.0  # occupancy has many digits, but like vehicles at one speed repeat it for a while
STUCK_COUNT_S = 210.0  # evenly spaced traffic keeps a lane-area count the same for minutes
GREATEST_LANE_FLOW_VEH_S = 1.0  # no drivers follow closer than this

# Counting by travel time. These were chosen on the records of benchmarks/estimator_bench.py.
MEMORY_S = 300.0  # the longest travel time that is counted over, and how long a fault or a full ramp matters
PACE_ERROR = 0.125  # in free flow, traffic between two stations is within this share of their pace


class Counting(NamedTuple):
    """The numbers that compiled code needs, which it can only be handed as one value."""

    pace_error: float = PACE_ERROR
    speed_mean_s: float = 45.0  # fewer vehicles than pass in this time give no usable mean speed
    meter_to_merge_s: float = 15.0  # a cell includes its ramps past their meters, which take this long
    queue_slowness: float = 1.5  # times the free pace. Near a slower station, waves hide between stations
    queue_memory_s: float = 120.0  # and they take this long to show up at the next
    forgetting: float = 3.0  # an error of counting fades in this many free-flow travel times
    patience: float = 4.0  # but downward, this many times later for each unit of slowness beyond a queue's
    drift_gain: float = 0.05  # each vehicle of error that is faded out teaches this share of a miscount
    scatter: float = 0.4  # drivers differ in speed, so a count is off by this times its root


COUNTING = Counting()

# Ramps.
UNUSED_GREENS = 4.5  # a meter's credit swings by four vehicles, so this many unused show an empty ramp
SURE_METER_FLOW_VEH_S = 0.25  # a meter with a queue passes at least this from each lane, if it is allowed to
MOVING_QUEUE_SHARE = 0.75  # of its storage: the least that a ramp holds while a queue covers its entrance
COVERED_OCCUPANCY = 0.35  # a moving queue covers a loop for at least this share of the time
STANDING_OCCUPANCY = 0.75  # so do vehicles that merely enter slowly. Only a standing queue reaches this

# A ramp's storage.
SMOOTHING_S = 15.0  # a few vehicles cross an entrance loop in this time, so one slow driver does not cover it
QUEUE_GAP_S = 1.4  # each queued vehicle keeps this gap, so the faster a queue is served, the fewer it holds
STATED_FLOW_VEH_S = 600 / 3600  # from each lane, at which a ramp is taken to hold its stated storage
NEARLY_FULL = 0.9  # a stated storage is an estimate, and is often a tenth off
ENTRY_ROOM_VEH = 4.0  # in each lane: an arriving driver needs this much free ramp to slow down in
QUEUE_CONTROL_SHARE = 0.9  # of its storage, at which the built-in controllers hold a ramp
DRAIN_VEH_S = 120 / 3600  # storage is lowered slowly: a whole queue at once would break the merge down
MAX_EXCESS_VEH = 3.0  # in each lane. Lowering stops here, since a meter that is already open can do no more
BACKLOG_S = 90.0  # the street still holds a queue for this long after the ramp was last full
BEYOND_RAMP = 4.0  # a stated storage this many times what the full ramp holds must include the streets

# Learning. A speed is given as a share of the cell's speed in light traffic.
STEERING_WINDOW_S = 120.0  # best estimates follow means of this long, in which a few hundred vehicles pass
PROVING_WINDOW_S = 360.0  # bounds on flows need longer: a merge survives for minutes what it cannot keep up
LEARNING_S = 240.0  # a best estimate follows the traffic in this time
STEADY_SCATTER = 0.16  # of the mean count. A window that scatters more holds two kinds of traffic
FLOW_ERROR = 0.07  # a steady window's flow is within this share of the model's, chance aside
DEVIATIONS = 3.0  # standard deviations that a bound allows for chance
HEALTHY_SPEED = 0.86  # faster traffic is surely below its critical count
FREE_SPEED = 0.78  # faster traffic is not held up by anything ahead
CRITICAL_LOSS_S = 8.0  # the flow of a two-lane merge peaks when it costs each driver this much extra time
CALM_SCATTER = 0.03  # speed wavers twice as much at every merge whose capacity was seen to drop
CONGESTED_SPEED = 0.62  # slower traffic is a queue
BUSY_RAMP = 0.75  # of its peak demand. A merge discharges better with less, which hides the drop
NEAR_CRITICAL = 0.2  # counts within this share of the critical count test it; more are a jam
STORAGE_FOR_A_MISTAKE = 2.5  # vehicles of free storage for each that the target may exceed its proven bound
