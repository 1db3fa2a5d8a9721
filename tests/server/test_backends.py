"""The contract of a backend, and of towers that share one: in-process, and on a real NATS."""

import asyncio
import contextlib
from functools import partial

import pytest
from tests.protocol import samples
from tests.server.nats_server import NatsServer
from tests.server.rig import STEP_S, Peer, Rig

import farhelm_protocol as wire
from farhelm_server.backend.local import LocalBackend
from farhelm_server.backend.nats_backend import NatsBackend
from farhelm_sim.cameras.rig import cameras_of

CLAIM = wire.Claim(vehicle="car-1")


class Site:
    """Two backends that share all, with a tower's core on each, in simulated time."""

    def __init__(self, first, second):
        self.backends = (first, second)
        self.tables = [each.table("test", durable=True) for each in self.backends]
        self.east, self.west = (Rig(each, shaping=True) for each in self.backends)
        self.west.now += 600  # towers share no clock

    async def run(self, seconds):
        for _ in range(round(seconds / STEP_S)):
            for rig in (self.east, self.west):
                rig.run(STEP_S)
            # Simulated time waits for the server, however busy the machine is.
            for backend in self.backends * 2:
                await asyncio.sleep(0)
                if client := getattr(backend, "client", None):
                    await client.flush()

    async def until(self, condition):
        for _ in range(500):
            if condition():
                return
            await self.run(STEP_S)
        raise AssertionError("it never came true")

    async def car(self, name="car-1", **hello):
        """On the east tower, and known to the west one."""
        car = self.east.vehicle(name, **hello)
        await self.until(lambda: car.got(wire.Lease) and name in self.listed(self.west))
        return car

    async def driver(self, rig, name="Ada", vehicle="car-1"):
        driver = rig.driver(name, vehicle)
        await self.until(lambda: holds(driver, vehicle) and driver.got(wire.VehicleHello))
        return driver

    def listed(self, rig):
        return {each.vehicle: each for each in rig.tower.fleet(rig.now).vehicles}


def holds(operator, vehicle="car-1"):
    leases = [each for each in operator.got(wire.Lease) if each.vehicle == vehicle]
    return bool(leases) and leases[-1].yours


def on_both(test, kinds=("in-process", "nats")):
    async def within(first, second):
        site = Site(first, second)
        async with contextlib.AsyncExitStack() as stack:
            for backend in {first, second}:
                await stack.enter_async_context(backend.running())
            async with asyncio.timeout(120):
                await test(site)

    @pytest.mark.parametrize("kind", kinds)
    def run(kind, tmp_path):
        if kind == "in-process":
            asyncio.run(within(*[LocalBackend(tmp_path)] * 2))
        else:
            with NatsServer(tmp_path) as server:
                asyncio.run(within(NatsBackend(server.url), NatsBackend(server.url)))

    return run


@on_both
async def test_a_table_changes_only_from_the_revision_that_was_read(site):
    ours, theirs = site.tables
    key, changes = "a.b/ *>=%é", []
    theirs.watch(changes.append)
    assert await ours.swapped(key, b"one", 0) == "done"
    first = ours.revision(key)
    assert await theirs.swapped(key, b"rival", 0) == "conflict"
    assert theirs.entries[key] == (b"one", first)
    assert await theirs.swapped(key, b"two", first) == "done"
    assert await ours.swapped(key, None, first) == "conflict"
    assert await ours.swapped(key, None, ours.revision(key)) == "done"
    assert key not in ours.entries
    assert await ours.swapped(key, b"again", 0) == "done"
    await site.until(lambda: theirs.entries == ours.entries)
    assert await theirs.swapped(key, b"from before the deletion", first) == "conflict"
    assert changes == [key] * 4


@partial(on_both, kinds=["nats"])  # the in-process store writes at once
async def test_a_rival_change_that_arrives_before_ours_is_sent_is_a_conflict(site):
    ours, theirs = site.tables
    loop, outcome = asyncio.get_running_loop(), asyncio.Queue()

    async def held_up(work):
        await site.until(lambda: "key" in ours.entries)
        await work

    loop.set_task_factory(lambda loop, work: asyncio.Task(held_up(work), loop=loop))
    ours.swap("key", b"ours", 0, outcome.put_nowait)
    loop.set_task_factory(None)
    assert await theirs.swapped("key", b"theirs", 0) == "done"
    assert await outcome.get() == "conflict"
    assert ours.entries["key"].value == b"theirs"


@on_both
async def test_racing_writers_lose_no_change(site):
    async def count(table):
        for _ in range(10):
            outcome = None
            while outcome != "done":
                value, revision = table.entries.get("n", (b"", 0))
                await asyncio.sleep(0)
                outcome = await table.swapped("n", value + b"x", revision)

    await asyncio.gather(*(count(table) for table in site.tables * 2))
    await site.until(lambda: site.tables[0].entries == site.tables[1].entries)
    assert site.tables[0].entries["n"].value == b"x" * 40


