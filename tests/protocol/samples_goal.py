from farhelm_protocol import Points, Pose, Reason, pack_floats
from farhelm_protocol.messages.goal import (
    ConfirmGoal,
    DiscardGoal,
    FreeSpacePolygon,
    Goal,
    GoalState,
    Manoeuvre,
    ManoeuvreLeg,
    ManoeuvreWait,
    SetGoal,
)

_HEADER = {"vehicle": "car-1", "epoch": 1, "view_stamp": 2.0, "id": "a-1"}
_POSE = Pose(x=12.0, y=-4.0, yaw=1.5)
_POINTS = Points.pack([(0, 0), (6, -1), (12, -4)])
_MANOEUVRE = Manoeuvre(
    legs=[ManoeuvreLeg(reverse=True, points=_POINTS, yaw=pack_floats([3.0, 2.5, 1.5]))],
    waits=[ManoeuvreWait(at=_POSE, duration_s=2.4)],
    length_m=13.0,
    duration_s=11.0,
)

SAMPLES = [
    SetGoal(**_HEADER, goal=_POSE, queue=True),
    ConfirmGoal(**_HEADER, proposal="a-0"),
    DiscardGoal(**_HEADER),
    GoalState(
        proposal=Goal(id="a-2", pose=_POSE, failure=Reason(code="goal_unreachable", text="No")),
        confirmed=[Goal(id="a-0", pose=_POSE, manoeuvre=_MANOEUVRE)],
    ),
    FreeSpacePolygon(rings=[_POINTS]),
]
