"""The fleet is what SUMO makes of the files, however they spell it."""

import pytest

from setpc_sumo.network.config import read_config
from setpc_sumo.network.fleet import read_fleet

TYPES = '<vType id="car"/><vType id="hgv" vClass="trailer"/>'  # 5 m and 16.5 m long


def fleet_of(folder, routes, options=""):
    (folder / "n.xml").write_text("<net/>")
    (folder / "r.xml").write_text(f"<routes>{routes}</routes>")
    (folder / "c.sumocfg").write_text(f'<c><n value="n.xml"/><r value="r.xml"/>{options}</c>')
    return read_fleet(read_config(folder / "c.sumocfg"))


def flow(name, amount='number="10"'):
    return f'<flow id="{name}" type="{name}" from="a" to="b" {amount}/>'


THREE_TRAILERS_IN_TEN = {
    "listed": '<vTypeDistribution id="mix" vTypes="car hgv" probabilities="7 3"/>' + flow("mix"),
    "by reference": '<vTypeDistribution id="mix"><vType refId="car" probability="0.7"/>'
    '<vType refId="hgv" probability="0.3"/></vTypeDistribution>' + flow("mix"),
    "as the default": '<vTypeDistribution id="DEFAULT_VEHTYPE" vTypes="car hgv" probabilities="7 3"/>'
    '<flow id="f" from="a" to="b" number="10"/>',
    "inherited and scaled": '<vType id="more" refId="hgv" scale="3"/>'
    + flow("car", 'number="7"')
    + flow("more", 'number="1"'),
    "one by one": "".join(
        f'<trip id="{n}" type="{"hgv" if n < 3 else "car"}" depart="{n}" from="a" to="b"/>' for n in range(10)
    ),
    "by rate and time": flow("car", 'vehsPerHour="700" end="3600"')
    + '<interval begin="0" end="600"><flow id="h" type="hgv" from="a" to="b" period="2"/></interval>',
}


@pytest.mark.parametrize("spelling", THREE_TRAILERS_IN_TEN)
def test_one_mix_in_every_spelling(spelling, tmp_path):
    fleet = fleet_of(tmp_path, TYPES + THREE_TRAILERS_IN_TEN[spelling])
    assert fleet.length_m == pytest.approx(0.7 * 5 + 0.3 * 16.5)
    assert fleet.class_shares == pytest.approx({"passenger": 0.7, "trailer": 0.3})


def test_speeds_headways_and_class_defaults_are_sumos(tmp_path):
    types = {
        "slow": 'desiredMaxSpeed="18" speedFactor="normc(1.1,0.1,0.2,2)"',
        "heir": 'refId="slow" tau="2" carFollowModel="Krauss"',
        "van": 'vClass="emergency"',
    }
    routes = "".join(f'<vType id="{name}" {text}/>{flow(name)}' for name, text in types.items())
    slow, heir, van = fleet_of(tmp_path, routes, '<carfollow.model value="IDM"/>').shares
    assert slow.free_speed_m_s(30) == heir.free_speed_m_s(30) == pytest.approx(19.8)
    assert (slow.model, heir.model, heir.tau_s, van.length_m) == ("IDM", "Krauss", 2, 6.5)
