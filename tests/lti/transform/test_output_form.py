"""Building gives rows where they hold the system, and otherwise a block that does."""

import math

import numpy as np
import pytest
from scipy import stats
from support.results import columns, facts, sentence

from ss2tf_excel.cells.reading.system.systems import read_form
from ss2tf_excel.lti.channels import channel_of
from ss2tf_excel.lti.numerics.rationals import exactly
from ss2tf_excel.lti.rounding import representation
from ss2tf_excel.lti.rounding.nominal import nominal_ratio
from ss2tf_excel.udfs import (
    sys_bode,
    sys_c2d,
    sys_feedback,
    sys_info,
    sys_margin,
    sys_parallel,
    sys_series,
    sys_ss,
    sys_step,
    sys_stepinfo,
    sys_tf,
    tf_text,
)

METHODS = "zoh", "foh", "tustin", "forward", "backward", "matched"


def is_block(cells):
    return cells[0][0] == "ss"


@pytest.mark.parametrize("dt", [0.1, 1e-3, 1e-6])
@pytest.mark.parametrize("method", METHODS)
def test_five_lags_keep_their_step_response(method, dt):
    lags = sys_c2d("1/(s+1)^5", dt, method)
    assert is_block(lags) == (dt < 0.1)
    assert sys_step(lags, 5)[1][1] == pytest.approx(stats.gamma.cdf(5, 5), abs=dt / 2)
    assert facts(sys_stepinfo(lags))["final value"] == pytest.approx(1, rel=1e-8)


def test_rows_stay_while_rounding_changes_little_and_go_once_it_changes_much():
    seen = set()
    for dt in np.geomspace(0.02, 2e-5, 40).tolist():
        result = sys_c2d("1/(s+1)^3", dt, "backward")
        num, den, _ = sys_tf(result)
        rounded = [math.comb(3, k) * (-1 / (1 + dt)) ** k for k in range(4)]
        change = abs(math.fsum(den) / (dt / (1 + dt)) ** 3 - 1)
        assert den == pytest.approx(rounded, rel=1e-14) and num[0] > 0
        if is_block(result):
            assert dt < 2e-3
        else:
            assert change < representation.MAX_RESPONSE_ERROR
        seen.add(is_block(result))
    assert seen == {True, False}


@pytest.mark.parametrize(("change", "held"), [(5e-6, True), (2e-5, False)])
def test_how_much_rounding_may_change(change, held):
    system = channel_of(read_form("1/(s+1)", "system"))
    assert representation.rows_match(system, [[0, 1 + change], [1, 1]]) == held


@pytest.mark.parametrize(("apart", "plain"), [(1e-6, True), (1e-7, False)])
def test_which_rows_need_no_check(apart, plain):
    form = read_form([[0, 1], [1, apart - 1], ["dt", 1]], "system")
    assert representation.rows_are_well_conditioned(form) == plain


@pytest.mark.parametrize("dt", [0.1, 1e-3])
def test_an_integrator_stays_rows_and_keeps_its_low_frequencies(dt):
    rows = sys_c2d("1/(s^2(s+10))", dt)
    assert not is_block(rows) and not is_block(sys_c2d("1/(s(s+1))", dt))
    assert sys_bode(rows, 1e-6)[1][1] == pytest.approx(220, abs=1e-4)


def test_a_loop_round_a_delay_at_one_kilohertz():
    parts = sys_c2d("1.2+0.02/s", 0.001, "tustin"), sys_c2d("1/(60s+1)*pade(10,3)", 0.001)
    closed = sys_feedback(sys_series(*parts))
    assert sys_step(closed, 100)[1][1] == pytest.approx(0.8989116213189866, rel=1e-6)


