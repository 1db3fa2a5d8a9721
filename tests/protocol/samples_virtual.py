from farhelm_protocol import Pose, Reason
from farhelm_protocol.messages.virtual import Following, TrailMark, VirtualState, VirtualTrail

_LIMITS = {"top_speed_mps": 3.75, "max_steer_rad": 0.5, "leash_m": 25.0, "headway_s": 2.8}

SAMPLES = [
    VirtualTrail(
        vehicle="car-1",
        epoch=1,
        view_stamp=2.0,
        trail="a-1",
        first=7,
        marks=[TrailMark(x=691_000.25, y=5_334_000.5), TrailMark(x=691_000.6, y=5_334_000.5)],
        head=TrailMark(x=691_000.5, y=5_334_000.5, reverse=True),
        speed_mps=0.4,
    ),
    VirtualState(
        stamp=2.5,
        trail="a-1",
        following=Following(
            received=9, followed_m=0.5, spacing_m=2.4, head=Pose(x=3, y=0, yaw=0), course="detour"
        ),
        **_LIMITS,
    ),
    VirtualState(stamp=3.0, trail="a-1", ended=Reason(code="withdrawn", text="Gone"), **_LIMITS),
]
