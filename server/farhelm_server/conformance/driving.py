"""Checks that engage a vehicle and make it creep forward."""

import math
import secrets
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

from farhelm_protocol import (
    Cancel,
    Corridor,
    CorridorSegment,
    Drive,
    EmergencyStop,
    Engage,
    Pose,
    Presence,
    SetCorridor,
    SetSpeedLimit,
    VehicleState,
)
from farhelm_protocol.frames import to_local, to_world, wrap_angle
from farhelm_protocol.messages.corridor import MAX_HALF_WIDTH_M
from farhelm_server.conformance.commanding import reconnect, refused, shows, stamp_before
from farhelm_server.conformance.findings import Failed, Skipped, Steps, require
from farhelm_server.conformance.probe import Probe

_WHEELBASES_PER_S = 0.25
_SPEEDS_MPS = (0.2, 1.0)
_STEERING = 0.3
_OUTAGES = 3
_RUNAWAY = 2.0
"""Times the speed asked for."""


class TrialDrive:
    """Drives directly where the vehicle offers that, and otherwise along a straight corridor."""

    def __init__(self, probe: Probe) -> None:
        self._probe, self._standard, self._profile = probe, probe.standard, probe.hello.profile
        offered = probe.hello.modes
        self._mode = next((m for m in ("direct", "corridor", *offered) if m in offered), None)
        slowest, fastest = _SPEEDS_MPS
        creep_mps = min(max(_WHEELBASES_PER_S * self._profile.wheelbase_m, slowest), fastest)
        self.speed_mps = min(creep_mps, self._profile.max_speed_mps)
        standard, direct = self._standard, self._mode == "direct"
        self._silence_s = standard.drive_silence_s if direct else standard.operator_silence_s
        self._outage_s = self._silence_s + standard.slack_s + standard.stop_s
        """Long enough to tell a watchdog from a vehicle that notices only on the link's return."""
        self.room_m = self.speed_mps * (standard.room_s + _OUTAGES * self._silence_s)
        self._start = probe.state.pose
        self._turns: list[list[VehicleState]] = []

    def runaway(self) -> str | None:
        """Why the vehicle must be stopped at once, if it must."""
        state = self._probe.state
        if abs(state.speed_mps) > _RUNAWAY * self.speed_mps:
            return f"It reports {state.speed_mps:.2f} when asked for {self.speed_mps:.2f} m/s."
        if _distance(state.pose, self._start) > self.room_m:
            return f"Its pose is more than {self.room_m:.0f} m from where it started."
        return None

    def unseen_stop(self) -> Steps[str]:
        probe = self._probe
        if self._mode is None:
            raise Skipped("It offers no mode.")
        yield from probe.order(Cancel)
        yield from self._engage()
        seen = probe.state.stamp
        yield from probe.next_state()
        yield from probe.order(EmergencyStop)
        late = probe.command(Engage, mode=self._mode, view_stamp=seen)
        return (yield from refused(probe, late, "unseen_stop", "on a view from before its stop"))

    def stale_drive(self) -> Steps[str]:
        age_s = self._standard.max_drive_age_s + self._standard.slack_s
        return (yield from self._ignores(view_stamp=stamp_before(self._probe, age_s)))

    def old_epoch_drive(self) -> Steps[str]:
        return (yield from self._ignores(epoch=self._probe.epoch - 1))

    def follows(self) -> Steps[str]:
        probe = self._probe
        yield from self._set_off()
        for steering in (_STEERING, -_STEERING):
            if self._mode == "direct":
                self._hold(steering=steering)
                swing_s = 2 * _STEERING * self._profile.max_steer_rad
                swing_s = swing_s / self._profile.max_steer_rate_rad_s + self._profile.steer_lag_s
                yield from probe.wait(min(swing_s, self._standard.turn_s))
            began = probe.now
            yield from probe.wait(self._standard.turn_s)
            self._turns.append(probe.since(began, VehicleState))
            require(len(self._turns[-1]) > 1, "Its states have stopped coming.")
        if self._mode == "direct":
            self._hold(hold=False)
            yield from self._stops("hold-to-drive was let go")
        else:
            yield from probe.order(Cancel)
            yield from self._stops("cancel")
        return f"in the {self._mode} mode, at {self.speed_mps:.2f} m/s"

    def speed_units(self) -> str:
        turns = self._measured_turns()
        by_pose = sum(_distance(turn[0].pose, turn[-1].pose) for turn in turns)
        by_speed = sum(a.speed_mps * (b.stamp - a.stamp) for t in turns for a, b in pairwise(t))
        both = f"{by_pose:.2f} m by its poses, {by_speed:.2f} m by its speeds"
        require(0.8 * by_pose < by_speed < 1.25 * by_pose, f"{both}. Use metres and m/s.")
        return both

    def heading(self) -> str:
        errors = []
        for turn in self._measured_turns():
            first, last = turn[0].pose, turn[-1].pose
            yaw = first.yaw + wrap_angle(last.yaw - first.yaw) / 2
            ahead, left = to_local([last.x, last.y], first.x, first.y, yaw)
            errors.append(abs(math.degrees(math.atan2(left, ahead))))
        off = f"it moves {max(errors):.0f}° off its yaw"
        require(max(errors) < 10, f"With x east and y north, {off}. Yaw runs from x towards y.")
        return off

    def steering(self) -> str:
        turns = self._measured_turns()
        if self._mode != "direct":
            raise Skipped("Only the direct mode is steered.")
        for turn, side, sign in zip(turns, ("left", "right"), (1, -1), strict=True):
            turned = wrap_angle(turn[-1].pose.yaw - turn[0].pose.yaw)
            bends = (math.tan(a.steer_rad) * _distance(a.pose, b.pose) for a, b in pairwise(turn))
            expected = sum(bends) / self._profile.wheelbase_m
            told = f"Steered {side}, its yaw changed by {turned:+.3f}"
            require(sign * turned > 0, f"{told}. Left is positive.")
            require(
                0.6 < expected / turned < 1.6,
                f"{told}, where its steer_rad and wheelbase give {expected:+.3f}.",
            )
        return ""

    def operator_loss(self) -> Steps[str]:
        outage = partial(self._probe.wait, self._silence_s + self._standard.slack_s)
        return (yield from self._stops_alone(outage))

    def link_loss(self) -> Steps[str]:
        def outage() -> Steps[None]:
            self._probe.mute = True
            yield from self._probe.wait(self._outage_s)
            self._probe.mute = False

        return (yield from self._stops_alone(outage))

    def socket_loss(self) -> Steps[str]:
        outage = partial(reconnect, self._probe, self._outage_s)
        return (yield from self._stops_alone(outage))

    def hand_over(self) -> Steps[str]:
        yield from self._set_off()
        self._probe.lease(self._probe.epoch + 1)
        yield from shows(self._probe, "minimal_risk_stop")
        return (yield from self._stops("control changed hands"))

    def emergency_stop(self) -> Steps[str]:
        yield from self._set_off()
        yield from self._probe.order(EmergencyStop)
        return (yield from self._stops("an emergency stop"))

    def _measured_turns(self) -> list[list[VehicleState]]:
        if not self._turns:
            raise Skipped("It was not driven.")
        return self._turns

    def _engage(self) -> Steps[None]:
        probe = self._probe
        probe.operator = lambda: probe.send(probe.command(Presence))
        yield from probe.next_state()
        yield from probe.order(Engage, mode=self._mode)
        yield from shows(probe, "engaged")

    def _hold(self, **changes: Any) -> None:
        probe = self._probe
        accel_mps2 = min(self.speed_mps, self._profile.max_accel_mps2)
        stick = {"hold": True, "steering": 0, "speed_mps": self.speed_mps, "accel_mps2": accel_mps2}

        def operator() -> None:
            probe.send(probe.command(Presence))
            probe.send(probe.command(Drive, **stick | changes))

        probe.operator = operator

    def _set_off(self) -> Steps[None]:
        probe = self._probe
        if self._mode not in ("direct", "corridor"):
            raise Skipped("Only the direct and the corridor mode are driven.")
        yield from probe.order(Cancel)
        yield from self._engage()
        if self._mode == "direct":
            self._hold()
        else:
            yield from probe.order(SetSpeedLimit, speed_mps=self.speed_mps)
            yield from probe.order(SetCorridor, corridor=self._corridor())
        under_way = yield from probe.until(
            lambda: probe.state.speed_mps > 0.7 * self.speed_mps, self._standard.set_off_s
        )
        said = f" It says: {probe.state.reason.text}" if probe.state.reason else ""
        reached = f"{probe.state.speed_mps:.2f} of {self.speed_mps:.2f} m/s"
        require(under_way, f"It reached {reached}.{said}")

    def _corridor(self) -> Corridor:
        pose = self._probe.state.pose
        length_m = max(self.room_m - _distance(pose, self._start), self._profile.wheelbase_m)
        x, y = to_world([length_m, 0.0], pose.x, pose.y, pose.yaw)
        side = [min(self._profile.width_m, MAX_HALF_WIDTH_M)] * 2
        segment = CorridorSegment(end=Pose(x=x, y=y, yaw=pose.yaw), left_m=side, right_m=side)
        return Corridor(id=secrets.token_hex(4), start=pose, segments=[segment])

    def _ignores(self, **wrong: Any) -> Steps[str]:
        probe = self._probe
        if self._mode != "direct":
            raise Skipped("It has no direct mode.")
        yield from probe.order(Cancel)
        yield from self._engage()
        self._hold(**wrong)
        moved = yield from probe.until(lambda: not probe.standing)
        require(not moved, "It set off on them.")
        probe.operator = None
        return ""

    def _stops(self, cause: str) -> Steps[str]:
        """And stays stopped, though the operator's commands go on."""
        probe, began = self._probe, self._probe.now
        stopped = yield from probe.until(lambda: probe.standing, self._standard.stop_s)
        require(stopped, f"It still moved {self._standard.stop_s:g} s after {cause}.")
        took_s = probe.now - began
        yield from probe.wait(self._standard.slack_s)
        if (yield from probe.until(lambda: not probe.standing, 2 * self._standard.slack_s)):
            raise Failed(f"It set off again after {cause}, without being engaged.")
        return f"standing after {took_s:.1f} s"

    def _stops_alone(self, outage: Callable[[], Steps[object]]) -> Steps[str]:
        probe = self._probe
        yield from self._set_off()
        lost_at, operator, probe.operator = probe.state.pose, probe.operator, None
        due_to_stand_at = probe.now + self._outage_s
        yield from outage()
        state = yield from probe.next_state()
        late = f"{self._silence_s:g} s without a command must latch minimal_risk_stop"
        require(state.phase == "minimal_risk_stop", f"Its phase is {state.phase}; {late}.")
        speeds = [abs(each.speed_mps) for each in probe.since(due_to_stand_at, VehicleState)]
        stood = max(speeds, default=0.0) < self._standard.standing_mps
        require(stood, "It drove on for as long as the link was lost.")
        probe.operator = operator
        yield from self._stops("the commands returned")
        return f"stopped in {_distance(probe.state.pose, lost_at):.2f} m"


def _distance(a: Pose, b: Pose) -> float:
    return math.hypot(a.x - b.x, a.y - b.y)