@pytest.mark.parametrize("join", [sys_series, sys_parallel, sys_feedback])
def test_rows_that_hold_apart_but_not_together(join):
    texts = "1/((s+1)(s+2))", "3/((s+3)(s+4))"
    parts = [sys_c2d(text, 1e-4, "tustin") for text in texts]
    joined, omega = join(*parts), [[0, 0.5, 2, 9]]
    assert is_block(joined) and not any(map(is_block, parts))
    expected = columns(sys_bode(join(*texts), omega))
    np.testing.assert_allclose(columns(sys_bode(joined, omega)), expected, atol=1e-4)


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("1/(s(s+1)^4)", "marginally stable"),
        ("1/(s^2(s+1)^3)", "unstable"),
        ("1/((s^2+4)(s+1)^3)", "marginally stable"),
        ("1/((s^2+4)^2(s+1))", "unstable"),
        ("1/((s^2+1e-5s+4)(s+1)^2)", "stable"),
        ("s^2/(s+1)^5", "stable"),
    ],
)
@pytest.mark.parametrize("method", ["zoh", "tustin", "matched"])
def test_a_block_keeps_the_stability(text, verdict, method):
    block = sys_c2d(text, 1e-4, method)
    assert is_block(block) and facts(sys_info(block))["stability"] == verdict


def test_every_output_is_kept():
    block = sys_c2d([[0, 0, 0, 0, 2], [0, 0, 0, 1, 3], [1, 4, 6, 4, 1]], 1e-4)
    gains = [facts(sys_info(block, output=k))["DC gain"] for k in (1, 2)]
    assert is_block(block) and gains == pytest.approx([2, 3], rel=1e-9)


def test_a_continuous_result_can_need_a_block_too():
    sharp = "1/(s^2+1e-5s+0.7)"
    block = sys_series(sharp, sharp, sharp)
    assert is_block(block)
    peak = -60 * math.log10(1e-5 * math.sqrt(0.7))
    assert sys_bode(block, math.sqrt(0.7))[1][1] == pytest.approx(peak, abs=1e-6)


def test_what_no_cells_can_hold():
    assert "too near" in sentence(sys_c2d("1/(s+1)", 1e-20), ArithmeticError)
    assert "too near" in sentence(sys_c2d("1/(s+1)", 1e-13), ArithmeticError)
    lags = sys_c2d("1/(s+1)^2", 1e-4, "tustin")
    assert "improper" in sentence(sys_series(lags, lags, sys_tf("z", dt=1e-4)), ArithmeticError)


def test_noise_for_an_integrator_is_still_sampled():
    assert sys_c2d([[0, 0, 1], [1, 2, 4.4e-16]], 0.01)[1] == sys_c2d("1/(s(s+2))", 0.01)[1]


def test_lost_rows_are_never_dressed_up_as_a_block():
    lost = sys_tf(sys_c2d("1/(s+1)^5", 0.001))
    for result in sys_series(lost, 2), sys_series(lost, sys_ss(2)):
        assert math.isnan(columns(sys_step(result, [[0, 50]]))[1, 1])


def test_a_loop_at_its_ultimate_gain_is_marginal():
    plant = sys_c2d("1/(s+1)^3", 0.02)
    gain = facts(sys_margin(plant))["highest stable gain"]
    assert (
        facts(sys_info(sys_feedback(sys_series(gain, plant))))["stability"] == "marginally stable"
    )


@pytest.mark.parametrize(("apart", "controller_form"), [(6e-4, True), (3e-4, False)])
def test_rows_join_a_block_in_a_form_that_keeps_their_integrator(apart, controller_form):
    rows = [[0, 0, 0.5], [1, apart - 2, 1 - apart], ["dt", 1, ""]]
    assert (sys_series(rows, sys_ss(1))[1][1] == 2 - apart) == controller_form


def test_text_is_refused_where_no_digits_hold_the_system():
    for lags in sys_c2d("1/(s+1)^5", 0.001), sys_tf(sys_c2d("1/(s+1)^5", 0.001)):
        assert "SYS.SECTIONS" in sentence(tf_text(lags), ArithmeticError)
        assert tf_text(lags, digits=17)[0][0].count("z") == 9
        assert all(name in facts(sys_info(lags))["warning"] for name in ("SYS.SS", "SYS.SECTIONS"))


def test_text_in_s_gets_the_digits_that_keep_its_stability():
    [[text]] = tf_text("1/((s+2/3)(s^2+1/7))")
    assert facts(sys_info(text))["stability"] == "marginally stable"


