"""A limit on the work of one call.

Work is estimated from sizes before it is done, never timed, so that the same cells give the same
result on every machine. The unit is a second on the machine named in docs/accuracy.md.
"""

from dataclasses import dataclass

from ss2tf_excel.errors import NumericError

SECONDS = 7.0


class TooCostly(NumericError):
    """The next step would pass the limit."""


@dataclass
class Budget:
    """The seconds that a call may still spend."""

    seconds: float = SECONDS

    def spend(self, seconds: float, advice: str) -> None:
        """Pay for a step, or refuse it with the advice."""
        if seconds > self.seconds:
            raise TooCostly(f"this would take too long. {advice}")
        self.seconds -= seconds

    def share(self, seconds: float) -> "Budget":
        """Set aside part of what is left, for an attempt that has a fallback."""
        seconds = min(seconds, self.seconds)
        self.seconds -= seconds
        return Budget(seconds)


def eigenvalue_seconds(states: int) -> float:
    """Estimate the cost of the eigenvalues, or the singular values, of one matrix."""
    return 3e-5 + 4e-7 * states**2 + 1e-9 * states**3
