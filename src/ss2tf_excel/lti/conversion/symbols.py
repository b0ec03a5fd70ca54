"""Expressions in which names stay names, and how they are written."""

import math
from collections.abc import Callable
from functools import reduce

import flint

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.conversion import expression
from ss2tf_excel.lti.conversion.expression import LONGEST, Algebra, Multi, Node, Parameters, Ratio

_ADVICE = "Give some names values in parameters"
TOO_LONG = f"the result passes a cell's {LONGEST:,} characters. {_ADVICE}"
_MAX_SYMBOLS = 300
_MAX_FACTORED = 200  # terms of a coefficient in which a power is looked for
_SHORT = 10**12  # sqrt(4) is worked out; sqrt(2), whose fraction is longer than this, stays.


class Symbols(Algebra):
    """The algebra in which each name, and each term such as sin(theta), is a variable."""

    advice = _ADVICE

    def __init__(self, trees: list[Node], parameters: Parameters) -> None:
        wholes = {
            _key(n)
            for tree in trees
            for n in tree.walk()
            if _may_stay(n) and n.text not in parameters
        }
        if len(wholes) > _MAX_SYMBOLS:
            raise NumericError(f"there are more than {_MAX_SYMBOLS} names. {self.advice}")
        super().__init__(parameters, len(wholes))
        self._generators = {"s": 0}

    def _symbol(self, written: str) -> Ratio:
        return Ratio(
            self.context.gen(self._generators.setdefault(written, len(self._generators))), self.one
        )

    def name(self, node: Node) -> Ratio:
        if node.text in expression.VARIABLES:
            raise expression.TextError(
                node.place, f"{node.text} is the variable of the result, so it cannot be a name"
            )
        return super().name(node) if node.text in self.parameters else self._symbol(node.text)

    def pade(self, node: Node, delay: flint.fmpq | None, order: flint.fmpq | None) -> Ratio:
        raise expression.TextError(node.place, "pade holds s, so it cannot be an entry")

    def function(self, node: Node, arguments: list[Ratio], work: Callable[..., flint.arb]) -> Ratio:
        if all(argument.constant is not None for argument in arguments):
            value = super().function(node, arguments, work)
            if all(max(abs(x.p), x.q) < _SHORT for x in value.top.coeffs()):
                return value
        texts = [self._quotient(argument) for argument in arguments]
        if node.kind is expression.Operation.CALL:
            return self._symbol(f"{node.text}({texts[0]})")
        base, exponent = (text if text.isalnum() else f"({text})" for text in texts)
        return self._symbol(f"({base}^{exponent})")

    def normalized(self, rows: list[Multi]) -> list[Multi]:
        """Clear fractions and common factors, and make the denominator's first term positive."""
        coefficients = [c for row in rows for c in self.coefficients(row) if not c.is_zero()]
        shared = reduce(self.common, sorted(coefficients, key=len))
        rows = [self.over(row, shared) for row in rows]
        numbers = [number for row in rows for number in row.coeffs()]
        scale = flint.fmpq(
            math.lcm(*(int(x.q) for x in numbers)), math.gcd(*(int(x.p) for x in numbers))
        )
        first = self.coefficients(rows[-1])[0]
        leading = (self._with_powers(first) or self._terms(first)[0])[0]
        return [row * (scale if leading > 0 else -scale) for row in rows]

    def coefficients(self, poly: Multi, length: int = 0) -> list[Multi]:
        """Give the coefficient of each power of s, highest first."""
        self.check_size(poly, self.one)
        gathered: list[dict[tuple[int, ...], flint.fmpq]] = [
            {} for _ in range(length or poly.degrees()[0] + 1)
        ]
        for (power, *rest), number in poly.terms():
            without_s = (0, *rest)
            gathered[-1 - power][without_s] = number
        return list(map(self.context.from_dict, gathered))

    def ratio_text(self, top: Multi, bottom: Multi) -> str:
        """Write a ratio in falling powers of s. Refuses text too long for a cell."""
        above, below = (self._in_s(poly) for poly in (top, bottom))
        top_text, bottom_text = _sum(above), _sum(below)
        if len(above) > 1:
            top_text = f"({top_text})"
        if len(below) > 1 or "*" in bottom_text:
            bottom_text = f"({bottom_text})"
        return _fitting(f"{top_text} / {bottom_text}")

    def text(self, poly: Multi) -> str:
        """Write a polynomial that is free of s."""
        if factored := self._with_powers(poly):
            return _fitting(_product(*factored))
        return _fitting(_sum([_product(number, factors) for number, factors in self._terms(poly)]))

    def _quotient(self, ratio: Ratio) -> str:
        top, bottom = self.normalized(list(ratio))
        above, below = self.text(top), self.text(bottom)
        if bottom.is_one():
            return above
        above = f"({above})" if len(top) > 1 else above
        return f"{above}/{below}" if below.isalnum() else f"{above}/({below})"

    def _in_s(self, poly: Multi) -> list[str]:
        """Write one term for each power of s, with common factors outside the brackets."""
        coefficients, written = self.coefficients(poly), []
        for power, coefficient in zip(
            range(len(coefficients) - 1, -1, -1), coefficients, strict=True
        ):
            variable = [_power("s", power)] if power else []
            if factored := self._with_powers(coefficient):
                written.append(_product(factored[0], factored[1] + variable))
            elif len(coefficient) == 1:
                [(number, factors)] = self._terms(coefficient)
                written.append(_product(number, factors + variable))
            elif len(coefficient):
                terms = self._terms(coefficient)
                number = math.gcd(*(int(x.p) for x, _ in terms)) * (1 if terms[0][0] > 0 else -1)
                shared = coefficient.term_content()
                bracket = f"({self.text(coefficient / (shared * number))})"
                written.append(_product(number, [*self._terms(shared)[0][1], bracket, *variable]))
        return written

    def _with_powers(self, poly: Multi) -> tuple[flint.fmpq, list[str]] | None:
        """Factor a polynomial that contains a power of a sum, such as (1 - D)^3. Else give None."""
        if not 2 < len(poly) <= _MAX_FACTORED:
            return None
        self.check_size(poly, poly)
        shared = poly.term_content()
        number, factors = (poly / shared).factor_squarefree()
        if all(power == 1 for _, power in factors):
            return None
        written = self._terms(shared)[0][1]
        bases: dict[int, Multi] = {}
        for factor, power in factors:  # FLINT may split the factors of one power, or may not.
            bases[power] = bases.get(power, self.one) * factor
        for power, base in sorted(bases.items()):
            sign = -1 if base(*[0] * self.context.nvars()) < 0 else 1  # as in 1 - D
            number *= sign**power
            written.append(_power(f"({self.text(sign * base)})", power))
        return number, written

    def _terms(self, poly: Multi) -> list[tuple[flint.fmpq, list[str]]]:
        """Give each term's number and factors: names in alphabetical order, added terms first."""
        if len(poly) > LONGEST // 4:
            raise NumericError(TOO_LONG)
        names = sorted(self._generators, key=lambda name: ("(" in name, name.lower(), name))
        order = [self._generators[name] for name in names]
        terms = [([powers[k] for k in order], number) for powers, number in poly.terms()]
        terms.sort(key=lambda term: (term[1] > 0, term[0]), reverse=True)
        return [
            (number, [_power(name, k) for name, k in zip(names, powers, strict=True) if k])
            for powers, number in terms
        ]


def _may_stay(node: Node) -> bool:
    whole_power = node.kind is expression.Operation.POWER and node.parts[1].text.isdigit()
    return (
        node.kind
        in (expression.Operation.NAME, expression.Operation.CALL, expression.Operation.POWER)
        and not whole_power
    )


def _key(node: Node) -> tuple[object, ...]:
    return node.kind, node.text, *map(_key, node.parts)


def _power(name: str, power: int) -> str:
    return name if power == 1 else f"{name}^{power}"


def _product(number: flint.fmpq | int, factors: list[str]) -> str:
    if flint.fmpq(number).height_bits() > 1000:
        raise NumericError("a number in the result is too long. Give the numbers fewer digits")
    size = [str(abs(number))] if abs(number) != 1 or not factors else []
    sign = "-" if number < 0 else ""
    return sign + "*".join(size + factors)


def _sum(terms: list[str]) -> str:
    first, *rest = terms or ["0"]
    return first + "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in rest)


def _fitting(text: str) -> str:
    if len(text) > LONGEST:
        raise NumericError(TOO_LONG)
    return text
