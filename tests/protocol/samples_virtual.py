from farhelm_protocol.messages.virtual import VirtualPoses, VirtualState

SAMPLES = [VirtualPoses(vehicle="car-1", epoch=1, view_stamp=2.0, id="a-1"), VirtualState()]
