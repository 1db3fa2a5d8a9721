"""Times frames from capture to draw on an unshaped loopback link, in Chromium, while driving.

Capture is the moment of the world that a frame shows, so rendering counts. Draw is when the page
has put it on its canvas; the compositor and the display come on top. Build the page first.
"""

import argparse
import asyncio
import json
import tempfile
import time
from pathlib import Path

import numpy as np

from farhelm_agent.agent import Agent
from farhelm_agent.runtime import Runtime
from farhelm_agent.settings import AgentSettings
from farhelm_agent.video.sender import VideoSender
from farhelm_cli.options import compile_kernels
from farhelm_server.serve import TowerServer
from farhelm_server.settings import TowerSettings
from farhelm_sim.live import LiveWorld
from farhelm_sim.scenario import load_scenario

PAGE_DRIVER = Path(__file__).parents[1] / "web/scripts/drawTimes.ts"
STREET = """
start = [0, 0, 0]
route = [[0, 0], [300, 0]]
road = [{centre = [[-30, 1.75], [330, 1.75]], shoulder_m = 0.5}]
"""


async def measure(url: str, world: LiveWorld, seconds: float, codec: str) -> np.ndarray:
    # The browser reads the same wall clock, which only a benchmark on one machine may rely on.
    began = time.time()
    agent = Agent("car", "bench", world, AgentSettings(), cameras=world.cameras.cameras)
    runtime = Runtime(agent, url, lambda: time.time() - began, VideoSender(agent, world.cameras))
    running = asyncio.create_task(runtime.run())
    page = await asyncio.create_subprocess_exec(
        "node", PAGE_DRIVER, url, str(seconds), codec, stdout=asyncio.subprocess.PIPE
    )
    output, _ = await page.communicate()
    running.cancel()
    if page.returncode or not (draws := json.loads(output)):
        raise SystemExit("The page drew no video.")
    stamps, drawn_at = np.array(draws).T
    return 1000 * (drawn_at - began - stamps)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--codec", choices=["h264", "jpeg"], default="h264")
    arguments = parser.parse_args()
    compile_kernels()
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "street.toml").write_text(STREET)
        world = LiveWorld(load_scenario(path), seed=0)
    with TowerServer(TowerSettings(), port=0) as server:
        delays_ms = asyncio.run(measure(server.url, world, arguments.seconds, arguments.codec))
    median, high = np.percentile(delays_ms, [50, 95])
    print(
        f"{arguments.codec}: capture to draw {median:.0f} ms at the median, {high:.0f} ms at p95;"
        f" {len(delays_ms) / arguments.seconds:.1f} frames/s, {world.state.x:.0f} m driven"
    )


if __name__ == "__main__":
    main()
