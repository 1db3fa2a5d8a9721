// Written by `npm run generate` from the pydantic models. Do not edit.

export interface OperatorFrames {
  sent:
    | Ack
    | OperatorHello
    | Watch
    | Claim
    | Release
    | AskForControl
    | HandOver
    | ShapeLink
    | Presence
    | Engage
    | EmergencyStop
    | SetCorridor
    | Cancel
    | SetSpeedLimit
    | SetSignals
    | SetOption
    | LoadScenario
    | HandBack
    | Drive
    | PickSuggestion
    | StopAt
    | VirtualTrail
    | SetGoal
    | ConfirmGoal
    | DiscardGoal;
  received:
    | Ack
    | Refusal
    | Welcome
    | Fleet
    | Lease
    | VehicleHello
    | IntentResult
    | VehicleState
    | CorridorState
    | Plan
    | RoadUsers
    | GridTile
    | Lanes
    | Mission
    | Help
    | DirectState
    | Suggestions
    | PickedPath
    | VirtualState
    | GoalState
    | FreeSpacePolygon;
  video_sent: Ack | WatchVideo;
  video_received: Ack | Refusal | Welcome | VideoFrame;
}
/**
 * Opens the sender's window, and is the heartbeat: two a second, fewer in a long stall.
 */
export interface Ack {
  type: "ack";
  /**
   * Frames received on this socket so far, refused ones included and acks left out.
   */
  received: number;
}
/**
 * An operator's first frame.
 */
export interface OperatorHello {
  type: "operator_hello";
  protocol: number;
  name: string;
  /**
   * A random secret. Reconnecting with it restores the operator's lease.
   */
  session: string;
}
/**
 * Receive this vehicle's telemetry instead of the last one's.
 */
export interface Watch {
  type: "watch";
  /**
   * None watches nothing.
   */
  vehicle: string | null;
}
/**
 * Ask for a vehicle's control lease.
 */
export interface Claim {
  type: "claim";
  vehicle: string;
  /**
   * Take it from a holder who is present. For supervisors, and for one's own other window.
   */
  take_over: boolean;
}
export interface Release {
  type: "release";
  vehicle: string;
}
/**
 * Ask the holder to hand over. It stands until it is answered, withdrawn or its sender goes.
 */
export interface AskForControl {
  type: "ask_for_control";
  vehicle: string;
  withdraw: boolean;
}
/**
 * The holder's answer to `AskForControl`.
 */
export interface HandOver {
  type: "hand_over";
  vehicle: string;
  /**
   * The lease's `asker`, so that an answer never reaches somebody who asked later.
   */
  to: string;
  granted: boolean;
}
export interface ShapeLink {
  type: "shape_link";
  vehicle: string;
  shape: LinkShape;
}
/**
 * What the tower adds to a vehicle's link.
 */
export interface LinkShape {
  rtt_ms: number;
  /**
   * The round trip varies by up to this much either way.
   */
  jitter_ms: number;
  /**
   * From the vehicle. None sets no limit.
   */
  uplink_kbit_s: number | null;
  downlink_kbit_s: number | null;
  /**
   * One of the tower's recorded links, replayed on top of the rest.
   */
  trace: string | null;
  /**
   * Nothing passes. As on TCP, what was sent arrives when the link returns.
   */
  cut: boolean;
}
/**
 * An attentive operator is at the screen. Sent ten times a second by the lease's holder.
 */
export interface Presence {
  type: "presence";
  vehicle: string;
  /**
   * The lease under which it was given.
   */
  epoch: number;
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  view_stamp: number;
}
/**
 * Take the vehicle into a mode, and lift a latched stop.
 */
export interface Engage {
  type: "engage";
  vehicle: string;
  /**
   * The lease under which it was given.
   */
  epoch: number;
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  view_stamp: number;
  /**
   * Unique among all operators: use a random prefix and a counter.
   */
  id: string;
  mode: "direct" | "corridor" | "suggest" | "virtual" | "goal";
}
/**
 * Brake fully. Anyone watching may send it; its epoch and age do not matter.
 */
export interface EmergencyStop {
  type: "emergency_stop";
  vehicle: string;
  /**
   * The lease under which it was given.
   */
  epoch: number;
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  view_stamp: number;
  /**
   * Unique among all operators: use a random prefix and a counter.
   */
  id: string;
}
/**
 * Replace the whole corridor. Appending, reshaping and undoing all take this form.
 */
