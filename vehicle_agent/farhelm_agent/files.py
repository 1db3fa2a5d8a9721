"""The one place that reads users' files: limits, encodings, TOML and the wording of refusals."""

import codecs
import difflib
import re
import stat
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

MAX_TEXT_BYTES = 4 * 2**20
MAX_NESTING = 16
_MAX_CAUSE_CHARS = 400

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# tomllib needs quadratic time for a.b.c.…, so such a key is caught before it is parsed.
_DEEP_KEY = re.compile(rf"""(?:\.[ \t]*(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*){{{MAX_NESTING}}}""")
_TOML_PLACE = re.compile(r"(.*) \(at (.*)\)", re.DOTALL)


class InputError(ValueError):
    """Bad input. Its message is one line: the file, the place in it, and the cause."""

    def __init__(self, file: str | Path, cause: str, place: str = "") -> None:
        super().__init__(file, cause, place)
        self.file, self.cause, self.place = file, cause, place

    def __str__(self) -> str:
        cause = self.cause
        if len(cause) > _MAX_CAUSE_CHARS:
            cause = cause[:_MAX_CAUSE_CHARS] + "…"
        message = ": ".join(part for part in (str(self.file), self.place, cause) if part)
        return "".join(letter if letter.isprintable() else " " for letter in message)


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """The nearest choice as a question, or all of them if none is near."""
    known = list(choices)
    nearest = difflib.get_close_matches(word[:80].lower(), known, n=1)
    return f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(known)}"


def find_file(name_or_path: str | Path, builtins: Mapping[str, Path], what: str) -> Path:
    """A built-in's file for its name, and anything else as a path."""
    name = str(name_or_path)
    if name.lower() in builtins:
        return builtins[name.lower()]
    path = Path(name)
    if re.fullmatch(r"[\w -]{0,80}", name) and not path.is_file():
        raise InputError(name, f"no such file or built-in {what}; {did_you_mean(name, builtins)}")
    return path


def beside(path: Path, relative: str) -> Path:
    """A file that another one names, perhaps with the separators of Windows."""
    return path.parent / relative.replace("\\", "/")


def read_bytes(path: Path, max_bytes: int) -> bytes:
    try:
        # Opening a pipe or a device could wait for ever.
        regular = stat.S_ISREG(path.stat().st_mode)
        if regular:
            with path.open("rb") as file:
                data = file.read(max_bytes + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(path, f"cannot be read: {reason.lower()}") from error
    if not regular:
        raise InputError(path, "is a folder or a device, not a file")
    if len(data) > max_bytes:
        raise InputError(path, f"is larger than the limit of {max_bytes / 2**20:g} MiB")
    return data


def evident_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) >= 2 and data[:2].count(0) == 1:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return None


def decode_text(data: bytes, path: Path) -> str:
    """With every line ending as a line feed. Code pages are refused: they cannot be told apart."""
    encoding = evident_encoding(data) or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"byte 0x{error.object[error.start]:02x} is not {error.encoding.upper()}"
        raise InputError(path, f"{cause}; save the file as UTF-8", f"line {line}") from error
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, max_bytes: int = MAX_TEXT_BYTES) -> str:
    return decode_text(read_bytes(path, max_bytes), path)


class Table(BaseModel):
    """A TOML table. It refuses unknown keys, NaN, infinity and values of another type."""

    model_config = ConfigDict(frozen=True, strict=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, values: Any) -> Any:
        for key in values if isinstance(values, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key {key[:80]!r}; {did_you_mean(key, cls.model_fields)}")
        return values


class Document(Table):
    """A whole TOML file, whose optional `version` key says which format it is written in."""

    newest_version: ClassVar[int] = 1


_Document = TypeVar("_Document", bound=Document)


def read_toml(path: Path, model: type[_Document]) -> _Document:
    """Raises InputError for whatever is wrong with the file."""
    values = _parse_toml(read_text(path), path)
    if not values:
        raise InputError(path, "is empty")
    # Checked first, because a newer file's new keys would only mislead.
    version = values.pop("version", 1)
    if type(version) is not int or version < 1:
        raise InputError(path, "should be a whole number from 1 up, without quotes", "version")
    if version > model.newest_version:
        cause = f"is newer than format {model.newest_version}, which this release reads"
        raise InputError(path, f"{cause}; upgrade Farhelm", "version")
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise first_problem(error, path) from error


def _parse_toml(text: str, path: Path) -> dict[str, Any]:
    too_deep = InputError(path, f"is nested more than {MAX_NESTING} levels deep")
    if _DEEP_KEY.search(text):
        raise too_deep
    try:
        values = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        located = _TOML_PLACE.fullmatch(str(error))
        cause, place = located.groups() if located else (str(error), "")
        if "\N{NO-BREAK SPACE}" in text:
            cause += "; the file has no-break spaces, which TOML does not take for spaces"
        raise InputError(path, f"not valid TOML: {cause}", place) from error
    level: list[Any] = [values]
    for _ in range(MAX_NESTING):
        members = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for group in members for item in group if isinstance(item, dict | list)]
    if level:
        raise too_deep
    return values


def first_problem(error: ValidationError, path: Path) -> InputError:
    """A model's first complaint about a file's values, in the wording of all refusals."""
    problem = error.errors(include_url=False)[0]
    steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in problem["loc"])
    place = "".join(steps).removeprefix(".")
    if problem["type"] == "missing":
        return InputError(path, "this key is missing", place)
    if problem["type"] == "model_type":
        return InputError(path, "should be a table of keys", place)
    cause = re.sub(r"^(Value error,|Input|List|String) | after validation", "", problem["msg"])
    if isinstance(problem["input"], str | float | bool):
        cause += f", not {problem['input']!r}"
    return InputError(path, cause, place)
