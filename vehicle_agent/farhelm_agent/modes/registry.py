"""The modes, in the order of the workstation's tabs."""

from farhelm_agent.modes.corridor import CorridorMode
from farhelm_agent.modes.direct import DirectMode
from farhelm_agent.modes.goal import GoalMode
from farhelm_agent.modes.mode import DrivingMode
from farhelm_agent.modes.suggest import SuggestMode
from farhelm_agent.modes.virtual import VirtualMode

MODES: tuple[type[DrivingMode], ...] = (
    DirectMode,
    CorridorMode,
    SuggestMode,
    VirtualMode,
    GoalMode,
)
