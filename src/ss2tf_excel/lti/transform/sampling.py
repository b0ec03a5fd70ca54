"""From continuous time to discrete.

At fast sampling a numerator is the small difference of large terms, so python-control's can have
the wrong sign. Here the substitutions are exact, and exponentials are taken in ball arithmetic,
with more digits until every number is accurate.
"""

from collections.abc import Callable
from enum import Enum
from functools import partial
from typing import NamedTuple

import flint
import numpy as np

from ss2tf_excel.errors import InputError, NumericError, TooLarge
from ss2tf_excel.lti.channels import channel_of, outputs_of
from ss2tf_excel.lti.conversion.ss2tf import TINY
from ss2tf_excel.lti.models import Form, Model, StateSpace, TransferFunction
from ss2tf_excel.lti.models.matrices import SMALL
from ss2tf_excel.lti.models.realization import balanced_matrices, exact_matrices
from ss2tf_excel.lti.numerics import SMALLEST, Poly, rationals
from ss2tf_excel.lti.numerics.exponential import ball_exponential, entrywise_exponential
from ss2tf_excel.lti.numerics.limits import MAX_INVERTED, check_states
from ss2tf_excel.lti.numerics.polynomial import roots_at_origin, substituted
from ss2tf_excel.lti.numerics.rationals import as_typed, exactly, midpoint, rounded_array
from ss2tf_excel.lti.rounding.nominal import near_dc, nominal_ratio
from ss2tf_excel.lti.transform.output_form import NotRepresentable, rows_or_block

_BITS = 128, 192, 640, 2000, 6000, 18_000, 50_000  # the working precisions, tried in turn
_MAX_WORK = 3e10  # poles⁴ × bits, of a characteristic polynomial: about 50 poles in practice

Enclosures = list[list[flint.arb]]


class Sampling(Enum):
    """The values of SYS.C2D's argument `method`."""

    ZOH = "zoh"
    FOH = "foh"
    TUSTIN = "tustin"
    FORWARD = "forward"
    BACKWARD = "backward"
    MATCHED = "matched"


# These put s = (z − 1) / (step × (weight z + 1 − weight)).
_WEIGHTS = {
    Sampling.FORWARD: flint.fmpq(0),
    Sampling.TUSTIN: flint.fmpq(1, 2),
    Sampling.BACKWARD: flint.fmpq(1),
}


class Sampler(NamedTuple):
    """How a system is to be sampled."""

    dt: float
    method: Sampling
    prewarp: float | None  # the frequency, in rad/s, at which Tustin's rule is exact
    advance: float = 0.0  # With a zero-order hold, the output is read this long after each sample.

    @property
    def step(self) -> flint.fmpq:
        """The step in the substitution for s. Prewarping makes it longer than dt."""
        h, w = as_typed(self.dt), self.prewarp
        with flint.ctx.workprec(192):
            return midpoint(2 * (flint.arb(w) * h / 2).tan() / w) if w else h


def discretize(form: Form, how: Sampler) -> Form:
    """Give the sampled system: a block for a block, and otherwise rows if they represent it.

    Refuses an improper system unless the method makes it proper, and a result that no cells can
    represent.
    """
    if form.is_gain:
        return form._replace(dt=how.dt)
    if isinstance(form, StateSpace):
        return StateSpace(_discretize_model(form, how), how.dt)

    exact = discretize_exactly(form, how)
    # A number too small for a cell, such as exp(−1000), is 0.
    *numerators, denominator = (_zero_below(poly, SMALLEST) for poly in exact.monic().polynomials)
    rows = (
        TransferFunction(numerators, denominator, how.dt) if how.method not in _WEIGHTS else exact
    )
    if any(a and not b for a, b in zip(form.numerators, rows.numerators, strict=True)):
        raise NumericError(rationals.TOO_SMALL)
    try:
        return rows_or_block(rows, outputs_of(exact))
    except NotRepresentable:
        # Another tool's rows have noise for the zeros of an integrator, which sampling wipes out.
        cleaned = _zero_below(form.denominator, TINY)
        if form.exact or cleaned.degree() != form.denominator.degree():
            raise
        return rows_or_block(
            rows, outputs_of(discretize_exactly(form._replace(denominator=cleaned), how))
        )


