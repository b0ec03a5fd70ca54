"""SS2TF's rows are exact wherever ten digits would change what is read from them."""

import numpy as np
import pytest
from support.results import facts

from ss2tf_excel.lti.conversion.conditioning import Conditioning
from ss2tf_excel.udfs import ss2tf, ss2tf_info, sys_c2d, sys_get, sys_ss, sys_tf, tf2ss


@pytest.mark.parametrize("dt", [0.01, 0.005, 0.002, 0.001])
@pytest.mark.parametrize("w", [10, 25, 60])
def test_a_sampled_pid_with_a_notch_keeps_its_integrator(w, dt):
    pid = sys_c2d(sys_ss(f"(s+1)(s+8)(s^2+2s+{w * w})/(s(s+50)(s+{w})^2)"), dt, "tustin")
    marked_later = sys_tf(ss2tf(*(tf2ss(pid, name) for name in "ABCD")), None, dt)
    for rows in ss2tf(pid), marked_later:
        assert sys_get(rows, [["stability", "DC gain"]]) == [["marginally stable", "infinite"]]


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize(
    "A",
    [[[0, 1.7, 0], [-1.7, 0, 0], [0, 0, -0.3]], np.diag([-0.3, -0.3, -2.1])],
    ids=["axis", "twice"],
)
def test_undamped_and_repeated_poles_get_exact_rows(A, seed):
    T, (B, C) = (rng := np.random.default_rng(seed)).normal(size=(3, 3)), rng.normal(size=(2, 1, 3))
    cells = (T @ A @ np.linalg.inv(T)).tolist(), B.T.tolist(), C.tolist(), 0.7
    assert ss2tf(*cells) == ss2tf(*cells, method="exact")


def test_python_controls_answer_stands_where_ten_digits_do():
    ordinary = [[-0.7, 1.3], [-2.1, -0.4]], [[0.3], [1.1]], [[1.7, 0.2]]
    for cells in ordinary, (-1, 0.5, 0.25):  # The second has a root at −1, but no error.
        assert facts(ss2tf_info(*cells))["arithmetic"] == "python-control"


def errors_matter(rows, errors, *, discrete):
    return Conditioning(rows, np.roots(rows[-1]).tolist(), discrete=discrete).errors_matter(errors)


def test_how_much_an_error_may_change_on_the_boundary():
    rows = [[0, 5.0], [1, -0.999]]
    assert not errors_matter(rows, [[0, 0], [0, 0.5e-10]], discrete=True)
    assert errors_matter(rows, [[0, 0], [0, 2e-10]], discrete=True)


def test_how_close_roots_may_lie():
    errors = [[0, 1e-15], [0, 0]]
    assert not errors_matter([[3, 9 * 1.0002], [1, 3]], errors, discrete=False)
    assert errors_matter([[3, 9 * 1.00005], [1, 3]], errors, discrete=False)
