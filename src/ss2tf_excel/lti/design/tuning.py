"""A controller for a crossover and a phase margin, with a check of the whole loop."""

import math
from typing import NamedTuple

import numpy as np

from ss2tf_excel.errors import InputError, NumericError, WrongKind
from ss2tf_excel.lti.analysis import analysis_of
from ss2tf_excel.lti.analysis.connections import series
from ss2tf_excel.lti.analysis.interface import Analysis
from ss2tf_excel.lti.channels.channel import RootKind
from ss2tf_excel.lti.design.controllers import Controller, Family, families
from ss2tf_excel.lti.measured.table import named_frequency, starting_phases
from ss2tf_excel.lti.numerics import SMALLEST
from ss2tf_excel.lti.spectrum.location import Region, locate
from ss2tf_excel.lti.spectrum.stability import Stability
from ss2tf_excel.lti.systems import DelayedLoop, Measured, Rational, System

_SAME_PHASE = 1e-9  # degrees
_SAME_CROSSOVER = 0.1  # of the frequency asked for
_SAME_MARGIN = 1  # degrees


class Goal(NamedTuple):
    """What is asked for. The crossover is in multiples of `unit` rad/s."""

    controller: str  # a name from `families`
    crossover: float
    unit: float
    margin: float  # degrees


class Tuned(NamedTuple):
    """A controller, and facts of the finished loop. A fact that is withheld is NaN."""

    controller: Controller
    gain_margin: float  # dB
    Ms: float
    loop: Analysis


def tune(plant: System, goal: Goal) -> Tuned:
    """Give the controller that meets the goal. Refuses one whose loop is not what was asked for."""
    _check_kind(plant)
    family, (gain, phase) = families()[goal.controller], _plant_at_crossover(plant, goal)
    controller = _design(family, gain, phase, goal)
    if controller is None:
        raise InputError(_out_of_reach(goal, _margins_within_reach(family, plant, phase)))

    loop = analysis_of(
        series({"controller": Rational(controller.transfer_function()), "plant": plant})
    )
    if fault := _instability(loop):
        least, most = _margins_within_reach(family, plant, phase)
        if least - _SAME_PHASE <= goal.margin <= most + _SAME_PHASE:
            raise InputError(f"the margin is within reach, but {fault}")
        raise InputError(_out_of_reach(goal, (least, most)))

    facts = loop.margins(["phase_margin", "gain_crossover", "gain_margin", "ms"])
    margin, crossover, gain_margin, Ms = (math.nan if v is None else v for v in facts.values())
    _check_other_crossover(loop, margin, crossover / goal.unit, goal)
    return Tuned(controller, gain_margin, Ms, loop)


def _check_kind(plant: System) -> None:
    if plant.dt:
        raise InputError(
            "plant is discrete. Tune the continuous plant with a delay of half a sample, "
            "exp(-dt/2*s), and then sample the controller with SYS.C2D"
        )
    if isinstance(plant, DelayedLoop):
        raise WrongKind(
            "plant is a delayed loop, and a further loop round it cannot be checked exactly. "
            "Give its SYS.BODE table, or write pade(T, n) in place of exp(-T*s)"
        )


def _plant_at_crossover(plant: System, goal: Goal) -> tuple[float, float]:
    """Give the plant's gain in dB, and its phase."""
    _, [gain], [phase] = analysis_of(plant).bode(np.array([goal.crossover]), goal.unit)
    if math.isfinite(gain):
        return float(gain), float(phase)
    where = named_frequency(goal.crossover, goal.unit)
    if isinstance(plant, Measured):
        first, last = (named_frequency(f, plant.unit) for f in plant.frequencies[[0, -1]])
        raise InputError(
            f"the crossover of {where} lies beyond the measured table, which runs from {first} "
            f"to {last}. Check the unit argument"
        )
    raise InputError(f"the plant's gain is 0 or infinite at {where}. Choose another crossover")


def _design(family: Family, plant_gain: float, plant_phase: float, goal: Goal) -> Controller | None:
    """Give the controller of either sign that meets the goal. No family has one of each sign."""
    size = float(np.power(10.0, -plant_gain / 20))
    for sign, shift in (1, 0), (-1, 180):
        phase = math.remainder(goal.margin - 180 - plant_phase + shift, 360)
        ends = [end for end in family.reached_ends if abs(phase - end) <= _SAME_PHASE]
        if ends or family.least_phase + _SAME_PHASE < phase < family.most_phase - _SAME_PHASE:
            chosen = ends[0] if ends else phase
            found = family.design(sign * size, chosen, goal.crossover * goal.unit)
            if not (size and all(not v or SMALLEST < abs(v) < math.inf for v in found)):
                raise NumericError("the controller's gains are beyond Excel's range of numbers")
            return found
    return None


def _instability(loop: Analysis) -> str:
    """Say what is wrong with the closed loop, or give "" if it is stable."""
    try:
        verdict = loop.closed_loop_stability()
    except InputError as refusal:
        return f"the loop cannot be checked: {refusal}"
    if verdict is Stability.STABLE:
        return ""
    if verdict is Stability.MARGINAL:
        return "the closed loop is only marginally stable, as when an integrator meets a zero at DC"
    return (
        "the closed loop is unstable. Look in the plant's Bode plot for a resonance, "
        "and try another crossover or controller"
    )


def _check_other_crossover(loop: Analysis, margin: float, crossover: float, goal: Goal) -> None:
    """Refuse a loop whose least phase margin lies elsewhere, and is smaller than was asked for."""
    if math.isnan(margin):
        raise NumericError(loop.why_withheld("the finished loop's phase margin"))
    is_elsewhere = abs(crossover / goal.crossover - 1) > _SAME_CROSSOVER
    if is_elsewhere and abs(margin) < goal.margin - _SAME_MARGIN:
        raise InputError(
            f"the loop has another crossover at {named_frequency(crossover, goal.unit)}, where "
            f"the phase margin is only {abs(margin):.3g}°. Try another crossover or controller, "
            "or filter the resonance"
        )


def _margins_within_reach(family: Family, plant: System, phase: float) -> tuple[float, float]:
    """Give the least and the greatest margin, for gains of the sign that a stable loop needs.

    With that sign, the plant's phase starts where its slope implies, less 180° for each unstable
    pole. A measured plant is taken to have none.
    """
    if isinstance(plant, Measured):
        start, unstable_poles = plant, 0
    else:  # A default table starts a decade below every corner, so its first two rows will do.
        analysis = analysis_of(plant)
        rows = np.array(analysis.bode(None, 1))
        frequencies, gains, phases = rows[:, np.isfinite(rows).all(axis=0)][:, :2]
        start = Measured(frequencies, 1, gains, phases)
        unstable_poles = locate(analysis.rational_part(), RootKind.POLES).count(Region.OUTSIDE)
    mean, implied = starting_phases(start)
    margin = 180 + phase - 180 * round((mean - implied) / 180) - 180 * unstable_poles
    return margin + family.least_phase, margin + family.most_phase


def _out_of_reach(goal: Goal, reach: tuple[float, float]) -> str:
    least, most = (round(end, 1) + 0.0 for end in reach)
    if goal.margin > sum(reach) / 2:
        advice = "Choose another crossover, usually a lower one, or a controller with more lead"
    else:
        advice = "Choose another crossover, usually a higher one, or a controller with more lag"
    return (
        f"a phase margin of {goal.margin:g}° is out of reach. At "
        f"{named_frequency(goal.crossover, goal.unit)}, a {goal.controller} controller gives this "
        f"plant {least:g}° to {most:g}°. {advice}"
    )
