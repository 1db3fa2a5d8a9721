"""The YAML file that describes a ROS map's image."""

import difflib
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import yaml
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from farhelm_agent.files import MAX_NESTING, InputError, first_problem, read_text
from farhelm_protocol.messages.base import Coordinate
from farhelm_sim.maps.street_map import listed

MAX_YAML_BYTES = 2**17

_Share = Annotated[float, Field(ge=0, le=1)]


def _lower(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


class MapYaml(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    image: Annotated[str, Field(min_length=1)]
    resolution: Annotated[float, Field(ge=0.001, le=100)]
    origin: Annotated[list[Coordinate], Field(min_length=3, max_length=3)]
    negate: bool
    occupied_thresh: _Share
    free_thresh: _Share
    mode: Annotated[Literal["trinary", "scale", "raw"], BeforeValidator(_lower)] = "trinary"

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.free_thresh > self.occupied_thresh:
            raise ValueError("free_thresh should not be above occupied_thresh")
        return self


def read_map_yaml(path: Path, notes: list[str]) -> MapYaml:
    values = _parse(read_text(path, MAX_YAML_BYTES), path)
    if not isinstance(values, dict) or not values.keys() & MapYaml.model_fields.keys():
        raise InputError(path, "is not a ROS map: it has no image, resolution or origin")
    absent = [key for key in MapYaml.model_fields if key not in values]
    unknown = [key for key in values if key not in MapYaml.model_fields]
    # Other tools add keys of their own, so only what looks like a slip is refused.
    for key in unknown:
        if nearest := difflib.get_close_matches(key[:80].lower(), absent, n=1, cutoff=0.7):
            raise InputError(path, f"unknown key {key[:80]!r}; did you mean {nearest[0]!r}?")
    if unknown:
        notes.append(f"ignored unknown keys: {listed(unknown)}")
    try:
        return MapYaml.model_validate(values)
    except ValidationError as error:
        raise first_problem(error, path) from error


def _parse(text: str, path: Path) -> Any:
    """Every value stays text for the model to read: to PyYAML, 5e-2 would be no number."""
    try:
        depth = 0
        for event in yaml.parse(text, yaml.BaseLoader):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > MAX_NESTING:
                raise InputError(path, f"is nested more than {MAX_NESTING} levels deep")
        _refuse_repeated_keys(yaml.compose(text, yaml.BaseLoader), path)
        return yaml.load(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        place = f"line {error.problem_mark.line + 1}" if error.problem_mark else ""
        cause = f"not valid YAML: {error.problem}"
        if "\N{NO-BREAK SPACE}" in text:
            cause += "; the file has no-break spaces, which YAML does not take for spaces"
        raise InputError(path, cause, place) from error
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise InputError(path, f"not valid YAML: {str(error).splitlines()[0]}") from error


def _refuse_repeated_keys(root: yaml.Node | None, path: Path) -> None:
    """Parsers differ on which of the two counts."""
    seen = set()
    for key, _ in root.value if isinstance(root, yaml.MappingNode) else ():
        if isinstance(key, yaml.ScalarNode):
            if key.value in seen:
                place = f"line {key.start_mark.line + 1}"
                raise InputError(path, f"{key.value[:80]!r} is given twice", place)
            seen.add(key.value)
