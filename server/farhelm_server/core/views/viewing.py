"""Starting a viewer's picture of a vehicle afresh."""

from farhelm_server.core.connection import OperatorConnection
from farhelm_server.core.roster import Vehicle
from farhelm_server.core.views.fleet import FleetBoard


def start_picture(
    viewer: OperatorConnection, vehicle: Vehicle | None, fleet: FleetBoard, now: float
) -> None:
    """Drop what waits from the last picture, and send this one. A vehicle yet to come has none."""
    viewer.channel.drop_streams()
    if vehicle and vehicle.hello:
        viewer.send(vehicle.hello, now, vehicle.hello_frame)
        if vehicle.settled or vehicle.link is None:
            viewer.send(vehicle.lease(viewer.session), now)
        for message, frame in vehicle.picture:
            viewer.send(message, now, frame)
    fleet.show(viewer, now)  # it may have been among the dropped streams
