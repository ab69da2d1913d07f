"""The settings of the baselines that plan on a point estimate: Set-PC's, and their observers' own."""

from typing import Annotated

from pydantic import Field

from setpc_sumo.controllers.setpc_settings import SetPcSettings
from setpc_sumo.scenario.schema import NonNegative, Positive, Ratio, Share


class ObserverSettings(SetPcSettings):
    # Where the first guess lies between the lower (0) and upper (1) end of the first state set.
    # Too low a guess can hide a jam for good, and too high a one only wastes time.
    first_guess_share: Share = 1.0


class LuenbergerSettings(ObserverSettings):
    gain: Ratio = 1.0  # the share of a measured cell's error that is corrected in one step
    neighbour_gain: Share = 0.0  # and the share of it that goes to an unmeasured cell next to it


class MheSettings(ObserverSettings):
    estimation_steps: Annotated[int, Field(ge=1, le=200)] = 5
    # Both weigh squared vehicles, against 1 for a lane-area detector's residual.
    prior_weight: Positive = 0.002
    model_weight: Positive = 0.2


class JointMheSettings(MheSettings):
    pessimism: NonNegative = 0.05  # the weight of the plan's cost against the fit to the data
