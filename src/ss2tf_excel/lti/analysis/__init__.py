"""The one door to the analyses: `analysis_of` picks the kind, and `Analysis` says what to ask."""

from collections.abc import Callable
from typing import Any

from ss2tf_excel.lti.analysis.delayed import DelayedAnalysis
from ss2tf_excel.lti.analysis.delayed_loop import DelayedLoopAnalysis
from ss2tf_excel.lti.analysis.interface import Analysis
from ss2tf_excel.lti.analysis.measured import MeasuredAnalysis
from ss2tf_excel.lti.analysis.rational import RationalAnalysis
from ss2tf_excel.lti.systems import Delayed, DelayedLoop, Measured, Rational, System

_BY_KIND: dict[type[System], Callable[[Any], Analysis]] = {
    Rational: RationalAnalysis,
    Delayed: DelayedAnalysis,
    DelayedLoop: DelayedLoopAnalysis,
    Measured: MeasuredAnalysis,
}


def analysis_of(system: System) -> Analysis:
    """Give the analyses of a system with one input."""
    return _BY_KIND[type(system)](system)
