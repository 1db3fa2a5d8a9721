r"""A whole vehicle for `farhelm agent`: a car with a satellite receiver and a laser scanner.

    farhelm tower
    farhelm token create yard-car --out yard-car.token
    farhelm agent --tower http://127.0.0.1:8000 --name yard-car --token-file yard-car.token \
        --vehicle examples/yard_car.py:YardCar

`YardCar` is the part that you write. `Hardware` stands in for your drivers, so that this runs on
any computer: a car in a walled yard, with a container ahead of it.
"""

import math
import threading
import time

import numpy as np
from pyproj import Geod

from farhelm_agent import Actuation, GeoOdometry, HelpCall, LaserScan, Readings, load_profile

SCANNER_AHEAD_M = 1.4
BEAMS = 720


class YardCar:
    def __init__(self) -> None:
        self.profile = load_profile("car")  # or the path of your own profile
        self._hardware = Hardware()
        # Your own automation decides when it is stuck. This one is from the start.
        self._call: HelpCall | None = HelpCall("A container blocks the way", urgency="normal")

    def sense(self, now: float) -> Readings:
        stamp, latitude, longitude, heading, speed, steer = self._hardware.fix
        odometry = GeoOdometry(stamp, latitude, longitude, heading, speed, steer)
        stamp, ranges = self._hardware.sweep
        scan = LaserScan(
            stamp,
            ranges,
            angle_min=0.0,
            angle_step=math.tau / BEAMS,
            range_max=40.0,
            ahead_m=SCANNER_AHEAD_M,
        )
        return Readings(odometry, scans=[scan], help=self._call)

    def actuate(self, actuation: Actuation, now: float) -> None:
        if actuation.handed_back and self._call:
            self._call = None
            print("Handed back")  # your automation may drive for as long as the flag stays set
        self._hardware.command(actuation.steer, actuation.accel, actuation.reverse)

    def close(self) -> None:
        self._hardware.switch_off()


class Hardware:
    WATCHDOG_S = 0.2
    GATE = 59.3500, 18.0700
    """Latitude and longitude."""
    BOXES = np.array([[-10, -14, 70, 14], [28, -1.5, 34, 1.0]])
    """The yard and the container: west, south, east and north, in metres from the gate."""

    def __init__(self) -> None:
        self._x = self._y = self._yaw = self._speed = self._accel = self._steer = 0.0
        self._reverse = False
        self._command = 0.0, 0.0, False, -math.inf
        self._earth, self._off = Geod(ellps="WGS84"), threading.Event()
        self.fix, self.sweep = self._locate(time.monotonic()), self._scan(time.monotonic())
        threading.Thread(target=self._run, daemon=True).start()

    def command(self, steer: float, accel: float, reverse: bool) -> None:
        self._command = steer, accel, reverse, time.monotonic()

    def switch_off(self) -> None:
        self._off.set()
        print(f"Switched off at {self._speed:.1f} m/s, commanded {self._command[1]:.1f} m/s²")

    def _run(self) -> None:
        while not self._off.wait(0.01):
            now = time.monotonic()
            self._move(now, min(now - self.fix[0], 0.1))
            self.fix = self._locate(now)
            if now - self.sweep[0] > 0.1:
                self.sweep = self._scan(now)

    def _move(self, now: float, dt: float) -> None:
        steer, accel, reverse, commanded_at = self._command
        # On a real vehicle this watchdog must live outside the agent's process.
        if now - commanded_at > self.WATCHDOG_S:
            accel = -5.5
        if self._speed == 0:
            self._reverse, self._accel = reverse, max(self._accel, 0.0)
        self._steer += max(-0.6 * dt, min(0.6 * dt, (steer - self._steer) * dt / 0.12))
        self._accel += (accel - self._accel) * dt / 0.5
        self._speed = max(0.0, abs(self._speed) + self._accel * dt) * (-1 if self._reverse else 1)
        self._x += self._speed * math.cos(self._yaw) * dt
        self._y += self._speed * math.sin(self._yaw) * dt
        self._yaw += self._speed * math.tan(self._steer) / 2.8 * dt

    def _locate(self, now: float) -> tuple[float, float, float, float, float, float]:
        bearing, distance = math.degrees(math.atan2(self._x, self._y)), math.hypot(self._x, self._y)
        longitude, latitude, _ = self._earth.fwd(*self.GATE[::-1], bearing, distance)
        heading = (90 - math.degrees(self._yaw)) % 360
        return now, latitude, longitude, heading, self._speed, self._steer

    def _scan(self, now: float) -> tuple[float, np.ndarray]:
        angles = self._yaw + (np.arange(BEAMS) + 1e-6) * math.tau / BEAMS
        rays = np.column_stack([np.cos(angles), np.sin(angles)])[:, None]
        scanner = np.array([self._x, self._y]) + SCANNER_AHEAD_M * rays[0, 0]
        near, far = (self.BOXES[:, :2] - scanner) / rays, (self.BOXES[:, 2:] - scanner) / rays
        enters, leaves = np.minimum(near, far).max(axis=2), np.maximum(near, far).min(axis=2)
        meets = (enters <= leaves) & (leaves > 0)
        return now, np.where(meets, np.where(enters > 0, enters, leaves), np.inf).min(axis=1)