@on_both
async def test_a_vehicle_on_one_tower_is_watched_and_driven_from_the_other(site):
    car = await site.car()
    car.send(samples.tile(3, 4), samples.state(1.0))
    ada = await site.driver(site.west)
    await site.until(lambda: ada.got(wire.GridTile) and car.last(wire.Lease).holder == "Ada")
    assert ada.last(wire.VehicleHello) == samples.vehicle_hello()
    assert ada.got(wire.GridTile) == [samples.tile(3, 4)]
    engage = ada.intend(wire.Engage, mode="corridor")
    await site.until(lambda: car.got(wire.Engage) and car.got(wire.Presence))
    assert car.got(wire.Intent) == [engage]
    car.send(wire.IntentResult(id=engage.id), samples.state(2.0))
    await site.until(lambda: ada.last(wire.VehicleState).stamp == 2.0)
    assert ada.got(wire.IntentResult) == [wire.IntentResult(id=engage.id)]
    ada.send(wire.ShapeLink(vehicle="car-1", shape=wire.LinkShape(rtt_ms=40)))
    await site.until(lambda: ada.summary().shape.rtt_ms == 40)
    ada.send(wire.ShapeLink(vehicle="car-1", shape=wire.LinkShape(trace="none such")))
    await site.until(lambda: ada.refusals() == ["unknown_trace"])


@on_both
async def test_racing_claims_through_two_towers_give_one_holder(site):
    car = await site.car()
    rivals = [rig.viewer(f"{n}-{rig.tower.name}") for rig in (site.east, site.west) for n in "ab"]
    for turn in range(8):
        refused = sum(len(each.refusals()) for each in rivals)
        for rival in rivals[turn % 4 :] + rivals[: turn % 4]:
            rival.send(CLAIM)
        await site.until(lambda n=refused: sum(len(each.refusals()) for each in rivals) == n + 3)
        await site.until(lambda: any(map(holds, rivals)))
        (winner,) = filter(holds, rivals)
        winner.send(wire.Release(vehicle="car-1"))
        await site.until(lambda: all(each.last(wire.Lease).holder is None for each in rivals))
    granted = {
        (lease.epoch, rival) for rival in rivals for lease in rival.got(wire.Lease) if lease.yours
    }
    assert sorted(epoch for epoch, _ in granted) == list(range(2, 18, 2))
    assert {code for each in rivals for code in each.refusals()} == {"lease_held"}
    assert car.last(wire.Lease).epoch == 17


@on_both
async def test_a_holder_on_the_other_tower_counts_as_present_until_silent(site):
    car = await site.car()
    ada, bo = await site.driver(site.west), site.east.viewer("Bo")
    await site.run(3.5)
    bo.send(CLAIM)
    assert bo.refusals() == ["lease_held"]
    bo.send(wire.AskForControl(vehicle="car-1"))
    await site.until(lambda: ada.last(wire.Lease).asker == "Bo")
    ada.send(wire.HandOver(vehicle="car-1", to="Bo", granted=True))
    await site.until(lambda: holds(bo) and not holds(ada))
    late = ada.intend(wire.Cancel, epoch=2)
    await site.run(3.5)
    assert late not in car.inbox
    assert ada.summary().holder_away


@on_both
async def test_one_operator_keeps_one_vehicle_across_towers(site):
    await site.car(), await site.car("car-2")
    await site.driver(site.east), await site.driver(site.west, vehicle="car-2")
    await site.until(lambda: site.listed(site.east)["car-1"].holder is None)
    assert site.listed(site.east)["car-2"].holder == "Ada"


@on_both
async def test_the_queue_is_the_same_on_both_towers(site):
    here, there = await site.car(), site.west.vehicle("car-2")
    here.send(wire.Help(request=wire.HelpRequest(id="a", reason="Kerb", waited_s=30)))
    there.send(wire.Help(request=wire.HelpRequest(id="b", reason="Rails", urgency="high")))
    await site.run(1.0)
    for rig in (site.east, site.west):
        first, second = rig.tower.fleet(rig.now).queue
        assert (first.vehicle, first.reason, second.vehicle) == ("car-2", "Rails", "car-1")
        assert second.waited_s == pytest.approx(31, abs=0.5)


@on_both
async def test_a_stop_from_a_tower_that_does_not_watch_is_kept_until_it_is_answered(site):
    car, bo = await site.car(), site.west.viewer("Bo", watch="another")
    car.hang_up()
    stop = bo.intend(wire.EmergencyStop)
    await site.run(0.5)
    car = await site.car()
    await site.run(0.5)
    assert car.got(wire.Intent) == [stop]
    car.send(wire.IntentResult(id=stop.id))
    await site.until(lambda: bo.got(wire.IntentResult) == [wire.IntentResult(id=stop.id)])


@on_both
async def test_a_vehicle_may_move_to_the_other_tower_but_a_namesake_may_not_join(site):
    car = await site.car()
    ada = await site.driver(site.east)
    assert site.west.vehicle(boot="another").close.code == 4004
    moved = site.west.vehicle(epoch=2)
    await site.until(lambda: car.close and moved.got(wire.Presence))
    assert (car.close.code, moved.last(wire.Lease).epoch) == (4001, 2)
    moved.send(samples.state(7.0))
    await site.until(lambda: ada.got(wire.VehicleState))


@on_both
async def test_video_crosses_towers_only_while_it_is_watched(site):
    await site.car(cameras=cameras_of(samples.PROFILE))
    source = Peer(site.east, "vehicle_video")
    source.send(wire.VideoHello(vehicle="car-1", boot="boot-1"))
    site.west.viewer()
    viewer = Peer(site.west, "operator_video")
    viewer.send(wire.WatchVideo(vehicle="car-1", cameras=["front"], codec="jpeg"))
    await site.until(lambda: source.got(wire.VideoDemand))
    (feed,) = source.last(wire.VideoDemand).feeds
    assert (feed.camera, feed.codec, feed.key_requests) == ("front", "jpeg", 1)
    source.send(picture := samples.ONE_OF_EACH[-1])
    await site.until(lambda: viewer.got(wire.VideoFrame) == [picture])
    viewer.hang_up()
    await site.until(lambda: source.last(wire.VideoDemand).feeds == [])
