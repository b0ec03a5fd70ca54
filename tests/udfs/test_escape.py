"""Esc stops a call that has run, or waited its turn, for two seconds."""

import threading

import pytest
import pyxll
from support.results import sentence

from ss2tf_excel.lti.numerics.limits import check_deadline
from ss2tf_excel.udfs import escape, sys_get
from ss2tf_excel.udfs.call import answer


class Excel:
    """A clock that moves only when it is told to, and a key that may be down."""

    def __init__(self):
        self.now, self.is_pressed, self.asked = 0.0, True, []

    def monotonic(self):
        return self.now

    def xlAbort(self, retain):
        self.asked.append(retain)
        return self.is_pressed


@pytest.fixture
def excel(monkeypatch):
    fake = Excel()
    monkeypatch.setattr(escape, "time", fake)
    monkeypatch.setattr(pyxll, "xlAbort", fake.xlAbort)
    return fake


def lasting(excel):
    def body(seconds):
        for _ in range(round(seconds * 128)):
            excel.now += 1 / 128
            check_deadline()
        return [[1.0]]

    return body


def test_only_a_long_call_is_stopped_and_it_is_not_cached(excel):
    assert answer(lasting(excel), (1.9,)) == [[1.0]] and not excel.asked
    assert "Esc" in sentence(answer(lasting(excel), (2.1,)), ArithmeticError)
    excel.is_pressed = False
    assert answer(lasting(excel), (2.1,)) == [[1.0]]


def test_excel_is_asked_a_few_times_a_second_and_keeps_the_break(excel):
    excel.is_pressed = False
    assert answer(lasting(excel), (6,)) == [[1.0]]
    assert 8 <= len(excel.asked) <= 17 and all(excel.asked)


def test_an_exception_from_excel_means_no(excel, monkeypatch):
    monkeypatch.setattr(pyxll, "xlAbort", lambda retain: 1 / 0)
    assert answer(lasting(excel), (3,)) == [[1.0]]


def test_a_call_that_waits_its_turn_is_stopped(excel):
    results = []
    waiting = threading.Thread(target=lambda: results.append(sys_get("1/(s+1)", "DC gain")))

    def holds_the_turn():
        waiting.start()
        for _ in range(300):
            excel.now += 3
            waiting.join(0.1)
        return [[1.0]]

    assert answer(holds_the_turn, ()) == [[1.0]]
    assert "Esc" in sentence(results[0], ArithmeticError)
    assert sys_get("1/(s+1)", "DC gain") == [[1.0]]
