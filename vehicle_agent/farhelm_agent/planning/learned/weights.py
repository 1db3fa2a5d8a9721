"""The weights' file: NumPy's .npz, of plain numbers only, so that loading it runs no code."""

import io
import zipfile
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from farhelm_agent.files import InputError, read_bytes
from farhelm_agent.planning.learned.coverage import Coverage
from farhelm_agent.planning.learned.lattice import CELL_INPUTS, MOVES
from farhelm_agent.planning.learned.network import TAPS, Layers
from farhelm_agent.planning.learned.springs import SPRINGS, WAYPOINT_INPUTS

VERSION = 1
"""It stands for the features and the network's shape too. Changing either needs a new one."""
SHIPPED = Path(__file__).with_name("weights.npz")
MAX_BYTES = 4 * 2**20
"""Packed or unpacked."""
_MAX_DEPTH = 4
_MAX_WEIGHT = 1e3
_ADVICE = "give the weights.npz that `farhelm train` wrote"
_NAMES = ("version", "coverage", *Layers._fields)


class Weights(NamedTuple):
    layers: Layers
    coverage: Coverage


def packed(weights: Weights) -> bytes:
    file = io.BytesIO()
    np.savez(file, version=VERSION, coverage=np.array(weights.coverage), **weights.layers._asdict())
    return file.getvalue()


@cache
def load_weights(path: Path | None = None) -> Weights:
    """Kept once read, so that a file which changes cannot fail a later drive. Raises InputError."""
    return read_weights(path or SHIPPED)


def read_weights(path: Path) -> Weights:
    """Raises InputError."""
    arrays = _arrays(path)
    version = arrays.get("version")
    if version is None or version.shape or version.dtype.kind not in "iu":
        raise InputError(path, f"has no format version; {_ADVICE}")
    if version != VERSION:
        advice = "upgrade Farhelm" if version > VERSION else "train them again"
        raise InputError(path, f"is format {version}, and this release reads {VERSION}; {advice}")
    for name in _NAMES[1:]:
        if name not in arrays:
            raise InputError(path, f"this array is missing; {_ADVICE}", name)
        if arrays[name].dtype.kind != "f" or not (np.abs(arrays[name]) <= _MAX_WEIGHT).all():
            raise InputError(path, f"should hold real numbers within ±{_MAX_WEIGHT:g}", name)
    for name, shape in _shapes(arrays).items():
        if arrays[name].shape != shape:
            raise InputError(path, f"has the shape {arrays[name].shape}, not {shape}", name)
    layers = Layers._make(np.ascontiguousarray(arrays[name], np.float32) for name in Layers._fields)
    return Weights(layers, Coverage._make(map(tuple, arrays["coverage"].tolist())))


def _arrays(path: Path) -> dict[str, NDArray[Any]]:
    data = read_bytes(path, MAX_BYTES)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {each.filename: each for each in archive.infolist()}
            if sum(each.file_size for each in members.values()) <= MAX_BYTES:
                return {
                    name: np.lib.format.read_array(archive.open(member), allow_pickle=False)
                    for name in _NAMES
                    if (member := members.get(f"{name}.npy"))
                }
    # A damaged archive or header raises any of a dozen kinds.
    except Exception as error:
        cause = f"is damaged, or no .npz file of plain numbers; {_ADVICE}"
        raise InputError(path, cause) from error
    raise InputError(path, f"unpacks to more than the limit of {MAX_BYTES / 2**20:g} MiB")


def _shapes(arrays: dict[str, NDArray[Any]]) -> dict[str, tuple[int, ...]]:
    """The layers may be of any width, as long as they fit each other."""
    cells, units = (max((1, *arrays[name].shape)[-1], 1) for name in ("cell_output", "entry"))
    depth = min((*arrays["along"].shape, 1)[0], _MAX_DEPTH)
    return {
        "coverage": (len(Coverage._fields), 2),
        "cell_output": (MOVES, cells),
        "cell_hidden": (cells, CELL_INPUTS),
        "turning": (2,),
        "entry": (WAYPOINT_INPUTS + 1, units),
        "along": (depth, TAPS * units + 1, units),
        "exit": (units + 1, 2 * SPRINGS),
    }
