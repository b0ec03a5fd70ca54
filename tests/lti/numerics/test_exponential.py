"""The matrix exponential."""

import math

import numpy as np
import pytest
from support.results import assert_close

from ss2tf_excel.lti.numerics.exponential import exponential


def test_a_rotation():
    c, s = math.cos(0.99), math.sin(0.99)
    assert_close(exponential(np.array([[0, 0.99], [-0.99, 0]])), [[c, s], [-s, c]], 2e-15)


def test_a_slow_mode_beside_a_fast_one_keeps_its_digits():
    assert exponential(np.array([[-1e12, 0], [1, -1.0]]))[1, 1] == pytest.approx(1 / math.e, 1e-14)
