"""The simulator's pictures, and what the encoders make of them."""

import math

import av
import cv2
import numpy as np
import pytest
from tests.driving.streets import STREET, box, scenario_of
from tests.video.rig import GreedyEncoder

from farhelm_agent.vehicle import Track
from farhelm_agent.video.encoders import open_encoder
from farhelm_agent.video.settings import Quality, VideoSettings
from farhelm_protocol import FREE
from farhelm_protocol.messages.video import MAX_PICTURE_BYTES
from farhelm_sim.cameras.rig import Moment, SimulatedCameras
from farhelm_sim.plant import TrueState
from farhelm_sim.scenario import builtin_scenarios, load_scenario
from farhelm_sim.simulation import Simulation


def picture(scenario, camera="front", pose=None, users=()):
    moment = Moment(1.0, TrueState(*(pose or scenario.start)), tuple(users))
    return SimulatedCameras(scenario, lambda: moment).capture(camera).pixels


def pixel_of(camera, ahead, left, up):
    """By OpenCV's own projection, for a vehicle at the origin that faces east."""
    turn_to_optical = np.array([[0.0, -1, 0], [0, 0, -1], [1, 0, 0]])
    yaw, pitch = (
        cv2.Rodrigues(np.array(axis))[0] for axis in ((0, 0, camera.yaw), (0, camera.pitch, 0))
    )
    rotation = turn_to_optical @ (yaw @ pitch).T
    offset = np.array([[ahead - camera.ahead_m, left - camera.left_m, up - camera.up_m]])
    lens = np.array([[camera.fx, 0, camera.cx], [0, camera.fy, camera.cy], [0, 0, 1]])
    points, _ = cv2.projectPoints(offset @ rotation.T, np.zeros(3), np.zeros(3), lens, None)
    return points.ravel()


@pytest.mark.parametrize(("name", "ahead"), [("front", 12), ("rear", -7)])
def test_a_thing_stands_in_the_picture_where_the_calibration_says(name, ahead):
    scenario = scenario_of(STREET)
    crate = Track(1, "unknown", ahead + math.copysign(0.5, ahead), 0, 0, 0, 1, 2)
    rows, columns = np.nonzero(
        (picture(scenario, name, users=[crate]) != picture(scenario, name)).any(axis=2)
    )
    camera = {each.id: each for each in SimulatedCameras(scenario, None).cameras}[name]
    corners = np.array([pixel_of(camera, ahead, side, up) for side in (-1, 1) for up in (0, 1)])
    seen = [columns.min(), columns.max() + 1, rows.max() + 1]
    assert seen == pytest.approx([corners[:, 0].min(), *corners.max(axis=0)], abs=2)


def test_barrier_tape_shows_on_camera_and_not_in_the_grid():
    scenario = scenario_of(STREET + box(10, -2, 10.05, 5) + "lidar = false\n")
    grid = Simulation(scenario).sense(0).grid
    row, column = int(-grid.y / grid.resolution), int((10 - grid.x) / grid.resolution)
    assert set(grid.cells[row, column - 2 : column + 3]) == {FREE}
    blue, green, red = np.moveaxis(picture(scenario).astype(int), 2, 0)
    assert np.ptp(np.nonzero((red > 150) & (green < 70) & (blue < 70))[1]) > 250


def test_the_picture_is_the_same_at_utm_coordinates():
    def at(x, y):
        text = f"start = [{x}, {y}, 0]\nroute = [[{x}, {y}], [{x + 60}, {y}]]\n"
        text += f"road = [{{centre = [[{x - 60}, {y + 1.75}], [{x + 160}, {y + 1.75}]]}}]\n"
        return picture(scenario_of(text + box(x + 9, y - 1, x + 11, y + 1))).astype(int)

    assert (np.abs(at(0, 0) - at(691_000, 5_334_000)) > 20).mean() < 0.001


@pytest.mark.parametrize("name", [choice.id for choice in builtin_scenarios()])
def test_every_built_in_shows_sky_above_ground(name):
    scenario = load_scenario(name)
    blue, _, red = np.moveaxis(picture(scenario).astype(int), 2, 0)
    assert (blue[0] - red[0]).max() > 60 > np.median(blue[-1] - red[-1])


@pytest.fixture(scope="module")
def film():
    scenario = load_scenario("building-site")
    return [picture(scenario, pose=(0.3 * step, -1.9, 0)) for step in range(8)]


@pytest.mark.parametrize(("codec", "reader"), [("h264", "h264"), ("jpeg", "mjpeg")])
def test_each_frame_decodes_at_once_to_what_was_captured(film, codec, reader):
    encoder = open_encoder(codec, Quality(650, 768, 20), VideoSettings())
    decoder = av.CodecContext.create(reader, "r")
    for pixels in film:
        (decoded,) = decoder.decode(av.Packet(encoder.encode(pixels, key=False)[0]))
        assert cv2.PSNR(decoded.to_ndarray(format="bgr24"), pixels) > 28


def test_a_key_frame_comes_on_request_and_starts_a_new_decoder(film):
    encoder = open_encoder("h264", Quality(80, 384, 10), VideoSettings())
    frames = [encoder.encode(pixels, key=step == 5) for step, pixels in enumerate(film)]
    assert [key for _, key in frames] == [step in (0, 5) for step in range(8)]
    assert max(len(data) for data, _ in frames) < 1.2 * 80 * 125 * 0.2
    (decoded,) = av.CodecContext.create("h264", "r").decode(av.Packet(frames[5][0]))
    assert (decoded.width, decoded.height) == (384, 216)


@pytest.mark.parametrize("quality", VideoSettings().ladder[:3])
def test_the_first_picture_after_a_stall_is_legible_and_no_larger_than_the_stand_ins(film, quality):
    real, stand_in = (
        encoder("h264", quality, VideoSettings()).encode(film[0], key=False)[0]
        for encoder in (open_encoder, GreedyEncoder)
    )
    assert len(real) <= len(stand_in)
    (decoded,) = av.CodecContext.create("h264", "r").decode(av.Packet(real))
    shrunk = cv2.resize(film[0], (decoded.width, decoded.height), interpolation=cv2.INTER_AREA)
    assert cv2.PSNR(decoded.to_ndarray(format="bgr24"), shrunk) > 26


@pytest.mark.parametrize("codec", ["h264", "jpeg"])
def test_noise_of_an_odd_size_still_fits_a_frame(codec):
    noise = np.random.default_rng(0).integers(0, 256, (961, 1279, 3), dtype=np.uint8)
    data, key = open_encoder(codec, Quality(2500, 1280, 25), VideoSettings()).encode(noise, False)
    assert key
    assert 0 < len(data) <= MAX_PICTURE_BYTES
