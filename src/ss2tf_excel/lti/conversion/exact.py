"""The transfer function in integer arithmetic.

A double is an integer times a power of two, so nothing here rounds. As a series,

    H = D + CB/s + CAB/s² + CA²B/s³ + ...

and a numerator is the polynomial part of H det(sI − A). So one characteristic polynomial and one
pass over B, AB, A²B, ... serve every output.
"""

import math
import random
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, reduce
from itertools import cycle, repeat
from operator import add, mul, or_
from typing import NamedTuple

import flint
import numpy as np

from ss2tf_excel.lti.models.model import TINY, Model, is_whole
from ss2tf_excel.lti.numerics.budget import Budget
from ss2tf_excel.lti.numerics.doubles import Reals
from ss2tf_excel.lti.numerics.polynomial import Polynomial

# A twin is the model with every cell moved by 1e-15 to 3e-15 of itself: by its last digit.
# Comparing with a twin shows which results the rounding of the cells decides. A matrix of whole
# numbers holds no rounding and stays as it is.
AS_STORED = 0  # in place of a twin's number: the model itself
TWINS = (1, 2, 3)
MORE_TWINS = (5, 6, 7)
STRAY_TWIN = 4  # Also halves the cells below 1e-12, such as COS(PI()/2).
_TWIN_BITS = 62

_ADVICE = (
    "Exact arithmetic slows with more states, more outputs and a wider spread of sizes in the "
    "cells. Reduce the model or choose one output; SS2ZPK and SS.BODE reach further"
)
_SECONDS_PER_BIT = 1.2e-8  # of the results. Paying for them also keeps a call well under 1 GB.
_FEW = 5  # Up to this many states and one output, a second determinant is quicker than the series.
_SMALL = 16  # Up to this many states, looking for blocks costs more than it saves.


class Integers(NamedTuple):
    """A matrix as row-major integers over 2**shift."""

    entries: list[int]
    shift: int

    @property
    def bits(self) -> int:
        return max(max(self.entries), -min(self.entries)).bit_length()


@cache
def _nudges(seed: int) -> list[int]:
    rng = random.Random(seed)
    unit = 1e-15 * 2**_TWIN_BITS
    return [int(unit * (1 + 2 * rng.random()) * (-1) ** (rng.random() < 0.5)) for _ in range(1021)]


def _integers(values: list[float]) -> Integers:
    # Scaling by the last bit of the smallest entry is quick, where it stays within range.
    sizes = sorted(map(abs, filter(None, values))) or [1.0]
    shift = 53 - math.frexp(sizes[0])[1]
    if 0 < shift < 900 and sizes[-1] < 1e30:
        entries = list(map(math.trunc, map(mul, values, repeat(2.0**shift))))
        if (sizes[0] * 2.0**shift) % 256:  # no run of low zeros to drop, as in most decimals
            return Integers(entries, shift)
        common = reduce(or_, entries, 1 << shift)
        spare = (common & -common).bit_length() - 1
        return Integers([x >> spare for x in entries], shift - spare)
    exact = Polynomial.of(values)
    return Integers(exact.ints, exact.scale.bit_length() - 1)


def _twin(matrix: Reals, twin: int, seed: int) -> Integers:
    if is_whole(matrix):
        return _integers(matrix.ravel().tolist())
    if twin == STRAY_TWIN:
        matrix = np.where(abs(matrix) < TINY, matrix / 2, matrix)
    stored = _integers(matrix.ravel().tolist())
    room = max(0, _TWIN_BITS - min((x.bit_length() for x in stored.entries if x), default=0))
    moved = [
        (x << room) + ((x << room) * nudge >> _TWIN_BITS)
        for x, nudge in zip(stored.entries, cycle(_nudges(seed)))
    ]
    return Integers(moved, stored.shift + room)


def holds_no_rounding(row: Polynomial) -> bool:
    return all(c % row.scale == 0 and abs(c) < 10**15 * row.scale for c in row.ints)


def twin_of_row(row: Polynomial, twin: int, seed: int) -> Polynomial:
    """Move coefficients that are themselves the cells."""
    if twin == AS_STORED or holds_no_rounding(row):
        return row
    nudges = cycle(_nudges(4 * twin + seed))
    moved = [c * ((1 << _TWIN_BITS) + nudge) for c, nudge in zip(row.ints, nudges, strict=False)]
    return Polynomial(moved, row.scale << _TWIN_BITS)


def _as_integers(model: Model, twin: int = AS_STORED) -> list[Integers]:
    """Give A, B, C and D of the model itself or of one of its twins."""
    if twin:
        return [_twin(m, twin, seed=4 * twin + i) for i, m in enumerate(model)]
    return [_integers(m.ravel().tolist()) for m in model]


def blocks(A: Reals) -> list[list[int]]:
    """Group the states that feed each other. det(sI − A) is the product over these groups."""
    from scipy.sparse.csgraph import connected_components

    n = len(A)
    if n <= _SMALL and np.linalg.matrix_power((A != 0) + np.eye(n), n).all():
        return [list(range(n))]  # Every state reaches every other, which is quickly seen.
    count, labels = connected_components(A != 0, connection="strong")
    return [np.flatnonzero(labels == label).tolist() for label in range(count)]


