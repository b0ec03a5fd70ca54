"""A system as second-order sections in series, checked after their coefficients are rounded."""

import math
from enum import Enum

import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.channels import channel_of
from ss2tf_excel.lti.channels.channel import Channel, RootKind
from ss2tf_excel.lti.models import Form, Rows, TransferFunction
from ss2tf_excel.lti.models.realization import check_proper
from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.numerics.polynomial import from_coefficients, from_roots, rounded_rows
from ss2tf_excel.lti.numerics.rationals import exactly, log_of, rounded
from ss2tf_excel.lti.rounding.nominal import nominal_ratio
from ss2tf_excel.lti.rounding.representation import response_change
from ss2tf_excel.lti.spectrum.location import Region, locate
from ss2tf_excel.lti.spectrum.stability import check_located
from ss2tf_excel.lti.transform.output_form import check_slowest_pole
from ss2tf_excel.lti.transform.pairing import Group, paired_roots, with_real_poles_apart
from ss2tf_excel.lti.transform.sampling import Sampler, discretize_exactly

_DOUBLE_ERROR = 1e-3  # the most that rounding to doubles may change the response, relatively
_SINGLE_ERROR = 1e-2  # the same for 32-bit floats
_SINGLE = np.finfo(np.float32)

Section = Rows  # a numerator and a denominator of one length


class Precision(Enum):
    """The floating-point numbers in which firmware holds the coefficients."""

    DOUBLE = "double"
    SINGLE = "single"


def sections(form: Form, how: Sampler | None, precision: Precision, delay: int = 0) -> Rows:
    """Give b0, b1, b2, a0, a1, a2 of each section: by 1, 1/z, 1/z², or else by s², s, 1.

    The poles nearest the boundary come last. With `how`, the system is sampled first, and nothing
    is rounded on the way; it is then delayed by `delay` samples. Refuses an improper system, and
    one that rounded sections would change.
    """
    if how:
        num, den = (
            form.polynomials
            if isinstance(form, TransferFunction)
            else nominal_ratio(channel_of(form))
        )
        form = discretize_exactly(TransferFunction([num], den), how)
        form = form._replace(denominator=form.denominator.left_shift(delay))
    check_proper(form, "the system")
    system, single = channel_of(form), precision is Precision.SINGLE
    pairs = paired_roots(system)
    # If a pole's region is unknown already, there is nothing to compare the sections with.
    if not single and locate(system, RootKind.POLES).count(Region.UNKNOWN):
        return _laid_out(_in_doubles(system, pairs), form.dt)
    check_located(system)

    for grouping in [pairs, with_real_poles_apart(pairs, form.dt)] if form.dt else [pairs]:
        found = (_in_singles if single else _in_doubles)(system, grouping)
        if _represent(found, system, single):
            return _laid_out(found, form.dt)
    advice = "Sample more slowly" if form.dt else "Change the unit of time"
    if single:
        advice += ', or use "double"'
    raise NumericError(
        f"sections in {precision.value} precision cannot represent this system: rounding would "
        f"change its stability or its response. {advice}"
    )


def _in_doubles(system: Channel, pairs: list[tuple[Group, Group]]) -> list[Section]:
    """Multiply the roots out, with the gain in the first section."""
    (num, den), *others = (rounded_rows(list(map(from_roots, pair))) for pair in pairs)
    return [[[rounded(exactly(b) * system.gain()) for b in num], den], *others]


def _in_singles(system: Channel, pairs: list[tuple[Group, Group]]) -> list[Section]:
    """Multiply the roots out in 32-bit floats. Each section takes a like share of the gain.

    All shares but the first are a power of two, which adds no rounding.
    """
    gain, count = system.gain(), len(pairs)
    share = exactly(2.0) ** (round(log_of(abs(gain)) / math.log(2) / count) if gain else 0)
    shares = [gain / share ** (count - 1), *[share] * (count - 1)]
    found = []
    for (zeros, poles), scale in zip(pairs, shares, strict=True):
        num, den = rounded_rows([from_roots(zeros) * scale, from_roots(poles)])
        at_one = [bool(system.dt) and 1 in roots for roots in (zeros, poles)]
        found.append(list(map(_to_single, (num, den), at_one)))
    return found


def _to_single(row: list[float], root_at_one: bool) -> list[float]:
    """Round a row to 32-bit floats. A root at z = 1 stays exactly there: the row adds up to 0."""
    values = np.array(row)
    if root_at_one and len(row) == 3 and row[0]:
        spacing = float(np.spacing(np.float32(abs(values).max())))
        values = np.round(values / spacing) * spacing
        values[1] = -values[0] - values[2]
    values[abs(values) < _SINGLE.tiny] = 0
    return list(values.astype(np.float32).tolist())


def _represent(found: list[Section], system: Channel, single: bool) -> bool:
    """Tell whether rounded sections have the system's stability and its response."""
    if not all(map(math.isfinite, (c for num, den in found for c in num + den))):
        return False
    num, den, regions = Poly([1]), Poly([1]), []
    try:
        check_slowest_pole(system)
        for b, a in found:
            # Firmware runs 32-bit floats as they are, so no root of theirs is "nearly" anywhere.
            section = channel_of(
                TransferFunction(
                    [from_coefficients(b)], from_coefficients(a), system.dt, exact=single
                )
            )
            top, bottom = nominal_ratio(section)
            num, den = num * top, den * bottom
            regions += locate(section, RootKind.POLES).regions.tolist()
    except NumericError:
        return False
    poles = locate(system, RootKind.POLES)
    return all(
        regions.count(region) == poles.count(region)
        for region in (Region.OUTSIDE, Region.DC, Region.BOUNDARY)
    ) and response_change(system, (num, den)) <= (_SINGLE_ERROR if single else _DOUBLE_ERROR)


def _laid_out(found: list[Section], dt: float | None) -> Rows:
    """Fill up to three coefficients: at the back in powers of 1/z, and at the front in s."""
    rows = []
    for num, den in found:
        room = [0.0] * (3 - len(den))
        rows.append(num + room + den + room if dt else room + num + room + den)
    return rows
