"""A system that is given by its transfer function, with no matrices behind it."""

import hashlib
import pickle
from functools import cached_property

import numpy as np

from ss2tf_excel.lti.conversion import exact
from ss2tf_excel.lti.models import realization
from ss2tf_excel.lti.models.forms import Form, StateSpace, TransferFunction
from ss2tf_excel.lti.models.model import Model
from ss2tf_excel.lti.numerics.budget import Budget
from ss2tf_excel.lti.numerics.doubles import Complexes, Reals
from ss2tf_excel.lti.numerics.memory import Store
from ss2tf_excel.lti.numerics.polynomial import Polynomial
from ss2tf_excel.lti.numerics.rationals import bits_of, poly_of, row_of
from ss2tf_excel.lti.systems.system import System


def system_of(form: Form, store: Store | None = None, budget: Budget | None = None) -> System:
    """Give what is analysed of a form with one input."""
    if isinstance(form, StateSpace):
        if not form.is_gain:
            return System(form.model, form.dt, store, budget)
        form = TransferFunction([poly_of(d) for d in form.model.D.tolist()], poly_of([1]), form.dt)
    return RationalSystem(form, store, budget)


class RationalSystem(System):
    """Its twins move the coefficients, and nothing in it is an artifact."""

    def __init__(self, form: TransferFunction, store: Store | None, budget: Budget | None) -> None:
        super().__init__(None, form.dt, store, budget)
        self.form = form
        self._given = [row_of(p, form.degree + 1) for p in (*form.numerators, form.denominator)]

    @cached_property
    def fingerprint(self) -> bytes:
        return hashlib.sha256(pickle.dumps((self.dt, self._given))).digest()

    @property
    def order(self) -> int:
        return int(self.form.denominator.degree())

    @cached_property
    def whole(self) -> bool:
        return all(map(exact.holds_no_rounding, self._given))

    def rows(self, twin: int = exact.AS_STORED) -> list[Polynomial]:
        return [exact.twin_of_row(row, twin, i) for i, row in enumerate(self._given)]

    def denominator_factors(self, twin: int) -> list[tuple[Polynomial, Complexes | None]]:
        return [(self.rows(twin)[-1], None)]

    def rough_zeros(self, output: int, degree: int) -> Complexes | None:
        return None

    def state_space(self) -> Model:
        return self._realized

    @cached_property
    def _realized(self) -> Model:
        return realization.as_state_space(self.form).model.with_a_state()

    def unrounded_state_space(self) -> Model:
        return realization.balanced_matrices(self.form) if self.order else self._realized

    def state_matrix(self) -> Reals | None:
        return None

    def connected(self) -> System:
        [num], den, dt = self.form
        self.budget.spend(3e-10 * self.form.degree**2 * (bits_of(num) + bits_of(den)), "Reduce it")
        common = den.gcd(num)
        if not common.degree():
            return self
        return RationalSystem(
            TransferFunction([num / common], den / common, dt), self.store, self.budget
        )

    def dynamics(self) -> Reals:
        return np.array([row_of(self.form.denominator).rounded()])

    def with_dynamics(self, cells: Reals) -> System:
        # The leading coefficient stays, however small: without it the order would change.
        denominator = poly_of([cells[0, 0] or self.dynamics()[0, 0], *cells[0, 1:]])
        return RationalSystem(
            TransferFunction([poly_of([1])], denominator, self.dt), self.store, self.budget
        )
