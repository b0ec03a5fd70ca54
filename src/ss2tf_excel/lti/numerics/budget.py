"""A limit on the work of one call.

Work is estimated from sizes before it is done, never timed, so that the same cells give the same
result on every machine. The estimates are in `costs`. A call opens one budget, and all that it
works out is paid from that.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ss2tf_excel.errors import NumericError

SECONDS = 7.0
TICKS = 10**9  # in a second. Whole ticks add up alike in any order.
RESERVE = 5 * TICKS // 2  # kept for a fallback, and for the work that follows it


class TooCostly(NumericError):
    """The next step would pass the limit. The argument is the advice."""

    def __str__(self) -> str:
        return f"this would take too long. {self.args[0]}"


class Budget:
    """What a call may still spend, as a context."""

    def __init__(self, seconds: float = SECONDS) -> None:
        self.ticks, self.floor, self.refusals = round(seconds * TICKS), 0, 0

    def __enter__(self) -> "Budget":
        self._token = CURRENT.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        CURRENT.reset(self._token)


CURRENT: ContextVar[Budget] = ContextVar("budget")


def foresee(seconds: float, advice: str) -> None:
    """Refuse now what would pass the limit before its end."""
    budget = CURRENT.get()
    if not seconds * TICKS <= budget.ticks - budget.floor:
        budget.refusals += 1
        raise TooCostly(advice)


def spend(seconds: float, advice: str = "Reduce the model") -> None:
    """Pay for a step, or refuse it with the advice."""
    foresee(seconds, advice)
    CURRENT.get().ticks -= int(seconds * TICKS)


@contextmanager
def reserving(at_most: float | None = None) -> Iterator[None]:
    """Keep a reserve during an attempt that has a fallback, or all but `at_most` seconds."""
    before = (budget := CURRENT.get()).floor
    budget.floor = max(before, budget.ticks - round(at_most * TICKS) if at_most else RESERVE)
    try:
        yield
    finally:
        budget.floor = before
