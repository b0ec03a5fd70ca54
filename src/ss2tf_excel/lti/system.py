"""A model with its sample time, and all that has been worked out about it."""

import hashlib
from collections.abc import Callable
from functools import cached_property, wraps
from typing import Concatenate, ParamSpec, TypeVar

from ss2tf_excel.lti.conversion import exact
from ss2tf_excel.lti.model import Model
from ss2tf_excel.lti.numerics.budget import Budget
from ss2tf_excel.lti.numerics.memory import Memory, Store
from ss2tf_excel.lti.numerics.polynomial import Polynomial

P = ParamSpec("P")
T = TypeVar("T")


def fact(work: Callable[Concatenate["System", P], T]) -> Callable[Concatenate["System", P], T]:
    """Make a function of a system, and perhaps of some integers, one that the system remembers."""

    @wraps(work)
    def recall(system: "System", /, *args: P.args, **kwargs: P.kwargs) -> T:
        name = f"{work.__module__}.{work.__name__}{args}{kwargs}"
        return system.memory.recall(name, lambda: work(system, *args, **kwargs))

    return recall


class System:
    """What one call works on. Each `fact` about it is worked out once, when it is first needed."""

    def __init__(
        self,
        model: Model,
        dt: float | None = None,
        store: Store | None = None,
        budget: Budget | None = None,
    ) -> None:
        self.model, self.dt, self.store = model, dt, store
        self.budget = budget or Budget()

    @cached_property
    def memory(self) -> Memory:
        return Memory(self.budget, self.store, lambda: self._fingerprint)

    @cached_property
    def _fingerprint(self) -> bytes:
        described = repr((self.dt, [matrix.shape for matrix in self.model])).encode()
        return hashlib.sha256(b"".join([described, *(m.tobytes() for m in self.model)])).digest()

    def with_model(self, model: Model) -> "System":
        """Give another model the same sample time, and the same call's budget."""
        return System(model, self.dt, self.store, self.budget)

    def rows(self, twin: int = exact.AS_STORED) -> list[Polynomial]:
        """Give the exact numerators, then the denominator, of the model or one of its twins."""
        return self.memory.recall(
            f"rows {twin}", lambda: exact.transfer(self.model, self.budget, twin)
        )
