from dataclasses import replace

import pytest

from farhelm_protocol import LinkShape
from farhelm_sim.drive import drive, outcome_of
from farhelm_sim.scenario import load_scenario

LINK = LinkShape(rtt_ms=500)


@pytest.mark.parametrize("name", ["building-site", "side-street", "oncoming", "pedestrian"])
def test_the_thesiss_four_cases_are_driven_calmly(name):
    outcome = outcome_of(drive(load_scenario(name), LinkShape(rtt_ms=500, jitter_ms=200)))
    assert outcome.succeeded, outcome.stop_reason
    assert outcome.gate_interventions == 0
    assert outcome.min_clearance_m > 0.35
    assert max(outcome.max_accel_mps2, outcome.max_lateral_accel_mps2) <= 2.1


@pytest.mark.parametrize("kind", ["blocked", "chicane", "crossing", "oncoming"])
def test_missions_of_each_kind_arrive_without_contact(shared, kind):
    """Every third: `farhelm eval` drives them all."""
    paths = sorted((shared / "missions").glob(f"*-{kind}.toml"))[::3]
    outcomes = {path.stem: outcome_of(drive(load_scenario(path), LINK)) for path in paths}
    assert outcomes
    assert {name: each.stop_reason for name, each in outcomes.items() if not each.succeeded} == {}
    assert sorted(each.time_s for each in outcomes.values())[len(outcomes) // 2] <= 45


def test_a_seed_repeats_a_drive_exactly():
    scenario = replace(load_scenario("oncoming"), time_limit_s=9)
    first, again, other = (drive(scenario, LINK, seed).log.states for seed in (3, 3, 4))
    assert first == again
    assert first != other
