"""Each tolerance, with an input on either side of it."""

import numpy as np
import pytest
from support.models import from_roots, rotated
from support.results import facts

from ss2tf_excel.lti.numerics.clusters import Roots
from ss2tf_excel.lti.spectrum import location
from ss2tf_excel.lti.spectrum.location import Region
from ss2tf_excel.udfs import ss2tf, ss2tf_info, sys_info


@pytest.mark.parametrize(
    ("root", "neighbour", "region"),
    [
        (9j, 9j - 1.2, Region.BOUNDARY),
        (9j, 9j - 0.8, Region.UNKNOWN),
        (1e-9, -0.025, Region.DC),
        (1e-9, -0.015, Region.UNKNOWN),
    ],
)
def test_a_root_is_on_the_boundary_only_if_its_reach_is_short(root, neighbour, region):
    values = np.array([root, neighbour], dtype=complex)
    found = Roots.of(values).with_perturbed([values + 1e-3, values - 1e-3])
    assert location.region_of(found, np.array([0]), None)[0] == region


@pytest.mark.parametrize(("damping", "verdict"), [(3e-14, "stable"), (3e-15, "marginally stable")])
def test_damping_below_the_precision_of_a_root(damping, verdict):
    assert facts(sys_info([[0, 0, 1], [1, 2 * damping, 1]]))["stability"] == verdict


def test_one_copy_that_leaves_a_root_alone_by_luck_proves_nothing():
    for seed in range(40):
        A, B, C, D = rotated(*from_roots([], [2j, -2j, -1]), seed=seed)
        A = [[float(f"{x:.15g}") for x in row] for row in np.multiply(A, 1.1)]
        assert facts(ss2tf_info(A, B, C, D))["stability"] == "marginally stable"


@pytest.mark.parametrize(("pole", "shown"), [(0.2 + 2e-16, 0.2), (0.2 + 1e-14, 0.2 + 1e-14)])
def test_a_reduced_coefficient_is_tidied_only_within_its_error(pole, shown):
    found = ss2tf(*from_roots([-0.1], [-0.1, -pole]), minimal=True)[1][1]
    assert found == pytest.approx(shown, rel=2e-15 * (pole == shown), abs=0)


def test_a_weak_coupling_still_makes_a_double_integrator():
    A = [[0, 1e-6, 0], [0, 0, 0], [0, 0, -1]]
    assert facts(ss2tf_info(A, [[0], [1], [1]], [[1, 0, 1]]))["stability"] == "unstable"