def _charpoly_seconds(states: int, bits: int) -> float:
    """FLINT works modulo one prime after another: reduce, eliminate, combine."""
    primes = 1 + states * (bits + states.bit_length() / 2) / 60
    return primes * states * (1.4e-9 * states**2 + 5e-9 * states * (2 + bits / 64) + 5e-9 * primes)


def _product_seconds(entries: list[int], bits: int, other_bits: float) -> float:
    """Estimate the cost of multiplying a matrix by a vector of long integers."""
    filled = len(entries) - entries.count(0)
    return 1e-8 * len(entries) + filled * (4e-8 + 8e-10 * (1 + bits // 64) * other_bits / 64)


def _unscaled(ints: list[flint.fmpz], step: int, lift: int = 0) -> Polynomial:
    """Put the coefficients ints[k] * 2**(lift − k step) over one scale."""
    top = (len(ints) - 1) * step
    return Polynomial([int(c) << top + lift - k * step for k, c in enumerate(ints)], 1 << top)


def block_polynomials(model: Model, budget: Budget, twin: int = AS_STORED) -> list[Polynomial]:
    """Give the denominator as one factor per block of A."""
    A = _as_integers(model, twin)[0]
    factors = _charpolys(A, blocks(model.A), budget)
    return [_unscaled(factor.coeffs()[::-1], A.shift) for factor in factors]


def _charpolys(A: Integers, groups: list[list[int]], budget: Budget) -> list[flint.fmpz_poly]:
    n, bits = sum(map(len, groups)), A.bits
    budget.spend(sum(_charpoly_seconds(len(group), bits) for group in groups), _ADVICE)
    return [
        flint.fmpz_mat([[A.entries[i * n + j] for j in group] for i in group]).charpoly()
        for group in groups
    ]


def _series(step: flint.fmpz_mat, B: Integers, C: Integers) -> Iterator[list[flint.fmpz]]:
    """Give CB, CAB, CA²B, ... without their powers of two."""
    n = len(B.entries)
    v, c = flint.fmpz_mat(n, 1, B.entries), flint.fmpz_mat(len(C.entries) // n, n, C.entries)
    yield (c * v).entries()
    for _ in range(n - 1):
        v = step * v
        yield (c * v).entries()


def _by_determinants(model: Model) -> list[Polynomial]:
    """With M = [A B; C D] and one output, the numerator is s det(sI − A) − det(sI − M)."""
    n = model.states
    A, B, [c], [d] = [m.tolist() for m in model]
    entries, shift = _integers(reduce(add, map(add, A, B)) + c + d)
    m = flint.fmpz_mat(n + 1, n + 1, entries).charpoly()
    del entries[n * (n + 1) :], entries[n :: n + 1]
    a = flint.fmpz_mat(n, n, entries).charpoly()
    num, den, below = [], [], 0
    for k in range(n + 1):  # from the constant term up
        num.append(below - int(m[k]) << k * shift)
        den.append((below := int(a[k])) << k * shift)
    return [Polynomial(num[::-1], 1 << (n + 1) * shift), Polynomial(den[::-1], 1 << n * shift)]


def transfer(model: Model, budget: Budget, twin: int = AS_STORED) -> list[Polynomial]:
    """Give each output's numerator, then the denominator, with n+1 coefficients each."""
    n, p = model.states, model.outputs
    if n <= _FEW and p == 1 and not twin:
        return _by_determinants(model)
    A, B, C, D = _as_integers(model, twin)
    step = flint.fmpz_mat(n, n, A.entries)
    if n > _SMALL or p > _SMALL:
        length = n * max(A.bits, A.shift) + B.bits + C.bits + D.shift
        products = sum(_product_seconds(m.entries, m.bits, length / 2) for m in (A, C))
        results = (p + 1) * n * length * _SECONDS_PER_BIT
        budget.spend(1e-6 * n * (n + p) + n * products + results, _ADVICE)
        characteristic = reduce(mul, _charpolys(A, blocks(model.A), budget))
    else:
        characteristic = step.charpoly()
    a = characteristic.coeffs()[::-1]
    den, in_reciprocal = _unscaled(a, A.shift), flint.fmpz_poly(a)

    shift = B.shift + C.shift
    rows = []
    for d, *terms in zip(D.entries, *_series(step, B, C), strict=True):
        product = (flint.fmpz_poly(terms) * in_reciprocal).coeffs()[:n]
        ints = _unscaled([0, *product, *[0] * (n - len(product))], A.shift, A.shift + D.shift).ints
        if d:
            ints = [x + (d * a_k << shift) for x, a_k in zip(ints, den.ints, strict=True)]
        rows.append(Polynomial(ints, den.scale << shift + D.shift))
    return [*rows, den]


def markov(model: Model, budget: Budget, twin: int = AS_STORED) -> Iterator[Fraction]:
    """Give D, CB, CAB, ... of one output. The first that is not 0 leads the numerator."""
    n = model.states
    A, B, C, D = _as_integers(model, twin)
    bits = A.bits
    yield Fraction(D.entries[0], 1 << D.shift)
    for k, [term] in enumerate(_series(flint.fmpz_mat(n, n, A.entries), B, C)):
        yield Fraction(int(term), 1 << k * A.shift + B.shift + C.shift)
        budget.spend(_product_seconds(A.entries, bits, k * bits + B.bits), _ADVICE)
