"""Repeated and shared roots."""

import numpy as np
import pytest

from ss2tf_excel.lti.numerics.clusters import Roots, common_roots, repeated_groups


def at(*values, moving=0.0):
    found = Roots.of(np.array(values, dtype=complex))
    return found.with_perturbed([found.values + moving, found.values - moving])


@pytest.mark.parametrize(
    ("moving", "near", "far"), [(0, 5e-13, 2e-12), (1e-10, 1.5e-9, 2.5e-9), (1e-3, 5e-8, 2e-7)]
)
def test_a_zero_cancels_a_pole_only_within_reach(moving, near, far):
    for gap, count in (near, 1), (far, 0):
        assert len(common_roots(at(-1, moving=moving), [at(-1 - gap, moving=moving)])[0]) == count


def test_a_ring_is_one_root_only_if_rounding_could_have_split_it():
    def count(split):
        rings = [
            np.roots([1, 3, 3, 1 + change]) for change in (split, split + 2e-15, split - 3e-15)
        ]
        return len(repeated_groups(Roots.of(rings[0]).with_perturbed(rings[1:])))

    assert (count(1e-15), count(1e-12)) == (1, 3)


def test_roots_with_tiny_gaps_are_split_at_the_widest():
    values = 1 + 1e-9 * np.array([0, 1, 5, 6], dtype=complex)
    found = Roots.of(values).with_perturbed([values + 3e-10])
    assert sorted(map(list, repeated_groups(found))) == [[0], [1], [2], [3]]
