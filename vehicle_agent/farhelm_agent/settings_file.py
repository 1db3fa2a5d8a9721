"""The settings that an integrator may change, as a TOML file. A key left out keeps its default."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from pydantic import Field

from farhelm_agent.files import Document, InputError, Table, beside, did_you_mean, read_toml
from farhelm_agent.options import OPTIONS
from farhelm_agent.planning.learned.weights import load_weights
from farhelm_agent.settings import AgentSettings

_Speed = Annotated[float, Field(ge=0.05, le=70)] | None
_Braking = Annotated[float, Field(ge=0.05, le=15)] | None
_Patience = Annotated[float, Field(ge=0.2, le=30)] | None
_Age = Annotated[float, Field(ge=0.05, le=5)] | None


class _Safety(Table):
    operator_silence_s: _Patience = None
    max_command_age_s: _Patience = None
    max_pose_age_s: _Age = None
    max_perception_age_s: _Age = None
    max_plan_age_s: Annotated[float, Field(ge=0.25, le=5)] | None = None
    max_call_s: _Age = None
    comfortable_stop_mps2: _Braking = None
    fault_stop_share: Annotated[float, Field(ge=0.1, le=1)] | None = None
    reaction_s: Annotated[float, Field(ge=0.02, le=1)] | None = None
    brake_reserve: Annotated[float, Field(ge=1, le=4)] | None = None


class _Direct(Table):
    speed_limit_mps: _Speed = None
    brake_after_s: _Age = None
    latch_after_s: _Age = None
    max_loop_age_s: _Age = None
    full_speed_age_s: _Age = None


class _SettingsFile(Document):
    modes: Annotated[list[str], Field(min_length=1)] | None = None
    planner: str | None = None
    learned_weights: str | None = None
    tracker: str | None = None
    speed_limit_mps: _Speed = None
    safety: _Safety = _Safety()
    direct: _Direct = _Direct()


def load_settings(path: Path) -> AgentSettings:
    """Raises InputError."""
    given, defaults = read_toml(path, _SettingsFile).model_dump(exclude_none=True), AgentSettings()
    named = [
        ("modes", mode, [str(each) for each in defaults.modes]) for mode in given.get("modes", ())
    ]
    named += [(each.id, given[each.id], each.choices) for each in OPTIONS if each.id in given]
    for key, name, choices in named:
        if name not in choices:
            raise InputError(path, f"there is no {name!r}; {did_you_mean(name, choices)}", key)
    if "learned_weights" in given:
        given["learned_weights"] = beside(path, given["learned_weights"])
        try:
            load_weights(given["learned_weights"])
        except InputError as error:
            raise InputError(path, str(error), "learned_weights") from error
    given["modes"] = tuple(given.get("modes", defaults.modes))
    given["safety"] = replace(defaults.safety, **given["safety"])
    given["direct"] = direct = replace(defaults.direct, **given["direct"])
    if direct.latch_after_s < direct.brake_after_s:
        cause = f"{direct.latch_after_s:g} is less than brake_after_s, {direct.brake_after_s:g}"
        raise InputError(path, cause, "direct.latch_after_s")
    return replace(defaults, **given)
