"""The roots of exact polynomials."""

import math

import flint
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.results import calls_of, sentence, zpk

from ss2tf_excel.lti.numerics import Poly, roots
from ss2tf_excel.lti.numerics.polynomial import from_coefficients
from ss2tf_excel.lti.numerics.rationals import exactly
from ss2tf_excel.udfs import sys_zpk


def with_roots(*values):
    return math.prod(from_coefficients([1, -x]) for x in values)


def test_repeated_roots_and_roots_at_0():
    assert sorted(roots.roots(with_roots(0, 0, 3, 3, 3, -2)).real) == [-2, 0, 0, 3, 3, 3]


@pytest.mark.parametrize("degree", [25, 30, 41])
def test_the_iteration_runs_to_full_precision(degree):
    found = roots.roots(Poly([2, *[0] * (degree - 1), 1]))
    assert found**degree == pytest.approx([-2] * degree, rel=1e-13)


@pytest.mark.parametrize(("imaginary", "kept"), [(1e-10, 1e-10), (1e-12, 0)])
def test_a_pair_is_real_only_very_near_the_axis(imaginary, kept):
    found = roots.roots(with_roots(1, 1) + exactly(imaginary) ** 2)
    assert sorted(found.imag) == pytest.approx([-kept, kept], rel=1e-4, abs=0)


def test_good_guesses_of_close_roots_are_corrected_to_the_last_digit():
    true = [1, 1 + 2.0**-33]
    found = roots.roots(with_roots(*true), np.add(true, [1e-11, 2e-11]))
    assert sorted(found.real) == pytest.approx(true, rel=3e-16, abs=0)


@pytest.mark.parametrize("power", range(14, 24))
def test_a_value_that_is_a_small_difference(power):
    [log] = roots.logarithms(flint.fmpz_poly([-1, 1]) ** power, np.array([1.001 + 0j]))
    assert log == pytest.approx(power * math.log(1.001 - 1), rel=1e-15)


@pytest.mark.parametrize(("error", "accepted"), [(1e-13, True), (1e-9, False)])
def test_roots_from_an_iteration_gone_wrong_are_refused(monkeypatch, error, accepted):
    real = roots.aberth
    monkeypatch.setattr(roots, "companion_eigenvalues", lambda row: np.full(len(row) - 1, np.nan))
    monkeypatch.setattr(roots, "aberth", lambda *a: real(*a) * (1 + error))
    table = sys_zpk("1/(s^30 + 2)")
    if accepted:
        assert abs(zpk(table)[1]) == pytest.approx(2 ** (1 / 30), rel=1e-10)
    else:
        assert "could not be told apart" in sentence(table, ArithmeticError)


@pytest.mark.parametrize("apart", [10**17, 10**13, 10**6])
def test_a_tight_cluster_beside_other_roots_is_found_in_few_sweeps(apart, monkeypatch):
    expected = [-100 - flint.fmpq(k, apart) for k in range(40)] + [flint.fmpq(-1), flint.fmpq(7)]
    poly = math.prod(Poly([-root, 1]) for root in expected)
    evaluations = calls_of(monkeypatch, roots, "logarithms")
    found = np.sort_complex(roots.roots(poly))
    assert len(evaluations) < 200
    assert found == pytest.approx(sorted(map(float, expected)), rel=1e-13)


@given(st.lists(st.tuples(st.integers(-50, 50), st.integers(1, 7), st.integers(3, 30)), max_size=4))
def test_several_clusters_of_any_width(clusters):
    expected = [
        flint.fmpq(2 * centre + 1, 3) + flint.fmpq(k * k, 10**digits)
        for centre, count, digits in clusters
        for k in range(count)
    ]
    found = roots.roots(math.prod((Poly([-root, 1]) for root in expected), start=Poly([1])))
    assert np.sort_complex(found) == pytest.approx(sorted(map(float, expected)), rel=1e-11)
