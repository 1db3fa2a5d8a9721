"""The agent's life on a real vehicle, from the first tick to the last stop."""

import asyncio
import logging
import secrets
import time

from farhelm_agent.agent import Agent
from farhelm_agent.black_box import BlackBox
from farhelm_agent.geography import tie_point, utm_zone
from farhelm_agent.hosting.guard import GuardedVehicle
from farhelm_agent.mapping import grids
from farhelm_agent.precompile import second_core
from farhelm_agent.runtime import Pace, Runtime
from farhelm_agent.settings import AgentSettings
from farhelm_agent.tower_access import TowerAccess
from farhelm_agent.vehicle import GeoOdometry, LaserScan, PointCloud
from farhelm_agent.video.sender import VideoSender
from farhelm_agent.warm_up import warm_up as warm_up_planners
from farhelm_protocol import Mission

SHUTTING_DOWN = "The agent on the vehicle is shutting down"
_SENSORS = {GeoOdometry: "gnss", LaserScan: "laser_scan", PointCloud: "point_cloud"}
_STOP_RESERVE_S = 2.0
_FAREWELL_S = 0.3
"""For the last state to cross the link."""

_log = logging.getLogger(__name__)


@second_core()
def warm_up() -> None:
    """Compile or load everything that would otherwise cost the first ticks their time."""
    warm_up_planners()
    grids.warm_up()
    tie_point(utm_zone(0.0, 3.0), 5e5, 0.0)


async def host(
    name: str,
    vehicle: GuardedVehicle,
    tower: TowerAccess,
    settings: AgentSettings,
    leave: asyncio.Event,
    black_box: BlackBox | None = None,
) -> None:
    """Until `leave` is set and the vehicle has stopped. The caller closes the vehicle."""
    cameras = vehicle.cameras.cameras if vehicle.cameras else []
    boot = secrets.token_hex(8)
    agent = Agent(name, boot, vehicle, settings, cameras=cameras, black_box=black_box)
    video = VideoSender(agent, vehicle.cameras) if vehicle.cameras and cameras else None
    vehicle.start()
    ready = asyncio.Event()
    async with asyncio.TaskGroup() as tasks:
        running = tasks.create_task(Runtime(agent, tower, time.monotonic, video).run(ready))
        pace = Pace(0.1)
        while not leave.is_set():
            _report(agent, vehicle)
            if agent.pilot.estimator.ego and agent.pilot.perception.raster:
                ready.set()
            await pace.wait()
        await _bring_to_rest(agent, vehicle)
        running.cancel()


def _report(agent: Agent, vehicle: GuardedVehicle) -> None:
    """Without a pose there is no state to carry a reason, so the mission says what is missing."""
    agent.sensors |= {_SENSORS[kind] for kind in vehicle.intake.kinds if kind in _SENSORS}
    readings, pilot = vehicle.sense(time.monotonic()), agent.pilot
    if pilot.estimator.ego is None:
        mission = Mission(title="Not ready", problem=readings.fault or "Waiting for a pose")
    elif pilot.perception.raster is None:
        problem = readings.fault or "Waiting for a grid, or for a scan from every sensor"
        mission = Mission(title="Not ready", problem=problem)
    else:
        mission = Mission(title=vehicle.profile.name, problem=readings.fault or "")
    if mission != agent.mission:
        agent.mission = mission


async def _bring_to_rest(agent: Agent, vehicle: GuardedVehicle) -> None:
    """Control goes on meanwhile, so that the stop is steered."""
    _log.info("Stopping the vehicle. Interrupt again to brake fully and leave at once.")
    vehicle.leaving = SHUTTING_DOWN
    estimator, safety = agent.pilot.estimator, agent.pilot.settings.safety
    speed = abs(estimator.ego.speed) if estimator.ego else 0.0
    braking_s = speed / (safety.fault_stop_share * vehicle.profile.max_decel_mps2)
    give_up_at = time.monotonic() + braking_s + vehicle.profile.accel_lag_s + _STOP_RESERVE_S
    while estimator.ego and not estimator.ego.at_rest and time.monotonic() < give_up_at:
        await asyncio.sleep(0.05)
    await asyncio.sleep(_FAREWELL_S)
