"""Each tolerance, with an input on either side of it."""

import cmath

import flint
import numpy as np
import pytest

from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.numerics.bracket import root_between
from ss2tf_excel.lti.numerics.polynomial import from_roots, value_at
from ss2tf_excel.lti.numerics.rationals import exactly
from ss2tf_excel.lti.numerics.roots import logarithms, roots


@pytest.mark.parametrize("gap", [4e-10, 8e-10, 1e-3])
def test_guesses_beside_close_roots_are_corrected_to_the_last_digit(gap):
    true = np.array([1, 1 + gap], dtype=complex)
    found = roots(from_roots(true.tolist()), true + np.array([1.5e-11, -1.5e-11]))
    assert abs(np.sort(found.real) - true).max() < 5e-16


def test_a_logarithm_is_accurate_however_much_cancels():
    poly = flint.fmpz_poly([-1, 3]) ** 12
    points = 1 / 3 + np.geomspace(1e-5, 1e-3, 300) * cmath.exp(0.2j)
    true = [
        12 * cmath.log(complex(float(3 * exactly(z.real) - 1), 3 * z.imag)) for z in points.tolist()
    ]
    assert abs(logarithms(poly, points).imag - np.imag(true)).max() < 1e-14


def test_a_value_of_high_degree_is_accurate_however_much_cancels():
    poly = Poly([-1, 3]) ** 30
    for k in range(100, 900):
        x = flint.fmpq(1, 3) + flint.fmpq(1, 3 * k)
        assert abs(value_at(poly, x) / poly(x) - 1) * 2**105 < 1


def test_a_root_at_the_end_of_a_bracket_that_rounding_has_spoilt():
    assert root_between(lambda x: x - 1 + 1e-17 * (x == 1), 1, 2) == 1
    assert root_between(lambda x: x * x - 2, 1, 2) == pytest.approx(2**0.5, rel=1e-15)
