"""SS2TF.INFO."""

import numpy as np
import pytest
from support.models import TWO_STATE, each_model, from_roots, matrices, named, rotated
from support.results import assert_plain

from ss2tf_excel.udfs import ss2tf, ss2tf_info


def info(*model, **options):
    table = ss2tf_info(*model, **options)
    assert_plain(table)
    return dict(table)


def test_the_rows():
    assert ss2tf_info(*TWO_STATE) == [
        ["states", 2],
        ["order after cancelling", 2],
        ["relative degree", 0],
        ["DC gain", 31.4],
        ["stability", "stable"],
        ["arithmetic", "python-control"],
        ["reason", "the check vouched for every coefficient"],
        ["trimmed", "nothing"],
        ["warning", "none"],
    ]


@pytest.mark.parametrize("disguise", [lambda *model: model, rotated], ids=["plain", "rotated"])
@pytest.mark.parametrize(
    ("poles", "dt", "expected"),
    [
        ([-1e-9 + 1j, -1e-9 - 1j], None, "stable"),
        ([1e-9 + 1j, 1e-9 - 1j], None, "unstable"),
        ([0.7j, -0.7j, -1], None, "marginally stable"),
        ([0, -1], None, "marginally stable"),
        ([0, 0, -1], None, "unstable"),
        ([0.5, 0.9], 1, "stable"),
        ([1, 0.3], 1, "marginally stable"),
        ([1, 1], 1, "unstable"),
        ([-1.5, 0.3], 1, "unstable"),
    ],
    ids=str,
)
def test_stability(poles, dt, expected, disguise):
    assert info(*disguise(*from_roots([], poles)), dt=dt)["stability"] == expected


def test_two_separate_integrators_are_marginally_stable():
    assert info([[0, 0], [0, 0]], [[1], [1]], [[1, 1]])["stability"] == "marginally stable"


def test_dc_gain():
    assert info(0.5, 1, 1, dt=1)["DC gain"] == 2
    assert info(*rotated(*from_roots([], [0, -1])))["DC gain"] == "infinite: a pole at s = 0"
    assert info(*rotated(*from_roots([], [1, 0.3])), dt=1)["DC gain"] == "infinite: a pole at z = 1"
    assert info(*from_roots([0], [0, -4]))["DC gain"] == 0.25


def test_it_says_what_was_trimmed():
    facts = info(*named("thirds"))
    assert facts["arithmetic"] == "exact" and "denominator s^0 (was " in facts["trimmed"]


def test_it_warns_when_coefficients_no_longer_pin_down_the_poles():
    A = np.diag(-np.arange(1.0, 21)).tolist()  # Wilkinson's polynomial
    assert "SYS.SS; for firmware, use SYS.SECTIONS" in info(A, [[1]] * 20, [[1] * 20])["warning"]


@each_model()
def test_it_agrees_with_the_known_answers_and_with_ss2tf(model):
    facts = info(*matrices(model), 1, 1)
    assert facts["states"] == len(model["A"])
    if model.get("overflow"):
        assert "too large" in facts["arithmetic"] and facts["stability"] == "stable"
        return
    num, den = model["num"][0][0], model["den"]
    if any(num):
        assert facts["relative degree"] == np.flatnonzero(num)[0]
    if den[-1]:
        assert facts["DC gain"] == pytest.approx(num[-1] / den[-1], rel=1e-10, abs=0)
    reduced = ss2tf(*matrices(model), 1, 1, minimal=True)
    assert facts["order after cancelling"] == len(reduced[-1]) - 1
