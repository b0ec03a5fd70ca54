"""A system as second-order sections in series."""

from ss2tf_excel.lti.design.pairing import paired_roots
from ss2tf_excel.lti.design.sample import Sampler, sampled_exactly
from ss2tf_excel.lti.models import Form, Rows, TransferFunction
from ss2tf_excel.lti.models.realization import check_proper
from ss2tf_excel.lti.numerics.polynomial import poly_with, rounded_rows
from ss2tf_excel.lti.numerics.rationals import exactly, rounded
from ss2tf_excel.lti.spectrum.nominal import nominal_ratio
from ss2tf_excel.lti.systems import system_of


def sections(form: Form, how: Sampler | None) -> Rows:
    """Give b0, b1, b2, a0, a1, a2 of each section: by 1, 1/z, 1/z², or else by s², s, 1.

    The poles nearest the boundary come last, and the gain is in the first. With `how`, the system
    is sampled first, and nothing is rounded on the way. Refuses an improper system.
    """
    if how:
        num, den = (
            form.polynomials
            if isinstance(form, TransferFunction)
            else nominal_ratio(system_of(form))
        )
        form = sampled_exactly(TransferFunction([num], den), how)
    check_proper(form, "the system")
    system, dt, rows = system_of(form), form.dt, []
    for pair in paired_roots(system):
        num, den = (rounded_rows([poly_with(roots)])[0] for roots in pair)
        num = [0.0] * (len(den) - len(num)) + num
        room = [0.0] * (3 - len(den))
        rows.append(num + room + den + room if dt else room + num + room + den)
    rows[0][:3] = (rounded(exactly(b) * system.gain()) for b in rows[0][:3])
    return rows
