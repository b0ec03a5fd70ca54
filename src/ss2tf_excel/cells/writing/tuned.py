"""The rows of SYS.TUNE: a name, a value and its meaning."""

import math

from ss2tf_excel.cells import Rectangle
from ss2tf_excel.cells.ranges.kinds import CONTROLLER
from ss2tf_excel.cells.writing import layout
from ss2tf_excel.lti.design.controllers import PID, KFactor
from ss2tf_excel.lti.design.tuning import Tuned

_FRAGILE = 2  # Ms

_Row = tuple[str, float | str, str]


def controller_table(tuned: Tuned, unit: str, radians: float) -> Rectangle:
    """`radians` is the size of the unit of frequency, in rad/s."""
    controller = tuned.controller
    if isinstance(controller, PID):
        rows = _pid_rows(controller)
    else:
        rows = _k_factor_rows(controller, unit, radians)
    return layout.table([*rows, *_robustness_rows(tuned)])


def _pid_rows(pid: PID) -> list[_Row]:
    Kp, Ki, Kd, Tf = pid
    terms = [(Kp, ""), (Ki, "/s"), (Kd, f"*s/({Tf:.15g}*s + 1)")]
    written = " + ".join(f"{gain:.15g}{rest}" for gain, rest in terms if gain)
    return [
        (CONTROLLER, written.replace("+ -", "- "), "Kp + Ki/s + Kd s/(Tf s + 1)"),
        ("Kp", Kp, "proportional gain"),
        ("Ki", Ki, "integral gain"),
        ("Kd", Kd, "derivative gain"),
        ("Tf", Tf, "time constant of the derivative's filter"),
        ("Ti", Kp / Ki if Ki else "infinite", "integral time, Kp/Ki"),
        ("Td", Kd / Kp if Kd else 0.0, "derivative time, Kd/Kp"),
    ]


def _k_factor_rows(controller: KFactor, unit: str, radians: float) -> list[_Row]:
    K, zero, pole, pairs = controller
    pair = f"(1 + s/{zero:.15g})/(1 + s/{pole:.15g})"
    written = f"{K:.15g}/s*{pair}" if pairs == 1 else f"{K:.15g}/s*({pair})^{pairs}"
    each = "the" if pairs == 1 else "the double"
    return [
        (CONTROLLER, written, "the controller, with s in rad/s"),
        ("K", K, "integral gain"),
        ("zero", zero / radians, f"{each} zero, in {unit}"),
        ("pole", pole / radians, f"{each} pole, in {unit}"),
    ]


def _robustness_rows(tuned: Tuned) -> list[_Row]:
    def row(name: str, value: float, meaning: str) -> _Row:
        if math.isnan(value):
            return name, "not available", tuned.loop.why_withheld("it")
        return name, "infinite" if value == math.inf else value, meaning

    peak = "peak sensitivity of the loop, as a ratio"
    if tuned.Ms > _FRAGILE:
        peak += f". Over {_FRAGILE}, the loop is fragile: lower the crossover"
    if tuned.loop.verdict_assumes:
        peak += f". The check of stability {tuned.loop.verdict_assumes}"
    return [row("gain margin", tuned.gain_margin, "of the loop, in dB"), row("Ms", tuned.Ms, peak)]
