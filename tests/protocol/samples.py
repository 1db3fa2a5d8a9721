"""Valid messages for tests to send, or to break."""

import numpy as np
from tests.protocol import samples_goal, samples_suggest, samples_virtual

import farhelm_protocol as wire

PROFILE = wire.VehicleProfile(
    name="car",
    wheelbase_m=2.8,
    front_overhang_m=0.96,
    rear_overhang_m=0.929,
    width_m=1.942,
    max_steer_rad=0.6,
    max_steer_rate_rad_s=0.6,
    max_accel_mps2=2.0,
    max_decel_mps2=5.5,
    max_speed_mps=14.0,
    max_reverse_speed_mps=2.5,
    steer_lag_s=0.12,
    accel_lag_s=0.5,
    grid_resolution_m=0.15,
)
ORIGIN = wire.Pose(x=0.0, y=0.0, yaw=0.0)
LINE = wire.Points.pack([[0, 0], [5, 1], [10, 0]])
CORRIDOR = wire.Corridor(
    id="c1",
    start=ORIGIN,
    segments=[
        wire.CorridorSegment(end=wire.Pose(x=20, y=0, yaw=0), left_m=[2, 2], right_m=[2, 2.5, 2])
    ],
)


def vehicle_hello(vehicle="car-1", boot="boot-1", **fields):
    return wire.VehicleHello(
        vehicle=vehicle, boot=boot, profile=PROFILE, modes=["corridor"], **fields
    )


def operator_hello(name="Ada", **fields):
    return wire.OperatorHello(name=name, session=f"{name}-0123456789abcdef", **fields)


def state(stamp=0.0, x=0.0, y=0.0, phase="waiting"):
    return wire.VehicleState(
        stamp=stamp,
        pose=wire.Pose(x=x, y=y, yaw=0.0),
        speed_mps=0.0,
        accel_mps2=0.0,
        steer_rad=0.0,
        phase=phase,
        speed_limit_mps=4.0,
    )


def tile(column=0, row=0, seed=None):
    """All free; or, given a seed, noise that compresses to about 1 kB."""
    cells = np.full((64, 64), wire.FREE, dtype=np.uint8)
    if seed is not None:
        cells = np.random.default_rng(seed).integers(0, 3, (64, 64), dtype=np.uint8)
    return wire.GridTile(resolution_m=0.15, column=column, row=row, cells=wire.compress_tile(cells))


def command(kind, epoch=1, vehicle="car-1", view_stamp=0.0, **fields):
    return kind(vehicle=vehicle, epoch=epoch, view_stamp=view_stamp, **fields)


_STEPS = wire.pack_floats([0, 1, 2])
_TRAJECTORY = wire.PlannedTrajectory(
    step_s=0.2,
    points=LINE,
    yaw=_STEPS,
    speed_mps=_STEPS,
    accel_mps2=_STEPS,
    gap_m=_STEPS,
    comfort_gap_m=_STEPS,
    safe_gap_m=_STEPS,
    accel_limits=wire.Limits(comfort_min=-2, comfort_max=1, safe_min=-5.5, safe_max=2),
)
_PEDESTRIAN = wire.RoadUser(
    id=1, kind="pedestrian", pose=ORIGIN, length_m=1, width_m=1, speed_mps=1, predictions=[LINE]
)
_CAMERA = wire.Camera(
    id="front",
    label="Front, 90°",
    width=640,
    height=360,
    fx=320,
    fy=320,
    cx=320,
    cy=180,
    ahead_m=2,
    left_m=0,
    up_m=1.5,
    yaw=0,
    pitch=0.1,
    roll=0,
)

ONE_OF_EACH = [
    wire.Ack(received=3),
    wire.Refusal(reason=wire.Reason(code="why", text="Because.")),
    vehicle_hello(
        sensors=["grid", "gnss"],
        anchor=wire.Anchor(x=691e3, y=5334e3, latitude_deg=48.1308, longitude_deg=11.5669),
        options=[wire.Option(id="planner", label="Planner", choices=["chomp", "sqp"])],
        cameras=[_CAMERA],
        scenarios=[wire.ScenarioChoice(id="site", title="Building site")],
    ),
    operator_hello(),
    wire.Welcome(shaping=True),
    wire.Watch(vehicle="car-1"),
    wire.Claim(vehicle="car-1"),
    wire.Release(vehicle="car-1"),
    wire.AskForControl(vehicle="car-1"),
    wire.HandOver(vehicle="car-1", to="Bo", granted=True),
    wire.Help(request=wire.HelpRequest(id="call-1", reason="The lane is blocked.")),
    command(wire.HandBack, id="i9"),
    wire.Lease(vehicle="car-1", epoch=2, holder="Ada"),
    wire.ShapeLink(vehicle="car-1", shape=wire.LinkShape(rtt_ms=300, jitter_ms=50)),
    wire.Fleet(
        vehicles=[
            wire.VehicleSummary(
                vehicle="car-1",
                online=True,
                shape=wire.LinkShape(),
                pose=ORIGIN,
                whereabouts=wire.Whereabouts(latitude_deg=48.1, longitude_deg=11.6, heading_deg=90),
            )
        ],
        queue=[wire.QueuedHelp(vehicle="car-1", id="call-1", reason="Blocked", waited_s=12.5)],
        alerts=[wire.Reason(code="disk_full", text="The disk is full.")],
    ),
    command(wire.Presence),
    command(wire.Engage, id="i1", mode="corridor"),
    command(wire.EmergencyStop, id="i2"),
    command(wire.SetCorridor, id="i3", corridor=CORRIDOR),
    command(wire.Cancel, id="i4"),
    command(wire.SetSpeedLimit, id="i5", speed_mps=3.0),
    command(wire.SetSignals, id="i7", indicator="left", hazards=False),
    command(wire.SetOption, id="i8", option="planner", choice="chomp"),
    command(wire.Drive, hold=True, steering=-0.5, speed_mps=3.0, accel_mps2=1.0),
    wire.DirectState(
        stamp=1.0,
        full_lock_rad=0.4,
        asked_speed_mps=3.0,
        asked_steer_rad=-0.2,
        adapted_limit_mps=9.0,
        intervening=False,
        free_corridor=LINE,
    ),
    *samples_suggest.SAMPLES,
    *samples_virtual.SAMPLES,
    *samples_goal.SAMPLES,
    command(wire.LoadScenario, id="i6", scenario="site"),
    wire.IntentResult(id="i1"),
    state(),
    wire.CorridorState(corridor=CORRIDOR),
    wire.Plan(stamp=1.0, path=LINE, trajectory=_TRAJECTORY),
    wire.RoadUsers(stamp=1.0, prediction_step_s=0.2, users=[_PEDESTRIAN]),
    tile(),
    wire.Lanes(lanes=[wire.LaneOutline(left=LINE, right=LINE)]),
    wire.Mission(title="Building site", problem="The lane is blocked.", route=LINE),
    wire.VideoHello(vehicle="car-1", boot="boot-1"),
    wire.WatchVideo(vehicle="car-1", cameras=["front"], codec="h264"),
    wire.VideoDemand(feeds=[wire.Feed(camera="front", codec="h264", key_requests=1)]),
    wire.VideoFrame(
        boot="boot-1",
        camera="front",
        codec="jpeg",
        key=True,
        stamp=1.0,
        pose=ORIGIN,
        data=b"\xff\xd8\xff\xd9",
    ),
]
