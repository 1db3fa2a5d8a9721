from farhelm_protocol.messages.goal import GoalState, SetGoal

SAMPLES = [SetGoal(vehicle="car-1", epoch=1, view_stamp=2.0, id="a-1"), GoalState()]
