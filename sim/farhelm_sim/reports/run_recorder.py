"""Records a scripted drive as its tower would, in one file and with the actuation too."""

import time
from pathlib import Path

from farhelm_agent.black_box import actuated
from farhelm_protocol import Mission, VehicleHello
from farhelm_protocol.recording.entries import Heading, Item
from farhelm_protocol.recording.incidents import IncidentFinder
from farhelm_protocol.recording.writer import RecordingWriter
from farhelm_server.recordings.transcriber import Transcriber
from farhelm_sim.lockstep import VEHICLE, Lockstep


class RunRecorder(Transcriber):
    """Its methods raise OSError: unlike a real drive, this one need not go on unrecorded."""

    def __init__(self, path: Path, mission: Mission) -> None:
        heading = Heading(vehicle=VEHICLE, source="run", started_at=time.time())
        self._writer, self._mission = RecordingWriter(path, heading), mission
        self._finder = IncidentFinder()
        self._greeted = False

    def note(self, vehicle: str, item: Item, now: float, frame_bytes: int = 0) -> None:
        if type(item) is VehicleHello:
            self._greeted = True
            self._write(item, now)
            self._write(self._mission, now)
        elif self._greeted:
            self._write(item, now)

    def watch(self, run: Lockstep) -> bool:
        """For `drive`, which it never ends."""
        pilot, now = run.agent.pilot, run.log.times[-1]
        gate = pilot.verdict.rule if pilot.verdict else None
        self.note(VEHICLE, actuated(pilot.actuation, gate, now), now)
        return False

    def finish(self, run: Lockstep) -> None:
        referee, now = run.world.referee, run.log.times[-1]
        if not self._greeted:  # the link was cut before anything crossed it
            self.note(VEHICLE, run.agent.hello, now)
        verdict = "contact" if referee.contacts else "arrived" if referee.arrived else None
        self._write(self._mission.model_copy(update={"outcome": verdict}), now)
        self._writer.finish("run_over")

    def _write(self, item: Item, now: float) -> None:
        for each in (item, *self._finder.find(item, now)):
            self._writer.add(now, each)
