"""The form of a result in cells: rows if they represent it, and otherwise a block."""

import math
from contextlib import suppress

import numpy as np

from ss2tf_excel.errors import InputError, NumericError, TooLarge
from ss2tf_excel.lti.channels import channel_of, outputs_of
from ss2tf_excel.lti.channels.channel import Channel, RootKind
from ss2tf_excel.lti.frequency.crossings import ClosedLoop, rational_margins
from ss2tf_excel.lti.frequency.margins import MARGINS
from ss2tf_excel.lti.models import Form, StateSpace, TransferFunction
from ss2tf_excel.lti.models.cascade import cascade
from ss2tf_excel.lti.models.connections import series
from ss2tf_excel.lti.models.perturbation import AS_STORED, COPIES
from ss2tf_excel.lti.models.realization import as_state_space
from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.numerics.polynomial import from_coefficients, from_roots, rounded_rows
from ss2tf_excel.lti.rounding import representation
from ss2tf_excel.lti.rounding.nominal import near_dc, nominal_ratio
from ss2tf_excel.lti.rounding.sensitivity import NEGLIGIBLE_CHANGE, Facts
from ss2tf_excel.lti.spectrum.location import Region, locate
from ss2tf_excel.lti.time.step_rules import STEP_FACTS, USUAL_BAND
from ss2tf_excel.lti.time.stepinfo import step_facts
from ss2tf_excel.lti.transform.pairing import paired_roots

_MAX_CANCELLATION = 10**4  # Past this ratio of terms to value at z = 1, a cascade is used.
# The same for a numerator. Past this, its last digit moves the response by over 1e-5.
_MAX_NUMERATOR_CANCELLATION = 10**10
# A perturbed copy moves a cell about twenty times as far as rounding does. So with this change in a
# copy, the response is within about 0.1% of what was meant.
_MAX_HIDDEN_CHANGE = 0.02
_PARTS_TOO_SENSITIVE = (
    "this connection is too sensitive to rounding in the cells of its parts. "
    "Build the parts as blocks, with SYS.SS and then SYS.C2D, and not as rows"
)
_TOO_NEAR = (
    "no cells can represent this system: a pole lies too near the stability boundary, or there are "
    "too many. Sample more slowly, or reduce the model"
)


class NotRepresentable(NumericError):
    """Neither rows nor a block can represent the result."""


def rows_or_block(exact: TransferFunction, intended: list[Channel]) -> Form:
    """Round a result into rows, or give a block if rows would not represent it.

    `intended` has the nominal system for each output. Refuses a result that no cells represent.
    """
    *numerators, denominator = map(from_coefficients, rounded_rows(exact.monic().polynomials))
    rows = TransferFunction(numerators, denominator, exact.dt)

    if representation.rows_are_well_conditioned(exact):
        return rows
    if not all(map(representation.is_well_conditioned, intended)):
        # Rows that lose nothing more pass the parts' sensitivity on, and later analyses see it.
        if all(map(representation.matches_as_stored, outputs_of(rows), outputs_of(exact))):
            return rows
        intended = list(map(_taken_as_exact, intended))

    def is_represented_by(form: Form) -> bool:
        return all(map(representation.matches_exact, outputs_of(form), intended))

    check_slowest_pole(intended[0])
    if is_represented_by(rows) and all(map(_facts_are_well_conditioned, outputs_of(rows))):
        return rows

    if not exact.is_proper:
        raise NotRepresentable(
            "rounded coefficients would change this system, and a block cannot be improper. "
            "Join the improper part to a proper one first"
        )
    block = _as_cascade(intended)
    if is_represented_by(block):
        return block
    if len(intended) == 1:
        paired = _as_sections(intended[0])
        if is_represented_by(paired):
            return paired
    if exact.dt and all(
        map(representation.matches_at_low_frequencies, outputs_of(block), intended)
    ):
        return block
    raise NotRepresentable(_TOO_NEAR)


