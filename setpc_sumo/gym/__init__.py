"""Importing this registers the Gymnasium environment `setpc_sumo/RampMetering-v0`."""

try:
    import gymnasium
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "setpc_sumo.gym needs Gymnasium. Install it with: pip install 'setpc-sumo[gym]'", name=error.name
    ) from error

from setpc_sumo.gym.environment import RampMeteringEnv, Step

__all__ = ["RampMeteringEnv", "Step"]

gymnasium.register("setpc_sumo/RampMetering-v0", entry_point="setpc_sumo.gym:RampMeteringEnv")