export interface SetCorridor {
  type: "set_corridor";
  vehicle: string;
  /**
   * The lease under which it was given.
   */
  epoch: number;
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  view_stamp: number;
  /**
   * Unique among all operators: use a random prefix and a counter.
   */
  id: string;
  corridor: Corridor;
}
export interface Corridor {
  /**
   * Stays the same through edits, so that the vehicle keeps its place.
   */
  id: string;
  start: Pose;
  /**
   * How many passed segments were cut from the front: the number of the first one listed.
   */
  dropped: number;
  /**
   * @minItems 1
   * @maxItems 64
   */
  segments: CorridorSegment[];
}
/**
 * East and north in metres, and yaw anticlockwise from east. A vehicle's is its rear axle's.
 */
export interface Pose {
  x: number;
  y: number;
  yaw: number;
}
/**
 * An η³ spline from the pose before it to `end`, with a boundary on either side.
 */
export interface CorridorSegment {
  end: Pose;
  reverse: boolean;
  /**
   * Distances from the centre line to the boundary on the vehicle's left, at points evenly
   * spaced by arc length from the segment's start to its end.
   *
   * @minItems 2
   * @maxItems 33
   */
  left_m: number[];
  /**
   * The same on the vehicle's right.
   *
   * @minItems 2
   * @maxItems 33
   */
  right_m: number[];
}
/**
 * Withdraw what was approved, and stop comfortably. Never refused for its age.
 */
export interface Cancel {
  type: "cancel";
  vehicle: string;
  /**
   * The lease under which it was given.
   */
  epoch: number;
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  view_stamp: number;
  /**
   * Unique among all operators: use a random prefix and a counter.
   */
  id: string;
}
/**
 * For the direct mode while that is selected, and otherwise for all the others.
 */
export interface SetSpeedLimit {
  type: "set_speed_limit";
  vehicle: string;
  /**
   * The lease under which it was given.
   */
  epoch: number;
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  view_stamp: number;
  /**
   * Unique among all operators: use a random prefix and a counter.
   */
  id: string;
  speed_mps: number;
}
export interface SetSignals {
  type: "set_signals";
  vehicle: string;
  /**
   * The lease under which it was given.
   */
  epoch: number;
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  view_stamp: number;
  /**
   * Unique among all operators: use a random prefix and a counter.
   */
  id: string;
  indicator: "off" | "left" | "right";
  hazards: boolean;
}
/**
 * Choose between the methods that the vehicle's hello lists.
 */
export interface SetOption {
  type: "set_option";
  vehicle: string;
  /**
   * The lease under which it was given.
   */
  epoch: number;
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  view_stamp: number;
  /**
   * Unique among all operators: use a random prefix and a counter.
   */
  id: string;
  option: string;
  choice: string;
}
/**
 * Restart a simulated vehicle in one of the scenarios that its hello lists.
 */
export interface LoadScenario {
  type: "load_scenario";
  vehicle: string;
  /**
   * The lease under which it was given.
   */
  epoch: number;
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  view_stamp: number;
  /**
   * Unique among all operators: use a random prefix and a counter.
   */
  id: string;
  scenario: string;
  /**
   * In place of the scenario's own. Refused where the body would touch something.
   */
  start: Pose | null;
}
/**
 * End the call, and return a standing vehicle to its own automation. The lease ends too.
 */
export interface HandBack {
  type: "hand_back";
  vehicle: string;
  /**
   * The lease under which it was given.
   */
  epoch: number;
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  view_stamp: number;
  /**
   * Unique among all operators: use a random prefix and a counter.
   */
  id: string;
}
/**
 * The operator's controls, 25 times a second from the first press of hold-to-drive on.
 */
export interface Drive {
  type: "drive";
  vehicle: string;
  /**
   * The lease under which it was given.
   */
  epoch: number;
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  view_stamp: number;
  /**
   * Hold-to-drive. Without it the vehicle stops, whatever the other fields say.
   */
  hold: boolean;
  /**
   * Positive to the left: a share of `DirectState.full_lock_rad`.
   */
  steering: number;
  /**
   * The speed asked for, in the gear's direction.
   */
  speed_mps: number;
  /**
   * How briskly to get to that speed, from below or from above.
   */
  accel_mps2: number;
  /**
   * The gear. The vehicle stops before it changes.
   */
  reverse: boolean;
  horn: boolean;
}
/**
 * Drive a path as it was in that offer, whatever has been offered since.
 */