def _taken_as_exact(intended: Channel) -> Channel:
    """Give the nominal system as if its parts held no rounding. Refuses if that could mislead.

    Parts that are each just well conditioned can make a whole that just is not. A block then keeps
    the system. It also hides the sensitivity from later analyses, so that must be slight.
    """
    try:
        num, den = nominal_ratio(intended)
        changes = [
            representation.response_change(intended, nominal_ratio(intended, copy))
            for copy in COPIES
        ]
    except NumericError:
        raise NotRepresentable(_PARTS_TOO_SENSITIVE) from None
    if not max(changes) <= _MAX_HIDDEN_CHANGE:
        raise NotRepresentable(_PARTS_TOO_SENSITIVE)
    return channel_of(TransferFunction([num], den, intended.dt, exact=True))


def form_for_block(form: Form) -> Form:
    """Prepare a part for joining to a block: fast-sampled rows become a cascade.

    In controller form, rounding would move their poles or zeros too far from z = 1.
    """
    if isinstance(form, StateSpace) or not form.dt or not _is_crowded_at_dc(*form.polynomials):
        return form
    outputs = outputs_of(form)
    if not all(map(representation.is_well_conditioned, outputs)):
        return form  # A cascade would hide that from later analyses.
    if any(_is_crowded_at_dc(*nominal_ratio(output)) for output in outputs):
        return _as_cascade(outputs)
    return form


def _is_crowded_at_dc(*polynomials: Poly) -> bool:
    """Tell whether the terms of the numerators, or of the denominator, all but cancel at z = 1."""
    *numerators, denominator = polynomials
    if representation.cancellation_at_dc(denominator)[1] > _MAX_CANCELLATION:
        return True
    return any(
        representation.cancellation_at_dc(numerator)[1] > _MAX_NUMERATOR_CANCELLATION
        for numerator in numerators
        if numerator
    )


def _as_cascade(outputs: list[Channel]) -> StateSpace:
    ratios, first = list(map(nominal_ratio, outputs)), outputs[0]
    nominal = TransferFunction([num for num, _ in ratios], ratios[0][1], first.dt)
    return StateSpace(cascade(nominal, locate(first, RootKind.POLES).values), first.dt)


def _as_sections(system: Channel) -> StateSpace:
    """Give a block in which each pole has its zeros in the same section.

    That is needed when Tustin's rule crowds both poles and zeros round z = −1.
    """
    parts: list[Form] = [TransferFunction([Poly([system.gain()])], Poly([1]))]
    for zeros, poles in paired_roots(system):
        section = TransferFunction([from_roots(zeros)], from_roots(poles), system.dt)
        every = np.array(poles + [pole.conjugate() for pole in poles if pole.imag], dtype=complex)
        parts.append(StateSpace(cascade(section, every)))
    return as_state_space(series(parts))._replace(dt=system.dt)


def _facts_are_well_conditioned(rows: Channel) -> bool:
    """Tell whether no step fact or margin is sensitive to rounding.

    Even a small change in the response can move a time by a whole sample.
    """
    if representation.response_change(rows, nominal_ratio(rows, COPIES[0])) < NEGLIGIBLE_CHANGE:
        return True
    facts: Facts = {}
    try:
        with suppress(InputError):  # It may not settle, or make no loop.
            facts |= step_facts(rows, USUAL_BAND, STEP_FACTS)
        with suppress(InputError):
            facts |= rational_margins(ClosedLoop(rows), MARGINS)
    except (NumericError, TooLarge):
        return False
    return not any(value and math.isnan(value) for value in facts.values())


def check_slowest_pole(intended: Channel) -> None:
    """Refuse a pole that is not at DC, but is too close to DC for a double to show that."""
    exactly_there = near_dc(intended.rows(AS_STORED)[-1], intended.dt)[0]
    if intended.is_exact and locate(intended, RootKind.POLES).count(Region.DC) > exactly_there:
        raise NotRepresentable(_TOO_NEAR)
