"""One holder per vehicle, one vehicle per holder, and a new epoch at every change."""

from farhelm_server.roster import Operator, Roster, Vehicle


def hand_over(roster: Roster, vehicle: Vehicle, holder: Operator | None, now: float) -> None:
    """Give the lease to `holder`, or to nobody, and tell all concerned."""
    if holder and holder.controls:
        hand_over(roster, holder.controls, None, now)
    previous, vehicle.holder = vehicle.holder, holder
    vehicle.epoch += 1
    if holder:
        holder.controls = vehicle
    if previous:
        previous.controls = None
        roster.forget_if_idle(previous)
    if vehicle.link:
        vehicle.link.send(vehicle.lease(), now)
    for viewer in roster.audience(vehicle, previous, holder):
        viewer.send(vehicle.lease(viewer.session), now)
