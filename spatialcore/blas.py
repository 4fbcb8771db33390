"""Limits the threads of BLAS: to the user's setting, and to one while our own threads have the cores."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from itertools import product
from pathlib import Path
from typing import Callable, NamedTuple

_lock = threading.Lock()
_limits: list[int] = []
_unlimited: list[int] = []


class _Library(NamedTuple):
    get_threads: Callable[[], int]
    set_threads: Callable[[int], object]


@contextmanager
def limited_blas(threads: int) -> Iterator[None]:
    """The setting is the whole process's, so the lowest of concurrent limits holds, and the last one restores it."""
    with _lock:
        libraries = _libraries()
        if not _limits:
            _unlimited[:] = [library.get_threads() or 1 for library in libraries]
        _limits.append(threads)
        _apply(libraries)
    try:
        yield
    finally:
        with _lock:
            _limits.remove(threads)
            _apply(libraries)


def single_threaded_blas() -> AbstractContextManager[None]:
    return limited_blas(1)


def _apply(libraries: list[_Library]) -> None:
    for library, unlimited in zip(libraries, _unlimited):
        allowed = min([unlimited, *_limits])
        if library.get_threads() != allowed:
            library.set_threads(allowed)


@cache
def _libraries() -> list[_Library]:
    # scipy may bring a BLAS of its own, which is only found once it is loaded.
    import scipy.linalg  # noqa: F401

    try:
        from threadpoolctl import ThreadpoolController
    except ImportError:
        return _openblas_libraries()
    found = ThreadpoolController().select(user_api="blas").lib_controllers
    return [_Library(each.get_num_threads, each.set_num_threads) for each in found]


def _openblas_libraries() -> list[_Library]:
    """Without threadpoolctl only OpenBLAS is found, which is what numpy and scipy usually come with."""
    found = []
    for path in _files_with_blas():
        try:
            library = ctypes.CDLL(str(path))
        except OSError:
            continue
        for prefix, suffix in product(("", "scipy_"), ("", "64_")):
            getter, setter = (f"{prefix}openblas_{verb}_num_threads{suffix}" for verb in ("get", "set"))
            if hasattr(library, getter) and hasattr(library, setter):
                found.append(_Library(getattr(library, getter), getattr(library, setter)))
    return found


def _files_with_blas() -> list[Path]:
    """Linux and macOS find a function through any module that links to it. Windows needs the DLL itself."""
    import numpy
    import scipy

    files: list[Path] = []
    for package, module in ((numpy, "_umath_linalg"), (scipy, "_fblas")):
        folder = Path(package.__path__[0])
        files += folder.glob(f"linalg/{module}*.so")
        for bundled in (folder / ".libs", folder.with_name(f"{folder.name}.libs")):
            files += bundled.glob("*openblas*.dll")
    return files
