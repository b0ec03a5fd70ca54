"""A system that is given by its transfer function, with no matrices behind it."""

from collections.abc import Hashable
from functools import cached_property

import numpy as np

from ss2tf_excel.lti.channels import resolvent
from ss2tf_excel.lti.channels.channel import Channel, memoized
from ss2tf_excel.lti.conversion.ss2tf import Conversion, Method
from ss2tf_excel.lti.models import Model, TransferFunction
from ss2tf_excel.lti.models.perturbation import AS_STORED, is_whole_row, perturbed_row
from ss2tf_excel.lti.models.realization import as_state_space, balanced_matrices
from ss2tf_excel.lti.numerics import Complexes, Poly, Reals
from ss2tf_excel.lti.numerics.polynomial import (
    cancelled,
    from_coefficients,
    integer_row,
    rounded_rows,
)
from ss2tf_excel.lti.numerics.roots import roots


class RationalChannel(Channel):
    """A channel whose cells are the coefficients. Its perturbed copies change those."""

    form: TransferFunction

    def __init__(self, form: TransferFunction) -> None:
        self.form = form

    def identity(self) -> Hashable:
        rows = ((*integer_row(p, p.degree()), int(p.denom())) for p in self.form.polynomials)
        return self.dt, self.form.exact, *rows

    @property
    def order(self) -> int:
        return int(self.form.denominator.degree())

    @cached_property
    def is_exact(self) -> bool:
        return self.form.exact or all(map(is_whole_row, self.form.polynomials))

    @memoized
    def rows(self, copy: int, /) -> list[Poly]:
        copy, degree = AS_STORED if self.form.exact else copy, self.form.degree
        return [perturbed_row(p, degree, copy, i) for i, p in enumerate(self.form.polynomials)]

    def converted(self, method: Method) -> Conversion:
        return Conversion(rounded_rows(self.rows(AS_STORED)), "it is a transfer function already")

    def evaluate(self, points: Complexes, slack: Reals) -> Complexes:
        return resolvent.by_horner(self.rows(AS_STORED), points, slack)

    @memoized
    def realization(self) -> Model:
        return as_state_space(self.form).model.with_a_state()

    def exact_realization(self, copy: int = AS_STORED) -> Model:
        *numerators, denominator = self.rows(copy)
        form = TransferFunction(numerators, denominator)
        return balanced_matrices(form) if self.order else self.realization()

    def without_hidden_modes(self) -> list[tuple[list[int], Channel]]:
        groups: list[tuple[list[int], Channel]] = []
        for i in range(self.form.shape[0]):
            part = RationalChannel(self.form.part(slice(i, i + 1), slice(None)))
            num, den = cancelled(*part.form.polynomials)
            # Cells share an unstable factor only by their last digit, unless they hold no rounding.
            if den.degree() < self.order and part.is_exact:
                part = RationalChannel(TransferFunction([num], den, self.dt, exact=True))
            groups.append(([i], part))
        return groups

    def is_defective(self, pole: complex, count: int, uncertainty: float) -> bool:
        return count > 1  # Rows stand for their controller form.

    def pole_cells(self) -> Reals:
        return np.array(rounded_rows([self.form.denominator]))

    def with_pole_cells(self, cells: Reals) -> Channel:
        # The leading coefficient stays, however small: without it the order would change.
        denominator = from_coefficients([cells[0, 0] or self.pole_cells()[0, 0], *cells[0, 1:]])
        return RationalChannel(TransferFunction([Poly([1])], denominator, self.dt))

    @memoized
    def _all_roots(self, row: int, copy: int, /) -> Complexes:
        return roots(self.rows(copy)[row], self._all_roots(row, AS_STORED) if copy else None)