@pytest.mark.parametrize(("change", "held"), [(4e-7, True), (2e-6, False)])
def test_two_integrators_must_act_as_such_far_below_the_other_roots(change, held):
    meant = channel_of(read_form(sys_c2d("1/(s^2(s+1))", 0.1), "system"))
    num, den = nominal_ratio(meant)
    found = representation.response_difference(
        representation.low_frequency_points(meant), (num, den), (num, den + exactly(change * 1e-3))
    )
    assert (found <= 1e-3) == held


@pytest.mark.parametrize("fast", ["(s/1e6+1)(s/4.65e5+1)", "(s^2/1e12+s/1e6+1)", "(s/1e7+1)^3"])
def test_poles_far_beyond_the_nyquist_frequency(fast):
    plant, omega = f"1/(s(s+0.4){fast})", np.array([0.01, 3, 300, 314.1])
    found = columns(sys_bode(sys_c2d(plant, 0.01, "tustin"), [omega.tolist()]))
    warped = columns(sys_bode(plant, [(200 * np.tan(omega / 200)).tolist()]))
    np.testing.assert_allclose(found[1:], warped[1:], atol=1e-5)


def test_a_response_that_is_lost_only_beside_the_nyquist_frequency():
    plant, omega = "1/(s(s/0.388+1)(s/0.365+1)(s/8.93e5+1))", np.array([0.01, 3, 300])
    sampled = sys_c2d(plant, 0.003, "tustin")
    warped = columns(sys_bode(plant, [(np.tan(omega * 0.0015) / 0.0015).tolist()]))
    np.testing.assert_allclose(
        columns(sys_bode(sampled, [omega.tolist()]))[1:], warped[1:], atol=1e-5
    )
    assert np.isnan(columns(sys_bode(sampled, [[1, 1047.19]]))[1]).tolist() == [False, True]
    assert facts(sys_margin(sampled))["phase margin"] == pytest.approx(
        facts(sys_margin(plant))["phase margin"], abs=1e-3
    )


def levitator():
    pid = sys_parallel("-557", "-557*34.4/s", "-557*0.00727*s/(0.000364*s+1)")
    late = sys_series(sys_c2d(pid, 7.2e-6, "backward"), sys_tf("1/z", dt=7.2e-6))
    plant = sys_tf("-64.47368421052632/(s^2-2978.723404255319)/(0.000491s+1)")
    return sys_series(late, sys_c2d(plant, 7.2e-6))


def test_parts_that_are_just_well_conditioned_join_as_a_block():
    found = facts(sys_margin(loop := levitator()))
    assert is_block(loop) and found["gain margin"] == pytest.approx(-13.0856064, rel=1e-4)
    law, plant = (
        "17.4(s^2+129s+98696)/(s^2+6.28s+98696)",
        "1374(s^2+352s+6e7)/(s+383)/(s^2+397s+1.3e8)",
    )
    sampled = sys_series(sys_c2d(law, 6e-8, "matched"), sys_c2d(plant, 6e-8))
    assert facts(sys_margin(sampled))["phase margin"] == pytest.approx(
        facts(sys_margin(sys_series(law, plant)))["phase margin"], rel=1e-2
    )


def test_a_connection_that_would_lose_more_of_sensitive_rows_is_refused():
    lost = sys_tf(sys_c2d("1/(s+1)^5", 0.001))
    assert "its parts" in sentence(sys_series(lost, sys_c2d("1/(s+2)", 0.001)), ArithmeticError)


@pytest.mark.parametrize(("dt", "joined"), [(1.5e-4, True), (2.5e-5, False)])
def test_how_much_sensitivity_a_block_may_hide(dt, joined):
    lags = sys_tf(sys_c2d("1/(s+1)^3", dt, "backward"))
    result = sys_series(lags, sys_c2d("1/(s+2)", dt, "backward"))
    if joined:
        assert facts(sys_info(result))["DC gain"] == pytest.approx(0.5, rel=1e-3)
    else:
        assert "its parts" in sentence(result, ArithmeticError)


@pytest.mark.parametrize(("apart", "controller_form"), [(3e-5, True), (1.5e-5, False)])
def test_rows_join_a_block_in_a_form_that_keeps_their_zeros(apart, controller_form):
    rows = sys_tf(f"(z-1+{apart})^2/((z-0.5)(z-0.25))", dt=1)
    assert (sys_series(rows, sys_ss(1))[1][1] == 0.75) == controller_form
