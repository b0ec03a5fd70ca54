"""The transfer function of a model whose entries hold symbols.

With each row's fractions cleared, elimination in [sI − A, B; −C, D] leaves the denominator as the
last pivot and the numerators in D's place. Bareiss's form of it divides exactly at every step, so
all that it handles are polynomials ("Sylvester's identity and multistep integer-preserving Gaussian
elimination", 1968).
"""

from functools import reduce

from ss2tf_excel.lti.conversion.expression import Multi, Ratio
from ss2tf_excel.lti.conversion.symbols import Symbols

Row = dict[int, Multi]  # the entries that are not 0, by column


def symbolic_rows(entries: list[list[Ratio]], states: int, symbols: Symbols) -> list[Multi]:
    """Convert [A B; C D], with one input. Give the numerators, then the denominator.

    Raises TooLarge where the polynomials grow too long.
    """
    cleared = [_cleared(i, row, states, symbols) for i, row in enumerate(entries)]
    rows = {i: row for i, (row, _) in enumerate(cleared)}
    # A row that a step does not touch is owed a factor. It remembers the pivot it last saw.
    seen = dict.fromkeys(rows, symbols.one)
    pivot, left = symbols.one, set(range(states))

    def up_to_date(i: int) -> Row:
        return {j: symbols.over(symbols.times(x, pivot), seen[i]) for j, x in rows[i].items()}

    while left:
        # The state with the fewest links makes the fewest new ones.
        k = min(left, key=lambda k: (len(rows[k]) * sum(k in row for row in rows.values()), k))
        own = up_to_date(k)
        left.remove(k)
        del rows[k]
        pivot = own.pop(k)
        for i, row in rows.items():
            below = row.pop(k, None)
            if below is not None:
                zero = 0 * symbols.one
                crossed = {
                    j: symbols.times(pivot, row.get(j, zero))
                    - symbols.times(below, own.get(j, zero))
                    for j in row.keys() | own.keys()
                }
                rows[i] = {
                    j: symbols.over(x, seen[i]) for j, x in crossed.items() if not x.is_zero()
                }
                seen[i] = pivot

    scales = [scale for _, scale in cleared[states:]]
    shared = reduce(symbols.multiple, scales)
    numerators = [
        symbols.times(up_to_date(i).get(states, 0 * symbols.one), symbols.over(shared, scale))
        for i, scale in enumerate(scales, states)
    ]
    return [*numerators, symbols.times(pivot, shared)]


def _cleared(i: int, entries: list[Ratio], states: int, symbols: Symbols) -> tuple[Row, Multi]:
    """Give a row of [sI − A, B; −C, D] times its least common denominator, and that."""
    filled = {j: entry for j, entry in enumerate(entries) if not entry.top.is_zero()}
    scale = reduce(symbols.multiple, (entry.bottom for entry in filled.values()), symbols.one)
    row = {
        j: symbols.times(top, symbols.over(scale, bottom)) * (1 if j == states else -1)
        for j, (top, bottom) in filled.items()
    }
    if i < states:
        row[i] = row.get(i, 0) + scale * symbols.context.gen(0)
    return row, scale
