"""Decides when a drive begins and ends. It runs on the event loop, and does no I/O."""

from dataclasses import dataclass

from farhelm_protocol import (
    EmergencyStop,
    Engage,
    HandBack,
    IntentResult,
    Lease,
    LoadScenario,
    VehicleHello,
    VehicleState,
    VehicleSummary,
)
from farhelm_protocol.recording.entries import Commanded, Item
from farhelm_protocol.recording.incidents import STANDING_MPS
from farhelm_protocol.recording.opening import Opening
from farhelm_server.recordings.scribe import Scribe, Take
from farhelm_server.recordings.settings import RecordingSettings
from farhelm_server.recordings.transcriber import Transcriber


@dataclass
class _Drive:
    busy_at: float
    """When the vehicle last moved or was engaged, or a stop was sent."""
    attended_at: float
    """When an operator last had control and was there, or sent a stop."""
    outcome: str
    """What it will be called if it ends with nobody in control."""
    hand_back: str | None = None
    awaited_stop: str | None = None
    take: Take | None = None
    """None while nothing can be written."""


@dataclass
class _Watched:
    opening: Opening
    drive: _Drive | None = None
    held: bool = False
    lost_at: float | None = None


class Recorder(Transcriber):
    def __init__(self, settings: RecordingSettings, scribe: Scribe) -> None:
        self._settings, self._scribe = settings, scribe
        self._vehicles: dict[str, _Watched] = {}

    def note(self, vehicle: str, item: Item, now: float, frame_bytes: int = 0) -> None:
        if type(item) is VehicleHello:
            self._greet(item)
        watched = self._vehicles.get(vehicle)
        if watched is None:
            return
        if type(item) is Lease:
            watched.held = item.holder is not None
        if watched.drive is None and _begins_a_drive(item, watched.opening):
            watched.drive = _Drive(now, now, "released" if watched.held else "stopped")
            watched.drive.take = self._scribe.begin(vehicle, watched.opening.items(), now)
        if drive := watched.drive:
            _follow(drive, item, now)
            if drive.take:
                self._scribe.add(drive.take, item, now, frame_bytes)
        watched.opening.keep(item)

    def lost(self, vehicle: str, now: float) -> None:
        if watched := self._vehicles.get(vehicle):
            watched.lost_at = now

    def tend(self, now: float) -> None:
        """Call it a few times a second."""
        for name, watched in list(self._vehicles.items()):
            if watched.lost_at is not None and now - watched.lost_at > self._settings.patience_s:
                self._end(watched, "link_lost")
                del self._vehicles[name]
            elif (drive := watched.drive) is None:
                continue
            elif outcome := self._outcome(watched, drive, now):
                self._end(watched, outcome)
            elif drive.take is None or drive.take.spent:
                if drive.take:
                    self._scribe.end(drive.take, "continued")
                drive.take = self._scribe.begin(name, watched.opening.items(), now)

    def end_all(self) -> None:
        for watched in self._vehicles.values():
            self._end(watched, "tower_stopped")

    def _greet(self, hello: VehicleHello) -> None:
        watched = self._vehicles.get(hello.vehicle)
        if watched and watched.opening.hello.boot == hello.boot:
            watched.lost_at = None
            return
        if watched:
            self._end(watched, "vehicle_restarted")
        self._vehicles[hello.vehicle] = _Watched(Opening(hello))

    def _outcome(self, watched: _Watched, drive: _Drive, now: float) -> str | None:
        settings = self._settings
        if watched.lost_at is not None:
            return None
        if now - drive.attended_at > settings.patience_s:
            return "abandoned" if watched.held else drive.outcome
        # A vehicle that has been handed back may drive off at once, by itself.
        busy_at = 0.0 if drive.outcome == "handed_back" else drive.busy_at
        settled = now - max(busy_at, drive.attended_at) > settings.settle_s
        return drive.outcome if settled and not (watched.held or drive.awaited_stop) else None

    def _end(self, watched: _Watched, outcome: str) -> None:
        if watched.drive and watched.drive.take:
            self._scribe.end(watched.drive.take, outcome)
        watched.drive = None


def _begins_a_drive(item: Item, opening: Opening) -> bool:
    """A command too, for a watcher's stop and for a holder who had been away."""
    if type(item) is Commanded:
        if item.tower_refusal or type(item.command) is LoadScenario:
            return False
        if type(item.command) in (Engage, EmergencyStop):
            return True
    elif type(item) is not Lease or item.holder is None:
        return False
    # Whoever restarts a simulated vehicle takes control of it in passing, and keeps it afterwards.
    state = opening.newest(VehicleState)
    return not opening.hello.scenarios or (type(state) is VehicleState and state.phase == "engaged")


def _follow(drive: _Drive, item: Item, now: float) -> None:
    if type(item) is VehicleState:
        if item.phase == "engaged" or abs(item.speed_mps) > STANDING_MPS:
            drive.busy_at = now
    elif type(item) is Commanded and item.tower_refusal is None:
        drive.attended_at = now
        if type(item.command) is HandBack:
            drive.hand_back = item.command.id
        elif type(item.command) is EmergencyStop:
            drive.awaited_stop = item.command.id
    elif type(item) is IntentResult:
        if item.id == drive.awaited_stop:
            drive.awaited_stop, drive.busy_at = None, now
        elif item.id == drive.hand_back and item.refusal is None:
            drive.outcome = "handed_back"
    elif type(item) is Lease:
        drive.attended_at = now
        if item.holder:
            drive.outcome = "released"
    elif type(item) is VehicleSummary and item.holder and not item.holder_away:
        drive.attended_at = now
