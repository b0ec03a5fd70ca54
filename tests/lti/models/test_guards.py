"""Each tolerance, with an input on either side of it."""

import numpy as np
import pytest

from ss2tf_excel.lti.models import Model, is_whole, same_time
from ss2tf_excel.lti.models.perturbation import is_whole_row, perturbed, perturbed_integers
from ss2tf_excel.lti.numerics.polynomial import from_coefficients


@pytest.mark.parametrize(("number", "expected"), [(1e15 - 1, True), (1e15, False), (0.5, False)])
def test_a_whole_number_has_at_most_15_digits(number, expected):
    assert (
        is_whole(np.array([[1, number]]))
        is is_whole_row(from_coefficients([1, number]))
        is expected
    )


@pytest.mark.parametrize(("apart", "expected"), [(5e-15, True), (2e-14, False)])
def test_sample_times_that_are_the_same(apart, expected):
    assert same_time(0.1, 0.1 * (1 + apart)) is expected


def test_a_copy_moves_each_cell_in_its_last_digit_and_alike_in_doubles_and_exactly():
    entries, shift = perturbed_integers([1] * 900, 2, 2, 0)
    moves = np.array([(x - 2**shift) / 2**shift for x in entries])
    assert 0.99e-15 < abs(moves).min() < 1.1e-15 and 2.9e-15 < abs(moves).max() < 3e-15
    assert abs(perturbed(Model(*np.ones((4, 30, 30))), 2).A.ravel() - 1 - moves).max() < 1.2e-16


def test_whole_numbers_stay_in_a_copy():
    entries, shift = perturbed_integers([6, 5, 2 * 10**15], 2, 1, 0)
    assert [x == y << shift for x, y in zip(entries, [6, 5, 2 * 10**15], strict=True)] == [1, 0, 0]
