"""The factors exp(-L*s) and e^(-L*s) of a text."""

import flint

from ss2tf_excel.lti.conversion.expression import (
    VARIABLES,
    Node,
    Operation,
    Parameters,
    TextError,
    transfer_function,
)

_FACTORS = Operation.PRODUCT, Operation.NEGATION, Operation.DIVISOR


def split_delay(node: Node, parameters: Parameters) -> tuple[Node, flint.fmpq]:
    """Give a tree with 1 in place of each delay that multiplies the whole, and the total delay."""
    if node.kind in _FACTORS:
        parts, delays = zip(*(split_delay(part, parameters) for part in node.parts), strict=True)
        total = -sum(delays) if node.kind is Operation.DIVISOR else sum(delays)
        return node._replace(parts=parts), total
    is_e = node.kind is Operation.POWER and node.parts[0].text == "e" and "e" not in parameters
    if not ((is_e or node.text == "exp") and any(n.text == VARIABLES[0] for n in node.walk())):
        return node, flint.fmpq()
    exponent, divisor = transfer_function(node.parts[-1], parameters, None).monic().polynomials
    if divisor.degree() or exponent.degree() > 1 or exponent[0]:
        raise TextError(node.place, "a delay is exp(-L*s), with a constant L")
    return Node(Operation.NUMBER, node.place, "1"), -exponent[1]