export interface PickSuggestion {
  type: "pick_suggestion";
  vehicle: string;
  /**
   * The lease under which it was given.
   */
  epoch: number;
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  view_stamp: number;
  /**
   * Unique among all operators: use a random prefix and a counter.
   */
  id: string;
  offer: number;
  /**
   * Its id.
   */
  suggestion: number;
}
/**
 * End the picked path with the rear axle at this point, on the path or beside it.
 */
export interface StopAt {
  type: "stop_at";
  vehicle: string;
  /**
   * The lease under which it was given.
   */
  epoch: number;
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  view_stamp: number;
  /**
   * Unique among all operators: use a random prefix and a counter.
   */
  id: string;
  x: number;
  y: number;
}
/**
 * Sent 20 times a second. It repeats every unconfirmed mark, so any one may be dropped.
 */
export interface VirtualTrail {
  type: "virtual_trail";
  vehicle: string;
  /**
   * The lease under which it was given.
   */
  epoch: number;
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  view_stamp: number;
  /**
   * A new name replaces the trail. It must start where the real vehicle is.
   */
  trail: string;
  /**
   * The number of the first of `marks`: at most the last `VirtualState.received`.
   */
  first: number;
  /**
   * About an eighth of a wheelbase apart, and never more than a whole one.
   *
   * @maxItems 512
   */
  marks: TrailMark[];
  head: TrailMark;
  /**
   * In the head's direction.
   */
  speed_mps: number;
}
/**
 * A place that the virtual vehicle's rear axle has passed.
 */
export interface TrailMark {
  x: number;
  y: number;
  /**
   * It got there backwards. A mark is laid wherever the gear changes.
   */
  reverse: boolean;
}
/**
 * Ask for a manoeuvre. It replaces any other proposal. Nothing moves until it is confirmed.
 */
export interface SetGoal {
  type: "set_goal";
  vehicle: string;
  /**
   * The lease under which it was given.
   */
  epoch: number;
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  view_stamp: number;
  /**
   * Unique among all operators: use a random prefix and a counter.
   */
  id: string;
  goal: Pose;
  /**
   * Go there after the confirmed goals, instead of in their place.
   */
  queue: boolean;
}
export interface ConfirmGoal {
  type: "confirm_goal";
  vehicle: string;
  /**
   * The lease under which it was given.
   */
  epoch: number;
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  view_stamp: number;
  /**
   * Unique among all operators: use a random prefix and a counter.
   */
  id: string;
  /**
   * The id of the proposal that the operator saw.
   */
  proposal: string;
}
/**
 * Drop the proposal. Confirmed goals stay.
 */
export interface DiscardGoal {
  type: "discard_goal";
  vehicle: string;
  /**
   * The lease under which it was given.
   */
  epoch: number;
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  view_stamp: number;
  /**
   * Unique among all operators: use a random prefix and a counter.
   */
  id: string;
}
/**
 * A frame or a request was not acted on.
 */
export interface Refusal {
  type: "refusal";
  reason: Reason;
}
/**
 * Why something happened.
 */
export interface Reason {
  /**
   * For programs. The set may grow.
   */
  code: string;
  /**
   * For people.
   */
  text: string;
}
/**
 * The tower's answer to either hello.
 */
export interface Welcome {
  type: "welcome";
  protocol: number;
  /**
   * Whether this tower takes `ShapeLink`.
   */
  shaping: boolean;
  /**
   * The recorded links that it can replay.
   *
   * @maxItems 64
   */
  traces: string[];
  /**
   * Who an operator is signed in as. None on a tower without sign-in.
   */
  account: string | null;
  /**
   * What an operator may do.
   */
  role: "viewer" | "operator" | "supervisor";
}
export interface Fleet {
  type: "fleet";
  /**
   * @maxItems 256
   */
  vehicles: VehicleSummary[];
  /**
   * The calls for help: the most urgent first, and among equals the longest waiting.
   *
   * @maxItems 256
   */
  queue: QueuedHelp[];
  /**
   * What is wrong with the tower, such as a full disk.
   *
   * @maxItems 16
   */
  alerts: Reason[];
}
export interface VehicleSummary {
  vehicle: string;
  /**
   * False once the vehicle has been silent for too long.
   */
  online: boolean;
  phase: ("waiting" | "engaged" | "minimal_risk_stop" | "emergency_stop") | null;
  mission: string | null;
  holder: string | null;
  /**
   * The holder has fallen silent, so anyone may claim the vehicle.
   */
  holder_away: boolean;
  /**
   * Measured between the tower and the vehicle.
   */
  rtt_ms: number | null;
  uplink_kbit_s: number;
  shape: LinkShape | null;
  /**
   * In the vehicle's own frame.
   */
  pose: Pose | null;
  speed_mps: number | null;
  /**
   * None where the vehicle has no anchor.
   */
  whereabouts: Whereabouts | null;
}
/**
 * A vehicle's place in WGS84, good enough for a map of the fleet.
 */
