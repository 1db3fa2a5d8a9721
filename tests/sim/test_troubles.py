import itertools
from dataclasses import replace

import pytest
from pyproj import Geod
from typer.testing import CliRunner

from farhelm_agent import Anchor
from farhelm_cli.demo import MAX_VEHICLES
from farhelm_cli.main import app
from farhelm_sim.scenario import builtin_scenarios, load_scenario
from farhelm_sim.troubles import Troubles, call_of


def metres_between(one: Anchor, other: Anchor) -> float:
    (lat1, lon1), (lat2, lon2) = one.to_wgs84([0, 0])[0], other.to_wgs84([0, 0])[0]
    return Geod(ellps="WGS84").inv(lon1, lat1, lon2, lat2)[2]


@pytest.mark.parametrize(
    ("name", "urgency"), [("oncoming", "high"), ("dead-end", "normal"), ("car-park", "low")]
)
def test_a_call_is_the_first_sentence_and_urgent_among_traffic(name, urgency):
    call = call_of(replace(load_scenario(name), problem="A gap of 2.5 m, e.g. a gate. Go round."))
    assert (call.reason, call.urgency) == ("A gap of 2.5 m, e.g. a gate.", urgency)


def test_the_largest_demo_has_different_problems_at_different_places():
    first = load_scenario("car-park")
    troubles = Troubles(first, on_earth=True)
    problems = {first.id, *(troubles.next_problem() for _ in range(MAX_VEHICLES))}
    assert len(problems) == MAX_VEHICLES + 1
    assert problems <= {choice.id for choice in builtin_scenarios()}
    places = [troubles.next_place() for _ in range(MAX_VEHICLES)]
    assert all(500 < metres_between(*pair) < 5000 for pair in itertools.combinations(places, 2))


def test_the_fleet_gathers_around_a_map_that_has_a_place():
    tokyo = Anchor("EPSG:32654", 388_000.0, 3_950_000.0)
    first = replace(load_scenario("dead-end"), anchor=tokyo)
    assert metres_between(Troubles(first, on_earth=True).next_place(), tokyo) < 1000
    assert Troubles(first, on_earth=False).next_place() is None


@pytest.mark.parametrize("count", [0, MAX_VEHICLES + 1])
def test_the_demo_states_its_limit(count):
    result = CliRunner().invoke(app, ["demo", "--vehicles", str(count)])
    assert result.exit_code == 2
    assert f"1 to {MAX_VEHICLES}" in result.stderr
