"""A model with its sample time, and all that has been worked out about it."""

import hashlib
from collections.abc import Callable
from functools import cached_property, wraps
from typing import Concatenate, ParamSpec, TypeVar

import numpy as np

from ss2tf_excel.lti.conversion import exact
from ss2tf_excel.lti.models.model import Model
from ss2tf_excel.lti.numerics.budget import Budget, eigenvalue_seconds
from ss2tf_excel.lti.numerics.doubles import Complexes, Reals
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
        model: Model | None,
        dt: float | None = None,
        store: Store | None = None,
        budget: Budget | None = None,
    ) -> None:
        self.model = model  # None in a subclass that has no matrices of its own
        self.dt, self.store = dt, store
        self.budget = budget or Budget()

    @cached_property
    def memory(self) -> Memory:
        return Memory(self.budget, self.store, lambda: self.fingerprint)

    @cached_property
    def fingerprint(self) -> bytes:
        described = repr((self.dt, [matrix.shape for matrix in self.state_space()])).encode()
        return hashlib.sha256(
            b"".join([described, *(m.tobytes() for m in self.state_space())])
        ).digest()

    @property
    def order(self) -> int:
        """The number of poles."""
        return self.state_space().states

    @cached_property
    def whole(self) -> bool:
        """Every cell is a whole number, so nothing is rounded."""
        return self.state_space().whole

    def rows(self, twin: int = exact.AS_STORED) -> list[Polynomial]:
        """Give the exact numerators, then the denominator, as stored or of a twin."""
        return self.memory.recall(
            f"rows {twin}", lambda: exact.transfer(self.state_space(), self.budget, twin)
        )

    def denominator_factors(self, twin: int) -> list[tuple[Polynomial, Complexes | None]]:
        """Give a factor for each group of states that feed each other, with rough roots."""
        model = self.state_space()
        blocks = exact.blocks(model.A)
        whole = len(blocks) == 1
        found = self.rows(twin)[-1:] if whole else exact.block_polynomials(model, self.budget, twin)
        self.budget.spend(eigenvalue_seconds(model.states), "Reduce the model")
        return [
            (factor, model._replace(A=model.A[np.ix_(b, b)]).rough_poles() if len(b) > 1 else None)
            for factor, b in zip(found, blocks, strict=True)
        ]

    def rough_zeros(self, output: int, degree: int) -> Complexes | None:
        A, B, C, D = self.state_space()
        self.budget.spend(4 * eigenvalue_seconds(len(A)), "Reduce the model")
        return Model(A, B, C[[output]], D[[output]]).rough_zeros(degree)

    def state_space(self) -> Model:
        """Give matrices to simulate with."""
        assert self.model
        return self.model

    def unrounded_state_space(self) -> Model:
        """Give the same, perhaps with FLINT's fractions for entries."""
        return self.state_space()

    def state_matrix(self) -> Reals | None:
        """Give A, if it is what says how many eigenvectors a repeated pole has."""
        return self.state_space().balanced().A

    def connected(self) -> "System":
        """Drop the states that the response cannot show, lest their growth swamp the rest."""
        model = self.state_space().connected()
        return self if model is self.model else System(model, self.dt, self.store, self.budget)

    def dynamics(self) -> Reals:
        """Give the cells that fix the poles."""
        return self.state_space().A

    def with_dynamics(self, cells: Reals) -> "System":
        return System(self.state_space()._replace(A=cells), self.dt, self.store, self.budget)