export interface Whereabouts {
  latitude_deg: number;
  longitude_deg: number;
  /**
   * Clockwise from true north.
   */
  heading_deg: number;
  approximate: boolean;
}
/**
 * A call as the tower lists it, with `waited_s` brought up to date.
 */
export interface QueuedHelp {
  /**
   * New for each call. A call that keeps its id keeps its waiting time.
   */
  id: string;
  reason: string;
  urgency: "low" | "normal" | "high";
  /**
   * How long the vehicle had been calling when it sent this.
   */
  waited_s: number;
  vehicle: string;
}
/**
 * Who controls a vehicle. Goes to the vehicle and to its viewers.
 */
export interface Lease {
  type: "lease";
  vehicle: string;
  /**
   * Grows whenever control changes hands or the vehicle boots.
   */
  epoch: number;
  holder: string | null;
  yours: boolean;
  /**
   * Who is asking the holder for control.
   */
  asker: string | null;
  you_asked: boolean;
}
/**
 * A vehicle's first frame. The tower passes it on to start each viewer's picture afresh.
 */
export interface VehicleHello {
  type: "vehicle_hello";
  protocol: number;
  vehicle: string;
  /**
   * Random, and new whenever the vehicle's clock or memory starts again.
   */
  boot: string;
  /**
   * The highest lease epoch it has seen, so that a restarted tower counts on from there.
   */
  epoch: number;
  profile: VehicleProfile;
  /**
   * Those that it can be engaged in.
   *
   * @maxItems 32
   */
  modes: ("direct" | "corridor" | "suggest" | "virtual" | "goal")[];
  /**
   * An open set. `grid` promises grid tiles, `tracks` road users, and `lanes` lanes.
   *
   * @maxItems 32
   */
  sensors: string[];
  /**
   * None where the vehicle does not know its place on Earth.
   */
  anchor: Anchor | null;
  /**
   * @maxItems 16
   */
  options: Option[];
  /**
   * @maxItems 32
   */
  cameras: Camera[];
  scenario: string | null;
  /**
   * What a simulated vehicle can be restarted in.
   *
   * @maxItems 64
   */
  scenarios: ScenarioChoice[];
}
export interface VehicleProfile {
  name: string;
  wheelbase_m: number;
  front_overhang_m: number;
  rear_overhang_m: number;
  width_m: number;
  max_steer_rad: number;
  max_steer_rate_rad_s: number;
  max_accel_mps2: number;
  /**
   * Full braking, as a positive number.
   */
  max_decel_mps2: number;
  max_speed_mps: number;
  max_reverse_speed_mps: number;
  /**
   * Time constant of the steering actuator.
   */
  steer_lag_s: number;
  /**
   * Time constant of the drive and the brakes.
   */
  accel_lag_s: number;
  grid_resolution_m: number;
}
/**
 * Ties the vehicle's frame to WGS84 at one point, which should be near the vehicle.
 */
export interface Anchor {
  x: number;
  y: number;
  latitude_deg: number;
  longitude_deg: number;
  /**
   * The bearing of the frame's y axis there, clockwise from true north.
   */
  convergence_rad: number;
  /**
   * Metres in the frame per metre on the ellipsoid there.
   */
  scale: number;
  /**
   * Only the rough place is known. It may be kilometres off.
   */
  approximate: boolean;
}
export interface Option {
  id: string;
  label: string;
  /**
   * @minItems 1
   * @maxItems 16
   */
  choices: string[];
}
/**
 * A pinhole without distortion. Frames may come at any size of the same aspect.
 */
