"""Lets any long computation hear a time limit or a request to stop, without passing a callback down to it."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from threading import Thread
from typing import Any, TypeVar
from weakref import WeakSet

T = TypeVar("T")

Listener = Callable[[float], None]
"""Is told how many seconds of work without a break are about to begin, and raises if they must not."""

OPERATIONS_A_SECOND = 2e10
"""Of a matrix product on one core. Estimates of work are given in these."""

_BRIEF_SECONDS = 0.02  # between two looks at the listener
_WORTH_A_THREAD = 10 * _BRIEF_SECONDS * OPERATIONS_A_SECOND  # shorter work ends before a delay is noticed

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_awaited = WeakSet[Future[Any]]()


class OutOfTime(Exception):
    """For a listener to raise, where there is no run to end."""


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def poll(operations: float = 0.0) -> None:
    """Call often, and before work that cannot be interrupted, with an estimate of it."""
    if (listener := _listener.get()) is not None:
        listener(operations / OPERATIONS_A_SECOND)


def stopper() -> Callable[[], bool]:
    """A `should_stop` for a run inside other work: whether the present listener objects. Poll after that run."""
    listener = _listener.get()

    def should_stop() -> bool:
        try:
            if listener is not None:
                listener(0.0)
        except (OutOfTime, KeyboardInterrupt):
            return True
        return False

    return should_stop


def aside(work: Callable[[], T], operations: float) -> T:
    """Do `work`, which must leave Python's lock free, on a thread that is abandoned if the run ends first."""
    if _listener.get() is None or operations < _WORTH_A_THREAD:
        poll()
        return work()
    future, context = Future[T](), copy_context()

    def attempt() -> None:
        try:
            with listening(None):
                future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    poll(operations)
    # No daemon, so Python waits for it at exit: LAPACK crashes if its library is unloaded beneath it.
    Thread(target=context.run, args=(attempt,), daemon=False).start()
    return outcome(future)


def outcome(future: Future[T]) -> T:
    """Wait for another thread's work, unless the run ends first."""
    _awaited.add(future)
    while not wait([future], _BRIEF_SECONDS).done:
        poll()
    return future.result()


def has_abandoned_work() -> bool:
    return not all(future.done() for future in _awaited)
