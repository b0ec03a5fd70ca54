"""What each costly step takes, in seconds on the machine named in docs/accuracy.md.

`n` counts states, or is a degree. `bits` is the length of the numbers, or the working precision.
"""

import math

# In doubles


def eigenproblem(n: int) -> float:
    """Also the singular values of one matrix."""
    return 3e-5 + 4e-7 * n**2 + 1e-9 * n**3


def schur_response(n: int, points: int) -> float:
    return 5 * eigenproblem(n) + points * (2e-7 * n + 3e-9 * n**2)


def complex_solves(n: int, count: int) -> float:
    return count * (3e-5 + 3e-8 * n**2 + 1.6e-10 * n**3)


def eliminations(n: int, count: int) -> float:
    return count * n * (2e-5 + 1e-8 * n**2)


def matrix_products(n: int, count: float) -> float:
    return count * (1.2e-5 + 4e-9 * n**2 + 4e-11 * n**3)


def state_updates(n: int, count: int) -> float:
    return count * (5e-6 + 5e-10 * n**2)


def closed_poles(n: int, gains: int) -> float:
    """Also pairing them with those at the next gain."""
    return gains * (4e-5 + 6e-7 * n**2 + 2e-9 * n**3)


def double_sweep(n: int, polynomials: int) -> float:
    return 2e-4 + polynomials * 1e-7 * n**2


def robust_placement(n: int, sweeps: int) -> float:
    return sweeps * n**2 * (1e-4 + 4e-8 * n**2)


def riccati(n: int) -> float:
    return 5e-4 + 40 * eigenproblem(n)


def even_response(n: int, doublings: int, points: int) -> float:
    return 4 * doublings * (1e-5 + 4e-11 * n**3) + points * (1e-7 + 4e-10 * n)


def modal_sum(terms: int, points: int) -> float:
    return 2e-5 + points * terms * 8e-8


# In integers and fractions


def integer_charpoly(n: int, bits: int) -> float:
    """FLINT works modulo one prime after another: reduce, eliminate, combine."""
    primes = 1 + n * (bits + n.bit_length() / 2) / 60
    return primes * n * (1.4e-9 * n**2 + 5e-9 * n * (2 + bits / 64) + 5e-9 * primes)


def integer_product(entries: list[int], bits: int, vector_bits: float) -> float:
    """A matrix times a vector of long integers."""
    filled = len(entries) - entries.count(0)
    return 1e-8 * len(entries) + filled * (4e-8 + 8e-10 * (1 + bits // 64) * vector_bits / 64)


def exact_rows(n: int, outputs: int, bits: int) -> float:
    """Paying for the results' length also keeps a call well under 1 GB."""
    return 1e-6 * n * (n + outputs) + (outputs + 1) * n * bits * 1.2e-8


def gcd(n: int, bits: int) -> float:
    return 3e-10 * n**2 * bits


def coprime_gcd(n: int, bits: int) -> float:
    """One prime shows that polynomials share nothing, or little."""
    return n * (1e-8 * n + 3e-9 * bits)


def exact_horner(n: int, bits: int, point_bits: int) -> float:
    return 5e-6 + n * (1e-7 + 5e-11 * (bits + n * point_bits) * (1 + point_bits / 64))


def taylor_shift(n: int, bits: int) -> float:
    return 3e-5 + n**2 * (3e-8 + 4e-11 * bits)


def substitution(n: int, bits: int) -> float:
    return 1e-9 * n**2 * bits


def polynomial_products(n: int, bits: int) -> float:
    return n * (1e-8 * bits + 2e-12 * bits**2)


def exact_products(count: int) -> float:
    return 3e-6 * count


def exact_inverse(n: int, entries: int, bits: int) -> float:
    return entries * (3e-6 + 1e-9 * n * bits + 4e-12 * bits**2)


def long_division(n: int, terms: int) -> float:
    return terms**2 * (n - terms + 2) * 1e-7


def symbolic_product(terms: tuple[int, int], words: float, names: int, effort: float) -> float:
    pairs = math.prod(terms) * (1e-8 + 5e-10 * names + 2e-9 * words)
    return 1e-5 + 5e-7 * sum(terms) + effort * pairs


def pivot_search(entries: int) -> float:
    return 1e-7 * entries


def text_entries(count: int) -> float:
    return 1e-4 * count


# In ball arithmetic


def ball_horner(n: int, points: int, bits: int) -> float:
    return float(3e-5 + points * (1e-5 + (n + 1) * (3e-7 + 1.2e-11 * bits**1.5)))


def real_horner(n: int, bits: int) -> float:
    return 2e-5 + n * (3e-7 + 4e-10 * bits)


def sparse_updates(n: int, entries: int, count: float, bits: int) -> float:
    return count * (2e-5 + (n + entries) * (4e-7 + 3e-10 * bits))


def ball_matrix_products(n: int, count: float, bits: int) -> float:
    return float(count * (5e-6 + n**2.6 * 5e-10 * bits * (1 + bits / 4000)))


def ball_state_updates(n: int, count: int, bits: int) -> float:
    return count * (1e-5 + n**2 * 4e-10 * bits)


def ball_charpoly(n: int, bits: int) -> float:
    return n**4 * 3e-10 * bits * (1 + bits / 2000)


def closed_loop_charpoly(n: int, bits: int) -> float:
    """Its entries are short, unlike those of an exponential."""
    return n**4 * 7e-11 * bits


def deflations(n: int, count: int) -> float:
    return 5e-6 * n * count


def residues(n: int, bits: int) -> float:
    return float(1e-4 + n**2 * 1e-9 * bits**1.5)


def root_sweep(n: int, bits: int) -> float:
    return n**2 * 1e-8 * bits


def ball_modal_sum(terms: int, points: int, bits: int) -> float:
    return points * (1e-5 + terms * 4e-8 * bits)