export interface Camera {
  id: string;
  label: string;
  width: number;
  height: number;
  fx: number;
  fy: number;
  cx: number;
  cy: number;
  /**
   * From the centre of the rear axle.
   */
  ahead_m: number;
  left_m: number;
  /**
   * From the ground.
   */
  up_m: number;
  /**
   * To the left of straight ahead.
   */
  yaw: number;
  /**
   * Downward, applied after the yaw.
   */
  pitch: number;
  /**
   * Clockwise as the camera looks, applied last.
   */
  roll: number;
}
export interface ScenarioChoice {
  id: string;
  title: string;
}
export interface IntentResult {
  type: "intent_result";
  id: string;
  /**
   * None when the intent was accepted.
   */
  refusal: Reason | null;
}
export interface VehicleState {
  type: "state";
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  stamp: number;
  pose: Pose;
  /**
   * Negative in reverse.
   */
  speed_mps: number;
  /**
   * The rate of change of `speed_mps`.
   */
  accel_mps2: number;
  /**
   * At the wheels; positive to the left.
   */
  steer_rad: number;
  /**
   * Both stops latch until an operator engages again.
   */
  phase: "waiting" | "engaged" | "minimal_risk_stop" | "emergency_stop";
  /**
   * The selected mode.
   */
  mode: ("direct" | "corridor" | "suggest" | "virtual" | "goal") | null;
  /**
   * The mode whose intent is being driven: the one before, until the selected one has any.
   */
  driving_mode: ("direct" | "corridor" | "suggest" | "virtual" | "goal") | null;
  speed_limit_mps: number;
  /**
   * How old the view behind the newest command was when that arrived. None when silent.
   */
  loop_age_s: number | null;
  /**
   * Why the vehicle is slowing or stopped.
   */
  reason: Reason | null;
  /**
   * The safety gate's rule that is overriding the controller.
   */
  gate_rule: string | null;
  /**
   * The gear.
   */
  reverse: boolean;
  hazards: boolean;
  indicator: "off" | "left" | "right";
  horn: boolean;
  /**
   * The choice in force for each of the hello's options.
   */
  options: {
    /**
     * This interface was referenced by `undefined`'s JSON-Schema definition
     * via the `patternProperty` "^[A-Za-z0-9][A-Za-z0-9_.-]*$".
     */
    [k: string]: string;
  };
  grid_age_s: number | null;
  /**
   * The number of the segment being driven, dropped ones counted.
   */
  corridor_segment: number | null;
  /**
   * Something that the operator should know while it lasts, though it slows nothing.
   */
  notice: Reason | null;
}
/**
 * The corridor in force.
 */
export interface CorridorState {
  type: "corridor";
  corridor: Corridor | null;
}
export interface Plan {
  type: "plan";
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  stamp: number;
  /**
   * The optimised path of the rear axle.
   */
  path: Points | null;
  /**
   * The edge of the room beside the path.
   */
  left_bound: Points | null;
  right_bound: Points | null;
  /**
   * The last pose that is free, where the way is closed.
   */
  blocked_at: Pose | null;
  trajectory: PlannedTrajectory | null;
}
/**
 * A polyline, as float32 offsets from a float64 origin so that centimetres survive UTM.
 */
export interface Points {
  x: number;
  y: number;
  /**
   * Little-endian float32: dx, dy, dx, dy, …
   */
  offsets: Uint8Array;
}
/**
 * Every array has one entry per step, the first at the plan's stamp.
 */
export interface PlannedTrajectory {
  step_s: number;
  points: Points;
  yaw: Uint8Array;
  speed_mps: Uint8Array;
  accel_mps2: Uint8Array;
  /**
   * Room ahead of the bumper, to whatever limits progress at that step.
   */
  gap_m: Uint8Array;
  comfort_gap_m: Uint8Array;
  safe_gap_m: Uint8Array;
  accel_limits: Limits;
}
/**
 * A quantity's bounds: the planner gives up comfort before it gives up safety.
 */
export interface Limits {
  comfort_min: number;
  comfort_max: number;
  safe_min: number;
  safe_max: number;
}
export interface RoadUsers {
  type: "road_users";
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  stamp: number;
  prediction_step_s: number;
  /**
   * @maxItems 64
   */
  users: RoadUser[];
}
export interface RoadUser {
  id: number;
  kind: "car" | "truck" | "bus" | "motorcycle" | "bicycle" | "pedestrian" | "unknown";
  pose: Pose;
  length_m: number;
  width_m: number;
  /**
   * Along its yaw.
   */
  speed_mps: number;
  /**
   * Its centre at each `prediction_step_s` from the stamp on, one polyline per manoeuvre.
   *
   * @maxItems 4
   */
  predictions: Points[];
  /**
   * The vehicle is waiting for it or following it.
   */
  yielding_to: boolean;
}
/**
 * 64 × 64 cells of the occupancy grid. Each tile is a stream of its own.
 */
