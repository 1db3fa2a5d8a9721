from farhelm_protocol.messages.suggest import PickSuggestion, Suggestions

SAMPLES = [PickSuggestion(vehicle="car-1", epoch=1, view_stamp=2.0, id="a-1"), Suggestions()]
