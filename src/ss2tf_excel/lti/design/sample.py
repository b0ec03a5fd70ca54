"""From continuous time to discrete.

At fast sampling a numerator is the small difference of large terms, so python-control's can have
the wrong sign. Here the substitutions are exact, and exponentials are taken in ball arithmetic,
with more digits until every number is accurate.
"""

from collections.abc import Callable
from enum import Enum

import flint
import numpy as np

from ss2tf_excel.errors import InputError, NumericError
from ss2tf_excel.lti.models import Form, Model, StateSpace, TransferFunction
from ss2tf_excel.lti.models.realization import balanced_matrices, exact_matrices
from ss2tf_excel.lti.numerics import SMALLEST, Poly, budget, costs, rationals
from ss2tf_excel.lti.numerics.exponential import ball_exponential
from ss2tf_excel.lti.numerics.polynomial import roots_at_origin, substituted
from ss2tf_excel.lti.numerics.rationals import as_typed, midpoint, rounded_array
from ss2tf_excel.lti.spectrum.nominal import nominal_ratio
from ss2tf_excel.lti.systems import system_of

_ACCURATE_BITS = 64

Enclosures = list[list[flint.arb]]


class Sampling(Enum):
    ZOH = "zoh"
    TUSTIN = "tustin"
    BACKWARD = "backward"
    MATCHED = "matched"


def sampled(form: Form, dt: float, method: Sampling, prewarp: float | None) -> Form:
    """Give the system sampled every dt seconds, in the form that it came in.

    `prewarp` is the frequency, in rad/s, at which Tustin's rule is exact. Refuses an improper
    system unless the method is a substitution, and numbers that Excel cannot hold.
    """
    h = as_typed(dt)
    if form.is_gain:
        return form._replace(dt=dt)
    if method in (Sampling.TUSTIN, Sampling.BACKWARD):
        # Both put s = (z − 1) / (step × (weight z + 1 − weight)).
        weight = flint.fmpq(1, 2) if method is Sampling.TUSTIN else flint.fmpq(1)
        step = _prewarped(h, prewarp) if prewarp else h
        if isinstance(form, StateSpace):
            return StateSpace(_bilinear_model(form, step, weight), dt)
        top, bottom = Poly([-1, 1]), step * Poly([1 - weight, weight])
        *numerators, denominator = (
            substituted(poly, top, bottom, form.degree) for poly in form.polynomials
        )
        return TransferFunction(numerators, denominator, dt)

    if not form.is_proper:
        raise InputError(
            f'the system is improper, so "{method.value}" cannot sample it. '
            'Use "tustin" or "backward"'
        )
    if method is Sampling.MATCHED:
        return _matched(form, h)._replace(dt=dt)
    if isinstance(form, StateSpace):
        return StateSpace(_hold_model(exact_matrices(form), h), dt)
    model = balanced_matrices(form)
    *numerators, denominator = map(Poly, _to_full_precision(lambda: _hold_rows(model, h)))
    if any(before and not after for before, after in zip(form.numerators, numerators, strict=True)):
        raise NumericError(rationals.TOO_SMALL)
    return TransferFunction(numerators, denominator, dt)


def _prewarped(h: flint.fmpq, frequency: float) -> flint.fmpq:
    """Give the step with which Tustin's method is exact at a frequency."""
    with flint.ctx.workprec(192):
        return midpoint(2 * (flint.arb(frequency) * h / 2).tan() / frequency)


def _bilinear_model(form: StateSpace, step: flint.fmpq, weight: flint.fmpq) -> Model:
    """Give the same states as SciPy and python-control do."""
    n, (outputs, inputs) = form.model.states, form.shape
    sizes = np.frexp(form.model.A[form.model.A != 0])[1]
    bits = n * (53 + step.height_bits() + int(np.ptp(sizes) if len(sizes) else 0))
    budget.spend(costs.exact_inverse(n, (n + inputs) * (n + outputs), bits))
    A, B, C, D = (flint.fmpq_mat(m.tolist()) for m in exact_matrices(form))
    unit = flint.fmpq_mat(np.eye(n, dtype=int).tolist())
    try:
        inverse = (unit - weight * step * A).inv()
    except ZeroDivisionError:
        raise InputError(
            "this dt sends a pole to infinity, so no block has the result. Change dt"
        ) from None
    held = inverse * B * step
    matrices = (inverse - (1 - weight) * unit) / weight, held, C * inverse, D + weight * C * held
    return Model(*(rounded_array(np.array(m.tolist(), dtype=object)) for m in matrices))


