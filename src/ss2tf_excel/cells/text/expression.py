"""Text such as "Kp + Ki/s" to a tree. It is parsed, never evaluated."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ss2tf_excel.cells import text
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.conversion.expression import FUNCTIONS, LONGEST, Node, Operation, TextError

_DEEPEST = 40
_RAISED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
NAME = rf"[^\W\d{_RAISED}][^\W{_RAISED}]*"
_TOKEN = re.compile(
    r"[^\S\r\n]*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    rf"|(?P<name>{NAME})|(?P<raised>⁻?[{_RAISED[1:]}]+)|(?P<sign>\*\*|[-+*/^(),×·])|(?P<other>.))",
    re.DOTALL,
)
_SAME_SIGN = {"**": "^", "×": "*", "·": "*"}
_TITLE = re.compile(rf"\s*{NAME}\s*(?:\(\s*[sz]\s*\)\s*)?=")
# These would otherwise be read as a name times a bracket.
_OTHER_FUNCTIONS = re.compile(
    r"abs|ln|log10|log2|a(?:rc)?(?:sin|cos|tan)2?|(?:sin|cos|tan)h|cot|sec|csc|sign"
)


class _Token(NamedTuple):
    kind: str
    text: str
    place: int


@contextmanager
def located(where: str) -> Iterator[None]:
    """Say in an error which text is meant."""
    try:
        yield
    except TextError as error:
        raise InputError(f"{where}, {error}") from None


def parse(source: str) -> Node:
    source = text.in_ascii(source).rstrip()
    if len(source) > LONGEST:
        raise TextError(LONGEST, f"the text passes the limit of {LONGEST:,} characters")
    title = _TITLE.match(source)
    tokens = []
    for match in _TOKEN.finditer(
        source, title.end() if title else len(source) - len(source.lstrip())
    ):
        kind = match.lastgroup or ""
        written, place = match[kind], match.start(kind) + 1
        if kind == "raised":
            digits = written.translate(str.maketrans(_RAISED, "-0123456789"))
            tokens += [_Token("^", "^", place), _Token("number", digits, place)]
        else:
            tokens.append(
                _Token(_SAME_SIGN.get(written, written) if kind == "sign" else kind, written, place)
            )
    parser = _Parser([*tokens, _Token("end", "", len(source) + 1)])
    tree = parser.sum(0)
    parser.expect("end")
    return tree


class _Parser:
    def __init__(self, tokens: list[_Token]) -> None:
        self._tokens = tokens[::-1]

    @property
    def next(self) -> _Token:
        return self._tokens[-1]

    def expect(self, *kinds: str) -> _Token:
        token = self.next
        if token.kind in kinds:
            return self._tokens.pop()
        if token.kind == "end":
            raise TextError(
                token.place, "a bracket is not closed" if ")" in kinds else "it ends too soon"
            )
        advice = {",": ". Use a point for decimals", "number": ". Write * for a product"}.get(
            token.kind, ""
        )
        found = "a line break" if token.text in "\r\n" else text.quote(token.text)
        raise TextError(token.place, f"{found} cannot stand here{advice}")

    def sum(self, depth: int) -> Node:
        if depth > _DEEPEST:
            raise TextError(self.next.place, f"brackets are nested more than {_DEEPEST} deep")
        terms = [self._product(depth)]
        while self.next.kind in ("+", "-"):
            sign, term = self.expect("+", "-"), self._product(depth)
            terms.append(
                Node(Operation.NEGATION, sign.place, parts=(term,)) if sign.kind == "-" else term
            )
        return Node(Operation.SUM, terms[0].place, parts=tuple(terms)) if terms[1:] else terms[0]

    def _product(self, depth: int) -> Node:
        factors = [self._signed(depth)]
        while (token := self.next).kind in ("*", "/", "name", "("):
            if token.kind == "/":
                self.expect("/")
                factors.append(Node(Operation.DIVISOR, token.place, parts=(self._signed(depth),)))
            elif token.kind == "*":
                self.expect("*")
                factors.append(self._signed(depth))
            elif factors[-1].kind is Operation.DIVISOR:
                raise TextError(
                    token.place, "this may multiply or divide, as in 1/2s. Add brackets, or write *"
                )
            else:
                factors.append(self._power(depth))
        product = Node(Operation.PRODUCT, factors[0].place, parts=tuple(factors))
        return product if factors[1:] else factors[0]

    def _signed(self, depth: int, *, exponent: bool = False) -> Node:
        """One sign at most: a row of dashes is the bar of a displayed fraction."""
        sign = self.expect("+", "-") if self.next.kind in ("+", "-") else None
        node = self._atom(depth) if exponent else self._power(depth)
        if sign and sign.kind == "-":
            return Node(Operation.NEGATION, sign.place, parts=(node,))
        return node

    def _power(self, depth: int) -> Node:
        base = self._atom(depth)
        if self.next.kind != "^":
            return base
        place = self.expect("^").place
        power = Node(Operation.POWER, place, parts=(base, self._signed(depth, exponent=True)))
        if self.next.kind == "^":
            raise TextError(self.next.place, "tools differ on a power of a power. Add brackets")
        return power

    def _atom(self, depth: int) -> Node:
        kind, written, place = self.expect("number", "name", "(")
        if kind == "number":
            exponent = written.lower().partition("e")[2]
            if len(written) > 1000 or abs(int(exponent or 0)) > 400:
                raise TextError(place, "the number is beyond Excel's range")
            return Node(Operation.NUMBER, place, written)
        if kind == "(":
            inner = self.sum(depth + 1)
            self.expect(")")
            return inner
        if written not in (*FUNCTIONS, "pade"):
            if self.next.kind == "(" and _OTHER_FUNCTIONS.fullmatch(written.lower()):
                raise TextError(
                    place, f"there is no function {written}, only {', '.join(FUNCTIONS)} and pade"
                )
            if self.next.kind == "(" and written.lower() in FUNCTIONS:
                raise TextError(place, f"write the function {written} in lower case")
            return Node(Operation.NAME, place, written)
        self.expect("(")
        arguments = [self.sum(depth + 1)]
        if written == "pade":
            if self.next.kind != ",":
                raise TextError(place, "pade needs a delay and an order, as in pade(0.5, 2)")
            self.expect(",")
            arguments.append(self.sum(depth + 1))
        self.expect(")")
        return Node(Operation.CALL, place, written, tuple(arguments))