export interface GridTile {
  type: "grid_tile";
  resolution_m: number;
  /**
   * The tile's west edge is at x = column × 64 × resolution.
   */
  column: number;
  /**
   * The tile's south edge is at y = row × 64 × resolution.
   */
  row: number;
  /**
   * zlib over one byte per cell, rows from south to north: 0 unknown, 1 free, 2 occupied.
   */
  cells: Uint8Array;
}
/**
 * The lanes of the vehicle's own map that lie near it.
 */
export interface Lanes {
  type: "lanes";
  /**
   * @maxItems 512
   */
  lanes: LaneOutline[];
}
export interface LaneOutline {
  left: Points;
  right: Points;
}
/**
 * Why the vehicle called for help, and where it wants to go.
 */
export interface Mission {
  type: "mission";
  title: string;
  problem: string;
  route: Points | null;
  /**
   * A simulator's verdict.
   */
  outcome: ("arrived" | "contact") | null;
}
/**
 * The call for help in force.
 */
export interface Help {
  type: "help";
  request: HelpRequest | null;
}
export interface HelpRequest {
  /**
   * New for each call. A call that keeps its id keeps its waiting time.
   */
  id: string;
  reason: string;
  urgency: "low" | "normal" | "high";
  /**
   * How long the vehicle had been calling when it sent this.
   */
  waited_s: number;
}
/**
 * Sent while the direct mode is selected.
 */
export interface DirectState {
  type: "direct_state";
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  stamp: number;
  /**
   * The steering angle at full stick: what keeps to the lateral acceleration's limit.
   */
  full_lock_rad: number;
  asked_speed_mps: number;
  asked_steer_rad: number;
  /**
   * The speed limit, lowered for the loop's age. Below the state's limit it is a warning.
   */
  adapted_limit_mps: number;
  /**
   * The cruise control or the gate is holding the vehicle back; the state's reason says why.
   */
  intervening: boolean;
  free_corridor: Points;
}
/**
 * Sent when they change, while the suggest or the direct mode is selected.
 */
export interface Suggestions {
  type: "suggestions";
  /**
   * Counts the changes.
   */
  offer: number;
  /**
   * From left to right, then those that lead back.
   *
   * @maxItems 5
   */
  suggestions: Suggestion[];
  /**
   * Why there is none, where the vehicle has searched.
   */
  reason: Reason | null;
}
export interface Suggestion {
  /**
   * Stays the same from offer to offer while it leads the same way.
   */
  id: number;
  /**
   * An index that no other suggestion of the offer has, and that stays with the id.
   */
  colour: number;
  /**
   * `back` is driven in reverse.
   */
  direction: "left" | "straight" | "right" | "back";
  /**
   * How far the vehicle turns along it, anticlockwise.
   */
  turn_rad: number;
  points: Points;
  /**
   * No way on from its end has been seen.
   */
  cut_short: boolean;
}
/**
 * What has been picked and is not yet driven. The first leg may start behind the vehicle.
 */
export interface PickedPath {
  type: "picked_path";
  /**
   * @maxItems 8
   */
  legs: PickedLeg[];
  /**
   * It ends where a `stop_at` has put its end.
   */
  stop_chosen: boolean;
}
export interface PickedLeg {
  points: Points;
  reverse: boolean;
}
/**
 * Sent while the virtual mode is selected or drives.
 */
export interface VirtualState {
  type: "virtual_state";
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  stamp: number;
  /**
   * What the virtual vehicle may do, so that the real one keeps up. Zero unless engaged.
   */
  top_speed_mps: number;
  /**
   * Less than full lock, which leaves the real vehicle some for corrections.
   */
  max_steer_rad: number;
  /**
   * How far the head may get beyond `followed_m`.
   */
  leash_m: number;
  headway_s: number;
  /**
   * The newest trail that the vehicle has heard of.
   */
  trail: string | null;
  following: Following | null;
  /**
   * Why that trail was refused or given up. Only a new one moves the vehicle.
   */
  ended: Reason | null;
}
export interface Following {
  /**
   * How many marks have arrived.
   */
  received: number;
  /**
   * The real vehicle's progress from the first mark, along the chords between the marks.
   */
  followed_m: number;
  /**
   * From there to the head.
   */
  spacing_m: number;
  head: Pose;
  /**
   * On the trail, on the genetic planner's detour, or with no detour found.
   */
  course: "trail" | "detour" | "obstructed";
}
/**
 * Sent when it changes.
 */
