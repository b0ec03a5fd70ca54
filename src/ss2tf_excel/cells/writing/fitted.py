"""The results of SYS.FIT, laid out."""

from ss2tf_excel.cells import FITTED_CURVE, Rectangle
from ss2tf_excel.cells.reading.signals.log import Logged
from ss2tf_excel.cells.text import in_digits
from ss2tf_excel.cells.writing import layout
from ss2tf_excel.errors import counted
from ss2tf_excel.lti.identification.fit import Fit
from ss2tf_excel.lti.identification.trial import Term

_MEANINGS = {
    "K": "gain: the output's change per unit of input",
    "T": "time constant",
    "zeta": "damping ratio",
    "L": "dead time",
    "y0": "fitted output at the start",
    "rms": "root mean square of the residuals",
}
_OF_AN_INTEGRATOR = {"K": "gain: the output's rate per unit of input"}
_IN_DAYS = "the times look like Excel's dates or times: if they are, this is in days, so give unit"


def parameters(found: Fit, log: Logged) -> Rectangle:
    """Lay out a range that SYS.TF takes: name, value, and meaning with the evidence."""
    meanings = _MEANINGS if "T" in found.values else _MEANINGS | _OF_AN_INTEGRATOR
    rows: list[list[float | str]] = []
    for name, value in found.values.items():
        notes = [meanings[name]]
        if name in found.standard_errors:
            notes.append(f"± {in_digits(found.standard_errors[name], 2)}")
        if name in ("T", "L") and log.may_be_days:
            notes.append(_IN_DAYS)
        if name == "rms":
            notes += _allowances(found)
        rows.append([name, value, "; ".join(notes)])
    return layout.table(rows)


def curve(found: Fit, log: Logged) -> Rectangle:
    return layout.columns(FITTED_CURVE, [log.times, log.outputs, found.curve], layout.SKIPPED)


def _allowances(found: Fit) -> list[str]:
    words = {
        Term.DRIFT: f"a drift of {in_digits(found.drift, 2)} per unit of time",
        Term.UNSTEADY_START: "a process that was not steady at the start",
        Term.FIRST_INPUT: "a first input that was off, or not yet steady",
    }
    notes = [f"allowed for {words[term]}" for term in found.terms]
    if found.spike_count:
        notes.append(f"left out {counted(found.spike_count, 'spike')}")
    return notes
