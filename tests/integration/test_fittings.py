"""Settings, places on Earth and cameras."""

import math
import threading
from dataclasses import replace
from pathlib import Path

import av
import numpy as np
import pytest
from pyproj import Proj
from tests.driving.streets import STREET, scenario_of
from tests.integration.rig import until

from farhelm_agent import (
    Anchor,
    GeoOdometry,
    Image,
    Readings,
    VideoInput,
    VideoInputs,
    load_profile,
)
from farhelm_agent.agent import Agent
from farhelm_agent.files import InputError
from farhelm_agent.geography import tie_point
from farhelm_agent.hosting import fittings
from farhelm_agent.hosting.checks import NonsenseError
from farhelm_agent.hosting.intake import Intake
from farhelm_agent.settings import AgentSettings
from farhelm_agent.settings_file import load_settings
from farhelm_sim.cameras.rig import cameras_of
from farhelm_sim.live import LiveWorld

CAR = load_profile("car")
FRONT = cameras_of(CAR)[0]
SETTINGS = (Path(__file__).parents[2] / "examples" / "settings.toml").read_text()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_settings_change_what_they_name_and_nothing_else(encoding, tmp_path):
    (tmp_path / "s.toml").write_text(SETTINGS, encoding, newline="\r\n")
    settings = load_settings(tmp_path / "s.toml")
    assert settings.modes == ("direct", "corridor", "goal")
    assert (settings.speed_limit_mps, settings.direct.speed_limit_mps) == (1.5, 2.0)
    assert (settings.safety.operator_silence_s, settings.direct.brake_after_s) == (1.5, 0.3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = 2\nnew = 1", "upgrade Farhelm"),
        ('modes = ["coridor"]', "modes: there is no 'coridor'; did you mean 'corridor'?"),
        ('planner = "chom"', "did you mean 'chomp'?"),
        ("[safety]\nmax_pose_age = 1", "did you mean 'max_pose_age_s'?"),
        ("[safety]\noperator_silence_s = 3000", "safety.operator_silence_s"),
        ("[direct]\nbrake_after_s = 2", "direct.latch_after_s: 1 is less than"),
    ],
)
def test_bad_settings_are_refused_by_name(text, message, tmp_path):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(InputError) as refusal:
        load_settings(tmp_path / "s.toml")
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("latitude", "longitude", "crs"),
    [(69.6, 23.9, "EPSG:32634"), (-33.9, 151.2, "EPSG:32756"), (37.4, -122.1, "EPSG:32610")],
)
def test_a_fix_lands_in_its_zone_with_the_convergence_in_its_yaw(latitude, longitude, crs):
    intake, projection = Intake(CAR, None), Proj(crs)
    intake.take(Readings(GeoOdometry(0.0, latitude, longitude, 30.0, 0.0, 0.0)), 0.0)
    pose, factors = intake.odometry, projection.get_factors(longitude, latitude)
    assert intake.anchor == Anchor(crs)
    assert (pose.x, pose.y) == pytest.approx(projection(longitude, latitude), abs=1e-3)
    assert math.degrees(pose.yaw) == pytest.approx(60 + factors.meridian_convergence, abs=1e-4)
    tie = tie_point(intake.anchor, pose.x, pose.y)
    assert math.degrees(tie.convergence_rad) == pytest.approx(
        factors.meridian_convergence, abs=1e-4
    )
    assert tie.scale == pytest.approx(factors.meridional_scale, abs=1e-7)


def test_a_projection_that_stretches_the_ground_is_refused():
    with pytest.raises(NonsenseError, match="does not keep lengths"):
        Intake(CAR, Anchor("EPSG:3857")).take(Readings(GeoOdometry(0, 50, 8, 0, 0, 0)), 0.0)


def test_a_file_that_appears_later_is_opened_and_plays_over_and_over(tmp_path, caplog):
    inputs = VideoInputs(VideoInput(FRONT, tmp_path / "front.avi"))
    until(lambda: "cannot be read" in caplog.text)
    assert inputs.capture(FRONT.id) is None
    with av.open(tmp_path / "making.avi", "w") as container:
        stream = container.add_stream("mpeg4", rate=25, width=64, height=48)
        for colour in [(255, 0, 0)] * 2 + [(0, 0, 255)] * 2:
            frame = av.VideoFrame.from_ndarray(np.full((48, 64, 3), colour, np.uint8), "bgr24")
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    (tmp_path / "making.avi").rename(tmp_path / "front.avi")
    until(lambda: inputs.capture(FRONT.id))
    for channel in (2, 0, 2):
        until(lambda channel=channel: inputs.capture(FRONT.id).pixels[9, 9, channel] > 240)
    inputs.close()


def test_a_camera_source_that_blocks_or_gives_nonsense_gives_no_picture(monkeypatch, caplog):
    class Source:
        cameras = (FRONT,)

        def capture(self, camera):
            return released.wait() and Image(0.0, np.zeros((4, 4)))

    released = threading.Event()
    with monkeypatch.context() as patch:
        patch.setattr(fittings, "_CAPTURE_S", 0.01)
        assert fittings.GuardedCameras(Source()).capture(FRONT.id) is None
    released.set()
    assert fittings.GuardedCameras(Source()).capture(FRONT.id) is None
    assert "does not return" in caplog.text
    assert "Image.pixels is not an array of uint8" in caplog.text


def test_the_simulator_passes_the_checks_of_a_real_vehicle_and_tells_its_place():
    anchor = Anchor("EPSG:32632", 500_000.0, 5_316_300.0, approximate=True)
    world = LiveWorld(replace(scenario_of(STREET), anchor=anchor), seed=0)
    intake, readings = Intake(CAR, fittings.fittings_of(world).anchor), world.sense(0.0)
    intake.take(readings, 0.0)
    grid = intake.mapping(readings, 0.0)()
    assert (
        np.bincount(grid.cells.ravel()).tolist()
        == np.bincount(readings.grid.cells.ravel()).tolist()
    )

    agent = Agent("car", "boot", world, AgentSettings())
    agent.connect(0.0)
    agent.control(0.0)
    assert agent.should_greet_again
    agent.connect(0.0)
    assert not agent.should_greet_again
    tie = agent.hello.anchor
    assert (tie.latitude_deg, tie.longitude_deg) == pytest.approx((48, 9), abs=1e-5)
    assert tie.approximate
    assert agent.hello.sensors == ["grid", "lanes", "tracks"]
