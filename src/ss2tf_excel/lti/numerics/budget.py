"""A limit on the work of one call.

Work is estimated from sizes before it is done, never timed, so that the same cells give the same
result on every machine. The unit is a second on the machine named in docs/accuracy.md.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from ss2tf_excel.errors import NumericError

SECONDS = 7.0
TICKS = 10**9  # in a second. Whole ticks add up alike in any order.
RESERVE = 5 * TICKS // 2  # kept for a fallback, and for the work that follows it


class TooCostly(NumericError):
    """The next step would pass the limit."""

    def __init__(self, advice: str) -> None:
        super().__init__(advice)

    def __str__(self) -> str:
        return f"this would take too long. {self.args[0]}"


class Budget:
    """What a call may still spend."""

    def __init__(self, seconds: float = SECONDS) -> None:
        self.ticks = round(seconds * TICKS)
        self.refusals = 0
        self._reserving = False

    def spend(self, seconds: float, advice: str) -> None:
        """Pay for a step, or refuse it with the advice."""
        if not seconds * TICKS <= self.ticks - RESERVE * self._reserving:
            self.refusals += 1
            raise TooCostly(advice)
        self.ticks -= int(seconds * TICKS)

    @contextmanager
    def reserving(self) -> Iterator[None]:
        """Keep a reserve during an attempt that has a fallback."""
        before, self._reserving = self._reserving, True
        try:
            yield
        finally:
            self._reserving = before


def eigenvalue_seconds(states: int) -> float:
    """Estimate the cost of the eigenvalues, or the singular values, of one matrix."""
    return 3e-5 + 4e-7 * states**2 + 1e-9 * states**3
