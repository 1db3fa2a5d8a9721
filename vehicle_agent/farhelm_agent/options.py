"""The choices between methods that an operator may make while driving."""

from farhelm_agent.control.trackers import TRACKERS
from farhelm_agent.planning.planner import PLANNERS
from farhelm_protocol import Option

OPTIONS = [
    Option(id=name, label=name.capitalize(), choices=list(choices))
    for name, choices in (("planner", PLANNERS), ("tracker", TRACKERS))
]
