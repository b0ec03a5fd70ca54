"""TF2SS."""

import numpy as np
import pytest
from scipy import signal
from support.models import each_model, has_coefficients, matrices
from support.results import assert_close, sentence

from ss2tf_excel.udfs import ss2tf, tf2ss


def test_the_block_and_its_parts():
    tf = [[9, 128, 314], [1, 5, 10]]
    assert tf2ss(tf) == [[-5, -10, 1], [1, 0, 0], [83, 224, 9]]
    assert [tf2ss(tf, name) for name in "aBcD"] == [
        [[-5, -10], [1, 0]],
        [[1], [0]],
        [[83, 224]],
        [[9]],
    ]


def test_it_is_scipys_form():
    numerators, den = [[0, 2, 3, 1], [5, 1, 0, 7]], [2, 0.8, 2, 3]
    A, B, C, D = signal.tf2ss(numerators, den)
    assert_close(tf2ss([*numerators, den]), np.block([[A, B], [C, D]]), 1e-15)


@pytest.mark.parametrize(
    "tf",
    [
        [[1, 3, ""], [1, 5, 10]],
        [[0, 1, 3], [1, 5, 10]],
        [[None, 1, 3], [1, 5, 10]],
        [[1, 3, None, None], [0, 1, 5, 10]],
        [["num", 2, 6, None], ["den", 2, 10, 20]],
        "[0 1 3; 1 5 10]",
    ],
)
def test_either_layout_or_typed_by_hand(tf):
    assert tf2ss(tf) == [[-5, -10, 1], [1, 0, 0], [1, 3, 0]]


def test_tiny_coefficients_are_kept():
    assert tf2ss([[1e-20, 1e-18, ""], [1, 1, 1e-30]]) == [
        [-1, -1e-30, 1],
        [1, 0, 0],
        [1e-20, 1e-18, 0],
    ]


def test_a_pure_gain_gets_one_idle_state():
    assert tf2ss([[6], [2]]) == [[0, 0], [0, 3]]


@pytest.mark.parametrize(
    ("tf", "expected"),
    [
        ([[1, 2, 3], [0, 1, 1]], "tf is improper"),
        ([[1, 2]], "add # to its first cell"),
        ([[1, 2], [0, 0]], "the denominator"),
        ([[1, 2], [1, "x"]], "tf, row 2, column 2"),
    ],
)
def test_what_is_no_proper_ratio(tf, expected):
    assert expected in sentence(tf2ss(tf))


def test_a_failure_upstream_keeps_its_kind():
    assert "why" in sentence(tf2ss([[ArithmeticError()], ["Error: why"]]), ArithmeticError)


@each_model(has_coefficients)
@pytest.mark.parametrize("layout", ["padded", "aligned"])
def test_there_and_back(model, layout):
    tf = ss2tf(*matrices(model), 1, layout=layout)
    back = ss2tf(*(tf2ss(tf, name) for name in "ABCD"), layout="aligned")
    assert_close(back, [*model["num"][0], model["den"]])
