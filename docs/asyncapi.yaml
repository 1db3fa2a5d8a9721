asyncapi: 3.0.0
info:
  title: Farhelm tower
  version: '1'
  description: 'Generated from the models in farhelm_protocol. protocol.md gives the handshake, rates,
    limits, close codes and a vehicle''s safety duties.


    Each binary WebSocket frame is one msgpack map. A string of format `binary` is a msgpack bin, and
    its lengths count bytes. Numbers are finite, and in SI units unless a name says otherwise. Unknown
    fields are ignored. Where `x-growing` is given, a name that is not `known` is left out of a list,
    and elsewhere is read as `fallback`. `x-delivery` is `stream` where a newer message replaces a waiting
    one, `intent` where an intent_result answers, and otherwise `ordered`.

    '
defaultContentType: application/vnd.msgpack
servers:
  tower:
    host: '{address}'
    protocol: ws
    variables:
      address:
        default: 127.0.0.1:8000
channels:
  vehicle:
    address: /ws/v1/vehicle
    description: A vehicle's telemetry, and its commands. It starts with vehicle_hello.
    messages:
      ack:
        $ref: '#/components/messages/ack'
      refusal:
        $ref: '#/components/messages/refusal'
      vehicle_hello:
        $ref: '#/components/messages/vehicle_hello'
      intent_result:
        $ref: '#/components/messages/intent_result'
      state:
        $ref: '#/components/messages/state'
      corridor:
        $ref: '#/components/messages/corridor'
      plan:
        $ref: '#/components/messages/plan'
      road_users:
        $ref: '#/components/messages/road_users'
      grid_tile:
        $ref: '#/components/messages/grid_tile'
      lanes:
        $ref: '#/components/messages/lanes'
      mission:
        $ref: '#/components/messages/mission'
      help:
        $ref: '#/components/messages/help'
      direct_state:
        $ref: '#/components/messages/direct_state'
      suggestions:
        $ref: '#/components/messages/suggestions'
      picked_path:
        $ref: '#/components/messages/picked_path'
      virtual_state:
        $ref: '#/components/messages/virtual_state'
      goal_state:
        $ref: '#/components/messages/goal_state'
      free_space_polygon:
        $ref: '#/components/messages/free_space_polygon'
      welcome:
        $ref: '#/components/messages/welcome'
      lease:
        $ref: '#/components/messages/lease'
      presence:
        $ref: '#/components/messages/presence'
      engage:
        $ref: '#/components/messages/engage'
      emergency_stop:
        $ref: '#/components/messages/emergency_stop'
      set_corridor:
        $ref: '#/components/messages/set_corridor'
      cancel:
        $ref: '#/components/messages/cancel'
      set_speed_limit:
        $ref: '#/components/messages/set_speed_limit'
      set_signals:
        $ref: '#/components/messages/set_signals'
      set_option:
        $ref: '#/components/messages/set_option'
      load_scenario:
        $ref: '#/components/messages/load_scenario'
      hand_back:
        $ref: '#/components/messages/hand_back'
      drive:
        $ref: '#/components/messages/drive'
      pick_suggestion:
        $ref: '#/components/messages/pick_suggestion'
      stop_at:
        $ref: '#/components/messages/stop_at'
      virtual_trail:
        $ref: '#/components/messages/virtual_trail'
      set_goal:
        $ref: '#/components/messages/set_goal'
      confirm_goal:
        $ref: '#/components/messages/confirm_goal'
      discard_goal:
        $ref: '#/components/messages/discard_goal'
  operator:
    address: /ws/v1/operator
    description: A workstation's commands, and what it watches. It starts with operator_hello.
    messages:
      ack:
        $ref: '#/components/messages/ack'
      operator_hello:
        $ref: '#/components/messages/operator_hello'
      watch:
        $ref: '#/components/messages/watch'
      claim:
        $ref: '#/components/messages/claim'
      release:
        $ref: '#/components/messages/release'
      ask_for_control:
        $ref: '#/components/messages/ask_for_control'
      hand_over:
        $ref: '#/components/messages/hand_over'
      shape_link:
        $ref: '#/components/messages/shape_link'
      presence:
        $ref: '#/components/messages/presence'
      engage:
        $ref: '#/components/messages/engage'
      emergency_stop:
        $ref: '#/components/messages/emergency_stop'
      set_corridor:
        $ref: '#/components/messages/set_corridor'
      cancel:
        $ref: '#/components/messages/cancel'
      set_speed_limit:
        $ref: '#/components/messages/set_speed_limit'
      set_signals:
        $ref: '#/components/messages/set_signals'
      set_option:
        $ref: '#/components/messages/set_option'
      load_scenario:
        $ref: '#/components/messages/load_scenario'
      hand_back:
        $ref: '#/components/messages/hand_back'
      drive:
        $ref: '#/components/messages/drive'
      pick_suggestion:
        $ref: '#/components/messages/pick_suggestion'
      stop_at:
        $ref: '#/components/messages/stop_at'
      virtual_trail:
        $ref: '#/components/messages/virtual_trail'
      set_goal:
        $ref: '#/components/messages/set_goal'
      confirm_goal:
        $ref: '#/components/messages/confirm_goal'
      discard_goal:
        $ref: '#/components/messages/discard_goal'
      refusal:
        $ref: '#/components/messages/refusal'
      welcome:
        $ref: '#/components/messages/welcome'
      fleet:
        $ref: '#/components/messages/fleet'
      lease:
        $ref: '#/components/messages/lease'
      vehicle_hello:
        $ref: '#/components/messages/vehicle_hello'
      intent_result:
        $ref: '#/components/messages/intent_result'
      state:
        $ref: '#/components/messages/state'
      corridor:
        $ref: '#/components/messages/corridor'
      plan:
        $ref: '#/components/messages/plan'
      road_users:
        $ref: '#/components/messages/road_users'
      grid_tile:
        $ref: '#/components/messages/grid_tile'
      lanes:
        $ref: '#/components/messages/lanes'
      mission:
        $ref: '#/components/messages/mission'
      help:
        $ref: '#/components/messages/help'
      direct_state:
        $ref: '#/components/messages/direct_state'
      suggestions:
        $ref: '#/components/messages/suggestions'
      picked_path:
        $ref: '#/components/messages/picked_path'
      virtual_state:
        $ref: '#/components/messages/virtual_state'
      goal_state:
        $ref: '#/components/messages/goal_state'
      free_space_polygon:
        $ref: '#/components/messages/free_space_polygon'
  vehicle_video:
    address: /ws/v1/vehicle/video
    description: A vehicle's cameras, if it has any. It starts with video_hello.
    messages:
      ack:
        $ref: '#/components/messages/ack'
      refusal:
        $ref: '#/components/messages/refusal'
      video_hello:
        $ref: '#/components/messages/video_hello'
      video_frame:
        $ref: '#/components/messages/video_frame'
      welcome:
        $ref: '#/components/messages/welcome'
      video_demand:
        $ref: '#/components/messages/video_demand'
  operator_video:
    address: /ws/v1/operator/video
    description: The cameras that a workstation shows. It starts with watch_video.
    messages:
      ack:
        $ref: '#/components/messages/ack'
      watch_video:
        $ref: '#/components/messages/watch_video'
      refusal:
        $ref: '#/components/messages/refusal'
      welcome:
        $ref: '#/components/messages/welcome'
      video_frame:
        $ref: '#/components/messages/video_frame'
