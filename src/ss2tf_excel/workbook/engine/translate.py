"""From a formula as a file stores it to one that the engine calculates as Excel would."""

import re
from dataclasses import replace

from ss2tf_excel.errors import Unsupported
from ss2tf_excel.udfs import FUNCTIONS
from ss2tf_excel.workbook.address import Area
from ss2tf_excel.workbook.book import Formula, Kind, Sheet
from ss2tf_excel.workbook.builtins import scalars, supplied
from ss2tf_excel.workbook.builtins.arguments import SKIPPED
from ss2tf_excel.workbook.engine import adapter
from ss2tf_excel.workbook.engine.references import (
    LARGEST_OPERAND,
    Definition,
    Mode,
    Resolver,
    Scope,
)
from ss2tf_excel.workbook.engine.surroundings import Surroundings
from ss2tf_excel.workbook.engine.translation import ADDRESS, OURS, Range, Translation, Watched
from ss2tf_excel.workbook.engine.uses import Piece, Recorder, literal
from ss2tf_excel.workbook.formulas import syntax
from ss2tf_excel.workbook.formulas.syntax import Call, Node, Reference
from ss2tf_excel.workbook.trust.proof import Parameter, Takes
from ss2tf_excel.workbook.trust.proved import PROVED

_OUR_CALL = re.compile(
    rf"(?<![\w.])(?:_xll\.)?(?:{'|'.join(map(re.escape, FUNCTIONS))})\(", re.IGNORECASE
)
_GIVE_REFERENCES = supplied.names("CHOOSE IF INDEX INDIRECT OFFSET XLOOKUP")
_TAKE_SEVERAL_SHEETS = supplied.names("SUM MIN MAX AVERAGE COUNT VSTACK HSTACK")


def calls_ours(formula: str) -> bool:
    """Tell whether a formula names one of our functions, even one that does not parse."""
    return bool(_OUR_CALL.search(re.sub(r'"[^"]*"', "", formula)))


def translate(formula: Formula, sheet: Sheet, site: int, around: Surroundings) -> Translation:
    """Raise Unsupported for a formula that the engine cannot calculate."""
    if formula.kind is Kind.DATA_TABLE:
        raise Unsupported("it is a data table")
    try:
        return _Translator(formula, site, around).run(sheet)
    except RecursionError:
        raise Unsupported("it is nested too deeply") from None


