"""The transfer function in integer arithmetic.

A double is an integer times a power of two, so nothing here rounds. As a series,

    H = D + CB/s + CAB/s² + CA²B/s³ + ...

and a numerator is the polynomial part of H det(sI − A). So one characteristic polynomial and one
pass over B, AB, A²B, ... serve every output.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import mul
from typing import NamedTuple

import flint
import numpy as np

from ss2tf_excel.errors import TooLarge
from ss2tf_excel.lti.models import Model, is_whole
from ss2tf_excel.lti.models.matrices import SMALL, irreducible_blocks
from ss2tf_excel.lti.models.perturbation import AS_STORED, perturbed_integers
from ss2tf_excel.lti.numerics import Poly, Reals
from ss2tf_excel.lti.numerics.limits import check_deadline

# Exact arithmetic grows with states² × entries × bits. Dense cells reach this at about 250 states.
MAX_WORK = 3e11
_ROW_ENTRIES = 500  # An output's numerator takes as much work as this many entries of A.


class Integers(NamedTuple):
    """A matrix as row-major integers over 2**shift."""

    entries: list[int]
    shift: int

    @property
    def bits(self) -> int:
        return max(max(self.entries), -min(self.entries)).bit_length()


def _integers(matrix: Reals) -> Integers:
    ratios = list(map(float.as_integer_ratio, matrix.ravel().tolist()))
    unit = max(denominator for _, denominator in ratios)
    return Integers([top * (unit // bottom) for top, bottom in ratios], unit.bit_length() - 1)


def _as_integers(model: Model, copy: int) -> list[Integers]:
    """Give A, B, C and D as stored, or of a perturbed copy."""

    def converted(part: int, matrix: Reals) -> Integers:
        if copy == AS_STORED or is_whole(matrix):
            return _integers(matrix)
        stored = _integers(matrix)
        entries, shift = perturbed_integers(stored.entries, 1 << stored.shift, copy, part)
        return Integers(entries, stored.shift + shift)

    return [converted(part, matrix) for part, matrix in enumerate(model)]


def _unscaled(poly: flint.fmpz_poly, degree: int, step: int, shift: int = 0) -> Poly:
    """Undo the scaling to integers: give poly(2**step × s) / 2**(step × degree + shift)."""
    coefficients = [c << (k * step) for k, c in enumerate(poly.coeffs())]
    return Poly(coefficients, 1 << (step * degree + shift))


def work(model: Model) -> float:
    """Measure the size of the exact transfer function's arithmetic, to compare with MAX_WORK."""
    n, blocks = model.states, irreducible_blocks(model.A)
    entries = max(sum(len(block) ** 2 for block in blocks), int(np.count_nonzero(model.A)))
    entries += _ROW_ENTRIES * model.outputs
    A = _integers(model.A)
    return float(n**2 * entries * (max(A.bits, A.shift) + 5))


def _check_size(model: Model) -> None:
    if max(model.states, model.outputs) > SMALL and work(model) > MAX_WORK:
        raise TooLarge(
            "the model is too large for exact arithmetic, which takes about 250 coupled states, "
            "and fewer with many outputs or widely spread sizes. Use fewer states or outputs"
        )


def characteristic_factors(model: Model, copy: int) -> list[Poly]:
    """Give det(sI − A) as one factor per irreducible block of A."""
    _check_size(model)
    A = _as_integers(model, copy)[0]
    return [_unscaled(p, p.degree(), A.shift) for p in _charpolys(A, irreducible_blocks(model.A))]


def closed_loop_polynomial(A: Reals, products: Sequence[Sequence[Reals]]) -> Poly:
    """Give det(sI − M), where M is A less some products of matrices, as in A − BK."""

    def fractions(matrix: Reals) -> flint.fmpq_mat:
        entries, shift = _integers(matrix)
        return flint.fmpq_mat(flint.fmpz_mat(*matrix.shape, entries)) / (1 << shift)

    M = fractions(A)
    for factors in products:
        M -= reduce(mul, map(fractions, factors))
    integers, denominator = M.numer_denom()
    check_deadline()
    if len(A) ** 4 * max(abs(x) for x in integers.entries()).bit_length() > MAX_WORK:
        raise TooLarge("the closed loop is too large to check its poles. Use fewer states")
    return _unscaled(integers.charpoly(), len(A), denominator.bit_length() - 1)


def _charpolys(A: Integers, groups: list[list[int]]) -> list[flint.fmpz_poly]:
    n = sum(map(len, groups))
    check_deadline()
    return [
        flint.fmpz_mat([[A.entries[i * n + j] for j in group] for i in group]).charpoly()
        for group in groups
    ]


def _markov_integers(step: flint.fmpz_mat, B: Integers, C: Integers) -> Iterator[list[flint.fmpz]]:
    """Give CB, CAB, CA²B, ... without their powers of two."""
    n = len(B.entries)
    v, c = flint.fmpz_mat(n, 1, B.entries), flint.fmpz_mat(len(C.entries) // n, n, C.entries)
    for _ in range(n):
        check_deadline()
        yield (c * v).entries()
        v = step * v


def transfer(model: Model, copy: int = AS_STORED) -> list[Poly]:
    """Give each output's numerator, then the denominator. Raises TooLarge past MAX_WORK."""
    n = model.states
    _check_size(model)
    A, B, C, D = _as_integers(model, copy)
    step = flint.fmpz_mat(n, n, A.entries)
    if n > SMALL:
        characteristic = reduce(mul, _charpolys(A, irreducible_blocks(model.A)))
    else:
        characteristic = step.charpoly()

    den, rows = _unscaled(characteristic, n, A.shift), []
    for d, *terms in zip(D.entries, *_markov_integers(step, B, C), strict=True):
        product = (flint.fmpz_poly(terms[::-1]) * characteristic).right_shift(n)
        proper = _unscaled(product, n - 1, A.shift, B.shift + C.shift)
        rows.append(proper + den * flint.fmpq(d, 1 << D.shift) if d else proper)
    return [*rows, den]


def markov_parameters(model: Model, copy: int = AS_STORED) -> Iterator[flint.fmpq]:
    """Give D, CB, CAB, ... of one output. The first that is not 0 leads the numerator."""
    n = model.states
    A, B, C, D = _as_integers(model, copy)
    yield flint.fmpq(D.entries[0], 1 << D.shift)
    for k, [term] in enumerate(_markov_integers(flint.fmpz_mat(n, n, A.entries), B, C)):
        yield flint.fmpq(term, 1 << k * A.shift + B.shift + C.shift)