operations:
  receive_vehicle:
    action: receive
    channel:
      $ref: '#/channels/vehicle'
    messages:
    - $ref: '#/channels/vehicle/messages/ack'
    - $ref: '#/channels/vehicle/messages/refusal'
    - $ref: '#/channels/vehicle/messages/vehicle_hello'
    - $ref: '#/channels/vehicle/messages/intent_result'
    - $ref: '#/channels/vehicle/messages/state'
    - $ref: '#/channels/vehicle/messages/corridor'
    - $ref: '#/channels/vehicle/messages/plan'
    - $ref: '#/channels/vehicle/messages/road_users'
    - $ref: '#/channels/vehicle/messages/grid_tile'
    - $ref: '#/channels/vehicle/messages/lanes'
    - $ref: '#/channels/vehicle/messages/mission'
    - $ref: '#/channels/vehicle/messages/help'
    - $ref: '#/channels/vehicle/messages/direct_state'
    - $ref: '#/channels/vehicle/messages/suggestions'
    - $ref: '#/channels/vehicle/messages/picked_path'
    - $ref: '#/channels/vehicle/messages/virtual_state'
    - $ref: '#/channels/vehicle/messages/goal_state'
    - $ref: '#/channels/vehicle/messages/free_space_polygon'
  send_vehicle:
    action: send
    channel:
      $ref: '#/channels/vehicle'
    messages:
    - $ref: '#/channels/vehicle/messages/ack'
    - $ref: '#/channels/vehicle/messages/refusal'
    - $ref: '#/channels/vehicle/messages/welcome'
    - $ref: '#/channels/vehicle/messages/lease'
    - $ref: '#/channels/vehicle/messages/presence'
    - $ref: '#/channels/vehicle/messages/engage'
    - $ref: '#/channels/vehicle/messages/emergency_stop'
    - $ref: '#/channels/vehicle/messages/set_corridor'
    - $ref: '#/channels/vehicle/messages/cancel'
    - $ref: '#/channels/vehicle/messages/set_speed_limit'
    - $ref: '#/channels/vehicle/messages/set_signals'
    - $ref: '#/channels/vehicle/messages/set_option'
    - $ref: '#/channels/vehicle/messages/load_scenario'
    - $ref: '#/channels/vehicle/messages/hand_back'
    - $ref: '#/channels/vehicle/messages/drive'
    - $ref: '#/channels/vehicle/messages/pick_suggestion'
    - $ref: '#/channels/vehicle/messages/stop_at'
    - $ref: '#/channels/vehicle/messages/virtual_trail'
    - $ref: '#/channels/vehicle/messages/set_goal'
    - $ref: '#/channels/vehicle/messages/confirm_goal'
    - $ref: '#/channels/vehicle/messages/discard_goal'
  receive_operator:
    action: receive
    channel:
      $ref: '#/channels/operator'
    messages:
    - $ref: '#/channels/operator/messages/ack'
    - $ref: '#/channels/operator/messages/operator_hello'
    - $ref: '#/channels/operator/messages/watch'
    - $ref: '#/channels/operator/messages/claim'
    - $ref: '#/channels/operator/messages/release'
    - $ref: '#/channels/operator/messages/ask_for_control'
    - $ref: '#/channels/operator/messages/hand_over'
    - $ref: '#/channels/operator/messages/shape_link'
    - $ref: '#/channels/operator/messages/presence'
    - $ref: '#/channels/operator/messages/engage'
    - $ref: '#/channels/operator/messages/emergency_stop'
    - $ref: '#/channels/operator/messages/set_corridor'
    - $ref: '#/channels/operator/messages/cancel'
    - $ref: '#/channels/operator/messages/set_speed_limit'
    - $ref: '#/channels/operator/messages/set_signals'
    - $ref: '#/channels/operator/messages/set_option'
    - $ref: '#/channels/operator/messages/load_scenario'
    - $ref: '#/channels/operator/messages/hand_back'
    - $ref: '#/channels/operator/messages/drive'
    - $ref: '#/channels/operator/messages/pick_suggestion'
    - $ref: '#/channels/operator/messages/stop_at'
    - $ref: '#/channels/operator/messages/virtual_trail'
    - $ref: '#/channels/operator/messages/set_goal'
    - $ref: '#/channels/operator/messages/confirm_goal'
    - $ref: '#/channels/operator/messages/discard_goal'
  send_operator:
    action: send
    channel:
      $ref: '#/channels/operator'
    messages:
    - $ref: '#/channels/operator/messages/ack'
    - $ref: '#/channels/operator/messages/refusal'
    - $ref: '#/channels/operator/messages/welcome'
    - $ref: '#/channels/operator/messages/fleet'
    - $ref: '#/channels/operator/messages/lease'
    - $ref: '#/channels/operator/messages/vehicle_hello'
    - $ref: '#/channels/operator/messages/intent_result'
    - $ref: '#/channels/operator/messages/state'
    - $ref: '#/channels/operator/messages/corridor'
    - $ref: '#/channels/operator/messages/plan'
    - $ref: '#/channels/operator/messages/road_users'
    - $ref: '#/channels/operator/messages/grid_tile'
    - $ref: '#/channels/operator/messages/lanes'
    - $ref: '#/channels/operator/messages/mission'
    - $ref: '#/channels/operator/messages/help'
    - $ref: '#/channels/operator/messages/direct_state'
    - $ref: '#/channels/operator/messages/suggestions'
    - $ref: '#/channels/operator/messages/picked_path'
    - $ref: '#/channels/operator/messages/virtual_state'
    - $ref: '#/channels/operator/messages/goal_state'
    - $ref: '#/channels/operator/messages/free_space_polygon'
  receive_vehicle_video:
    action: receive
    channel:
      $ref: '#/channels/vehicle_video'
    messages:
    - $ref: '#/channels/vehicle_video/messages/ack'
    - $ref: '#/channels/vehicle_video/messages/refusal'
    - $ref: '#/channels/vehicle_video/messages/video_hello'
    - $ref: '#/channels/vehicle_video/messages/video_frame'
  send_vehicle_video:
    action: send
    channel:
      $ref: '#/channels/vehicle_video'
    messages:
    - $ref: '#/channels/vehicle_video/messages/ack'
    - $ref: '#/channels/vehicle_video/messages/refusal'
    - $ref: '#/channels/vehicle_video/messages/welcome'
    - $ref: '#/channels/vehicle_video/messages/video_demand'
  receive_operator_video:
    action: receive
    channel:
      $ref: '#/channels/operator_video'
    messages:
    - $ref: '#/channels/operator_video/messages/ack'
    - $ref: '#/channels/operator_video/messages/watch_video'
  send_operator_video:
    action: send
    channel:
      $ref: '#/channels/operator_video'
    messages:
    - $ref: '#/channels/operator_video/messages/ack'
    - $ref: '#/channels/operator_video/messages/refusal'
    - $ref: '#/channels/operator_video/messages/welcome'
    - $ref: '#/channels/operator_video/messages/video_frame'
