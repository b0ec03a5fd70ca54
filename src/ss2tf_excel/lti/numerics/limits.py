"""The limits on one call: sizes, and a deadline. docs/limits.md states them for users.

Sizes guard the steps that cannot be interrupted, and choose between methods, so an answer is the
same on every machine. The clock only ever stops a call: every long loop asks `check_deadline`.
"""

import math
import time
from collections.abc import Callable
from contextvars import ContextVar

from ss2tf_excel.errors import OutOfTime, TooLarge

SECONDS = 30  # of the calling thread's own CPU time
MAX_INVERTED = 120  # rows of a matrix that is inverted in fractions
_MAX_BALL_BITS = 2 * 10**7  # in all the entries of one matrix
_MAX_PRECISION = 50_000  # bits

DEADLINE: ContextVar[float] = ContextVar("deadline", default=math.inf)
_CHECK_STOP: ContextVar[Callable[[], None] | None] = ContextVar("check_stop", default=None)


def start_clock(check_stop: Callable[[], None] | None = None) -> None:
    """Set the deadline of the call that starts now. `check_stop` raises if the user stops it."""
    DEADLINE.set(time.thread_time() + SECONDS)
    _CHECK_STOP.set(check_stop)


def is_past_deadline() -> bool:
    """Tell whether the call has used up its time."""
    return time.thread_time() > DEADLINE.get()


def check_deadline() -> None:
    """Stop a call that has used up its time, or that the user has stopped."""
    if is_past_deadline():
        raise OutOfTime(
            f"this takes too long: it was stopped after {SECONDS} s. "
            "Use a smaller model, or ask for fewer points"
        )
    check_stop = _CHECK_STOP.get()
    if check_stop:
        check_stop()


def check_states(states: int, most: int, job: str) -> None:
    """Refuse a job on more states than its limit."""
    if states > most:
        raise TooLarge(f"{job} takes at most {most} states, but this has {states}. Use fewer")


def check_precision(states: int, bits: int) -> None:
    """Refuse matrix arithmetic with so many digits that one step of it would take too long."""
    check_deadline()
    if states**2 * bits > _MAX_BALL_BITS or bits > _MAX_PRECISION:
        raise TooLarge(
            f"this needs more digits than are allowed with {states} states. Use a smaller model"
        )
