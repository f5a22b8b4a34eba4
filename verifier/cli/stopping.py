"""Stopping early. Each way raises an exception that no engine catches, and engines end their workers as it passes."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from verifier.engine.settings import Deadline

# The time that the engines get, after the deadline, to hand in what they have found.
GRACE = 3.0
_LONGEST_TIMER = 1e8


class Terminated(KeyboardInterrupt):
    """SIGTERM has come."""


class Overdue(BaseException):
    """The deadline has passed in work that does not watch it. Unlike `OutOfTime`, this can strike anywhere."""


@contextmanager
def orderly_termination() -> Iterator[None]:
    owner = os.getpid()

    def terminate(number: int, frame: FrameType | None) -> None:
        if os.getpid() != owner:  # a forked worker has nothing to tidy
            os._exit(128 + number)
        raise Terminated

    previous = signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


@contextmanager
def enforced(deadline: Deadline, grace: float = 0) -> Iterator[None]:
    """Raises `Overdue` in the body once the deadline is `grace` seconds past."""

    def expire(number: int, frame: FrameType | None) -> None:
        raise Overdue

    seconds = deadline.remaining() + grace
    if seconds <= 0:
        raise Overdue
    if seconds > _LONGEST_TIMER or not hasattr(signal, "setitimer"):
        yield
        return
    previous = signal.signal(signal.SIGALRM, expire)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
