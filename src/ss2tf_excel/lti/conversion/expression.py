"""The algebra of text: a parsed expression to a ratio of polynomials.

Sums go over the least common denominator, and fractions within a fraction are cleared. Nothing
else cancels.
"""

import math
from collections.abc import Callable, Mapping
from enum import Enum
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import flint

from ss2tf_excel.errors import InputError, TooLarge
from ss2tf_excel.lti.models import TransferFunction
from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.numerics.limits import check_deadline
from ss2tf_excel.lti.numerics.rationals import exactly

VARIABLES = "s", "z"
FUNCTIONS = {
    "sqrt": flint.arb.sqrt,
    "exp": flint.arb.exp,
    "log": flint.arb.log,
    "sin": flint.arb.sin,
    "cos": flint.arb.cos,
    "tan": flint.arb.tan,
}
# These are functions only before a list, so that a parameter may have either name.
EXTREMES = {"min": min, "max": max}
RESERVED = *VARIABLES, *FUNCTIONS, "pade", "pi"
LONGEST = 32_767  # characters in a cell
MAX_DEGREE = 500  # also the largest power
MAX_PADE = 40
_DIGITS = 40  # to which pi and the functions are taken
_NEGLIGIBLE = 1e-20  # A value below this is 0 if the error of its argument could make it 0.
_ACCURATE_BITS = 64
_MAX_TERMS = 100_000  # on the way to a result that must fit in a cell
_MAX_PAIRS = 10**9  # of terms that one product multiplies, times their length in words
_MAX_BITS = 100_000  # of one coefficient

Multi: TypeAlias = flint.fmpq_mpoly
Parameters: TypeAlias = Mapping[str, flint.fmpq]


class Operation(Enum):
    """What a piece of an expression is."""

    NUMBER, NAME, CALL, SUM, PRODUCT, POWER, NEGATION, DIVISOR = range(8)


class Node(NamedTuple):
    """A piece of an expression. Sums and products have all their terms side by side."""

    kind: Operation
    place: int  # in the text, from 1
    text: str = ""  # of a number or a name
    parts: tuple["Node", ...] = ()

    def walk(self) -> list["Node"]:
        """List this piece and all within it."""
        return [self, *(node for part in self.parts for node in part.walk())]


class Ratio(NamedTuple):
    """A fraction of two polynomials."""

    top: Multi
    bottom: Multi

    @property
    def constant(self) -> flint.fmpq | None:
        """Give the value, if no name or variable is left in it."""
        if not (self.top.is_constant() and self.bottom.is_constant()):
            return None
        return (self.top.coeffs() or [flint.fmpq()])[0] / self.bottom.coeffs()[0]


class TextError(InputError):
    """A fault at a place in a text. The reader of the cell says which text."""

    def __init__(self, place: int, problem: str) -> None:
        super().__init__(f"at character {place}: {problem}")
        self.problem = problem


