"""The environment is the run that `run` and `compare` make, driven from outside."""

import runpy
import sys
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import setpc_sumo.gym
from setpc_sumo import InputError, compare, load_scenario, run
from tests.bridge.small_road import small_road

NAME = "setpc_sumo/RampMetering-v0"
NOISY = {
    "end_s": 243,
    "demand_scale": 1.3,
    "max_wait_s": 60,
    "sensing.loop_noise": 0.1,
    "sensing.loop_bias": 0.1,
}


def make(scenario="merge", overrides=None, **arguments):
    scenario = load_scenario(scenario, overrides or {"end_s": 90}) if isinstance(scenario, str) else scenario
    return gymnasium.make(NAME, scenario=scenario, **arguments)


def feedback(observation):
    return [np.sin(40 * observation.sum()) / 2 - 0.5]


def play(env, policy, seed=3):
    """Return the observations that the policy saw, the rewards, and the last step's flags and info."""
    (observation, _), seen, rewards, flags = env.reset(seed=seed), [], [], [False]
    while not any(flags):
        seen.append(observation)
        observation, reward, *flags, info = env.step(policy(observation))
        rewards.append(reward)
    return np.array(seen), rewards, flags, info


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scenario", ["merge", "paper-known"])
def test_it_passes_gymnasiums_check(scenario):
    with gymnasium.make(NAME, scenario=scenario, demand_range=(0.9, 1.1)) as env:
        check_env(env.unwrapped, skip_render_check=True)


@pytest.mark.parametrize("arguments", [{}, {"action_period_s": 20, "warm_up_s": 45}])
def test_a_policy_sees_and_does_the_same_as_a_controller(arguments):
    env, given = make(overrides=NOISY, **arguments), []
    seen, _, _, info = play(env, feedback)
    controller = env.unwrapped.as_controller(lambda features: given.append(features) or feedback(features))
    for _ in range(2):  # it starts afresh
        given.clear()
        result = run(env.unwrapped.scenario, controller, seed=3)
        np.testing.assert_array_equal(given, seen)
    assert result.summary["delay_veh_h"] == info["summary"]["delay_veh_h"]
    assert result.to_pandas("ramps").equals(env.unwrapped.result.to_pandas("ramps"))
    assert result.to_pandas("ramps")["rate_veh_h"].nunique() > 5


def test_its_delay_on_a_seed_is_that_in_compare():
    env = make(overrides=NOISY)
    delays = [play(env, feedback, seed)[3]["summary"]["delay_veh_h"] for seed in (1, 2)]
    controllers = {"mine": env.unwrapped.as_controller(feedback), "none": "none"}
    runs = compare(env.unwrapped.scenario, controllers, seeds=[1, 2], jobs=1).to_pandas("runs")
    found = runs.pivot(index="seed", columns="controller", values="delay_veh_h")
    assert list(found["mine"]) == delays != list(found["none"])


@pytest.mark.parametrize(("scenario", "end_s"), [("merge", 100), ("paper-known", 1800)])
def test_the_rewards_sum_to_the_time_spent(scenario, end_s):
    env = make(scenario, {"end_s": end_s})
    _, rewards, flags, info = play(env, lambda _: np.zeros(env.action_space.shape))
    assert -sum(rewards) == pytest.approx(info["summary"]["total_time_spent_veh_h"], rel=1e-12)
    assert max(rewards) < 0 and flags == [False, True]


def test_an_empty_road_ends_the_episode(tmp_path):
    _, _, flags, info = play(make(small_road(tmp_path)), lambda _: [1])
    assert flags == [True, False] and info["summary"]["final_vehicles"] == 0


def test_a_reward_of_ones_own():
    _, rewards, _, info = play(make(reward=lambda step: step.delay_veh_h), feedback)
    assert sum(rewards) == pytest.approx(info["summary"]["delay_veh_h"])