class _Translator:
    def __init__(self, formula: Formula, site: int, around: Surroundings) -> None:
        self.formula, self.site, self.around = formula, site, around
        self.result = Translation(spills=formula.kind is not Kind.SINGLE)
        self.record = Recorder(self.result, site)
        self.resolver = Resolver(formula.area.corner, around, self.result)
        self.ordinary = formula.kind in (Kind.SINGLE, Kind.SCRIPTED)
        # Our functions and `A1#` show that a script was written for spills.
        self.modern = formula.kind is not Kind.SINGLE and calls_ours(formula.text)
        self.modern |= formula.kind is Kind.SCRIPTED and bool(
            re.search(r"\w#|ANCHORARRAY", formula.text)
        )

    def run(self, sheet: Sheet) -> Translation:
        scope = Scope(sheet.name, Mode.INTERSECT if self.ordinary else Mode.ARRAY)
        self.result.sheet = sheet.name.lower()
        self.result.unproved = self.around.book.odd_setting
        piece = self.expression(syntax.parse(self.formula.text), scope, top=True)
        self._as_arrays([piece])
        self.result.text = piece.text
        return self.result

    def _as_arrays(self, pieces: list[Piece]) -> None:
        """The engine leaves out the blanks at the end of whole columns."""
        ranges = [piece.source.area for piece in pieces if isinstance(piece.source, Range)]
        if any(area.size > LARGEST_OPERAND and area.as_lines() != str(area) for area in ranges):
            self.record.unproved("an array of whole columns")

    def expression(self, nodes: list[Node], scope: Scope, *, top: bool = False) -> Piece:
        piece = self._expression(syntax.solid(nodes), scope, top)
        self.result.has_arrays |= piece.array
        return piece

    def _expression(self, nodes: list[Node], scope: Scope, top: bool) -> Piece:
        if not nodes:
            return Piece("", source=SKIPPED)
        if len(nodes) == 1:
            return self._operand(nodes[0], scope)
        parts, signs = syntax.split(nodes)
        inner = replace(scope, whole=False, address=False, bounded=False)
        if signs:
            return self._operation([self.expression(p, inner) for p in parts], signs, inner, top)
        if nodes[0] == "+":  # changes nothing, not even text
            return self.expression(nodes[1:], scope)
        if nodes[0] == "@":
            return self._one_cell(nodes[1:], scope)
        if nodes[0] == "-" or nodes[-1] == "%":
            minus = nodes[0] == "-"
            operand = self.expression(nodes[1:] if minus else nodes[:-1], inner)
            [text] = self._watched("+", [operand], inner)
            return Piece(
                f"-{text}" if minus else f"{text}%", operand.array, number=not operand.array
            )
        return self._range_operation(nodes, scope)

    def _operand(self, node: Node, scope: Scope) -> Piece:
        if isinstance(node, Call):
            return self._call(node, scope)
        return self._reference(node, scope) if isinstance(node, Reference) else literal(node)

    def _operation(self, pieces: list[Piece], signs: list[str], scope: Scope, top: bool) -> Piece:
        if any(not piece.text for piece in pieces):
            raise Unsupported("it does not parse (an operator lacks its value)")
        array = any(piece.array for piece in pieces)
        self._as_arrays(pieces)
        if signs[0] in "+-*/":
            if top and signs[0] in "+-" and not array:
                pieces[-1] = self.record.sourced(pieces[-1])
                self.result.last_term = pieces[-1].source
            first, *rest = self._watched("+", pieces, scope)
            return Piece(first + "".join(map(str.__add__, signs, rest)), array, number=not array)
        if signs[0] == "&" and len(pieces) < 250 and not any(map(_is_huge, pieces)):
            return Piece(self._own("&", pieces, scope), array)

        left = pieces[0]
        for sign, right in zip(signs, pieces[1:], strict=True):
            array = left.array or right.array
            if sign == "^":
                text = "{}^{}".format(*self._watched(sign, [left, right], scope))
            elif sign in scalars.COMPARISONS and not (_is_huge(left) or _is_huge(right)):
                text = self._own(sign, [left, right], scope)
            else:
                self.record.unproved(f"{sign} on whole columns")
                text = left.text + sign + right.text
            left = Piece(text, array, number=sign == "^" and not array)
        return left

    def _one_cell(self, nodes: list[Node], scope: Scope) -> Piece:
        """Translate `@`."""
        plain = isinstance(syntax.only(nodes), Reference)
        mode = Mode.INTERSECT if plain else Mode.ARRAY
        piece = self.expression(nodes, replace(scope, mode=mode, whole=False))
        if piece.reference or (isinstance(piece.source, Range) and piece.array):
            self.record.unproved("@ on a range that is worked out")
        return Piece(f"@({piece.text})") if piece.array else piece

    def _range_operation(self, nodes: list[Node], scope: Scope) -> Piece:
        """Translate A1:INDEX(...), or an intersection or a union of ranges."""
        inner = replace(scope, whole=True, address=True, bounded=False)
        parts = [n if isinstance(n, str) else self.expression([n], inner).text for n in nodes]
        if any(isinstance(n, str) and n != ":" for n in nodes):
            self.record.unproved("an intersection or a union of ranges")
        self.result.computes_references = True
        self.result.joins_ranges = True
        if any(isinstance(n, Call) and n.bare_name not in ("INDEX", "OFFSET") for n in nodes):
            self.record.unproved("a range between worked-out ends")
        return Piece("".join(parts), array=True, reference=True)

    def _reference(self, reference: Reference, scope: Scope) -> Piece:
        if not reference.prefix and reference.target.upper() in scope.variables:
            return Piece(reference.target, array=True, reference=True)
        found = self.resolver.resolve(reference, scope)
        if isinstance(found, Definition):  # A name is calculated as an array formula.
            piece = self.expression(found.nodes, replace(found.scope, mode=Mode.ARRAY))
            return piece._replace(text=f"({piece.text})")
        if found.cells is None:
            return Piece(found.text, array=not found.text.startswith("#"), reference=True)
        return Piece(found.text, found.cells.area.size > 1, found.cells)

    def _call(self, call: Call, scope: Scope) -> Piece:
        name = supplied.ALIASES.get(call.bare_name, call.bare_name)
        given = (
            []
            if syntax.solid(call.arguments[0]) == [] and len(call.arguments) == 1
            else call.arguments
        )
        if not name:
            piece = self.expression([n for a in given for n in (",", *a)][1:], scope)
            return piece._replace(text=f"({piece.text})")
        cell = syntax.only(given[0]) if len(given) == 1 else None
        if name == "ANCHORARRAY" and isinstance(cell, Reference):
            return self._reference(replace(cell, spill=True), scope)
        if len(given) == 1 and name == "SINGLE":
            return self._one_cell(given[0], scope)
        if name in ("FORECAST", "FORECAST.LINEAR") and len(given) == 3:
            at, line = Call("", given[:1]), given[1:]
            formula: list[Node] = [Call("INTERCEPT", line), "+", Call("SLOPE", line), "*", at]
            return self._call(Call("", [formula]), scope)
        if name in FUNCTIONS:
            return self._ours(call, given, scope)
        if measured := self._measure(name, given, scope):
            return measured
        if call.name.upper() in scope.variables:  # a LAMBDA that LET has named
            name = call.name
        elif call.name.lower().startswith(("_xll.", "_xludf.")) or not _exists(name):
            raise Unsupported(f"the engine does not have the function {name}")
        if declared := syntax.declared(call):
            scope = replace(scope, variables=scope.variables | declared)
        if name in _TAKE_SEVERAL_SHEETS:
            given = [one for nodes in given for one in self._for_each_sheet(nodes, scope)]
        return self._built_in(name, given, scope)

    def _for_each_sheet(self, argument: list[Node], scope: Scope) -> list[list[Node]]:
        """Make an argument for each sheet of a reference across sheets."""
        only = syntax.only(argument)
        if not isinstance(only, Reference):
            return [argument]
        return [[reference] for reference in self.resolver.across_sheets(only, scope)]

    def _ours(self, call: Call, given: list[list[Node]], scope: Scope) -> Piece:
        self.result.ours = True
        # Excel always writes _xll. before these names, so a bare one comes from a script.
        if not call.name.lower().startswith("_xll."):
            self.result.spills = self.modern = True
        inner = replace(scope, mode=Mode.ARRAY, address=False, bounded=True)
        # The engine would pass a skipped argument as 0.
        filled = "".join("," + (self.expression(nodes, inner).text or '""') for nodes in given)
        self.result.slots += 1
        text = f'{OURS}({self.site},{self.result.slots},"{call.bare_name}"{filled})'
        if scope.mode is Mode.INTERSECT and not scope.whole and not self.result.spills:
            return Piece(f"@{text}")
        return Piece(text, array=True)

    def _measure(self, name: str, given: list[list[Node]], scope: Scope) -> Piece | None:
        """Work out ROWS($A$1:A5) and the like. In A5, the engine would take that for a circle."""
        if name not in ("ROW", "ROWS", "COLUMN", "COLUMNS") or len(given) > 1:
            return None
        area: Area | None = None
        only = syntax.only(given[0]) if given else None
        if not given and not name.endswith("S"):
            area = (
                self.formula.area
                if self.formula.kind is Kind.FIXED
                else Area.at(self.formula.area.corner)
            )
        elif isinstance(only, Reference) and not only.spill:
            area = Area.parse(only.target)
        if not area:
            return None
        axis = 1 if name.startswith("COLUMN") else 0
        if name.endswith("S"):
            return literal(str(area.shape[axis]))
        numbers = range(area.corner[axis], area.corner[axis] + area.shape[axis])
        if len(numbers) == 1 or (
            scope.mode is Mode.INTERSECT and not scope.whole and not self.result.spills
        ):
            return literal(str(numbers[0]))
        if scope.mode is not Mode.ARRAY:
            self.record.unproved(f"{name} of a range, outside an array formula,")
        shape = f"1,{len(numbers)}" if axis else f"{len(numbers)},1"
        return Piece(f"SEQUENCE({shape},{numbers[0]})", array=True)

    def _built_in(self, name: str, given: list[list[Node]], scope: Scope) -> Piece:
        proof = PROVED.get(name)
        parameters = proof.parameters_for(len(given)) if proof else None
        pieces = [
            self._argument(nodes, parameters[i] if parameters else None, name, scope)
            for i, nodes in enumerate(given)
        ]
        array = any(piece.array for piece in pieces)
        self.result.computes_references |= name in ("INDIRECT", "OFFSET")
        gives_reference = name in _GIVE_REFERENCES and (name != "INDEX" or _is_range(pieces[:1]))

        if proof is None or parameters is None:
            self.record.unproved(name)
            self.result.reads_anything |= name in ("INDIRECT", "OFFSET")
            if name in supplied.OWN and not adapter.knows(name):
                raise Unsupported(f"{name} has the wrong number of arguments")
            if array and name in supplied.ELEMENTWISE:
                return Piece(self._own(name, pieces, scope), array)
            texts = ",".join(piece.text for piece in pieces)
            several = array or name not in supplied.ELEMENTWISE
            piece = Piece(f"{name}({texts})", several, reference=gives_reference)
            # It is watched for an error, unless it may give a range or a function.
            is_value = not (gives_reference or scope.address or name in ("LAMBDA", "LET"))
            return self.record.sourced(piece) if is_value else piece

        spreads = any(
            p.array
            for p, q in zip(pieces, parameters, strict=True)
            if q.takes in (Takes.ONE, Takes.BRANCH)
        )
        if spreads or proof.gives_array:
            self._as_arrays(pieces)
        if name in supplied.OWN and scope.address:
            self.record.unproved(f"{name} as a reference")
        if (name in supplied.OWN and not (scope.address and adapter.knows(name))) or (
            (name in supplied.FOR_ARRAYS or name in supplied.ELEMENTWISE)
            and array
            and not gives_reference
        ):
            text = self._own(name, pieces, scope)
        else:
            arguments = ",".join(self._watched(name, pieces, scope))
            if name == "INDIRECT":
                arguments = f"{ADDRESS}({self.site},{arguments})"
            text = f"{name}({arguments})"
        array = spreads or proof.gives_array
        piece = Piece(text, array, None, proof.gives_number and not array, gives_reference)
        if proof.cancels or (proof.when and not (gives_reference or scope.address)):
            piece = self.record.sourced(piece)
            self.result.uses[-1] = self.result.uses[-1]._replace(result=piece.source)
        return piece

    def _argument(
        self, nodes: list[Node], parameter: Parameter | None, name: str, scope: Scope
    ) -> Piece:
        first = len(self.result.uses)
        piece = self.expression(nodes, self._scope_of(parameter, name, scope))
        uses = self.result.uses[first:]
        if parameter and parameter.takes is Takes.BRANCH and uses and not piece.reference:
            # What stands in a branch counts only if that is taken.
            piece = self.record.sourced(piece)
            if isinstance(piece.source, Watched):
                self.result.uses[first:] = [
                    u._replace(branch=u.branch or piece.source) for u in uses
                ]
        return piece

    def _scope_of(self, parameter: Parameter | None, name: str, scope: Scope) -> Scope:
        """Say how Excel calculates an argument."""
        takes = parameter.takes if parameter else Takes.ARRAY
        mode = scope.mode
        if takes is Takes.ARRAY or name == "LET" or (self.modern and mode is Mode.INTERSECT):
            mode = Mode.ARRAY
        elif mode is Mode.INTERSECT and self.formula.kind is Kind.SCRIPTED:
            mode = Mode.EITHER
        passes_on = takes is Takes.BRANCH
        return replace(
            scope,
            mode=mode,
            whole=scope.whole if passes_on else takes is not Takes.ONE,
            address=scope.address if passes_on else (takes is Takes.PLACE and name != "LET"),
            bounded=scope.bounded and passes_on,
        )

    def _is_single(self, name: str, scope: Scope) -> bool:
        """Tell whether Excel may not spread this use over an array."""
        if self.modern or not self.ordinary:
            return False
        return scope.mode is not Mode.ARRAY or name in ("IF", "IFERROR", "IFNA", "TRANSPOSE")

    def _watched(self, name: str, pieces: list[Piece], scope: Scope) -> list[str]:
        return self.record.watched(name, pieces, self._is_single(name, scope), scope.address)

    def _own(self, name: str, pieces: list[Piece], scope: Scope) -> str:
        return self.record.own(name, pieces, self._is_single(name, scope))


def _exists(name: str) -> bool:
    return name in supplied.OWN or ("!" not in name and adapter.knows(name))


def _is_huge(piece: Piece) -> bool:
    return isinstance(piece.source, Range) and piece.source.area.size > LARGEST_OPERAND


def _is_range(pieces: list[Piece]) -> bool:
    return all(isinstance(piece.source, Range) for piece in pieces)
