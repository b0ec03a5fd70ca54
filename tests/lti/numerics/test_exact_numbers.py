"""Fractions and polynomials."""

import math

import flint
import pytest

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.numerics.polynomial import (
    cancelled,
    from_coefficients,
    newton_polygon,
    substituted,
)
from ss2tf_excel.lti.numerics.rationals import exactly, is_rounding_error, log_of, rounded


@pytest.mark.parametrize(("left", "expected"), [(3e-16, True), (6e-16, False)])
def test_what_counts_as_only_rounding(left, expected):
    assert is_rounding_error(exactly(left), exactly(1)) is expected


@pytest.mark.parametrize(("power", "words"), [(1024, "too large"), (-1023, "too small")])
def test_what_excel_cannot_hold_is_refused(power, words):
    within = power - 1 if power > 0 else power + 1
    assert rounded(flint.fmpq(2) ** within) == 2.0**within
    with pytest.raises(NumericError, match=words):
        rounded(flint.fmpq(2) ** power)


def test_a_logarithm_keeps_its_digits_near_1_and_far_from_it():
    assert log_of(1 + flint.fmpq(1, 10**40)) == pytest.approx(1e-40, rel=1e-15, abs=0)
    assert log_of(flint.fmpq(10**500)) == pytest.approx(500 * math.log(10), rel=1e-15)


def test_cancelling_keeps_the_leading_coefficients():
    s = Poly([0, 1])
    assert cancelled(3 * (s + 1) * s, Poly(), 2 * (s + 1) ** 2) == [3 * s, Poly(), 2 * (s + 1)]


def test_a_substitution():
    assert substituted(
        from_coefficients([1, 0, 2]), from_coefficients([1, -1]), from_coefficients([1, 1]), 2
    ) == from_coefficients([3, 2, 3])


def test_the_newton_polygon_leaves_out_what_lies_below_it():
    assert newton_polygon({0: 0, 1: -5, 2: 3, 3: 2, 4: 0}) == [(0, 0), (2, 3), (3, 2), (4, 0)]
