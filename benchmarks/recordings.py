"""What recording costs, in CPU time: on the tower's event loop, on its writer, and in a replay.

Give it a file from `farhelm run --record`. It repeats that drive to make a long one.
"""

import argparse
import itertools
import tempfile
import time
from pathlib import Path

from farhelm_agent.black_box import BlackBox, BlackBoxSettings
from farhelm_protocol import Lease, Message, VehicleHello
from farhelm_protocol.recording.entries import Actuated, Ending, Entry, Incident
from farhelm_protocol.recording.reader import Recording
from farhelm_server.recordings.playback import packed_stretch
from farhelm_server.recordings.recorder import Recorder
from farhelm_server.recordings.scribe import Scribe
from farhelm_server.recordings.settings import RecordingSettings


def repeated(source: Recording, seconds: float) -> list[Entry]:
    once = [each for each in source.entries() if type(each.item) not in (Ending, Incident)]
    laps = (
        Entry(lap * source.duration_s + at_s, item)
        for lap in itertools.count()
        for at_s, item in once
        if lap == 0 or type(item) not in (VehicleHello, Lease)
    )
    return list(itertools.takewhile(lambda each: each.at_s < seconds, laps))


def loop_us_per_frame(recorder: Recorder, vehicle: str, entries: list[Entry]) -> float:
    began = time.thread_time()
    for at_s, item in entries:
        recorder.note(vehicle, item, at_s)
    return (time.thread_time() - began) / len(entries) * 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", type=Path)
    parser.add_argument("--minutes", type=float, default=10)
    arguments = parser.parse_args()
    source, seconds = Recording(arguments.recording), arguments.minutes * 60
    on_vehicle = repeated(source, seconds)
    entries = [each for each in on_vehicle if type(each.item) is not Actuated]
    idle = [e for e in entries if isinstance(e.item, Message) and type(e.item) is not Lease]
    settings, vehicle = RecordingSettings(max_queued_bytes=2**40), source.heading.vehicle
    with tempfile.TemporaryDirectory() as name:
        folder, scribe = Path(name), Scribe(settings)
        scribe.start(folder)
        idle_us = loop_us_per_frame(Recorder(settings, scribe), vehicle, idle)
        print(f"event loop, nobody driving  {idle_us:.2f} µs a frame")
        began, recorder = time.process_time(), Recorder(settings, scribe)
        driven_us = loop_us_per_frame(recorder, vehicle, entries)
        print(f"event loop, driven          {driven_us:.2f} µs a frame")
        recorder.end_all()
        scribe.stop()
        print(
            f"writer, one drive           {(time.process_time() - began) / seconds:.2%} of a core"
        )

        (path,) = folder.glob("*.mcap")
        began = time.process_time()
        recording = Recording(path)
        print(f"opening {arguments.minutes:g} minutes          {time.process_time() - began:.2f} s")
        began = time.process_time()
        for tenth in range(10):
            packed_stretch(recording, seconds * tenth / 10, seconds * tenth / 10 + 4, True)
        print(f"a seek                      {(time.process_time() - began) * 100:.0f} ms")

        box, noting_s = BlackBox(BlackBoxSettings(folder / "box")), 0.0
        began = time.process_time()
        for _, second in itertools.groupby(on_vehicle, lambda each: int(each.at_s)):
            items, noting = list(second), time.process_time()
            for at_s, item in items:
                box.note(item, at_s)
            noting_s += time.process_time() - noting
            box.work()
        print(f"black box, control thread   {noting_s / len(on_vehicle) * 1e6:.2f} µs a message")
        print(
            f"black box, its own thread   {(time.process_time() - began) / seconds:.2%} of a core"
        )


if __name__ == "__main__":
    main()
