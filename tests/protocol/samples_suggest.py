from farhelm_protocol import Points, Reason
from farhelm_protocol.messages.suggest import (
    PickedLeg,
    PickedPath,
    PickSuggestion,
    StopAt,
    Suggestion,
    Suggestions,
)

_HEADER = {"vehicle": "car-1", "epoch": 1, "view_stamp": 2.0, "id": "a-1"}
_POINTS = Points.pack([[0, 0], [4, 1], [6, 5]])

SAMPLES = [
    PickSuggestion(**_HEADER, offer=7, suggestion=3),
    StopAt(**_HEADER, x=4.0, y=1.5),
    Suggestions(
        offer=7,
        suggestions=[Suggestion(id=3, colour=1, direction="left", turn_rad=1.1, points=_POINTS)],
    ),
    Suggestions(offer=8, reason=Reason(code="no_suggestion", text="No free way was found")),
    PickedPath(legs=[PickedLeg(points=_POINTS, reverse=True)], stop_chosen=True),
]
