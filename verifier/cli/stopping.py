"""Stopping early. Each way raises an exception that no engine catches, and engines end their workers as it passes."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from verifier.engine.settings import Deadline

# The time that the engines get, after the deadline, to hand in what they have found.
GRACE = 3.0
_LONGEST_TIMER = 1e8
_SECONDS_TO_RETRY = 0.02


class Terminated(KeyboardInterrupt):
    """SIGTERM has come."""


class Overdue(BaseException):
    """The deadline has passed in work that does not watch it. Unlike `OutOfTime`, this can strike anywhere."""


@contextmanager
def interruptible() -> Iterator[None]:
    with _raising(signal.SIGINT, KeyboardInterrupt), _raising(signal.SIGTERM, Terminated):
        yield


@contextmanager
def enforced(deadline: Deadline, grace: float = 0) -> Iterator[None]:
    """Raises `Overdue` in the body once the deadline is `grace` seconds past."""
    seconds = deadline.remaining() + grace
    if seconds <= 0:
        raise Overdue
    if seconds > _LONGEST_TIMER or not hasattr(signal, "setitimer"):
        yield
        return
    with _raising(signal.SIGALRM, Overdue):
        try:
            signal.setitimer(signal.ITIMER_REAL, seconds)
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)


@contextmanager
def _raising(number: signal.Signals, stop: type[BaseException]) -> Iterator[None]:
    """Turns the signal into `stop`, and sees that it comes out of the body.

    z3's bindings spend much of their time in destructors, which drop an exception, and in ctypes, which wraps it.
    """
    owner, usual_hook = os.getpid(), sys.unraisablehook
    retries: list[threading.Timer] = []
    has_come = False

    def handle(number: int, frame: FrameType | None) -> None:
        nonlocal has_come
        if os.getpid() != owner:  # a forked worker has nothing to tidy
            os._exit(128 + number)
        has_come = True
        raise stop

    def retry(dropped: sys.UnraisableHookArgs) -> None:
        if dropped.exc_type is stop:
            retries.append(threading.Timer(_SECONDS_TO_RETRY, os.kill, (owner, number)))
            retries[-1].start()
        else:
            usual_hook(dropped)

    usual_handler = signal.signal(number, handle)
    sys.unraisablehook = retry
    try:
        yield
    except Exception:
        if not has_come:
            raise
    finally:
        for timer in retries:
            timer.cancel()
        sys.unraisablehook = usual_hook
        signal.signal(number, usual_handler)
    if has_come:
        raise stop