def discretize_exactly(form: TransferFunction, how: Sampler) -> TransferFunction:
    """Sample rows without rounding to doubles, so that even repeated roots stay accurate."""
    h, weight = how.step, _WEIGHTS.get(how.method)
    if not (form.is_proper or weight):
        raise InputError(
            f'the system is improper, so "{how.method.value}" cannot sample it. '
            'Use "backward". "tustin" can too, but puts a pole at z = −1'
        )
    if form.is_gain:
        polys = form.polynomials
    elif weight is not None:
        top, bottom = Poly([-1, 1]), h * Poly([1 - weight, weight])
        polys = [substituted(poly, top, bottom, form.degree) for poly in form.polynomials]
    elif how.method is Sampling.MATCHED:
        polys = _matched(form, h)
    else:
        model = balanced_matrices(form)
        balls = to_full_precision(lambda: _hold_numerators(form, model, how))
        polys = [*(Poly(row[1:]) for row in balls), _map_roots_to_z(form.denominator, h)]
    return TransferFunction(polys[:-1], polys[-1], how.dt, exact=True)


def _discretize_model(form: StateSpace, how: Sampler) -> Model:
    h = how.step
    if how.method in _WEIGHTS:
        return _bilinear_model(form, h, _WEIGHTS[how.method])
    if how.method is Sampling.MATCHED:
        _check_one_channel(form)
        num, den = nominal_ratio(channel_of(form))
        # Polynomials in (z − 1) / dt keep their roots at fast sampling.
        top, bottom = (poly(Poly([1, h])) for poly in _matched(TransferFunction([num], den), h))
        A, B, C, D = exact_matrices(TransferFunction([top], bottom))
        return Model(*map(rounded_array, (np.eye(len(A), dtype=int) + h * A, h * B, C, D)))
    model, n = exact_matrices(form), form.model.states
    balls = to_full_precision(lambda: _hold_matrices(model, how))
    M = rounded_array(np.array(balls, dtype=object))
    return Model(M[:n, :n], M[:n, n:], M[n:, :n], M[n:, n:])


def _zero_below(poly: Poly, least: float) -> Poly:
    """Set to 0 the coefficients that are smaller than `least`."""
    return Poly([0 if abs(c) < exactly(least) else c for c in poly.coeffs()])


def _bilinear_model(form: StateSpace, step: flint.fmpq, weight: flint.fmpq) -> Model:
    """Sample a block by Tustin's rule or a difference, with the same states as SciPy gives."""
    n = form.model.states
    check_states(n, MAX_INVERTED, "this method of sampling a block")
    A, B, C, D = (flint.fmpq_mat(m.tolist()) for m in exact_matrices(form))
    unit = flint.fmpq_mat(np.eye(n, dtype=int).tolist())
    try:
        inverse = (unit - weight * step * A).inv()
    except ZeroDivisionError:
        raise InputError(
            "this dt sends a pole to infinity, so no block has the result. Change dt"
        ) from None
    sampled_B = inverse * B * step
    matrices = unit + inverse * A * step, sampled_B, C * inverse, D + weight * C * sampled_B
    return Model(*(rounded_array(np.array(m.tolist(), dtype=object)) for m in matrices))


def to_full_precision(work: Callable[[], Enclosures]) -> list[list[flint.fmpq]]:
    """Raise the precision until each number is known, or is too small for a cell."""
    for bits in _BITS:
        with flint.ctx.workprec(bits):
            balls = work()
            flat = [ball for row in balls for ball in row]
            if any(abs(ball) > flint.arb(2) ** 1100 for ball in flat):
                raise NumericError(rationals.TOO_LARGE)
            if all(map(rationals.is_accurate, flat)):
                return [
                    [flint.fmpq() if abs(ball) < SMALLEST else midpoint(ball) for ball in row]
                    for row in balls
                ]
    raise TooLarge("sampling this system needs too many digits. Change dt, or use fewer states")


def _characteristic(matrix: flint.arb_mat) -> flint.arb_poly:
    if matrix.nrows() ** 4 * flint.ctx.prec > _MAX_WORK:
        raise TooLarge("these rows have too many poles to sample. Make them a block with SYS.SS")
    return matrix.charpoly()


