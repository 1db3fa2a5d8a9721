import math

import pytest

from farhelm_agent.files import InputError
from farhelm_agent.profiles import BUILTIN_PROFILES, load_profile
from farhelm_protocol import VehicleProfile


@pytest.mark.parametrize(
    ("name", "length", "width", "turning_radius", "top_speed", "cell"),
    [
        ("car", 4.689, 1.942, 2.8 / math.tan(0.6), 50 / 3.6, 0.15),
        ("tpcap", 4.689, 1.942, 2.8 / math.tan(0.75), 2.5, 0.15),
        ("svea", 0.586, 0.25, 0.324 / math.tan(math.radians(35)), 1.0, 0.05),
    ],
)
def test_the_built_in_vehicles(name, length, width, turning_radius, top_speed, cell):
    profile = load_profile(name)
    assert type(profile) is VehicleProfile
    assert (profile.name, profile.width_m, profile.grid_resolution_m) == (name, width, cell)
    assert (profile.length_m, 1 / profile.max_curvature, profile.max_speed_mps) == pytest.approx(
        (length, turning_radius, top_speed), rel=1e-3
    )


def edited_car(tmp_path, old, new):
    path = tmp_path / "van.TOML"
    path.write_text(BUILTIN_PROFILES["car"].read_text().replace(old, new), encoding="utf-16")
    return path


def test_a_profile_of_ones_own(tmp_path):
    assert load_profile(edited_car(tmp_path, "1.942", "2")).width_m == 2.0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("wheelbase_m", "wheelbase", "did you mean 'wheelbase_m'"),
        ("max_steer_rad = 0.6", "max_steer_rad = 35", "max_steer_rad: should be less than"),
        ("version = 1", "version = 2", "upgrade Farhelm"),
    ],
)
def test_a_bad_profile_is_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load_profile(edited_car(tmp_path, old, new))


def test_a_mistyped_name_is_given_the_nearest():
    with pytest.raises(InputError, match="did you mean 'svea'"):
        load_profile("sveaa")