def _to_full_precision(work: Callable[[], Enclosures]) -> list[list[flint.fmpq]]:
    """Raise the precision until each number is known, or is too small for a cell."""
    bits = 128
    while True:  # The work pays for itself, which ends this.
        with flint.ctx.workprec(bits):
            balls = work()
            flat = [ball for row in balls for ball in row]
            if any(abs(ball) > flint.arb(2) ** 1100 for ball in flat):
                raise NumericError(rationals.TOO_LARGE)
            if all(
                ball.rel_accuracy_bits() > _ACCURATE_BITS or abs(ball) < SMALLEST for ball in flat
            ):
                return [
                    [flint.fmpq() if abs(ball) < SMALLEST else midpoint(ball) for ball in row]
                    for row in balls
                ]
        bits = 3 * bits + 64


def _characteristic(matrix: flint.arb_mat) -> flint.arb_poly:
    budget.spend(costs.ball_charpoly(matrix.nrows(), flint.ctx.prec))
    return matrix.charpoly()


def _zero_order_hold(model: Model, h: flint.fmpq) -> Enclosures:
    """Give the sampled [A B]: the top of exp([A B; 0 0] h)."""
    top = np.hstack([model.A, model.B])
    whole = np.vstack([top, np.zeros((model.B.shape[1], top.shape[1]), dtype=object)])
    rows: Enclosures = ball_exponential(flint.arb_mat(whole.tolist()) * h).tolist()
    return rows[: model.states]


def _hold_model(model: Model, h: flint.fmpq) -> Model:
    top = rounded_array(
        np.array(_to_full_precision(lambda: _zero_order_hold(model, h)), dtype=object)
    )
    n = model.states
    return Model(top[:, :n], top[:, n:], rounded_array(model.C), rounded_array(model.D))


def _hold_rows(model: Model, h: flint.fmpq) -> Enclosures:
    """A numerator is the polynomial part of the denominator times D + CB/z + CAB/z² + ..."""
    top, n = _zero_order_hold(model, h), model.states
    budget.spend(costs.ball_state_updates(n, 5 * (n + model.outputs), flint.ctx.prec))
    A, x = flint.arb_mat([row[:n] for row in top]), flint.arb_mat([row[n:] for row in top])
    denominator, C = _characteristic(A), flint.arb_mat(model.C.tolist())
    markov = [flint.arb_mat(model.D.tolist()).entries()]
    for _ in range(n):
        markov.append((C * x).entries())
        x = A * x
    products = (
        flint.arb_poly(list(terms[::-1])) * denominator for terms in zip(*markov, strict=True)
    )
    return [*(product.coeffs()[n:] for product in products), denominator.coeffs()]


def _matched(form: Form, h: flint.fmpq) -> Form:
    """Map poles and zeros by z = exp(s dt), and keep the gain at low frequencies."""
    if form.shape != (1, 1):
        raise InputError(
            '"matched" takes one input and one output. Choose them with SYS.SS or SYS.TF'
        )
    if isinstance(form, TransferFunction):
        [num], den, _ = form
    else:
        num, den = nominal_ratio(system_of(form))
    # A block is built from polynomials in (z − 1) / dt, which keep their roots at fast sampling.
    z = Poly([1, h]) if isinstance(form, StateSpace) else Poly([0, 1])

    def mapped(poly: Poly) -> flint.arb_poly:
        """Give the polynomial with the mapped roots that equals `poly` near DC."""
        at_dc = roots_at_origin(poly)
        rest, result = poly.right_shift(at_dc), flint.arb_poly([1])
        if rest.degree():
            companion = balanced_matrices(TransferFunction([Poly([1])], rest)).A
            result = _characteristic(ball_exponential(flint.arb_mat(companion.tolist()) * h))
        exact = rest[0] * ((z - 1) / h) ** at_dc
        return result(flint.arb_poly(z)) * flint.arb_poly(exact) * (1 / result(flint.arb(1)))

    def work() -> Enclosures:
        bottom = mapped(den)
        at_nyquist = ((z + 1) / 2) ** max(den.degree() - num.degree() - 1, 0)
        top = mapped(num) * flint.arb_poly(at_nyquist) if num else flint.arb_poly([])
        lead = bottom.coeffs()[-1]
        return [
            [c / lead for c in top.coeffs()],
            [*(c / lead for c in bottom.coeffs()[:-1]), flint.arb(1)],
        ]

    top, bottom = map(Poly, _to_full_precision(work))
    if num and not top:
        raise NumericError(rationals.TOO_SMALL)
    if isinstance(form, TransferFunction):
        return TransferFunction([top], bottom)
    A, B, C, D = exact_matrices(TransferFunction([top], bottom))
    return StateSpace(Model(*map(rounded_array, (np.eye(len(A), dtype=int) + h * A, h * B, C, D))))
