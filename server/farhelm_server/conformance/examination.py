"""The checks in their order. It does no I/O and reads no clock, as the tower's core does not."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from farhelm_protocol import Cancel, EmergencyStop
from farhelm_server.conformance import commanding, listening
from farhelm_server.conformance.driving import TrialDrive
from farhelm_server.conformance.findings import Failed, Finding, Outcome, Standard, Steps, Verdict
from farhelm_server.conformance.probe import HangUp, Probe

Consent = Callable[[str], bool | None]
"""Given the warning, again and again: whether the vehicle may move. None until that is decided."""

NORMAL_CLOSURE = 1000


class Check(NamedTuple):
    topic: str
    title: str
    run: Callable[[Any], Steps[str] | str]
    """Returns what it measured, or raises an Outcome."""
    vital: bool = False
    """Nothing more can be checked if it fails."""


AT_REST = [
    Check("handshake", "opens with a valid vehicle_hello", listening.hello, vital=True),
    Check("handshake", "sends its state once welcomed", listening.first_states, vital=True),
    Check("rates", "sends its state often enough", listening.state_rate),
    Check("rates", "keeps its uplink thin", listening.uplink),
    Check("rates", "sends what its sensors promise", listening.sensors),
    Check("units", "stamps are seconds on a steady clock", listening.clock),
    Check("units", "angles and speeds fit its profile", listening.ranges),
    Check("acknowledgements", "sends a heartbeat", listening.heartbeat),
    Check("acknowledgements", "counts frames, and promptly", listening.acknowledgements),
    Check("acknowledgements", "holds its streams back in a stall", listening.holding_back),
    Check("messages", "outlives a message of an unknown type", listening.unknown_message),
    Check("messages", "stands, so that it can be commanded", commanding.stands, vital=True),
    Check("messages", "answers intents", commanding.answers, vital=True),
    Check("messages", "ignores unknown fields", commanding.unknown_field),
    Check("messages", "acts on a repeated id only once", commanding.repeated_id),
    Check("stale commands", "refuses an intent on an old view", commanding.old_view),
    Check("stale commands", "refuses an intent on a future view", commanding.future_view),
    Check("old epochs", "obeys only the present lease", commanding.other_epochs),
    Check("old epochs", "takes an emergency stop of any age and epoch", commanding.emergency_stop),
    Check("link loss", "reconnects, and forgets nothing", commanding.reconnection),
]
ENGAGED = [
    Check("stale commands", "is not engaged from before a stop", TrialDrive.unseen_stop),
    Check("stale commands", "ignores drive commands on an old view", TrialDrive.stale_drive),
    Check("old epochs", "ignores drive commands of an old lease", TrialDrive.old_epoch_drive),
    Check("driving", "sets off and stops as told", TrialDrive.follows),
    Check("units", "speed agrees with its poses", TrialDrive.speed_units),
    Check("units", "yaw agrees with its poses", TrialDrive.heading),
    Check("units", "steering agrees with its yaw", TrialDrive.steering),
    Check("driving", "brakes for an emergency stop", TrialDrive.emergency_stop),
    Check("old epochs", "stops when control changes hands", TrialDrive.hand_over),
    Check("link loss", "stops when the operator falls silent", TrialDrive.operator_loss),
    Check("link loss", "stops when the link falls silent", TrialDrive.link_loss),
    Check("link loss", "stops when the socket closes", TrialDrive.socket_loss),
]
THROUGHOUT = [Check("messages", "sent only valid frames", listening.valid_frames)]


class Examination:
    def __init__(self, consent: Consent, standard: Standard | None = None) -> None:
        self.findings: list[Finding] = []
        self.finished = False
        self.probe = Probe(standard or Standard())
        self._consent = consent
        self._drive: TrialDrive | None = None
        """Set for as long as the vehicle may be moving."""
        self._obstacle: str | None = None
        """Why the checks that remain are skipped."""
        self._steps = self._examine()

    @property
    def failed(self) -> bool:
        return any(finding.verdict == "fail" for finding in self.findings)

    def open(self) -> None:
        self.probe.open()

    def receive(self, frame: bytes | str, now: float) -> None:
        """Take a frame from the socket. Whatever it holds, nothing is raised."""
        self.probe.receive(frame, now)

    def closed(self) -> None:
        self.probe.connected = False

    def poll(self, now: float) -> list[bytes | HangUp]:
        """Let time pass, and return what to write. Call it at 50 Hz or more."""
        self.probe.now = now
        if self.probe.sockets and not self.finished:
            self.probe.tend()
            next(self._steps, None)
        due, self.probe.outbox = self.probe.outbox, []
        return due

    def halt(self) -> None:
        """Stop the vehicle if it may be moving, and withdraw what it was given."""
        probe = self.probe
        probe.operator, probe.mute = None, False
        if self._drive:
            self._drive = None
            probe.send(probe.command(EmergencyStop))
            probe.send(probe.command(Cancel))

    def _examine(self) -> Steps[None]:
        probe = self.probe
        yield from self._run_all(AT_REST, probe)
        if not self._obstacle:
            yield from self._ask_to_move()
        yield from self._run_all(ENGAGED, self._drive)
        self.halt()
        self._obstacle = None if hasattr(probe, "state") else self._obstacle
        yield from self._run_all(THROUGHOUT, probe)
        probe.hang_up(NORMAL_CLOSURE, "The check is over.")
        self.finished = True

    def _ask_to_move(self) -> Steps[None]:
        probe = self.probe
        if self.failed or probe.faults:
            self._obstacle = "A vehicle that has failed a check is not moved."
            return
        drive, socket = TrialDrive(probe), probe.sockets
        warning = (
            f"The remaining checks ENGAGE AND MOVE {probe.hello.vehicle}: forward at "
            f"{drive.speed_mps:.1f} m/s for up to {drive.room_m:.0f} m, weaving slightly. They cut "
            "its link while it moves. Clear the way, and have someone at its own emergency stop."
        )
        while (agreed := self._consent(warning)) is None:
            yield
        if not agreed:
            self._obstacle = "Moving the vehicle was not allowed."
        elif probe.sockets != socket or not probe.connected:
            # Whoever is there now may not be the vehicle that the answer was about.
            self._obstacle = "The vehicle left before it could be moved."
        else:
            self._drive = drive

    def _run_all(self, checks: Iterable[Check], subject: object) -> Steps[None]:
        for check in checks:
            verdict: Verdict = "skip"
            detail = self._obstacle
            if detail is None:
                try:
                    verdict, detail = "pass", (yield from self._run(check, subject))
                except Outcome as outcome:
                    verdict, detail = outcome.verdict, str(outcome)
            if verdict == "fail" and (check.vital or self._drive or not self._is_greeted()):
                self._obstacle = "An earlier check has failed."
                self.halt()
            self.findings.append(Finding(check.topic, check.title, verdict, detail))

    def _run(self, check: Check, subject: object) -> Steps[str]:
        steps = check.run(subject)
        while not isinstance(steps, str):
            if self._drive and (runaway := self._drive.runaway()):
                raise Failed(runaway)
            try:
                yield next(steps)
            except StopIteration as end:
                steps = str(end.value)
        return steps

    def _is_greeted(self) -> bool:
        return self.probe.connected and self.probe.sent > 0