components:
  messages:
    ack:
      name: ack
      x-delivery: ordered
      payload:
        $ref: '#/components/schemas/Ack'
    refusal:
      name: refusal
      x-delivery: ordered
      payload:
        $ref: '#/components/schemas/Refusal'
    vehicle_hello:
      name: vehicle_hello
      x-delivery: ordered
      payload:
        $ref: '#/components/schemas/VehicleHello'
    intent_result:
      name: intent_result
      x-delivery: ordered
      payload:
        $ref: '#/components/schemas/IntentResult'
    state:
      name: state
      x-delivery: stream
      payload:
        $ref: '#/components/schemas/VehicleState'
    corridor:
      name: corridor
      x-delivery: stream
      payload:
        $ref: '#/components/schemas/CorridorState'
    plan:
      name: plan
      x-delivery: stream
      payload:
        $ref: '#/components/schemas/Plan'
    road_users:
      name: road_users
      x-delivery: stream
      payload:
        $ref: '#/components/schemas/RoadUsers'
    grid_tile:
      name: grid_tile
      x-delivery: stream
      payload:
        $ref: '#/components/schemas/GridTile'
    lanes:
      name: lanes
      x-delivery: stream
      payload:
        $ref: '#/components/schemas/Lanes'
    mission:
      name: mission
      x-delivery: stream
      payload:
        $ref: '#/components/schemas/Mission'
    help:
      name: help
      x-delivery: stream
      payload:
        $ref: '#/components/schemas/Help'
    direct_state:
      name: direct_state
      x-delivery: stream
      payload:
        $ref: '#/components/schemas/DirectState'
    suggestions:
      name: suggestions
      x-delivery: stream
      payload:
        $ref: '#/components/schemas/Suggestions'
    picked_path:
      name: picked_path
      x-delivery: stream
      payload:
        $ref: '#/components/schemas/PickedPath'
    virtual_state:
      name: virtual_state
      x-delivery: stream
      payload:
        $ref: '#/components/schemas/VirtualState'
    goal_state:
      name: goal_state
      x-delivery: stream
      payload:
        $ref: '#/components/schemas/GoalState'
    free_space_polygon:
      name: free_space_polygon
      x-delivery: stream
      payload:
        $ref: '#/components/schemas/FreeSpacePolygon'
    welcome:
      name: welcome
      x-delivery: ordered
      payload:
        $ref: '#/components/schemas/Welcome'
    lease:
      name: lease
      x-delivery: ordered
      payload:
        $ref: '#/components/schemas/Lease'
    presence:
      name: presence
      x-delivery: stream
      payload:
        $ref: '#/components/schemas/Presence'
    engage:
      name: engage
      x-delivery: intent
      payload:
        $ref: '#/components/schemas/Engage'
    emergency_stop:
      name: emergency_stop
      x-delivery: intent
      payload:
        $ref: '#/components/schemas/EmergencyStop'
    set_corridor:
      name: set_corridor
      x-delivery: intent
      payload:
        $ref: '#/components/schemas/SetCorridor'
    cancel:
      name: cancel
      x-delivery: intent
      payload:
        $ref: '#/components/schemas/Cancel'
    set_speed_limit:
      name: set_speed_limit
      x-delivery: intent
      payload:
        $ref: '#/components/schemas/SetSpeedLimit'
    set_signals:
      name: set_signals
      x-delivery: intent
      payload:
        $ref: '#/components/schemas/SetSignals'
    set_option:
      name: set_option
      x-delivery: intent
      payload:
        $ref: '#/components/schemas/SetOption'
    load_scenario:
      name: load_scenario
      x-delivery: intent
      payload:
        $ref: '#/components/schemas/LoadScenario'
    hand_back:
      name: hand_back
      x-delivery: intent
      payload:
        $ref: '#/components/schemas/HandBack'
    drive:
      name: drive
      x-delivery: stream
      payload:
        $ref: '#/components/schemas/Drive'
    pick_suggestion:
      name: pick_suggestion
      x-delivery: intent
      payload:
        $ref: '#/components/schemas/PickSuggestion'
    stop_at:
      name: stop_at
      x-delivery: intent
      payload:
        $ref: '#/components/schemas/StopAt'
    virtual_trail:
      name: virtual_trail
      x-delivery: stream
      payload:
        $ref: '#/components/schemas/VirtualTrail'
    set_goal:
      name: set_goal
      x-delivery: intent
      payload:
        $ref: '#/components/schemas/SetGoal'
    confirm_goal:
      name: confirm_goal
      x-delivery: intent
      payload:
        $ref: '#/components/schemas/ConfirmGoal'
    discard_goal:
      name: discard_goal
      x-delivery: intent
      payload:
        $ref: '#/components/schemas/DiscardGoal'
    operator_hello:
      name: operator_hello
      x-delivery: ordered
      payload:
        $ref: '#/components/schemas/OperatorHello'
    watch:
      name: watch
      x-delivery: ordered
      payload:
        $ref: '#/components/schemas/Watch'
    claim:
      name: claim
      x-delivery: ordered
      payload:
        $ref: '#/components/schemas/Claim'
    release:
      name: release
      x-delivery: ordered
      payload:
        $ref: '#/components/schemas/Release'
    ask_for_control:
      name: ask_for_control
      x-delivery: ordered
      payload:
        $ref: '#/components/schemas/AskForControl'
    hand_over:
      name: hand_over
      x-delivery: ordered
      payload:
        $ref: '#/components/schemas/HandOver'
    shape_link:
      name: shape_link
      x-delivery: ordered
      payload:
        $ref: '#/components/schemas/ShapeLink'
    fleet:
      name: fleet
      x-delivery: stream
      payload:
        $ref: '#/components/schemas/Fleet'
    video_hello:
      name: video_hello
      x-delivery: ordered
      payload:
        $ref: '#/components/schemas/VideoHello'
    watch_video:
      name: watch_video
      x-delivery: ordered
      payload:
        $ref: '#/components/schemas/WatchVideo'
    video_demand:
      name: video_demand
      x-delivery: stream
      payload:
        $ref: '#/components/schemas/VideoDemand'
    video_frame:
      name: video_frame
      x-delivery: ordered
      payload:
        $ref: '#/components/schemas/VideoFrame'
  schemas:
    Ack:
      description: 'Opens the sender''s window, and is the heartbeat: two a second, fewer in a long stall.'
      properties:
        type:
          const: ack
          type: string
        received:
          description: Frames received on this socket so far, refused ones included and acks left out.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
      required:
      - type
      - received
      title: Ack
      type: object
    Anchor:
      description: Ties the vehicle's frame to WGS84 at one point, which should be near the vehicle.
      properties:
        x:
          maximum: 10000000000.0
          minimum: -10000000000.0
          type: number
        y:
          maximum: 10000000000.0
          minimum: -10000000000.0
          type: number
        latitude_deg:
          maximum: 90
          minimum: -90
          type: number
        longitude_deg:
          maximum: 180
          minimum: -180
          type: number
        convergence_rad:
          default: 0.0
          description: The bearing of the frame's y axis there, clockwise from true north.
          maximum: 3.141592653589793
          minimum: -3.141592653589793
          type: number
        scale:
          default: 1.0
          description: Metres in the frame per metre on the ellipsoid there.
          maximum: 2
          minimum: 0.5
          type: number
        approximate:
          default: false
          description: Only the rough place is known. It may be kilometres off.
          type: boolean
      required:
      - x
      - y
      - latitude_deg
      - longitude_deg
      title: Anchor
      type: object
    AskForControl:
      description: Ask the holder to hand over. It stands until it is answered, withdrawn or its sender
        goes.
      properties:
        type:
          const: ask_for_control
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        withdraw:
          default: false
          type: boolean
      required:
      - type
      - vehicle
      title: AskForControl
      type: object
    Camera:
      description: A pinhole without distortion. Frames may come at any size of the same aspect.
      properties:
        id:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        label:
          maxLength: 80
          type: string
        width:
          maximum: 8192
          minimum: 16
          type: integer
        height:
          maximum: 8192
          minimum: 16
          type: integer
        fx:
          exclusiveMinimum: 0
          type: number
        fy:
          exclusiveMinimum: 0
          type: number
        cx:
          type: number
        cy:
          type: number
        ahead_m:
          description: From the centre of the rear axle.
          maximum: 50
          minimum: -50
          type: number
        left_m:
          maximum: 50
          minimum: -50
          type: number
        up_m:
          description: From the ground.
          maximum: 50
          minimum: -50
          type: number
        yaw:
          description: To the left of straight ahead.
          maximum: 1000.0
          minimum: -1000.0
          type: number
        pitch:
          description: Downward, applied after the yaw.
          maximum: 1000.0
          minimum: -1000.0
          type: number
        roll:
          description: Clockwise as the camera looks, applied last.
          maximum: 1000.0
          minimum: -1000.0
          type: number
      required:
      - id
      - label
      - width
      - height
      - fx
      - fy
      - cx
      - cy
      - ahead_m
      - left_m
      - up_m
      - yaw
      - pitch
      - roll
      title: Camera
      type: object
    Cancel:
      description: Withdraw what was approved, and stop comfortably. Never refused for its age.
      properties:
        type:
          const: cancel
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        epoch:
          description: The lease under which it was given.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        view_stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        id:
          description: 'Unique among all operators: use a random prefix and a counter.'
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
      required:
      - type
      - vehicle
      - epoch
      - view_stamp
      - id
      title: Cancel
      type: object
    Claim:
      description: Ask for a vehicle's control lease.
      properties:
        type:
          const: claim
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        take_over:
          default: false
          description: Take it from a holder who is present. For supervisors, and for one's own other
            window.
          type: boolean
      required:
      - type
      - vehicle
      title: Claim
      type: object
    ConfirmGoal:
      properties:
        type:
          const: confirm_goal
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        epoch:
          description: The lease under which it was given.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        view_stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        id:
          description: 'Unique among all operators: use a random prefix and a counter.'
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        proposal:
          description: The id of the proposal that the operator saw.
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
      required:
      - type
      - vehicle
      - epoch
      - view_stamp
      - id
      - proposal
      title: ConfirmGoal
      type: object
    Corridor:
      properties:
        id:
          description: Stays the same through edits, so that the vehicle keeps its place.
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        start:
          $ref: '#/components/schemas/Pose'
        dropped:
          default: 0
          description: 'How many passed segments were cut from the front: the number of the first one
            listed.'
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        segments:
          items:
            $ref: '#/components/schemas/CorridorSegment'
          maxItems: 64
          minItems: 1
          type: array
      required:
      - id
      - start
      - segments
      title: Corridor
      type: object
    CorridorSegment:
      description: An η³ spline from the pose before it to `end`, with a boundary on either side.
      properties:
        end:
          $ref: '#/components/schemas/Pose'
          description: Where the rear axle arrives. Its yaw is where the nose points, in reverse too.
        reverse:
          default: false
          type: boolean
        left_m:
          description: 'Distances from the centre line to the boundary on the vehicle''s left, at points
            evenly

            spaced by arc length from the segment''s start to its end.'
          items:
            maximum: 30.0
            minimum: 0
            type: number
          maxItems: 33
          minItems: 2
          type: array
        right_m:
          description: The same on the vehicle's right.
          items:
            maximum: 30.0
            minimum: 0
            type: number
          maxItems: 33
          minItems: 2
          type: array
      required:
      - end
      - left_m
      - right_m
      title: CorridorSegment
      type: object
    CorridorState:
      description: The corridor in force.
      properties:
        type:
          const: corridor
          type: string
        corridor:
          anyOf:
          - $ref: '#/components/schemas/Corridor'
          - type: 'null'
          default: null
      title: CorridorState
      type: object
      required:
      - type
    DirectState:
      description: Sent while the direct mode is selected.
      properties:
        type:
          const: direct_state
          type: string
        stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        full_lock_rad:
          description: 'The steering angle at full stick: what keeps to the lateral acceleration''s limit.'
          type: number
        asked_speed_mps:
          type: number
        asked_steer_rad:
          type: number
        adapted_limit_mps:
          description: The speed limit, lowered for the loop's age. Below the state's limit it is a warning.
          type: number
        intervening:
          description: The cruise control or the gate is holding the vehicle back; the state's reason
            says why.
          type: boolean
        free_corridor:
          $ref: '#/components/schemas/Points'
          description: The rear axle's way to a standstill if the link died as the operator sees this.
      required:
      - type
      - stamp
      - full_lock_rad
      - asked_speed_mps
      - asked_steer_rad
      - adapted_limit_mps
      - intervening
      - free_corridor
      title: DirectState
      type: object
    DiscardGoal:
      description: Drop the proposal. Confirmed goals stay.
      properties:
        type:
          const: discard_goal
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        epoch:
          description: The lease under which it was given.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        view_stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        id:
          description: 'Unique among all operators: use a random prefix and a counter.'
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
      required:
      - type
      - vehicle
      - epoch
      - view_stamp
      - id
      title: DiscardGoal
      type: object
    Drive:
      description: The operator's controls, 25 times a second from the first press of hold-to-drive on.
      properties:
        type:
          const: drive
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        epoch:
          description: The lease under which it was given.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        view_stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        hold:
          description: Hold-to-drive. Without it the vehicle stops, whatever the other fields say.
          type: boolean
        steering:
          description: 'Positive to the left: a share of `DirectState.full_lock_rad`.'
          maximum: 1
          minimum: -1
          type: number
        speed_mps:
          description: The speed asked for, in the gear's direction.
          maximum: 70
          minimum: 0
          type: number
        accel_mps2:
          description: How briskly to get to that speed, from below or from above.
          maximum: 15
          minimum: 0
          type: number
        reverse:
          default: false
          description: The gear. The vehicle stops before it changes.
          type: boolean
        horn:
          default: false
          type: boolean
      required:
      - type
      - vehicle
      - epoch
      - view_stamp
      - hold
      - steering
      - speed_mps
      - accel_mps2
      title: Drive
      type: object
    EmergencyStop:
      description: Brake fully. Anyone watching may send it; its epoch and age do not matter.
      properties:
        type:
          const: emergency_stop
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        epoch:
          description: The lease under which it was given.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        view_stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        id:
          description: 'Unique among all operators: use a random prefix and a counter.'
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
      required:
      - type
      - vehicle
      - epoch
      - view_stamp
      - id
      title: EmergencyStop
      type: object
    Engage:
      description: Take the vehicle into a mode, and lift a latched stop.
      properties:
        type:
          const: engage
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        epoch:
          description: The lease under which it was given.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        view_stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        id:
          description: 'Unique among all operators: use a random prefix and a counter.'
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        mode:
          enum:
          - direct
          - corridor
          - suggest
          - virtual
          - goal
          type: string
      required:
      - type
      - vehicle
      - epoch
      - view_stamp
      - id
      - mode
      title: Engage
      type: object
    Feed:
      description: One camera in one codec.
      properties:
        camera:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        codec:
          enum:
          - h264
          - jpeg
          type: string
        key_requests:
          description: When this changes, the next frame must be a key frame.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        max_kbit_s:
          anyOf:
          - exclusiveMinimum: 0
            type: number
          - type: 'null'
          default: null
          description: Set while even the best of its viewers cannot take more.
      required:
      - camera
      - codec
      - key_requests
      title: Feed
      type: object
    Fleet:
      properties:
        type:
          const: fleet
          type: string
        vehicles:
          items:
            $ref: '#/components/schemas/VehicleSummary'
          maxItems: 256
          type: array
        queue:
          default: []
          description: 'The calls for help: the most urgent first, and among equals the longest waiting.'
          items:
            $ref: '#/components/schemas/QueuedHelp'
          maxItems: 256
          type: array
        alerts:
          default: []
          description: What is wrong with the tower, such as a full disk.
          items:
            $ref: '#/components/schemas/Reason'
          maxItems: 16
          type: array
      required:
      - type
      - vehicles
      title: Fleet
      type: object
    Following:
      properties:
        received:
          description: How many marks have arrived.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        followed_m:
          description: The real vehicle's progress from the first mark, along the chords between the marks.
          type: number
        spacing_m:
          description: From there to the head.
          type: number
        head:
          $ref: '#/components/schemas/Pose'
          description: The virtual vehicle as last heard of, for those who only watch.
        course:
          description: On the trail, on the genetic planner's detour, or with no detour found.
          enum:
          - trail
          - detour
          - obstructed
          type: string
      required:
      - received
      - followed_m
      - spacing_m
      - head
      - course
      title: Following
      type: object
    FreeSpacePolygon:
      description: Sent about once a second while the goal mode is selected and the vehicle moves.
      properties:
        type:
          const: free_space_polygon
          type: string
        rings:
          default: []
          description: Outlines and holes, longest first.
          items:
            $ref: '#/components/schemas/Points'
          maxItems: 32
          type: array
      title: FreeSpacePolygon
      type: object
      required:
      - type
    Goal:
      properties:
        id:
          description: Of the `SetGoal`, or a new one where the vehicle proposes another way by itself.
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        pose:
          $ref: '#/components/schemas/Pose'
        queued:
          default: false
          description: Its manoeuvre starts at the goal before it.
          type: boolean
        revised:
          default: false
          description: The confirmed way is closed, and this one strays too far from it to be taken unasked.
          type: boolean
        manoeuvre:
          anyOf:
          - $ref: '#/components/schemas/Manoeuvre'
          - type: 'null'
          default: null
        failure:
          anyOf:
          - $ref: '#/components/schemas/Reason'
          - type: 'null'
          default: null
          description: Why there is no manoeuvre, or no new one. A proposal with neither is being searched
            for.
      required:
      - id
      - pose
      title: Goal
      type: object
    GoalState:
      description: Sent when it changes.
      properties:
        type:
          const: goal_state
          type: string
        proposal:
          anyOf:
          - $ref: '#/components/schemas/Goal'
          - type: 'null'
          default: null
        confirmed:
          default: []
          description: The first is being driven to.
          items:
            $ref: '#/components/schemas/Goal'
          maxItems: 4
          type: array
        reached:
          anyOf:
          - maxLength: 64
            pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
            type: string
          - type: 'null'
          default: null
          description: The goal at which the vehicle stands.
      title: GoalState
      type: object
      required:
      - type
    GridTile:
      description: 64 × 64 cells of the occupancy grid. Each tile is a stream of its own.
      properties:
        type:
          const: grid_tile
          type: string
        resolution_m:
          maximum: 1
          minimum: 0.01
          type: number
        column:
          description: The tile's west edge is at x = column × 64 × resolution.
          exclusiveMaximum: 9007199254740992
          exclusiveMinimum: -9007199254740992
          type: integer
        row:
          description: The tile's south edge is at y = row × 64 × resolution.
          exclusiveMaximum: 9007199254740992
          exclusiveMinimum: -9007199254740992
          type: integer
        cells:
          description: 'zlib over one byte per cell, rows from south to north: 0 unknown, 1 free, 2 occupied.'
          format: binary
          maxLength: 4160
          type: string
      required:
      - type
      - resolution_m
      - column
      - row
      - cells
      title: GridTile
      type: object
    HandBack:
      description: End the call, and return a standing vehicle to its own automation. The lease ends too.
      properties:
        type:
          const: hand_back
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        epoch:
          description: The lease under which it was given.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        view_stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        id:
          description: 'Unique among all operators: use a random prefix and a counter.'
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
      required:
      - type
      - vehicle
      - epoch
      - view_stamp
      - id
      title: HandBack
      type: object
    HandOver:
      description: The holder's answer to `AskForControl`.
      properties:
        type:
          const: hand_over
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        to:
          description: The lease's `asker`, so that an answer never reaches somebody who asked later.
          maxLength: 80
          type: string
        granted:
          type: boolean
      required:
      - type
      - vehicle
      - to
      - granted
      title: HandOver
      type: object
    Help:
      description: The call for help in force.
      properties:
        type:
          const: help
          type: string
        request:
          anyOf:
          - $ref: '#/components/schemas/HelpRequest'
          - type: 'null'
          default: null
      title: Help
      type: object
      required:
      - type
    HelpRequest:
      properties:
        id:
          description: New for each call. A call that keeps its id keeps its waiting time.
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        reason:
          maxLength: 400
          type: string
        urgency:
          default: normal
          type: string
          x-growing:
            fallback: normal
            known:
            - low
            - normal
            - high
        waited_s:
          default: 0.0
          description: How long the vehicle had been calling when it sent this.
          maximum: 1000000000.0
          minimum: 0
          type: number
      required:
      - id
      - reason
      title: HelpRequest
      type: object
    IntentResult:
      properties:
        type:
          const: intent_result
          type: string
        id:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        refusal:
          anyOf:
          - $ref: '#/components/schemas/Reason'
          - type: 'null'
          default: null
          description: None when the intent was accepted.
      required:
      - type
      - id
      title: IntentResult
      type: object
    LaneOutline:
      properties:
        left:
          $ref: '#/components/schemas/Points'
        right:
          $ref: '#/components/schemas/Points'
      required:
      - left
      - right
      title: LaneOutline
      type: object
    Lanes:
      description: The lanes of the vehicle's own map that lie near it.
      properties:
        type:
          const: lanes
          type: string
        lanes:
          items:
            $ref: '#/components/schemas/LaneOutline'
          maxItems: 512
          type: array
      required:
      - type
      - lanes
      title: Lanes
      type: object
    Lease:
      description: Who controls a vehicle. Goes to the vehicle and to its viewers.
      properties:
        type:
          const: lease
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        epoch:
          description: Grows whenever control changes hands or the vehicle boots.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        holder:
          anyOf:
          - maxLength: 80
            type: string
          - type: 'null'
          default: null
        yours:
          default: false
          type: boolean
        asker:
          anyOf:
          - maxLength: 80
            type: string
          - type: 'null'
          default: null
          description: Who is asking the holder for control.
        you_asked:
          default: false
          type: boolean
      required:
      - type
      - vehicle
      - epoch
      title: Lease
      type: object
    Limits:
      description: 'A quantity''s bounds: the planner gives up comfort before it gives up safety.'
      properties:
        comfort_min:
          type: number
        comfort_max:
          type: number
        safe_min:
          type: number
        safe_max:
          type: number
      required:
      - comfort_min
      - comfort_max
      - safe_min
      - safe_max
      title: Limits
      type: object
    LinkShape:
      description: What the tower adds to a vehicle's link.
      properties:
        rtt_ms:
          default: 0.0
          maximum: 10000
          minimum: 0
          type: number
        jitter_ms:
          default: 0.0
          description: The round trip varies by up to this much either way.
          maximum: 5000
          minimum: 0
          type: number
        uplink_kbit_s:
          anyOf:
          - maximum: 1000000.0
            minimum: 8
            type: number
          - type: 'null'
          default: null
          description: From the vehicle. None sets no limit.
        downlink_kbit_s:
          anyOf:
          - maximum: 1000000.0
            minimum: 8
            type: number
          - type: 'null'
          default: null
        trace:
          anyOf:
          - maxLength: 80
            type: string
          - type: 'null'
          default: null
          description: One of the tower's recorded links, replayed on top of the rest.
        cut:
          default: false
          description: Nothing passes. As on TCP, what was sent arrives when the link returns.
          type: boolean
      title: LinkShape
      type: object
    LoadScenario:
      description: Restart a simulated vehicle in one of the scenarios that its hello lists.
      properties:
        type:
          const: load_scenario
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        epoch:
          description: The lease under which it was given.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        view_stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        id:
          description: 'Unique among all operators: use a random prefix and a counter.'
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        scenario:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        start:
          anyOf:
          - $ref: '#/components/schemas/Pose'
          - type: 'null'
          default: null
          description: In place of the scenario's own. Refused where the body would touch something.
      required:
      - type
      - vehicle
      - epoch
      - view_stamp
      - id
      - scenario
      title: LoadScenario
      type: object
    Manoeuvre:
      properties:
        legs:
          description: None at all where the vehicle stands at the goal already.
          items:
            $ref: '#/components/schemas/ManoeuvreLeg'
          maxItems: 64
          type: array
        waits:
          default: []
          description: For road users, as they were predicted during the search.
          items:
            $ref: '#/components/schemas/ManoeuvreWait'
          maxItems: 16
          type: array
        length_m:
          minimum: 0
          type: number
        duration_s:
          description: An estimate, waits included.
          minimum: 0
          type: number
        unseen:
          default: false
          description: Part of it crosses ground that the vehicle has not seen yet.
          type: boolean
      required:
      - legs
      - length_m
      - duration_s
      title: Manoeuvre
      type: object
    ManoeuvreLeg:
      description: A run in one gear.
      properties:
        reverse:
          type: boolean
        points:
          $ref: '#/components/schemas/Points'
          description: Of the rear axle, evenly spaced.
        yaw:
          description: One for each point.
          format: binary
          maxLength: 65536
          type: string
      required:
      - reverse
      - points
      - yaw
      title: ManoeuvreLeg
      type: object
    ManoeuvreWait:
      properties:
        at:
          $ref: '#/components/schemas/Pose'
        duration_s:
          minimum: 0
          type: number
      required:
      - at
      - duration_s
      title: ManoeuvreWait
      type: object
    Mission:
      description: Why the vehicle called for help, and where it wants to go.
      properties:
        type:
          const: mission
          type: string
        title:
          maxLength: 80
          type: string
        problem:
          maxLength: 400
          type: string
        route:
          anyOf:
          - $ref: '#/components/schemas/Points'
          - type: 'null'
          default: null
        outcome:
          anyOf:
          - enum:
            - arrived
            - contact
            type: string
          - type: 'null'
          default: null
          description: A simulator's verdict.
      required:
      - type
      - title
      - problem
      title: Mission
      type: object
    OperatorHello:
      description: An operator's first frame.
      properties:
        type:
          const: operator_hello
          type: string
        protocol:
          default: 1
          type: integer
        name:
          maxLength: 80
          type: string
        session:
          description: A random secret. Reconnecting with it restores the operator's lease.
          maxLength: 64
          minLength: 16
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
      required:
      - type
      - name
      - session
      title: OperatorHello
      type: object
    Option:
      properties:
        id:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        label:
          maxLength: 80
          type: string
        choices:
          items:
            maxLength: 64
            pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
            type: string
          maxItems: 16
          minItems: 1
          type: array
      required:
      - id
      - label
      - choices
      title: Option
      type: object
    PickSuggestion:
      description: Drive a path as it was in that offer, whatever has been offered since.
      properties:
        type:
          const: pick_suggestion
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        epoch:
          description: The lease under which it was given.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        view_stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        id:
          description: 'Unique among all operators: use a random prefix and a counter.'
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        offer:
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        suggestion:
          description: Its id.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
      required:
      - type
      - vehicle
      - epoch
      - view_stamp
      - id
      - offer
      - suggestion
      title: PickSuggestion
      type: object
    PickedLeg:
      properties:
        points:
          $ref: '#/components/schemas/Points'
        reverse:
          default: false
          type: boolean
      required:
      - points
      title: PickedLeg
      type: object
    PickedPath:
      description: What has been picked and is not yet driven. The first leg may start behind the vehicle.
      properties:
        type:
          const: picked_path
          type: string
        legs:
          default: []
          items:
            $ref: '#/components/schemas/PickedLeg'
          maxItems: 8
          type: array
        stop_chosen:
          default: false
          description: It ends where a `stop_at` has put its end.
          type: boolean
      title: PickedPath
      type: object
      required:
      - type
    Plan:
      properties:
        type:
          const: plan
          type: string
        stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        path:
          anyOf:
          - $ref: '#/components/schemas/Points'
          - type: 'null'
          default: null
          description: The optimised path of the rear axle.
        left_bound:
          anyOf:
          - $ref: '#/components/schemas/Points'
          - type: 'null'
          default: null
          description: The edge of the room beside the path.
        right_bound:
          anyOf:
          - $ref: '#/components/schemas/Points'
          - type: 'null'
          default: null
        blocked_at:
          anyOf:
          - $ref: '#/components/schemas/Pose'
          - type: 'null'
          default: null
          description: The last pose that is free, where the way is closed.
        trajectory:
          anyOf:
          - $ref: '#/components/schemas/PlannedTrajectory'
          - type: 'null'
          default: null
      required:
      - type
      - stamp
      title: Plan
      type: object
    PlannedTrajectory:
      description: Every array has one entry per step, the first at the plan's stamp.
      properties:
        step_s:
          exclusiveMinimum: 0
          type: number
        points:
          $ref: '#/components/schemas/Points'
        yaw:
          format: binary
          maxLength: 65536
          type: string
        speed_mps:
          format: binary
          maxLength: 65536
          type: string
        accel_mps2:
          format: binary
          maxLength: 65536
          type: string
        gap_m:
          description: Room ahead of the bumper, to whatever limits progress at that step.
          format: binary
          maxLength: 65536
          type: string
        comfort_gap_m:
          format: binary
          maxLength: 65536
          type: string
        safe_gap_m:
          format: binary
          maxLength: 65536
          type: string
        accel_limits:
          $ref: '#/components/schemas/Limits'
      required:
      - step_s
      - points
      - yaw
      - speed_mps
      - accel_mps2
      - gap_m
      - comfort_gap_m
      - safe_gap_m
      - accel_limits
      title: PlannedTrajectory
      type: object
    Points:
      description: A polyline, as float32 offsets from a float64 origin so that centimetres survive UTM.
      properties:
        x:
          maximum: 10000000000.0
          minimum: -10000000000.0
          type: number
        y:
          maximum: 10000000000.0
          minimum: -10000000000.0
          type: number
        offsets:
          description: 'Little-endian float32: dx, dy, dx, dy, …'
          format: binary
          maxLength: 65536
          type: string
      required:
      - x
      - y
      - offsets
      title: Points
      type: object
    Pose:
      description: East and north in metres, and yaw anticlockwise from east. A vehicle's is its rear
        axle's.
      properties:
        x:
          maximum: 10000000000.0
          minimum: -10000000000.0
          type: number
        y:
          maximum: 10000000000.0
          minimum: -10000000000.0
          type: number
        yaw:
          maximum: 1000.0
          minimum: -1000.0
          type: number
      required:
      - x
      - y
      - yaw
      title: Pose
      type: object
    Presence:
      description: An attentive operator is at the screen. Sent ten times a second by the lease's holder.
      properties:
        type:
          const: presence
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        epoch:
          description: The lease under which it was given.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        view_stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
      required:
      - type
      - vehicle
      - epoch
      - view_stamp
      title: Presence
      type: object
    QueuedHelp:
      description: A call as the tower lists it, with `waited_s` brought up to date.
      properties:
        id:
          description: New for each call. A call that keeps its id keeps its waiting time.
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        reason:
          maxLength: 400
          type: string
        urgency:
          default: normal
          type: string
          x-growing:
            fallback: normal
            known:
            - low
            - normal
            - high
        waited_s:
          default: 0.0
          description: How long the vehicle had been calling when it sent this.
          maximum: 1000000000.0
          minimum: 0
          type: number
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
      required:
      - id
      - reason
      - vehicle
      title: QueuedHelp
      type: object
    Reason:
      description: Why something happened.
      properties:
        code:
          description: For programs. The set may grow.
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        text:
          description: For people.
          maxLength: 400
          type: string
      required:
      - code
      - text
      title: Reason
      type: object
    Refusal:
      description: A frame or a request was not acted on.
      properties:
        type:
          const: refusal
          type: string
        reason:
          $ref: '#/components/schemas/Reason'
      required:
      - type
      - reason
      title: Refusal
      type: object
    Release:
      properties:
        type:
          const: release
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
      required:
      - type
      - vehicle
      title: Release
      type: object
    RoadUser:
      properties:
        id:
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        kind:
          type: string
          x-growing:
            fallback: unknown
            known:
            - car
            - truck
            - bus
            - motorcycle
            - bicycle
            - pedestrian
            - unknown
        pose:
          $ref: '#/components/schemas/Pose'
          description: Of its centre.
        length_m:
          exclusiveMinimum: 0
          maximum: 100
          type: number
        width_m:
          exclusiveMinimum: 0
          maximum: 100
          type: number
        speed_mps:
          description: Along its yaw.
          type: number
        predictions:
          default: []
          description: Its centre at each `prediction_step_s` from the stamp on, one polyline per manoeuvre.
          items:
            $ref: '#/components/schemas/Points'
          maxItems: 4
          type: array
        yielding_to:
          default: false
          description: The vehicle is waiting for it or following it.
          type: boolean
      required:
      - id
      - kind
      - pose
      - length_m
      - width_m
      - speed_mps
      title: RoadUser
      type: object
    RoadUsers:
      properties:
        type:
          const: road_users
          type: string
        stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        prediction_step_s:
          exclusiveMinimum: 0
          type: number
        users:
          items:
            $ref: '#/components/schemas/RoadUser'
          maxItems: 64
          type: array
      required:
      - type
      - stamp
      - prediction_step_s
      - users
      title: RoadUsers
      type: object
    ScenarioChoice:
      properties:
        id:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        title:
          maxLength: 80
          type: string
      required:
      - id
      - title
      title: ScenarioChoice
      type: object
    SetCorridor:
      description: Replace the whole corridor. Appending, reshaping and undoing all take this form.
      properties:
        type:
          const: set_corridor
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        epoch:
          description: The lease under which it was given.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        view_stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        id:
          description: 'Unique among all operators: use a random prefix and a counter.'
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        corridor:
          $ref: '#/components/schemas/Corridor'
      required:
      - type
      - vehicle
      - epoch
      - view_stamp
      - id
      - corridor
      title: SetCorridor
      type: object
    SetGoal:
      description: Ask for a manoeuvre. It replaces any other proposal. Nothing moves until it is confirmed.
      properties:
        type:
          const: set_goal
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        epoch:
          description: The lease under which it was given.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        view_stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        id:
          description: 'Unique among all operators: use a random prefix and a counter.'
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        goal:
          $ref: '#/components/schemas/Pose'
        queue:
          default: false
          description: Go there after the confirmed goals, instead of in their place.
          type: boolean
      required:
      - type
      - vehicle
      - epoch
      - view_stamp
      - id
      - goal
      title: SetGoal
      type: object
    SetOption:
      description: Choose between the methods that the vehicle's hello lists.
      properties:
        type:
          const: set_option
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        epoch:
          description: The lease under which it was given.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        view_stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        id:
          description: 'Unique among all operators: use a random prefix and a counter.'
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        option:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        choice:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
      required:
      - type
      - vehicle
      - epoch
      - view_stamp
      - id
      - option
      - choice
      title: SetOption
      type: object
    SetSignals:
      properties:
        type:
          const: set_signals
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        epoch:
          description: The lease under which it was given.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        view_stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        id:
          description: 'Unique among all operators: use a random prefix and a counter.'
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        indicator:
          enum:
          - 'off'
          - left
          - right
          type: string
        hazards:
          type: boolean
      required:
      - type
      - vehicle
      - epoch
      - view_stamp
      - id
      - indicator
      - hazards
      title: SetSignals
      type: object
    SetSpeedLimit:
      description: For the direct mode while that is selected, and otherwise for all the others.
      properties:
        type:
          const: set_speed_limit
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        epoch:
          description: The lease under which it was given.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        view_stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        id:
          description: 'Unique among all operators: use a random prefix and a counter.'
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        speed_mps:
          exclusiveMinimum: 0
          maximum: 70
          type: number
      required:
      - type
      - vehicle
      - epoch
      - view_stamp
      - id
      - speed_mps
      title: SetSpeedLimit
      type: object
    ShapeLink:
      properties:
        type:
          const: shape_link
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        shape:
          $ref: '#/components/schemas/LinkShape'
      required:
      - type
      - vehicle
      - shape
      title: ShapeLink
      type: object
    StopAt:
      description: End the picked path with the rear axle at this point, on the path or beside it.
      properties:
        type:
          const: stop_at
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        epoch:
          description: The lease under which it was given.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        view_stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        id:
          description: 'Unique among all operators: use a random prefix and a counter.'
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        x:
          maximum: 10000000000.0
          minimum: -10000000000.0
          type: number
        y:
          maximum: 10000000000.0
          minimum: -10000000000.0
          type: number
      required:
      - type
      - vehicle
      - epoch
      - view_stamp
      - id
      - x
      - y
      title: StopAt
      type: object
    Suggestion:
      properties:
        id:
          description: Stays the same from offer to offer while it leads the same way.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        colour:
          description: An index that no other suggestion of the offer has, and that stays with the id.
          exclusiveMaximum: 5
          minimum: 0
          type: integer
        direction:
          description: '`back` is driven in reverse.'
          enum:
          - left
          - straight
          - right
          - back
          type: string
        turn_rad:
          description: How far the vehicle turns along it, anticlockwise.
          maximum: 1000.0
          minimum: -1000.0
          type: number
        points:
          $ref: '#/components/schemas/Points'
          description: The rear axle's way. It starts at the vehicle or on the picked path.
        cut_short:
          default: false
          description: No way on from its end has been seen.
          type: boolean
      required:
      - id
      - colour
      - direction
      - turn_rad
      - points
      title: Suggestion
      type: object
    Suggestions:
      description: Sent when they change, while the suggest or the direct mode is selected.
      properties:
        type:
          const: suggestions
          type: string
        offer:
          description: Counts the changes.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        suggestions:
          default: []
          description: From left to right, then those that lead back.
          items:
            $ref: '#/components/schemas/Suggestion'
          maxItems: 5
          type: array
        reason:
          anyOf:
          - $ref: '#/components/schemas/Reason'
          - type: 'null'
          default: null
          description: Why there is none, where the vehicle has searched.
      required:
      - type
      - offer
      title: Suggestions
      type: object
    TrailMark:
      description: A place that the virtual vehicle's rear axle has passed.
      properties:
        x:
          maximum: 10000000000.0
          minimum: -10000000000.0
          type: number
        y:
          maximum: 10000000000.0
          minimum: -10000000000.0
          type: number
        reverse:
          default: false
          description: It got there backwards. A mark is laid wherever the gear changes.
          type: boolean
      required:
      - x
      - y
      title: TrailMark
      type: object
    VehicleHello:
      description: A vehicle's first frame. The tower passes it on to start each viewer's picture afresh.
      properties:
        type:
          const: vehicle_hello
          type: string
        protocol:
          default: 1
          type: integer
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        boot:
          description: Random, and new whenever the vehicle's clock or memory starts again.
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        epoch:
          default: 0
          description: The highest lease epoch it has seen, so that a restarted tower counts on from there.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        profile:
          $ref: '#/components/schemas/VehicleProfile'
        modes:
          description: Those that it can be engaged in.
          items:
            type: string
          maxItems: 32
          type: array
          x-growing:
            fallback: null
            known:
            - direct
            - corridor
            - suggest
            - virtual
            - goal
        sensors:
          default: []
          description: An open set. `grid` promises grid tiles, `tracks` road users, and `lanes` lanes.
          items:
            maxLength: 64
            pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
            type: string
          maxItems: 32
          type: array
        anchor:
          anyOf:
          - $ref: '#/components/schemas/Anchor'
          - type: 'null'
          default: null
          description: None where the vehicle does not know its place on Earth.
        options:
          default: []
          items:
            $ref: '#/components/schemas/Option'
          maxItems: 16
          type: array
        cameras:
          default: []
          items:
            $ref: '#/components/schemas/Camera'
          maxItems: 32
          type: array
        scenario:
          anyOf:
          - maxLength: 64
            pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
            type: string
          - type: 'null'
          default: null
        scenarios:
          default: []
          description: What a simulated vehicle can be restarted in.
          items:
            $ref: '#/components/schemas/ScenarioChoice'
          maxItems: 64
          type: array
      required:
      - type
      - vehicle
      - boot
      - profile
      - modes
      title: VehicleHello
      type: object
    VehicleProfile:
      properties:
        name:
          maxLength: 80
          type: string
        wheelbase_m:
          maximum: 30
          minimum: 0.01
          type: number
        front_overhang_m:
          maximum: 30
          minimum: 0.01
          type: number
        rear_overhang_m:
          maximum: 30
          minimum: 0.01
          type: number
        width_m:
          maximum: 30
          minimum: 0.01
          type: number
        max_steer_rad:
          maximum: 1.4
          minimum: 0.05
          type: number
        max_steer_rate_rad_s:
          maximum: 20
          minimum: 0.01
          type: number
        max_accel_mps2:
          maximum: 15
          minimum: 0.05
          type: number
        max_decel_mps2:
          description: Full braking, as a positive number.
          maximum: 15
          minimum: 0.05
          type: number
        max_speed_mps:
          maximum: 70
          minimum: 0.1
          type: number
        max_reverse_speed_mps:
          maximum: 15
          minimum: 0.1
          type: number
        steer_lag_s:
          description: Time constant of the steering actuator.
          maximum: 2
          minimum: 0
          type: number
        accel_lag_s:
          description: Time constant of the drive and the brakes.
          maximum: 2
          minimum: 0
          type: number
        grid_resolution_m:
          maximum: 1
          minimum: 0.01
          type: number
      required:
      - name
      - wheelbase_m
      - front_overhang_m
      - rear_overhang_m
      - width_m
      - max_steer_rad
      - max_steer_rate_rad_s
      - max_accel_mps2
      - max_decel_mps2
      - max_speed_mps
      - max_reverse_speed_mps
      - steer_lag_s
      - accel_lag_s
      - grid_resolution_m
      title: VehicleProfile
      type: object
    VehicleState:
      properties:
        type:
          const: state
          type: string
        stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        pose:
          $ref: '#/components/schemas/Pose'
        speed_mps:
          description: Negative in reverse.
          type: number
        accel_mps2:
          description: The rate of change of `speed_mps`.
          type: number
        steer_rad:
          description: At the wheels; positive to the left.
          type: number
        phase:
          description: Both stops latch until an operator engages again.
          enum:
          - waiting
          - engaged
          - minimal_risk_stop
          - emergency_stop
          type: string
        mode:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: The selected mode.
          x-growing:
            fallback: null
            known:
            - direct
            - corridor
            - suggest
            - virtual
            - goal
        driving_mode:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: 'The mode whose intent is being driven: the one before, until the selected one
            has any.'
          x-growing:
            fallback: null
            known:
            - direct
            - corridor
            - suggest
            - virtual
            - goal
        speed_limit_mps:
          type: number
        loop_age_s:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: How old the view behind the newest command was when that arrived. None when silent.
        reason:
          anyOf:
          - $ref: '#/components/schemas/Reason'
          - type: 'null'
          default: null
          description: Why the vehicle is slowing or stopped.
        gate_rule:
          anyOf:
          - maxLength: 64
            pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
            type: string
          - type: 'null'
          default: null
          description: The safety gate's rule that is overriding the controller.
        reverse:
          default: false
          description: The gear.
          type: boolean
        hazards:
          default: false
          type: boolean
        indicator:
          default: 'off'
          enum:
          - 'off'
          - left
          - right
          type: string
        horn:
          default: false
          type: boolean
        options:
          default: {}
          description: The choice in force for each of the hello's options.
          maxProperties: 16
          patternProperties:
            ^[A-Za-z0-9][A-Za-z0-9_.-]*$:
              maxLength: 64
              pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
              type: string
          propertyNames:
            maxLength: 64
          type: object
        grid_age_s:
          anyOf:
          - type: number
          - type: 'null'
          default: null
        corridor_segment:
          anyOf:
          - exclusiveMaximum: 9007199254740992
            minimum: 0
            type: integer
          - type: 'null'
          default: null
          description: The number of the segment being driven, dropped ones counted.
        notice:
          anyOf:
          - $ref: '#/components/schemas/Reason'
          - type: 'null'
          default: null
          description: Something that the operator should know while it lasts, though it slows nothing.
      required:
      - type
      - stamp
      - pose
      - speed_mps
      - accel_mps2
      - steer_rad
      - phase
      - speed_limit_mps
      title: VehicleState
      type: object
    VehicleSummary:
      properties:
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        online:
          description: False once the vehicle has been silent for too long.
          type: boolean
        phase:
          anyOf:
          - enum:
            - waiting
            - engaged
            - minimal_risk_stop
            - emergency_stop
            type: string
          - type: 'null'
          default: null
        mission:
          anyOf:
          - maxLength: 80
            type: string
          - type: 'null'
          default: null
        holder:
          anyOf:
          - maxLength: 80
            type: string
          - type: 'null'
          default: null
        holder_away:
          default: false
          description: The holder has fallen silent, so anyone may claim the vehicle.
          type: boolean
        rtt_ms:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: Measured between the tower and the vehicle.
        uplink_kbit_s:
          default: 0.0
          type: number
        shape:
          anyOf:
          - $ref: '#/components/schemas/LinkShape'
          - type: 'null'
          default: null
        pose:
          anyOf:
          - $ref: '#/components/schemas/Pose'
          - type: 'null'
          default: null
          description: In the vehicle's own frame.
        speed_mps:
          anyOf:
          - type: number
          - type: 'null'
          default: null
        whereabouts:
          anyOf:
          - $ref: '#/components/schemas/Whereabouts'
          - type: 'null'
          default: null
          description: None where the vehicle has no anchor.
      required:
      - vehicle
      - online
      title: VehicleSummary
      type: object
    VideoDemand:
      description: All that a vehicle should encode. It replaces the last one.
      properties:
        type:
          const: video_demand
          type: string
        feeds:
          items:
            $ref: '#/components/schemas/Feed'
          maxItems: 64
          type: array
      required:
      - type
      - feeds
      title: VideoDemand
      type: object
    VideoFrame:
      properties:
        type:
          const: video_frame
          type: string
        boot:
          description: Whose clock the stamp is on.
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        camera:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        codec:
          enum:
          - h264
          - jpeg
          type: string
        key:
          description: It can be decoded alone. Any other frame needs all of those since the last key
            frame.
          type: boolean
        stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        pose:
          $ref: '#/components/schemas/Pose'
          description: The vehicle's at that moment, so that overlays lie still on the picture.
        data:
          description: A JPEG file, or an H.264 access unit in Annex B form with SPS and PPS in each key
            frame.
          format: binary
          maxLength: 256000
          minLength: 1
          type: string
      required:
      - type
      - boot
      - camera
      - codec
      - key
      - stamp
      - pose
      - data
      title: VideoFrame
      type: object
    VideoHello:
      description: A vehicle's first frame on its video socket.
      properties:
        type:
          const: video_hello
          type: string
        protocol:
          default: 1
          type: integer
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        boot:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
      required:
      - type
      - vehicle
      - boot
      title: VideoHello
      type: object
    VirtualState:
      description: Sent while the virtual mode is selected or drives.
      properties:
        type:
          const: virtual_state
          type: string
        stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        top_speed_mps:
          description: What the virtual vehicle may do, so that the real one keeps up. Zero unless engaged.
          type: number
        max_steer_rad:
          description: Less than full lock, which leaves the real vehicle some for corrections.
          type: number
        leash_m:
          description: How far the head may get beyond `followed_m`.
          type: number
        headway_s:
          type: number
        trail:
          anyOf:
          - maxLength: 64
            pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
            type: string
          - type: 'null'
          default: null
          description: The newest trail that the vehicle has heard of.
        following:
          anyOf:
          - $ref: '#/components/schemas/Following'
          - type: 'null'
          default: null
        ended:
          anyOf:
          - $ref: '#/components/schemas/Reason'
          - type: 'null'
          default: null
          description: Why that trail was refused or given up. Only a new one moves the vehicle.
      required:
      - type
      - stamp
      - top_speed_mps
      - max_steer_rad
      - leash_m
      - headway_s
      title: VirtualState
      type: object
    VirtualTrail:
      description: Sent 20 times a second. It repeats every unconfirmed mark, so any one may be dropped.
      properties:
        type:
          const: virtual_trail
          type: string
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        epoch:
          description: The lease under which it was given.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        view_stamp:
          description: Seconds on the vehicle's monotonic clock.
          minimum: 0
          type: number
        trail:
          description: A new name replaces the trail. It must start where the real vehicle is.
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        first:
          description: 'The number of the first of `marks`: at most the last `VirtualState.received`.'
          exclusiveMaximum: 9007199254740992
          minimum: 0
          type: integer
        marks:
          description: About an eighth of a wheelbase apart, and never more than a whole one.
          items:
            $ref: '#/components/schemas/TrailMark'
          maxItems: 512
          type: array
        head:
          $ref: '#/components/schemas/TrailMark'
          description: Where the virtual vehicle is now.
        speed_mps:
          description: In the head's direction.
          maximum: 70
          minimum: 0
          type: number
      required:
      - type
      - vehicle
      - epoch
      - view_stamp
      - trail
      - first
      - marks
      - head
      - speed_mps
      title: VirtualTrail
      type: object
    Watch:
      description: Receive this vehicle's telemetry instead of the last one's.
      properties:
        type:
          const: watch
          type: string
        vehicle:
          anyOf:
          - maxLength: 64
            pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
            type: string
          - type: 'null'
          description: None watches nothing.
      required:
      - type
      - vehicle
      title: Watch
      type: object
    WatchVideo:
      description: A viewer's first frame, and every change of mind. Each one brings key frames.
      properties:
        type:
          const: watch_video
          type: string
        protocol:
          default: 1
          type: integer
        vehicle:
          maxLength: 64
          pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
          type: string
        cameras:
          items:
            maxLength: 64
            pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
            type: string
          maxItems: 32
          type: array
        codec:
          enum:
          - h264
          - jpeg
          type: string
      required:
      - type
      - vehicle
      - cameras
      - codec
      title: WatchVideo
      type: object
    Welcome:
      description: The tower's answer to either hello.
      properties:
        type:
          const: welcome
          type: string
        protocol:
          default: 1
          type: integer
        shaping:
          description: Whether this tower takes `ShapeLink`.
          type: boolean
        traces:
          default: []
          description: The recorded links that it can replay.
          items:
            maxLength: 80
            type: string
          maxItems: 64
          type: array
        account:
          anyOf:
          - maxLength: 80
            type: string
          - type: 'null'
          default: null
          description: Who an operator is signed in as. None on a tower without sign-in.
        role:
          default: operator
          description: What an operator may do.
          type: string
          x-growing:
            fallback: viewer
            known:
            - viewer
            - operator
            - supervisor
      required:
      - type
      - shaping
      title: Welcome
      type: object
    Whereabouts:
      description: A vehicle's place in WGS84, good enough for a map of the fleet.
      properties:
        latitude_deg:
          maximum: 90
          minimum: -90
          type: number
        longitude_deg:
          maximum: 180
          minimum: -180
          type: number
        heading_deg:
          description: Clockwise from true north.
          maximum: 360
          minimum: 0
          type: number
        approximate:
          default: false
          type: boolean
      required:
      - latitude_deg
      - longitude_deg
      - heading_deg
      title: Whereabouts
      type: object
