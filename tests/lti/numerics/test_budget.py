"""The limit on work."""

import pytest

from ss2tf_excel.lti.numerics.budget import TooCostly, reserving, spend


@pytest.mark.parametrize(("at_most", "allowed"), [(None, 4.5), (1, 1)])
def test_an_attempt_leaves_the_rest_of_the_budget(at_most, allowed):
    with reserving(at_most):
        spend(allowed)
        with pytest.raises(TooCostly, match=r"too long\. Less"):
            spend(0.01, "Less")
    spend(7 - allowed)
    with pytest.raises(TooCostly):
        spend(0.01)
