"""From continuous time to discrete.

At fast sampling a numerator is the small difference of large terms, so python-control's can have
the wrong sign. Here the substitutions are exact, and exponentials are taken in ball arithmetic,
with more digits until every number is sure.
"""

import math
from collections.abc import Callable

import flint
import numpy as np

from ss2tf_excel.errors import InputError, NumericError
from ss2tf_excel.lti.models.forms import Form, StateSpace, TransferFunction
from ss2tf_excel.lti.models.model import Model
from ss2tf_excel.lti.models.realization import balanced_matrices, exact_matrices
from ss2tf_excel.lti.numerics import rationals
from ss2tf_excel.lti.numerics.budget import Budget
from ss2tf_excel.lti.numerics.doubles import SMALLEST
from ss2tf_excel.lti.numerics.polynomial import TOO_LARGE, TOO_SMALL
from ss2tf_excel.lti.numerics.rationals import Fractions, Poly, rounded_array, substituted
from ss2tf_excel.lti.spectrum.nominal import settled_ratio
from ss2tf_excel.lti.systems.rational import system_of

METHODS = "zoh", "tustin", "backward", "matched"
_ADVICE = "Reduce the model"
_SURE_BITS = 64

Balls = list[list[flint.arb]]


def sampled(form: Form, dt: float, method: str, prewarp: float | None) -> Form:
    """Give the sampled system, in the form that it came in."""
    h, budget = rationals.as_typed(dt), Budget()
    if form.is_gain:
        return form._replace(dt=dt)
    if method in ("tustin", "backward"):
        # Both put s = (z − 1) / (step × (weight z + 1 − weight)).
        weight = flint.fmpq(1, 2) if method == "tustin" else flint.fmpq(1)
        step = _warped(h, prewarp) if prewarp else h
        if isinstance(form, StateSpace):
            return StateSpace(_substituted_model(form, step, weight, budget), dt)
        budget.spend(len(form.numerators) * form.degree**3 * 3e-10 * step.height_bits(), _ADVICE)
        top, bottom = Poly([-1, 1]), step * Poly([1 - weight, weight])
        *numerators, denominator = (
            substituted(poly, top, bottom, form.degree)
            for poly in (*form.numerators, form.denominator)
        )
        return TransferFunction(numerators, denominator, dt)

    if not form.is_proper:
        raise InputError(
            f'the system is improper, so "{method}" cannot sample it. Use "tustin" or "backward"'
        )
    if method == "matched":
        return _matched(form, h, budget)._replace(dt=dt)
    if isinstance(form, StateSpace):
        return StateSpace(_held_model(exact_matrices(form), h, budget), dt)
    model = balanced_matrices(form)
    *numerators, denominator = map(Poly, _sure(lambda: _held_rows(model, h, budget)))
    if any(before and not after for before, after in zip(form.numerators, numerators, strict=True)):
        raise NumericError(TOO_SMALL)
    return TransferFunction(numerators, denominator, dt)


def _warped(h: flint.fmpq, frequency: float) -> flint.fmpq:
    """Give the step with which Tustin's method is exact at a frequency."""
    with flint.ctx.workprec(192):
        return rationals.middle(2 * (flint.arb(frequency) * h / 2).tan() / frequency)


def _substituted_model(
    form: StateSpace, step: flint.fmpq, weight: flint.fmpq, budget: Budget
) -> Model:
    """Give the same states as SciPy and python-control do."""
    n, (outputs, inputs) = form.model.states, form.shape
    sizes = np.frexp(form.model.A[form.model.A != 0])[1]
    bits = n * (53 + step.height_bits() + int(np.ptp(sizes) if len(sizes) else 0))
    budget.spend((n + inputs) * (n + outputs) * (3e-6 + 1e-9 * n * bits + 4e-12 * bits**2), _ADVICE)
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


def _sure(work: Callable[[], Balls]) -> list[list[flint.fmpq]]:
    """Raise the precision until each number is known, or is too small for a cell."""
    bits = 128
    while True:  # The work pays for itself, which ends this.
        with flint.ctx.workprec(bits):
            balls = work()
            flat = [ball for row in balls for ball in row]
            if any(abs(ball) > flint.arb(2) ** 1100 for ball in flat):
                raise NumericError(TOO_LARGE)
            if all(ball.rel_accuracy_bits() > _SURE_BITS or abs(ball) < SMALLEST for ball in flat):
                return [
                    [
                        flint.fmpq() if abs(ball) < SMALLEST else rationals.middle(ball)
                        for ball in row
                    ]
                    for row in balls
                ]
        bits = 3 * bits + 64