def test_actions_span_the_meters_range_after_a_green_warm_up():
    env, actions = make(overrides={"end_s": 120}, warm_up_s=30), iter([-1, 0, 7])
    seen, *_ = play(env, lambda _: [next(actions)])
    rates = env.unwrapped.result.to_pandas("ramps").set_index("time_s")["rate_veh_h"]
    assert list(rates[[0, 25, 30, 55, 60, 90]]) == [1800, 1800, 240, 240, 1020, 1800]
    assert list(seen[:, env.unwrapped.feature_names.index("rate ramp")]) == [1, 0, 0.5]


def test_the_observation_is_in_the_documented_shares():
    env = make(overrides={"end_s": 300}, action_period_s=240)
    features = dict(zip(env.unwrapped.feature_names, play(env, lambda _: [1])[0][1], strict=True))
    result, scenario = env.unwrapped.result, env.unwrapped.scenario
    on_first_km = result.to_pandas("cells").query("time_s == 240 and cell == 'c1'")["true_veh"].item()
    jam_veh_km = scenario.bounds.cells[0].jam_density_veh_km.best
    assert features["density c1"] * jam_veh_km == pytest.approx(on_first_km, abs=3)
    ramp = result.to_pandas("ramps").query("0 < time_s <= 240")
    assert features["flow ramp"] * 1800 == pytest.approx(ramp["flow_veh_h"].mean())
    storage_veh = scenario.spec.on_ramps[0].storage_veh
    assert features["queue ramp"] * storage_veh == pytest.approx(ramp["count_veh"].iloc[-1], abs=2)


def test_demand_is_drawn_from_the_seed():
    env = make(demand_range=(0.5, 1.5))
    scales = [env.reset(seed=seed)[1]["demand_scale"] for seed in (1, 2, 1)]
    assert scales[0] == scales[2] != scales[1] and 0.5 < min(scales) < max(scales) < 1.5
    assert env.reset()[1]["seed"] >= 1000
    summary = play(env, lambda _: [1], seed=2)[3]["summary"]
    alike = run(load_scenario("merge", {"end_s": 90, "demand_scale": scales[1]}), "none", seed=2).summary
    assert summary["delay_veh_h"] == alike["delay_veh_h"]


@pytest.mark.parametrize("mode", ["async", "sync"])
def test_it_works_in_a_vector(mode):
    scenario = load_scenario("merge", {"end_s": 60})
    envs = gymnasium.make_vec(NAME, 2, mode, scenario=scenario)
    envs.reset(seed=[4, 5])
    *_, info = [envs.step(np.ones((2, 1))) for _ in range(2)][-1]
    assert not envs.step(np.ones((2, 1)))[3].any()  # the next episodes begin
    envs.close()
    alone = [run(scenario, "none", seed=seed).summary["delay_veh_h"] for seed in (4, 5)]
    assert list(info["summary"]["delay_veh_h"]) == alone


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"action_period_s": 7}, "multiple of the scenario's step, 5 s"),
        ({"warm_up_s": 600}, "ends within the warm-up"),
        ({"demand_range": 1.1}, "two factors"),
        ({"reward": "delay"}, "give a function"),
    ],
)
def test_bad_arguments_are_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        make(**arguments).reset()


@pytest.mark.parametrize("action", [[0, 0], [np.nan], ([0.0], None), None])
def test_a_bad_action_is_explained(action):
    with setpc_sumo.gym.RampMeteringEnv("merge") as env, pytest.raises(InputError, match="each of the ramps"):
        env.reset()
        env.step(action)


def test_a_policy_for_another_road_is_refused():
    with pytest.raises(InputError, match="The policy is for 3 cell"):
        run("paper-known", make().unwrapped.as_controller(feedback))


def test_the_example_trains_and_reports(tmp_path, monkeypatch):
    flags = ["--trials", "1", "--end", "60", "--seeds", "11", "--jobs", "1", "--out"]
    monkeypatch.setattr(sys, "argv", ["train_policy.py", *flags, str(tmp_path)])
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / "train_policy.py"), run_name="__main__")
    assert "learnt" in (tmp_path / "report.html").read_text(encoding="utf-8")
