"""The interface of a channel, and the error for a result that is too sensitive to rounding."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from enum import Enum
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

import flint
import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.conversion.ss2tf import Conversion, Method
from ss2tf_excel.lti.models import Form, Model, StateSpace
from ss2tf_excel.lti.models.matrices import SMALL
from ss2tf_excel.lti.models.perturbation import AS_STORED, COPIES, MORE_COPIES
from ss2tf_excel.lti.numerics import Complexes, Poly, Reals
from ss2tf_excel.lti.numerics.clusters import Roots, nearest
from ss2tf_excel.lti.numerics.memory import known_about
from ss2tf_excel.lti.numerics.polynomial import roots_at_origin
from ss2tf_excel.lti.numerics.roots import BEYOND_RANGE

P = ParamSpec("P")
S = TypeVar("S", bound="Channel")
T = TypeVar("T")


class RootKind(Enum):
    """Zeros or poles. The value is the index of their polynomial among the rows."""

    ZEROS = 0
    POLES = -1


def memoized(work: Callable[Concatenate[S, P], T]) -> Callable[Concatenate[S, P], T]:
    """Work a function of a system out once, for this call and later ones on the same cells."""

    @wraps(work)
    def recall(system: S, /, *args: P.args, **kwargs: P.kwargs) -> T:
        key = (work, args, *kwargs.items())
        if key not in system.memory:
            try:
                system.memory[key] = work(system, *args, **kwargs)
            except NumericError as error:
                system.memory[key] = error
        result = system.memory[key]
        if isinstance(result, NumericError):
            raise result.with_traceback(None)
        return cast(T, result)

    return recall


class Channel(ABC):
    """What an analysis can ask of a system with one input. Any method may raise TooLarge."""

    form: Form

    @property
    def dt(self) -> float | None:
        return self.form.dt

    @cached_property
    def memory(self) -> dict[Hashable, Any]:
        return known_about(self.identity(), self.order * (self.order + self.form.shape[0]))

    @abstractmethod
    def identity(self) -> Hashable:
        """Give plain values that tell this system from any other."""

    @property
    @abstractmethod
    def order(self) -> int:
        """The number of poles."""

    @property
    @abstractmethod
    def is_exact(self) -> bool:
        """No cell holds rounding, so a perturbed copy is the system itself."""

    @abstractmethod
    def rows(self, copy: int, /) -> list[Poly]:
        """Give the exact numerators, then the denominator, as stored or of a perturbed copy."""

    def trimmed_rows(self) -> list[Poly]:
        """Give the exact rows with their artifacts set to 0. Only matrices leave artifacts."""
        return self.rows(AS_STORED)

    @abstractmethod
    def converted(self, method: Method) -> Conversion:
        """Give SS2TF's rows. Refuses a coefficient that Excel cannot hold."""

    @abstractmethod
    def evaluate(self, points: Complexes, slack: Reals) -> Complexes:
        """Give the response in doubles at points whose own error is `slack` roundoffs.

        A value is NaN where its error cannot be shown to be small.
        """

    @abstractmethod
    def realization(self) -> Model:
        """Give matrices in doubles, with at least one state."""

    @abstractmethod
    def exact_realization(self, copy: int = AS_STORED) -> Model:
        """Give the matrices, or a perturbed copy, without rounding: perhaps as fractions."""

    @abstractmethod
    def without_hidden_modes(self) -> list[tuple[list[int], "Channel"]]:
        """Group the outputs, and give each group's numbers and a system of just the modes it sees.

        The growth of a hidden unstable mode would swamp the rest of a time response.
        """

    @abstractmethod
    def is_defective(self, pole: complex, count: int, uncertainty: float) -> bool:
        """Tell whether a pole that is repeated `count` times has fewer eigenvectors than that."""

    @abstractmethod
    def pole_cells(self) -> Reals:
        """Give the cells that determine the poles: A, or the denominator."""

    @abstractmethod
    def with_pole_cells(self, cells: Reals) -> "Channel":
        """Give a system whose poles come from other values of `pole_cells`."""

    @abstractmethod
    def _all_roots(self, row: int, copy: int, /) -> Complexes:
        """Find the roots of an exact row, artifacts included."""

    def displacement_bound(self, kind: RootKind) -> Reals:
        """Bound how far rounding moves each root, where that is cheap; otherwise give infinity."""
        return np.full(len(self.roots(kind).values), math.inf)

    @property
    def has_rows(self) -> bool:
        """The system is small enough to be analysed from its exact transfer function."""
        return True

    @property
    def copies(self) -> tuple[int, ...]:
        """The numbers of the perturbed copies to try. Any one may leave a root alone by chance."""
        return COPIES + MORE_COPIES if self.order <= SMALL else COPIES[:2]

    def gain(self) -> flint.fmpq:
        """Give k in H = k Π(s − zero) / Π(s − pole)."""
        num, den = self.trimmed_rows()
        return num.leading_coefficient() / den.leading_coefficient()

    def roots(self, kind: RootKind) -> Roots:
        """Find the zeros or the poles. Nothing cancels. Refuses roots that cannot be told apart."""
        return self.row_roots(kind.value)

    def perturbed_roots(self, kind: RootKind) -> Roots:
        """Find the zeros or the poles, and where they lie in the perturbed copies."""
        return self.perturbed_row_roots(kind.value)

    @memoized
    def row_roots(self, row: int) -> Roots:
        """Find the roots of one exact row, with its artifacts left out."""
        kept = self.trimmed_rows()[row]
        if not kept:
            return Roots.of(np.zeros(0, dtype=complex))
        # Roots are taken before trimming, which at high order would disturb them all. Artifacts at
        # the front stand for false roots far away, and those at the back for roots at 0.
        stored = nearest(self._all_roots(row, AS_STORED), kept.degree())
        if self.dt is None and np.count_nonzero(stored == 0) > roots_at_origin(kept):
            raise NumericError(BEYOND_RANGE)  # As 0, a tiny root would pass for an integrator.
        return Roots.of(stored, at_zero=np.arange(len(stored)) < roots_at_origin(kept))

    @memoized
    def perturbed_row_roots(self, row: int) -> Roots:
        """Find the roots of one exact row, and where they lie in the perturbed copies."""
        found = self.row_roots(row)
        if self.is_exact or not len(found.values):
            return found
        return found.with_perturbed([self._all_roots(row, copy) for copy in self.copies])


def advice(system: Channel) -> str:
    """Say how to get cells that represent the system better."""
    if isinstance(system.form, StateSpace):
        return "Build it from its continuous parts with SYS.SS, leaving out modes that cancel"
    return "Build it from its parts as a block, with SYS.SS and then SYS.C2D, and not as rows"


def sensitivity_error(system: Channel, what: str) -> NumericError:
    """Give the error for a result that is too sensitive to the rounding of the cells."""
    return NumericError(f"{what} is too sensitive to rounding in the cells. {advice(system)}")
