"""`farhelm eval`."""

import logging
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from farhelm_cli import options, outputs
from farhelm_cli.errors import fail
from farhelm_cli.progress import INTERRUPTED, progress_bars

if TYPE_CHECKING:
    from farhelm_sim.campaign.folder import Folder
    from farhelm_sim.campaign.records import Trial
    from farhelm_sim.campaign.schedule import Conditions

_RTTS_MS = ("0", "300", "1000", "2000")


def evaluate(
    paths: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="PATH...",
            help="Scenarios, maps, folders of them, or built-in scenarios' names."
            " With none, the report in --out is only written anew.",
        ),
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Drives that it holds already are not repeated.")
    ] = Path("campaign"),
    mode: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B",
            help="Of direct, corridor, suggest, virtual, goal and unassisted.  [default: all]",
        ),
    ] = None,
    rtt_ms: Annotated[
        list[str] | None,
        typer.Option(
            metavar="N,N",
            help="Fixed round trips.  [default: 0,300,1000,2000, or none with --link-trace]",
        ),
    ] = None,
    link_trace: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="A recorded link. Repeat it for more."),
    ] = None,
    disturbance: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B",
            help="Each is none, or any of slow, quick, understeer, oversteer, pose-noise and"
            " dropped-scans, joined by +.  [default: none]",
        ),
    ] = None,
    planner: options.Planner = "chomp",
    seeds: Annotated[int, typer.Option(min=1, help="Drive with the seeds 0 to N − 1.")] = 1,
    generate: Annotated[
        int,
        typer.Option(min=0, metavar="N", help="Drive N new missions on each PATH's lanes instead."),
    ] = 0,
    mission_seed: Annotated[int, typer.Option(min=0, help="Seeds those missions.")] = 0,
    max_drives: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="Stop after so many new drives.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, max=256, help="Drives at once.  [default: one per core]")
    ] = None,
    as_json: outputs.AsJson = False,
) -> None:
    """Drive scenarios × modes × links × seeds with scripted operators, and write a report.

    Exits with 1 if the folder holds an assisted drive with a contact or a drive that crashed, with
    2 for bad input, and otherwise with 0.
    """
    from farhelm_agent.files import InputError
    from farhelm_sim.campaign.folder import Folder
    from farhelm_sim.campaign.schedule import trials, with_digests

    logging.basicConfig(format="%(message)s")
    folder, finished = Folder(out), True
    try:
        with outputs.writing():
            conditions = _conditions(mode, rtt_ms, link_trace or [], disturbance, planner, seeds)
            done = {drive.trial: drive.inputs for drive in folder.drives() if drive.figures}
            if paths:
                scenarios = _scenarios(paths, conditions, out, generate, mission_seed)
                wanted = with_digests(trials(scenarios, conditions))
                missing = [(each, inputs) for each, inputs in wanted if done.get(each) != inputs]
                folder.create()
                typer.echo(f"{len(wanted):,} drives, {len(missing):,} still to do.", err=True)
                finished = _drive(missing[:max_drives], folder, jobs or _cores())
            elif not done:
                fail(f"{out}: holds no drives to report on; name scenarios to drive")
            alarming = _report(folder, as_json)
    except InputError as error:
        fail(str(error))
    raise typer.Exit(int(alarming) if finished else INTERRUPTED)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _listed(option: str, values: list[str] | None, default: Sequence[str]) -> list[str]:
    """An option may be repeated, and each time list several values."""
    if not values:
        return list(default)
    words = [word.strip() for value in values for word in value.split(",")]
    if not all(words):
        fail(f"{option} {','.join(values)}: a value is empty")
    return words


def _conditions(
    modes: list[str] | None,
    rtts_ms: list[str] | None,
    traces: list[Path],
    disturbances: list[str] | None,
    planner: str,
    seeds: int,
) -> "Conditions":
    from farhelm_agent.files import did_you_mean
    from farhelm_sim.campaign.records import DRIVINGS
    from farhelm_sim.campaign.schedule import Conditions
    from farhelm_sim.conditions.disturbances import UNDISTURBED, disturbance_named

    named = _listed("--mode", modes, DRIVINGS)
    for word in named:
        if word not in DRIVINGS:
            fail(f"--mode {word}: {did_you_mean(word, DRIVINGS)}")
    delays = []
    for word in _listed("--rtt-ms", rtts_ms, () if traces else _RTTS_MS):
        try:
            delay = float(word)
        except ValueError:
            fail(f"--rtt-ms {word}: give numbers of milliseconds, parted by commas")
        delays.append(abs(options.link_shape(delay, 0.0).rtt_ms))
    options.read_traces(*traces)
    options.agent_settings(planner, "feedback")
    worse = _listed("--disturbance", disturbances, [UNDISTURBED])
    drivings = [each for each in DRIVINGS if each in named]
    names = [disturbance_named(each).name for each in worse]
    return Conditions(drivings, delays, traces, names, planner, seeds)


def _scenarios(
    paths: list[str], conditions: "Conditions", out: Path, generate: int, seed: int
) -> list[str]:
    """All are read before any is driven, so that a bad file is not met hours in."""
    from farhelm_sim.campaign.missions import MAX_MISSIONS, MissionMaker
    from farhelm_sim.campaign.schedule import gather
    from farhelm_sim.scenario import load_scenario

    options.check_range("--generate", generate, 0, MAX_MISSIONS)
    conditions.check_size(max(generate, 1))
    if generate:
        makers = gather(paths, MissionMaker).values()
        conditions.check_size(generate * len(makers))
        folder = out.resolve() / "missions"
        scenarios = [str(path) for maker in makers for path in maker.write(folder, generate, seed)]
        if not scenarios:
            fail(f"{paths[0]}: no mission fits; one needs 80 m of lanes that a car can follow")
        return scenarios
    scenarios = list(gather(paths, lambda name: load_scenario(name).id))
    conditions.check_size(len(scenarios))
    return scenarios


def _drive(trials: "list[tuple[Trial, str]]", folder: "Folder", jobs: int) -> bool:
    """False if it was interrupted."""
    from concurrent.futures.process import BrokenProcessPool
    from contextlib import closing

    from farhelm_sim.campaign.workers import driven

    if not trials:
        return True
    bar = progress_bars()
    try:
        # Once here, or every worker would compile the same kernels.
        options.compile_kernels()
        with bar, closing(driven(trials, jobs)) as drives:
            task = bar.add_task("Driving", total=len(trials))
            for drive in drives:
                folder.add(drive)
                bar.advance(task)
                if drive.alarming:
                    bar.print(f"{'Contact' if drive.figures else 'Crash'}: {drive.command}")
    except (KeyboardInterrupt, BrokenProcessPool) as error:
        cause = "Interrupted" if isinstance(error, KeyboardInterrupt) else "A worker was killed"
        bar.print(f"{cause}. The same command carries on from here.")
        return False
    return True


def _report(folder: "Folder", as_json: bool) -> bool:
    """Whether any drive is alarming."""
    from farhelm_sim.campaign.report import REPORT, write_results
    from farhelm_sim.campaign.summary import summarise

    drives = folder.drives()
    summary = summarise(drives)
    write_results(folder.path, drives, summary)
    if as_json:
        typer.echo(summary.model_dump_json())
    else:
        for target in summary.targets:
            typer.echo(f"{'met' if target.met else 'MISSED':8}{target.name}: {target.measured}")
        failed = sum(not drive.succeeded for drive in drives)
        typer.echo(f"{failed:,} of {len(drives):,} drives failed. See {folder.path / REPORT}")
    return any(drive.alarming for drive in drives)
