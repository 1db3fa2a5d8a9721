"""The one way that inner loops are compiled."""

import sys
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted
from numpy.typing import NDArray

Array = NDArray[np.float64]
Cells = NDArray[np.uint8]

_Function = TypeVar("_Function", bound=Callable[..., Any])

_kernels: list[Any] = []


@cache
def _fingerprint(module_name: str) -> int:
    """Of a module's source and, in turn, that of every module whose kernels it imports."""
    module = sys.modules[module_name]
    used = {each.__module__ for each in vars(module).values() if is_jitted(each)} - {module_name}
    source = Path(module.__file__ or "").read_bytes()
    return zlib.crc32(source + str([_fingerprint(name) for name in sorted(used)]).encode())


def kernel(function: _Function) -> _Function:
    """Compile on first use and cache on disk. The GIL is released, so control never waits."""
    # Numba notices changes in a kernel's own file only, but names its cache after the function.
    function.__qualname__ += f"_{_fingerprint(function.__module__):08x}"
    _kernels.append(numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    return cast(_Function, _kernels[-1])


def share_compiled() -> float:
    """Of the kernels imported so far. Those called only by cached ones are never counted."""
    return sum(bool(each.overloads) for each in _kernels) / max(len(_kernels), 1)