export interface GoalState {
  type: "goal_state";
  proposal: Goal | null;
  /**
   * The first is being driven to.
   *
   * @maxItems 4
   */
  confirmed: Goal[];
  /**
   * The goal at which the vehicle stands.
   */
  reached: string | null;
}
export interface Goal {
  /**
   * Of the `SetGoal`, or a new one where the vehicle proposes another way by itself.
   */
  id: string;
  pose: Pose;
  /**
   * Its manoeuvre starts at the goal before it.
   */
  queued: boolean;
  /**
   * The confirmed way is closed, and this one strays too far from it to be taken unasked.
   */
  revised: boolean;
  manoeuvre: Manoeuvre | null;
  /**
   * Why there is no manoeuvre, or no new one. A proposal with neither is being searched for.
   */
  failure: Reason | null;
}
export interface Manoeuvre {
  /**
   * None at all where the vehicle stands at the goal already.
   *
   * @maxItems 64
   */
  legs: ManoeuvreLeg[];
  /**
   * For road users, as they were predicted during the search.
   *
   * @maxItems 16
   */
  waits: ManoeuvreWait[];
  length_m: number;
  /**
   * An estimate, waits included.
   */
  duration_s: number;
  /**
   * Part of it crosses ground that the vehicle has not seen yet.
   */
  unseen: boolean;
}
/**
 * A run in one gear.
 */
export interface ManoeuvreLeg {
  reverse: boolean;
  points: Points;
  /**
   * One for each point.
   */
  yaw: Uint8Array;
}
export interface ManoeuvreWait {
  at: Pose;
  duration_s: number;
}
/**
 * Sent about once a second while the goal mode is selected and the vehicle moves.
 */
export interface FreeSpacePolygon {
  type: "free_space_polygon";
  /**
   * Outlines and holes, longest first.
   *
   * @maxItems 32
   */
  rings: Points[];
}
/**
 * A viewer's first frame, and every change of mind. Each one brings key frames.
 */
export interface WatchVideo {
  type: "watch_video";
  protocol: number;
  vehicle: string;
  /**
   * @maxItems 32
   */
  cameras: string[];
  codec: "h264" | "jpeg";
}
export interface VideoFrame {
  type: "video_frame";
  /**
   * Whose clock the stamp is on.
   */
  boot: string;
  camera: string;
  codec: "h264" | "jpeg";
  /**
   * It can be decoded alone. Any other frame needs all of those since the last key frame.
   */
  key: boolean;
  /**
   * Seconds on the vehicle's monotonic clock.
   */
  stamp: number;
  pose: Pose;
  /**
   * A JPEG file, or an H.264 access unit in Annex B form with SPS and PPS in each key frame.
   */
  data: Uint8Array;
}