class Algebra:
    """Works out expressions as ratios of polynomials in s or z, and perhaps in symbols."""

    advice = "Write it more simply"

    def __init__(self, parameters: Parameters, symbols: int = 0) -> None:
        self.parameters = parameters
        self.context = flint.fmpq_mpoly_ctx.get(("x", 1 + symbols), "lex")
        self.one = self.context.constant(1)

    def number(self, value: flint.fmpq) -> Ratio:
        """Give a constant."""
        return Ratio(self.context.constant(value), self.one)

    def times(self, a: Multi, b: Multi) -> Multi:
        """Give the product."""
        self.check_size(a, b)
        return a * b

    def common(self, a: Multi, b: Multi) -> Multi:
        """Give the greatest common divisor."""
        if (a.is_constant() and not a.is_zero()) or (b.is_constant() and not b.is_zero()):
            return self.one
        self.check_size(a, b)
        return a.gcd(b)

    def multiple(self, a: Multi, b: Multi) -> Multi:
        """Give the least common multiple."""
        return self.times(a, self.over(b, self.common(a, b)))

    def over(self, a: Multi, b: Multi) -> Multi:
        """Divide by an exact factor."""
        self.check_size(a, b)
        return a / b

    def check_size(self, a: Multi, b: Multi) -> None:
        """Refuse to combine polynomials that have too many terms, or numbers that are too long."""
        check_deadline()
        bits = sum(max((c.height_bits() for c in p.coeffs()), default=0) for p in (a, b))
        pairs = len(a) * len(b) * (1 + bits / 64)
        if bits > _MAX_BITS or max(len(a), len(b)) > _MAX_TERMS or pairs > _MAX_PAIRS:
            raise TooLarge(f"the expression grows too long to work out. {self.advice}")

    def evaluate(self, node: Node) -> Ratio:
        """Work a tree out, or refuse with the place of the fault."""
        operations: dict[Operation, Callable[[Node], Ratio]] = {
            Operation.NUMBER: lambda _: self.number(exactly(Fraction(node.text))),
            Operation.NAME: self.name,
            Operation.CALL: self._call,
            Operation.NEGATION: self._negation,
            Operation.SUM: self._sum,
            Operation.PRODUCT: self._product,
            Operation.POWER: self._power,
        }
        return operations[node.kind](node)

    def name(self, node: Node) -> Ratio:
        """Give what a name stands for, or refuse one with no value."""
        if node.text in VARIABLES:
            return Ratio(self.context.gen(0), self.one)
        if node.text in self.parameters:
            return self.number(self.parameters[node.text])
        if node.text == "pi":
            return self.function(node, [], flint.arb.pi)
        alike = [
            name for name in (*self.parameters, *VARIABLES) if name.lower() == node.text.lower()
        ]
        advice = f"Is {alike[0]} meant?" if alike else "Give its value in the parameters of SYS.TF"
        if node.text == "e":
            advice += ". A delay needs brackets, as in e^(-5*s), and must multiply the whole text"
        raise TextError(node.place, f"the name {node.text[:40]} has no value. {advice}")

    def _checked(self, node: Node, top: Multi, bottom: Multi) -> Ratio:
        if bottom.is_zero():
            raise TextError(node.place, "it divides by 0")
        if max(*top.degrees(), *bottom.degrees()) > MAX_DEGREE:
            raise TextError(node.place, f"the degree passes the limit of {MAX_DEGREE}")
        return Ratio(top, bottom)

    def _negation(self, node: Node) -> Ratio:
        top, bottom = self.evaluate(node.parts[0])
        return Ratio(-top, bottom)

    def _sum(self, node: Node) -> Ratio:
        top, bottom = self.evaluate(node.parts[0])
        for part in node.parts[1:]:
            term = self.evaluate(part)
            shared = self.common(bottom, term.bottom)
            mine, theirs = self.over(bottom, shared), self.over(term.bottom, shared)
            top = self.times(top, theirs) + self.times(term.top, mine)
            top, bottom = self._checked(part, top, self.times(bottom, theirs))
        return Ratio(top, bottom)

    def _product(self, node: Node) -> Ratio:
        top, bottom = self.evaluate(node.parts[0])
        for part in node.parts[1:]:
            if part.kind is Operation.DIVISOR:
                below, above = self.evaluate(part.parts[0])
                shared = self.common(bottom, above)
                bottom, above = self.over(bottom, shared), self.over(above, shared)
            else:
                above, below = self.evaluate(part)
            top, bottom = self._checked(part, self.times(top, above), self.times(bottom, below))
        return Ratio(top, bottom)

    def _power(self, node: Node) -> Ratio:
        base, exponent = map(self.evaluate, node.parts)
        power = exponent.constant
        if power is None or power.q != 1:
            return self.function(node, [base, exponent], pow)
        if abs(power) > MAX_DEGREE:
            raise TextError(node.place, f"the power passes the limit of {MAX_DEGREE}")
        result, factor = Ratio(self.one, self.one), base if power > 0 else Ratio(*base[::-1])
        for digit in f"{abs(int(power)):b}":
            result = self._checked(node, *map(self.times, result, result))
            if digit == "1":
                result = self._checked(node, *map(self.times, result, factor))
        return result

    def _call(self, node: Node) -> Ratio:
        arguments = list(map(self.evaluate, node.parts))
        if node.text == "pade":
            return self.pade(node, *(argument.constant for argument in arguments))
        if node.text in EXTREMES:
            values = [value for value in (a.constant for a in arguments) if value is not None]
            if len(values) < len(arguments):
                raise TextError(node.place, f"{node.text} takes only constants")
            return self.number(EXTREMES[node.text](values))
        return self.function(node, arguments, FUNCTIONS[node.text])

    def function(self, node: Node, arguments: list[Ratio], work: Callable[..., flint.arb]) -> Ratio:
        """Work out a function of constants, such as sqrt(2), to 40 digits."""
        values = [argument.constant for argument in arguments]
        if any(value is None for value in values):
            problem = {
                "": "a power of the variable must be a whole number",
                "exp": "a delay must multiply the whole text. Close a loop round one with "
                "SYS.FEEDBACK; otherwise write pade(T, n), or sample the parts with SYS.C2D",
            }.get(node.text, f"{node.text} takes only a constant")
            raise TextError(node.place, problem)
        with flint.ctx.workprec(4 * _DIGITS + 40):
            # Arguments are themselves good to only so many digits, so sin(pi) must allow for 0.
            slack = 1 + flint.arb(0, 10.0 ** (5 - _DIGITS))
            exact, loose = (work(*(flint.arb(v) * k for v in values)) for k in (1, slack))
            vanishes = exact.is_finite() and loose.contains(0) and abs(loose) < _NEGLIGIBLE
            if vanishes and node.text != "exp":
                return self.number(flint.fmpq())
            if not (loose.rel_accuracy_bits() > _ACCURATE_BITS and 1e-300 < abs(exact) < 1e300):
                raise TextError(node.place, "this has no real value within Excel's range")
            digits = exact.mid().str(_DIGITS, radius=False)
        return self.number(exactly(Fraction(digits)))

    def pade(self, node: Node, delay: flint.fmpq | None, order: flint.fmpq | None) -> Ratio:
        """Give Padé's approximant to exp(−delay × s), with as many zeros as poles."""
        if delay is None or delay < 0 or order is None or order not in range(1, MAX_PADE + 1):
            raise TextError(
                node.place,
                f"pade(T, n) needs a delay T of 0 or more, and a whole n from 1 to {MAX_PADE}",
            )
        n, top, bottom, power = int(order), 0 * self.one, 0 * self.one, self.one
        for k in range(n + 1):
            term = power * flint.fmpq(math.comb(n, k), math.perm(2 * n, k))
            top, bottom = top + (-1) ** k * term, bottom + term
            power = self.times(power, self.context.gen(0) * delay)
        return Ratio(top, bottom)


def transfer_function(tree: Node, parameters: Parameters, dt: float | None) -> TransferFunction:
    """Work out text in s or z. Refuses, with its place, a name with no value or a division by 0."""

    def in_one_variable(multi: Multi) -> Poly:
        terms = multi.to_dict()
        return Poly([terms.get((k,), 0) for k in range(multi.total_degree() + 1)])

    top, bottom = map(in_one_variable, Algebra(parameters).evaluate(tree))
    return TransferFunction([top], bottom, dt, exact=True)
