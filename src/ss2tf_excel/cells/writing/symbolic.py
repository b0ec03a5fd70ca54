"""The text of a transfer function in symbols."""

import numpy as np

from ss2tf_excel.cells import Rectangle
from ss2tf_excel.cells.reading import options
from ss2tf_excel.cells.reading.model.entries import numbered
from ss2tf_excel.cells.reading.model.matrices import Ranges, read_matrices
from ss2tf_excel.cells.reading.system.parameters import read_parameters
from ss2tf_excel.cells.text import expression
from ss2tf_excel.lti.conversion.expression import Node, Operation
from ss2tf_excel.lti.conversion.symbolic import symbolic_rows
from ss2tf_excel.lti.conversion.symbols import Symbols

_ZERO = Node(Operation.NUMBER, 1, "0")


def converted(
    ranges: Ranges, input: object, output: object, parameters: object, layout: object
) -> Rectangle:
    arrangement = options.word(layout, "layout", ("text", "aligned"))
    # Each entry is replaced by its place in this list, so that shapes are read as SS2TF does.
    entries = [(_ZERO, "")]
    A, B, C, D = (
        numbered(value, name, entries) for value, name in zip(ranges, "ABCD", strict=True)
    )
    model = read_matrices((A, B, C, D), input, output)
    places = np.block([[model.A, model.B], [model.C, model.D]]).astype(int).tolist()

    used = sorted({k for row in places for k in row})
    trees = [entries[k][0] for k in used]
    names = {node.text for tree in trees for node in tree.walk()}
    symbols = Symbols(trees, read_parameters(parameters, names))
    values = {}
    for k in used:
        with expression.located(entries[k][1]):
            values[k] = symbols.evaluate(entries[k][0])
    *numerators, denominator = rows = symbolic_rows(
        [[values[k] for k in row] for row in places], model.states, symbols
    )

    if arrangement == "aligned":
        return [
            list(map(symbols.text, symbols.coefficients(row, model.states + 1)))
            for row in symbols.normalized(rows)
        ]
    return [[symbols.ratio_text(*symbols.normalized([top, denominator]))] for top in numerators]