export const PROTOCOL_VERSION = 1 as const;
export const MODES = ["direct","corridor","suggest","virtual","goal"] as const;
export const ACK_INTERVAL_S = 0.04 as const;
export const HEARTBEAT_S = 0.5 as const;
export const MAX_SEGMENTS = 64 as const;
export const MAX_BOUNDARY_POINTS = 33 as const;
export const MAX_HALF_WIDTH_M = 30 as const;
export const TILE_CELLS = 64 as const;
export const UNKNOWN = 0 as const;
export const FREE = 1 as const;
export const OCCUPIED = 2 as const;
export const READING_RULES = {"ack":{},"Anchor":{"convergence_rad":{"default":0},"scale":{"default":1},"approximate":{"default":false}},"Camera":{},"Corridor":{"start":{"record":"Pose"},"dropped":{"default":0},"segments":{"record":"CorridorSegment"}},"CorridorSegment":{"end":{"record":"Pose"},"reverse":{"default":false}},"corridor":{"corridor":{"default":null,"record":"Corridor"}},"direct_state":{"free_corridor":{"record":"Points"}},"fleet":{"vehicles":{"record":"VehicleSummary"},"queue":{"default":[],"record":"QueuedHelp"},"alerts":{"default":[],"record":"Reason"}},"Following":{"head":{"record":"Pose"}},"free_space_polygon":{"rings":{"default":[],"record":"Points"}},"Goal":{"pose":{"record":"Pose"},"queued":{"default":false},"revised":{"default":false},"manoeuvre":{"default":null,"record":"Manoeuvre"},"failure":{"default":null,"record":"Reason"}},"goal_state":{"proposal":{"default":null,"record":"Goal"},"confirmed":{"default":[],"record":"Goal"},"reached":{"default":null}},"grid_tile":{},"help":{"request":{"default":null,"record":"HelpRequest"}},"HelpRequest":{"urgency":{"fallback":"normal","known":["low","normal","high"],"default":"normal"},"waited_s":{"default":0}},"intent_result":{"refusal":{"default":null,"record":"Reason"}},"LaneOutline":{"left":{"record":"Points"},"right":{"record":"Points"}},"lanes":{"lanes":{"record":"LaneOutline"}},"lease":{"holder":{"default":null},"yours":{"default":false},"asker":{"default":null},"you_asked":{"default":false}},"Limits":{},"LinkShape":{"rtt_ms":{"default":0},"jitter_ms":{"default":0},"uplink_kbit_s":{"default":null},"downlink_kbit_s":{"default":null},"trace":{"default":null},"cut":{"default":false}},"Manoeuvre":{"legs":{"record":"ManoeuvreLeg"},"waits":{"default":[],"record":"ManoeuvreWait"},"unseen":{"default":false}},"ManoeuvreLeg":{"points":{"record":"Points"}},"ManoeuvreWait":{"at":{"record":"Pose"}},"mission":{"route":{"default":null,"record":"Points"},"outcome":{"default":null}},"Option":{},"PickedLeg":{"points":{"record":"Points"},"reverse":{"default":false}},"picked_path":{"legs":{"default":[],"record":"PickedLeg"},"stop_chosen":{"default":false}},"plan":{"path":{"default":null,"record":"Points"},"left_bound":{"default":null,"record":"Points"},"right_bound":{"default":null,"record":"Points"},"blocked_at":{"default":null,"record":"Pose"},"trajectory":{"default":null,"record":"PlannedTrajectory"}},"PlannedTrajectory":{"points":{"record":"Points"},"accel_limits":{"record":"Limits"}},"Points":{},"Pose":{},"QueuedHelp":{"urgency":{"fallback":"normal","known":["low","normal","high"],"default":"normal"},"waited_s":{"default":0}},"Reason":{},"refusal":{"reason":{"record":"Reason"}},"RoadUser":{"kind":{"fallback":"unknown","known":["car","truck","bus","motorcycle","bicycle","pedestrian","unknown"]},"pose":{"record":"Pose"},"predictions":{"default":[],"record":"Points"},"yielding_to":{"default":false}},"road_users":{"users":{"record":"RoadUser"}},"ScenarioChoice":{},"Suggestion":{"points":{"record":"Points"},"cut_short":{"default":false}},"suggestions":{"suggestions":{"default":[],"record":"Suggestion"},"reason":{"default":null,"record":"Reason"}},"vehicle_hello":{"protocol":{"default":1},"epoch":{"default":0},"profile":{"record":"VehicleProfile"},"modes":{"fallback":null,"known":["direct","corridor","suggest","virtual","goal"]},"sensors":{"default":[]},"anchor":{"default":null,"record":"Anchor"},"options":{"default":[],"record":"Option"},"cameras":{"default":[],"record":"Camera"},"scenario":{"default":null},"scenarios":{"default":[],"record":"ScenarioChoice"}},"VehicleProfile":{},"state":{"pose":{"record":"Pose"},"mode":{"fallback":null,"known":["direct","corridor","suggest","virtual","goal"],"default":null},"driving_mode":{"fallback":null,"known":["direct","corridor","suggest","virtual","goal"],"default":null},"loop_age_s":{"default":null},"reason":{"default":null,"record":"Reason"},"gate_rule":{"default":null},"reverse":{"default":false},"hazards":{"default":false},"indicator":{"default":"off"},"horn":{"default":false},"options":{"default":{}},"grid_age_s":{"default":null},"corridor_segment":{"default":null},"notice":{"default":null,"record":"Reason"}},"VehicleSummary":{"phase":{"default":null},"mission":{"default":null},"holder":{"default":null},"holder_away":{"default":false},"rtt_ms":{"default":null},"uplink_kbit_s":{"default":0},"shape":{"default":null,"record":"LinkShape"},"pose":{"default":null,"record":"Pose"},"speed_mps":{"default":null},"whereabouts":{"default":null,"record":"Whereabouts"}},"virtual_state":{"trail":{"default":null},"following":{"default":null,"record":"Following"},"ended":{"default":null,"record":"Reason"}},"welcome":{"protocol":{"default":1},"traces":{"default":[]},"account":{"default":null},"role":{"fallback":"viewer","known":["viewer","operator","supervisor"],"default":"operator"}},"Whereabouts":{"approximate":{"default":false}}} as const;
