"""The one way that inner loops are compiled."""

import sys
import zlib
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.registry import CPUDispatcher
from numba.core.types import unliteral
from numba.extending import is_jitted
from numpy.typing import NDArray

if sys.platform != "win32":
    import fcntl

Array = NDArray[np.float64]
Cells = NDArray[np.uint8]

_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_kernels: list[Any] = []


@cache
def _fingerprint(module_name: str) -> int:
    """Of a module's source and, in turn, that of every module whose kernels it imports."""
    module = sys.modules[module_name]
    used = {each.__module__ for each in vars(module).values() if is_jitted(each)} - {module_name}
    source = Path(module.__file__ or "").read_bytes()
    return zlib.crc32(source + str([_fingerprint(name) for name in sorted(used)]).encode())


class _Inner(CPUDispatcher):
    """A kernel as other kernels call it."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Numba would compile it once more for each constant that it is called with.
        return super().get_call_template(tuple(map(unliteral, args)), kws)


class _Kernel(CPUDispatcher):
    """A kernel as Python calls it.

    The wrapper that unpacks Python's arguments often takes longer to compile than the loops do, so
    calls from other kernels go to a twin that has none.
    """

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        bare = options | {"no_cpython_wrapper": True}
        self._inner = _Inner(function, targetoptions=bare)
        super().__init__(function, targetoptions=options | {"nogil": True})
        self.enable_caching()

    @property
    def _numba_type_(self) -> Any:
        return self._inner._numba_type_

    def compile(self, sig: Any) -> Any:
        """Processes take turns at a file's kernels, so that one compiles and the others load.

        Two that saved different signatures at once could also leave the wrong code in the cache.
        """
        with ExitStack() as stack:
            if sys.platform != "win32":
                with suppress(OSError):  # not every file system has locks
                    source = stack.enter_context(open(self.py_func.__code__.co_filename, "rb"))
                    fcntl.flock(source, fcntl.LOCK_EX)
            return super().compile(sig)


def kernel(function: _Function) -> _Function:
    """Compile on first use and cache on disk. The GIL is released, so control never waits."""
    return _compiled(function, _OPTIONS)


def borrowing_kernel(function: _Function) -> _Function:
    """A kernel that makes and returns no array, and calls no kernel that does.

    It counts no references, which takes much of the time where small kernels pass many arrays on.
    """
    return _compiled(function, _OPTIONS | {"_nrt": False})


def _compiled(function: _Function, options: dict[str, Any]) -> _Function:
    if getattr(numba.config, "DISABLE_JIT", False):
        return function
    # Numba notices changes in a kernel's own file only, but names its cache after the function.
    function.__qualname__ += f"_{_fingerprint(function.__module__):08x}"
    _kernels.append(_Kernel(function, options))
    return cast(_Function, _kernels[-1])


def share_compiled() -> float:
    """Of the kernels imported so far. Those called only by cached ones are never counted."""
    done = sum(bool(each.overloads or each._inner.overloads) for each in _kernels)
    return done / max(len(_kernels), 1)
