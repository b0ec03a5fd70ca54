"""Text such as "Kp + Ki/s" to a tree. It is parsed, never evaluated."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

import flint

from ss2tf_excel.cells import text
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.conversion.expression import (
    EXTREMES,
    FUNCTIONS,
    LONGEST,
    VARIABLES,
    Node,
    Operation,
    Parameters,
    TextError,
    transfer_function,
)

_DEEPEST = 40
_RAISED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
NAME = rf"[^\W\d{_RAISED}][^\W{_RAISED}]*'*"
_TOKEN = re.compile(
    r"[^\S\r\n]*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    rf"|(?P<name>{NAME})|(?P<raised>⁻?[{_RAISED[1:]}]+)|(?P<sign>\*\*|[-+*/^(),×·\[\]{{}}])|(?P<other>.))",
    re.DOTALL,
)
_SAME_SIGN = {"**": "^", "×": "*", "·": "*", "[": "(", "]": ")", "{": "(", "}": ")"}
_TITLE = re.compile(rf"\s*{NAME}\s*(?:\(\s*[sz]\s*\)\s*)?=")
# These would otherwise be read as a name times a bracket.
_OTHER_FUNCTIONS = re.compile(
    r"abs|ln|log10|log2|a(?:rc)?(?:sin|cos|tan)2?|(?:sin|cos|tan)h|cot|sec|csc|sign"
)
_OF_ROWS = re.compile(r"(?:tf|zpk|conv)\s*\(\s*(?:[\['\"]|[^()]*,)")
# In MATLAB these set entries apart, so [1 -2] and [a b] are no sum and no product.
_BETWEEN_ENTRIES = re.compile(r"[\w.)'] +[-+]?[\w.(]")

Complex: TypeAlias = tuple[flint.fmpq, flint.fmpq]  # the real and the imaginary part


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
    """Give the tree of a text, or refuse with the place of its fault."""
    tokens = _tokens(source)
    parser = _Parser(tokens, text.in_ascii(source))
    tree = parser.sum(0)
    parser.expect("end")
    return tree


def names(source: str) -> set[str]:
    """List the names in a text, whether or not it can be parsed."""
    return {token.text for token in _tokens(source[:LONGEST]) if token.kind == "name"}


def constant(source: str, parameters: Parameters, *, complex_too: bool = False) -> Complex:
    """Work out text such as 2*pi*100, or with `complex_too` -1+2i. Refuses as `parse` does."""

    def with_unit(node: Node) -> Node:
        """Let the variable stand for i, which a sum such as -1+2i holds only once."""
        if node.kind is Operation.NAME and node.text in VARIABLES:
            raise TextError(node.place, f"{node.text} cannot stand in a constant")
        if complex_too and node.text in ("i", "j") and node.text not in parameters:
            return node._replace(text=VARIABLES[0])
        return node._replace(parts=tuple(map(with_unit, node.parts)))

    form = transfer_function(with_unit(parse(source)), parameters, None).monic()
    if form.degree > 1 or form.denominator.degree():
        raise TextError(1, "write a complex number as a + bi")
    return form.numerators[0][0], form.numerators[0][1]


def _tokens(source: str) -> list[_Token]:
    source = text.in_ascii(source).rstrip().removesuffix(";").rstrip()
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
    return [*tokens, _Token("end", "", len(source) + 1)]


class _Parser:
    def __init__(self, tokens: list[_Token], source: str) -> None:
        self._tokens, self._source = tokens[::-1], source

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
        while self.next.kind in ("*", "/", "name", "("):
            token = self.next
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
            return self._bracket(_Token(kind, written, place), depth)
        if _OF_ROWS.match(self._source, place - 1):
            raise TextError(
                place,
                "tf or zpk must be the whole text, with plain rows in it, as in tf([1 2],[1 3 5]). "
                "Otherwise write it in s",
            )
        if written.lower() in EXTREMES and self._opens_a_list():
            return Node(Operation.CALL, place, written.lower(), self._list(depth))
        if written not in (*FUNCTIONS, "pade"):
            if self.next.kind == "(" and _OTHER_FUNCTIONS.fullmatch(written.lower()):
                known = ", ".join([*FUNCTIONS, *EXTREMES])
                raise TextError(place, f"there is no function {written}, only {known} and pade")
            if self.next.kind == "(" and written.lower() in FUNCTIONS:
                raise TextError(place, f"write the function {written} in lower case")
            return Node(Operation.NAME, place, written)
        opening = self.expect("(")
        arguments = [self.sum(depth + 1)]
        if written == "pade":
            if self.next.kind != ",":
                raise TextError(place, "pade needs a delay and an order, as in pade(0.5, 2)")
            self.expect(",")
            arguments.append(self.sum(depth + 1))
        self._close(opening)
        return Node(Operation.CALL, place, written, tuple(arguments))

    def _opens_a_list(self) -> bool:
        """Tell whether a bracket comes next, with a comma of its own in it."""
        level = 0
        for token in reversed(self._tokens):
            level += {"(": 1, ")": -1}.get(token.kind, 0)
            if level <= 0 or (level == 1 and token.kind == ","):
                break
        return level == 1 and token.kind == ","

    def _list(self, depth: int) -> tuple[Node, ...]:
        opening, entries = self.expect("("), [self.sum(depth + 1)]
        while self.next.kind == ",":
            self.expect(",")
            entries.append(self.sum(depth + 1))
        self._close(opening)
        return tuple(entries)

    def _bracket(self, opening: _Token, depth: int) -> Node:
        if opening.text == "[":
            inside = self._source[opening.place :].partition("]")[0]
            is_row = _BETWEEN_ENTRIES.search(inside) or "," in inside.partition("pade")[0]
            if is_row and not names(inside) & {*VARIABLES, "pade"}:
                raise TextError(
                    opening.place,
                    "this looks like a row of coefficients. Write it in s, or as the whole text "
                    "tf([1 2],[1 3 5])",
                )
        inner = self.sum(depth + 1)
        self._close(opening)
        return inner

    def _close(self, opening: _Token) -> None:
        closing = self.expect(")")
        if opening.text + closing.text not in ("()", "[]", "{}"):
            raise TextError(closing.place, f"{closing.text} cannot close {opening.text}")
