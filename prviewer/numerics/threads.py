"""How many threads BLAS may use. NumPy and SciPy each ship one with its own pool, and on short calls the two fight."""

import os
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import cache
from pathlib import Path
from threading import Lock

import scipy.linalg  # noqa: F401  (its BLAS must be loaded before the pools are listed)
from threadpoolctl import ThreadpoolController

_LOOKS = 4  # so that a brief task is not taken for a busy core

_lock, _wanted, _as_found = Lock(), dict[object, int](), ExitStack()


@cache
def _pools() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def using_threads(count: int) -> Iterator[None]:
    """Applies to the whole process. Of calls that overlap, the latest decides, and the last to end restores."""
    with _lock:
        limit = _pools().limit(limits=count, user_api="blas")
        if not _wanted:
            _as_found.enter_context(limit)
        _wanted[limit] = count
    try:
        yield
    finally:
        with _lock:
            del _wanted[limit]
            _pools().limit(limits=[*_wanted.values()][-1], user_api="blas") if _wanted else _as_found.close()


def idle_threads() -> int:
    """Those of BLAS, less what else is running. Its threads spin while they wait, so a shared core costs several times.

    It is 1 where the system does not tell.
    """
    try:
        others = min(_running() for _ in range(_LOOKS)) - 1
    except (OSError, ValueError, IndexError):
        return 1
    allowed = max((pool["num_threads"] for pool in _pools().select(user_api="blas").info()), default=1)
    return max(min(allowed, (os.cpu_count() or 1) - others), 1)


def _running() -> int:
    time.sleep(0.003)
    return int(Path("/proc/loadavg").read_text().split()[3].split("/")[0])


def one_thread() -> AbstractContextManager[None]:
    return using_threads(1)
