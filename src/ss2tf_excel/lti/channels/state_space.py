"""A system that is given by its matrices.

Small models take the roots of the exact polynomials. Large ones take SciPy's eigenvalues, checked
against those of perturbed copies, and return to the polynomials where that check fails.
"""

from collections.abc import Hashable
from contextlib import suppress
from functools import cached_property

import flint
import numpy as np

from ss2tf_excel.errors import NumericError, TooLarge
from ss2tf_excel.lti.channels import large, resolvent
from ss2tf_excel.lti.channels.channel import Channel, RootKind, memoized
from ss2tf_excel.lti.conversion import exact, floating
from ss2tf_excel.lti.conversion.ss2tf import TINY, Conversion, Method, convert, trim
from ss2tf_excel.lti.models import Model, StateSpace, matrices
from ss2tf_excel.lti.models.perturbation import (
    AS_STORED,
    COARSE,
    STRAY_COPY,
    perturbed,
    perturbed_cells,
)
from ss2tf_excel.lti.numerics import Complexes, Poly, Reals
from ss2tf_excel.lti.numerics.clusters import Roots, distances
from ss2tf_excel.lti.numerics.eigenvalues import eigenvalues
from ss2tf_excel.lti.numerics.roots import roots

_SMALL = 100  # With more states, verified eigenvalues are preferred to exact polynomials.
_MAX_WORK = exact.MAX_WORK / 2  # Past this, an analysis uses eigenvalues alone.


class StateSpaceChannel(Channel):
    """A channel whose cells are the matrices. Its exact coefficients may include artifacts."""

    form: StateSpace

    def __init__(self, form: StateSpace) -> None:
        self.form, self.model = form, form.model

    def identity(self) -> Hashable:
        return self.dt, self.model.D.shape, *(matrix.tobytes() for matrix in self.model)

    @property
    @memoized
    def has_rows(self) -> bool:
        return self.order <= matrices.SMALL or exact.work(self.model) <= _MAX_WORK

    @property
    def order(self) -> int:
        return self.model.states

    @cached_property
    def is_exact(self) -> bool:
        return self.model.whole

    @memoized
    def rows(self, copy: int, /) -> list[Poly]:
        model = self.model
        if copy == STRAY_COPY:
            model = Model(*(np.where(abs(matrix) < TINY, matrix / 2, matrix) for matrix in model))
        return exact.transfer(model, copy)

    @memoized
    def trimmed_rows(self) -> list[Poly]:
        return trim(self.model, self.rows)

    def converted(self, method: Method) -> Conversion:
        return convert(self.form, self.rows, method)

    def evaluate(self, points: Complexes, slack: Reals) -> Complexes:
        return resolvent.by_schur_form(matrices.balanced(self.model), points, slack)

    def realization(self) -> Model:
        return self.model

    def exact_realization(self, copy: int = AS_STORED) -> Model:
        return perturbed_cells(self.model, copy)

    def without_hidden_modes(self) -> list[tuple[list[int], Channel]]:
        parts = matrices.structurally_minimal(self.model)
        return [(outputs, StateSpaceChannel(StateSpace(part, self.dt))) for outputs, part in parts]

    def is_defective(self, pole: complex, count: int, uncertainty: float) -> bool:
        return count > 1 and matrices.nullity(self.model, pole, uncertainty) < count

    def pole_cells(self) -> Reals:
        return self.model.A

    def with_pole_cells(self, cells: Reals) -> Channel:
        return StateSpaceChannel(StateSpace(self.model._replace(A=cells), self.dt))

    @memoized
    def _all_roots(self, row: int, copy: int, /) -> Complexes:
        A, B, C, D = self.model
        if row != RootKind.POLES.value:
            poly = self.rows(copy)[row]
            if copy != AS_STORED:
                return roots(poly, self._all_roots(row, AS_STORED))
            return roots(
                poly, matrices.invariant_zeros(Model(A, B, C[[row]], D[[row]]), poly.degree())
            )
        # Each block is solved alone: in a copy, equal blocks have poles too close to separate.
        blocks = matrices.irreducible_blocks(A)
        factors = (
            exact.characteristic_factors(self.model, copy) if blocks[1:] else self.rows(copy)[-1:]
        )
        guesses = (eigenvalues(A[np.ix_(b, b)]) if b[1:] else None for b in blocks)
        return np.concatenate(list(map(roots, factors, guesses)))

    def displacement_bound(self, kind: RootKind) -> Reals:
        found = self.roots(kind)
        values = found.values
        if not (found.exact and self.order >= floating.LARGE and len(values)):
            return super().displacement_bound(kind)
        coarse = large.estimates(perturbed(self.model, size=COARSE), kind, len(values))
        return np.asarray(np.maximum(distances(values, coarse), COARSE * abs(values)))

    def gain(self) -> flint.fmpq:
        return super().gain() if self.roots(RootKind.ZEROS).exact else large.leading_term(self)[0]

    @memoized
    def roots(self, kind: RootKind) -> Roots:
        if self.order > _SMALL and not self._eigenvalues(kind).unverified:
            return self._eigenvalues(kind)
        if self.has_rows:
            with suppress(NumericError):
                return super().roots(kind)
        return self._eigenvalues(kind)

    def perturbed_roots(self, kind: RootKind) -> Roots:
        found = self.roots(kind)
        if not found.exact:
            return found
        with suppress(NumericError, TooLarge):
            return super().perturbed_roots(kind)
        # The solver's own rounding makes these move further than the cells alone would.
        return found.with_perturbed(list(self._eigenvalues(kind).perturbed))

    @memoized
    def _eigenvalues(self, kind: RootKind) -> Roots:
        if not floating.in_range(self.model):
            raise NumericError(
                "the entries are too large to find poles and zeros. Rescale the model"
            )
        count = large.leading_term(self)[1] if kind is RootKind.ZEROS else self.order
        return large.checked_roots(self.model, kind, count)
