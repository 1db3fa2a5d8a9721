"""ROS map_server maps: a YAML file and an image, read by the rules of Nav2's map server."""

import contextlib
import io
import warnings
from pathlib import Path

import numpy as np
from PIL import Image, UnidentifiedImageError

from farhelm_agent.compiled import Cells
from farhelm_agent.files import InputError, beside, decode_text, evident_encoding, read_bytes
from farhelm_protocol import FREE, OCCUPIED, UNKNOWN
from farhelm_protocol.frames import wrap_angle
from farhelm_sim.maps.occupancy import Occupancy, corner_count
from farhelm_sim.maps.ros_yaml import MapYaml, read_map_yaml
from farhelm_sim.maps.street_map import WALL, Obstacle, StreetMap

MAX_CELLS = 8192**2
MAX_SIDE = 2**15
MAX_IMAGE_BYTES = 128 * 2**20
MAX_CORNERS = 2_000_000
"""Of all outlines. A photograph or noise has more."""

_IMAGE_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF")
_TOO_LARGE = f"is larger than the limit of {MAX_CELLS:,} cells, or {MAX_SIDE:,} a side"


def read_ros_map(path: Path) -> StreetMap:
    notes: list[str] = []
    keys = read_map_yaml(path, notes)
    try:
        grey, opaque = _read_image(_find_image(path, keys.image, notes))
    except InputError as error:
        raise InputError(path, str(error), "image") from error
    cells = _meanings(keys)[grey]
    if opaque is not None and keys.mode != "raw":
        cells[opaque < 255] = UNKNOWN
    x, y, yaw = keys.origin
    grid = Occupancy(cells[::-1].copy(), keys.resolution, (x, y, wrap_angle(yaw)))
    known, occupied = grid.cells != UNKNOWN, grid.cells == OCCUPIED
    if corner_count(known) + corner_count(occupied) > MAX_CORNERS:
        cause = f"its outlines have more than the limit of {MAX_CORNERS:,} corners"
        raise InputError(path, f"{cause}; crop it, or clean it of noise", "image")
    if not (cells == FREE).any():
        notes.append("no cell is free; check negate, mode and free_thresh")
    return StreetMap(
        road=grid.area(known),
        obstacles=tuple(Obstacle(WALL, piece) for piece in grid.pieces(occupied)),
        warnings=tuple(notes),
        occupancy=grid,
        format="ros",
    )


def image_of(path: Path) -> Path:
    return _find_image(path, read_map_yaml(path, []).image, [])


def _meanings(keys: MapYaml) -> Cells:
    """For each grey level. What Nav2 would publish as a cost between the two is unknown here."""
    levels = np.arange(256, dtype=np.float32)
    # Single precision, as in Nav2, decides the levels that fall right on a threshold.
    if keys.mode == "raw":
        occupancy = np.where(levels <= 100, levels / 100, np.nan)
    else:
        occupancy = levels / 255 if keys.negate else 1 - levels / 255
    meanings = np.full(256, UNKNOWN, dtype=np.uint8)
    meanings[occupancy >= np.float32(keys.occupied_thresh)] = OCCUPIED
    meanings[occupancy <= np.float32(keys.free_thresh)] = FREE
    return meanings


def _find_image(path: Path, name: str, notes: list[str]) -> Path:
    """map_saver writes the path that the image had on the robot, so look beside the file too."""
    stated = beside(path, name)
    with contextlib.suppress(OSError, ValueError):
        if stated.is_file():
            return stated
    with contextlib.suppress(OSError):
        alike = [each for each in path.parent.iterdir() if each.name.lower() == stated.name.lower()]
        if len(alike) == 1:
            notes.append(f"there is no {name}, so {alike[0].name} beside the map was read")
            return alike[0]
    return stated


def _read_image(path: Path) -> tuple[Cells, Cells | None]:
    """Grey levels, and opacity if it has any. The first row is the top one."""
    data = read_bytes(path, MAX_IMAGE_BYTES)
    if evident_encoding(data):
        data = decode_text(data, path).encode()  # a plain PGM that a text editor has saved
    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(data.lstrip()), formats=_IMAGE_FORMATS)
            if image.width * image.height <= MAX_CELLS and max(image.size) <= MAX_SIDE:
                return _channels(image)
    except Image.DecompressionBombError:
        pass
    except UnidentifiedImageError:
        raise InputError(path, "is not a PGM, PNG, BMP, JPEG or TIFF image") from None
    except Exception as error:  # Pillow's decoders have no common kind of error.
        raise InputError(path, f"is damaged or cut short: {error}") from error
    raise InputError(path, _TOO_LARGE)


def _channels(image: Image.Image) -> tuple[Cells, Cells | None]:
    if image.mode.startswith("I"):
        # Pillow would clip 16 bits to 8 instead of scaling them.
        return (np.asarray(image) // 257).astype(np.uint8), None
    if not image.has_transparency_data:
        return np.asarray(image.convert("L")), None
    both = np.asarray(image.convert("RGBA").convert("LA"))
    return both[..., 0], both[..., 1]
