"""SS2TF with minimal set to TRUE."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.models import each_model, from_roots, matrices, named, rotated
from support.results import assert_close

from ss2tf_excel.udfs import ss2tf


def minimal(*model, **options):
    return ss2tf(*model, layout="aligned", minimal=True, **options)


def expected(zeros, poles):
    return [[0] * (len(poles) - len(zeros)) + [*np.atleast_1d(np.poly(zeros))], np.poly(poles)]


@pytest.mark.parametrize("method", ["auto", "exact", "control"])
def test_a_factor_typed_in_decimals(method):
    # (s + 0.1) / ((s + 0.1)(s + 0.2)), where 0.1 × 0.2 is not the double 0.02
    model = [[-0.3, -0.02], [1, 0]], [[1], [0]], [[1, 0.1]]
    assert minimal(*model, method=method) == [[0, 1], [1, 0.2]]


@pytest.mark.parametrize("disguise", [lambda *model: model, rotated], ids=["plain", "rotated"])
@pytest.mark.parametrize(
    ("shared", "zeros", "poles"),
    [
        ([-0.1] * 2, [], [-0.7]),
        ([-0.1] * 3, [-5.5], [-0.7, -2]),
        ([-0.3], [], [-0.3, -0.3]),
        ([-0.3] * 2, [-0.3], [-1.1, -2.3]),
        ([-0.1 + 0.7j, -0.1 - 0.7j], [], [-3.3]),
        ([-0.1 + 0.7j, -0.1 - 0.7j] * 2, [], [-3.3]),
        ([0], [], [0, -0.7]),
        ([0, 0], [-0.4], [-0.7, -1.3]),
        ([1.7], [], [-0.7]),
        ([-30.1, -0.03], [-2.2], [-0.7, -1.9]),
    ],
    ids=str,
)
def test_shared_factors_cancel(shared, zeros, poles, disguise):
    model = disguise(*from_roots(shared + zeros, shared + poles))
    assert_close(minimal(*model), expected(zeros, poles), 1e-9)


@pytest.mark.parametrize("size", [1e-4, 0.1, 1, 1e5])
def test_a_pole_and_a_zero_one_part_in_a_million_apart_both_stay(size):
    zeros, poles = [-size * (1 + 1e-6)], [-size, -3 * size]
    assert_close(minimal(*from_roots(zeros, poles)), expected(zeros, poles))


@settings(max_examples=40)
@given(st.lists(st.integers(1, 99), min_size=5, max_size=5, unique=True), st.integers(-3, 3))
def test_any_decimal_factor_cancels(tenths, decade):
    a, b, c, d, e = (-k * 10.0 ** (decade - 1) for k in tenths)
    assert_close(minimal(*from_roots([a, b, c], [a, b, d, e])), expected([c], [d, e]), 1e-9)


def test_only_what_every_numerator_shown_shares():
    model = np.diag([-0.1, -0.2, -0.3]).tolist(), [[1], [1], [0]], [[1, 0, 1], [0, 1, 1], [0, 0, 1]]
    assert_close(minimal(*model), [[0, 1, 0.2], [0, 1, 0.1], [0, 0, 0], [1, 0.3, 0.02]])
    assert minimal(*model, output=2) == [[0, 1], [1, 0.2]]
    assert ss2tf(*model, output=3, minimal=True) == [[0], [1]]


def test_a_pure_gain():
    assert ss2tf(-0.3, 0, 1, 2.5, minimal=True) == [[2.5], [1]]


def test_the_slicot_example():
    assert ss2tf(*named("slicot-tb04-example"), 2, 1, minimal=True) == [[1, ""], [1, 2]]


@each_model(lambda model: len(model["A"]) <= 55)
def test_the_ratio_is_unchanged(model):
    *numerators, den = minimal(*matrices(model), input=1)
    for num, full in zip(numerators, model["num"][0], strict=True):
        left, right = np.convolve(num, model["den"]), np.convolve(full, den)
        size = np.convolve(np.abs(num), np.abs(model["den"])) + np.convolve(
            np.abs(full), np.abs(den)
        )
        assert (abs(left - right) <= 1e-9 * size).all()