def _hold_matrices(model: Model, how: Sampler) -> Enclosures:
    """Give the sampled [A B; C D], from the exponential of a model that makes its own input.

    The zero-order hold takes exp([A B; 0 0] h). The triangle hold adds the input's slope, as in
    Franklin, Powell and Workman, "Digital Control of Dynamic Systems", with the states of SciPy.
    """
    n, m = model.B.shape
    size = n + m * (2 if how.method is Sampling.FOH else 1)
    whole = np.zeros((size, size), dtype=object)
    whole[:n, : n + m] = np.hstack([model.A, model.B]) * how.step
    whole[n : n + m, n + m :] = np.eye(m, size - n - m, dtype=int)
    is_retry = flint.ctx.prec > _BITS[0] and n > SMALL
    exp = entrywise_exponential if is_retry else ball_exponential
    top = exp(flint.arb_mat(whole.tolist())).tolist()[:n]
    A, B = (flint.arb_mat([row[part] for row in top]) for part in (slice(n), slice(n, n + m)))
    C, D = (flint.arb_mat(matrix.tolist()) for matrix in (model.C, model.D))
    if how.advance:  # The formulas are those of the triangle hold, with B of the shorter step.
        top = exp(flint.arb_mat(whole.tolist()) * (as_typed(how.advance) / how.step)).tolist()[:n]
    if how.advance or how.method is Sampling.FOH:
        ramp = flint.arb_mat([row[-m:] for row in top])
        B, D = B + A * ramp - ramp, D + C * ramp
    return [
        [*left, *right]
        for pair in ((A, B), (C, D))
        for left, right in zip(*(matrix.tolist() for matrix in pair), strict=True)
    ]


def _hold_numerators(form: TransferFunction, model: Model, how: Sampler) -> Enclosures:
    """Give the numerators of rows that are sampled with a hold.

    Each is the polynomial part of the denominator times D + CB/z + CAB/z² + ... One extra number
    stands before each: its first nonzero term in powers of z − 1. That term sets the low-frequency
    gain, so it must be accurate too.
    """
    rows, n = _hold_matrices(model, how), model.states
    A, C = (flint.arb_mat([row[:n] for row in part]) for part in (rows[:n], rows[n:]))
    x, denominator = flint.arb_mat([row[n:] for row in rows[:n]]), _characteristic(A)
    markov = [[row[n] for row in rows[n:]]]
    for _ in range(n):
        markov.append((C * x).entries())
        x = A * x
    found = []
    for terms, before in zip(zip(*markov, strict=True), form.numerators, strict=True):
        row = (flint.arb_poly(list(terms[::-1])) * denominator).coeffs()[n:]
        # A hold keeps as many zeros at DC as its order allows.
        at_dc = min(roots_at_origin(before), 2 if how.method is Sampling.FOH else 1)
        found.append([flint.arb_poly(row)(flint.arb_poly([1, 1]))[at_dc], *row])
    return found


def _map_roots_to_z(poly: Poly, h: flint.fmpq) -> Poly:
    """Give the monic polynomial whose roots are exp(root × h), one repeated factor at a time."""

    def factor_in_z(factor: Poly) -> Enclosures:
        companion = balanced_matrices(TransferFunction([Poly([1])], factor)).A
        mapped = _characteristic(ball_exponential(flint.arb_mat(companion.tolist()) * h))
        return [mapped.coeffs(), [mapped(flint.arb(1))]]  # Fast sampling leaves little at z = 1.

    at_dc = roots_at_origin(poly)
    result = Poly([-1, 1]) ** at_dc
    for factor, times in poly.right_shift(at_dc).factor_squarefree()[1]:
        result *= Poly(to_full_precision(partial(factor_in_z, factor))[0]) ** times
    return result


def _matched(form: TransferFunction, h: flint.fmpq) -> list[Poly]:
    """Map poles and zeros by z = exp(s dt), and keep the gain at low frequencies."""
    _check_one_channel(form)

    def mapped_with_same_gain(poly: Poly) -> Poly:
        at_dc, value = near_dc(poly, None)
        mapped = _map_roots_to_z(poly, h)
        in_z = mapped(Poly([1, 1]))[at_dc]
        if not in_z:
            raise NumericError(rationals.TOO_SMALL)
        return mapped * (value / in_z / h**at_dc)

    num, den = form.polynomials
    at_nyquist = (Poly([1, 1]) / 2) ** max(den.degree() - num.degree() - 1, 0)
    return [mapped_with_same_gain(num) * at_nyquist if num else num, mapped_with_same_gain(den)]


def _check_one_channel(form: Form) -> None:
    if form.shape != (1, 1):
        raise InputError(
            '"matched" takes one input and one output. Choose them with SYS.SS or SYS.TF'
        )