def _exponential(matrix: Fractions, h: flint.fmpq, budget: Budget) -> flint.arb_mat:
    """Give exp(matrix × h) at the working precision. Zeros that the structure implies are exact."""
    n, bits = len(matrix), flint.ctx.prec
    largest = max(abs(flint.fmpq(x)) for x in matrix.ravel().tolist()) * h * n
    products = 10 + 2 * math.sqrt(bits) + 1.5 * rationals.log_of(1 + largest)
    budget.spend(products * (5e-6 + n**2.6 * 5e-10 * bits * (1 + bits / 4000)), _ADVICE)
    return (flint.arb_mat(matrix.tolist()) * h).exp()


def _characteristic(matrix: flint.arb_mat, budget: Budget) -> flint.arb_poly:
    bits = flint.ctx.prec
    budget.spend(matrix.nrows() ** 4 * 3e-10 * bits * (1 + bits / 2000), _ADVICE)
    return matrix.charpoly()


def _held(model: Model, h: flint.fmpq, budget: Budget) -> Balls:
    """Give the sampled [A B]."""
    top = np.hstack([model.A, model.B])
    whole = np.vstack([top, np.zeros((model.B.shape[1], top.shape[1]), dtype=object)])
    rows: Balls = _exponential(whole, h, budget).tolist()
    return rows[: model.states]


def _held_model(model: Model, h: flint.fmpq, budget: Budget) -> Model:
    top = rounded_array(np.array(_sure(lambda: _held(model, h, budget)), dtype=object))
    n = model.states
    return Model(top[:, :n], top[:, n:], rounded_array(model.C), rounded_array(model.D))


def _held_rows(model: Model, h: flint.fmpq, budget: Budget) -> Balls:
    """A numerator is the polynomial part of the denominator times D + CB/z + CAB/z² + ..."""
    top, n = _held(model, h, budget), model.states
    budget.spend(n**2 * (n + model.outputs) * 2e-9 * flint.ctx.prec, _ADVICE)
    A, x = flint.arb_mat([row[:n] for row in top]), flint.arb_mat([row[n:] for row in top])
    denominator, C = _characteristic(A, budget), flint.arb_mat(model.C.tolist())
    series = [flint.arb_mat(model.D.tolist()).entries()]
    for _ in range(n):
        series.append((C * x).entries())
        x = A * x
    products = (
        flint.arb_poly(list(terms[::-1])) * denominator for terms in zip(*series, strict=True)
    )
    return [*(product.coeffs()[n:] for product in products), denominator.coeffs()]


def _matched(form: Form, h: flint.fmpq, budget: Budget) -> Form:
    """Map poles and zeros by z = exp(s dt), and keep the gain at low frequencies."""
    if form.shape != (1, 1):
        raise InputError(
            '"matched" takes one input and one output. Choose them with SYS.SS or SYS.TF'
        )
    if isinstance(form, TransferFunction):
        [num], den, _ = form
    else:
        num, den = settled_ratio(system_of(form, budget=budget))
    # A block is built from polynomials in (z − 1) / dt, which keep their roots at fast sampling.
    z = Poly([1, h]) if isinstance(form, StateSpace) else Poly([0, 1])

    def mapped(poly: Poly) -> flint.arb_poly:
        """Give the polynomial with the mapped roots that equals `poly` near DC."""
        at_dc = next(k for k, c in enumerate(poly.coeffs()) if c)
        rest, result = poly.right_shift(at_dc), flint.arb_poly([1])
        if rest.degree():
            companion = balanced_matrices(TransferFunction([Poly([1])], rest)).A
            result = _characteristic(_exponential(companion, h, budget), budget)
        exact = rest[0] * ((z - 1) / h) ** at_dc
        return result(flint.arb_poly(z)) * flint.arb_poly(exact) * (1 / result(flint.arb(1)))

    def work() -> Balls:
        bottom = mapped(den)
        at_nyquist = ((z + 1) / 2) ** max(den.degree() - num.degree() - 1, 0)
        top = mapped(num) * flint.arb_poly(at_nyquist) if num else flint.arb_poly([])
        lead = bottom.coeffs()[-1]
        return [
            [c / lead for c in top.coeffs()],
            [*(c / lead for c in bottom.coeffs()[:-1]), flint.arb(1)],
        ]

    top, bottom = map(Poly, _sure(work))
    if num and not top:
        raise NumericError(TOO_SMALL)
    if isinstance(form, TransferFunction):
        return TransferFunction([top], bottom)
    A, B, C, D = exact_matrices(TransferFunction([top], bottom))
    return StateSpace(Model(*map(rounded_array, (np.eye(len(A), dtype=int) + h * A, h * B, C, D))))
