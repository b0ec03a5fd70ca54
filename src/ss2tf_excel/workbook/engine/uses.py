"""Pieces of a translation, and a record of each function that they use.

The record lets a calculation check the arguments against what is proved to agree with Excel.
"""

import re
from typing import NamedTuple

from ss2tf_excel.workbook.builtins import lookups
from ss2tf_excel.workbook.builtins.arguments import SKIPPED, Argument, Cell
from ss2tf_excel.workbook.engine import translation
from ss2tf_excel.workbook.engine.translation import Range, Source, Translation, Use, Watched
from ss2tf_excel.workbook.trust.proof import Takes
from ss2tf_excel.workbook.trust.proved import PROVED, UNPROVED

_SOME_NUMBER = Argument.of([[1.0]])  # stands for a value of which only the kind matters


class Piece(NamedTuple):
    text: str
    array: bool = False  # It may be one.
    source: Source | None = None  # where known without the engine
    number: bool = False  # It is surely one number, or an error.
    reference: bool = False  # It may be a range that the formula works out.


def literal(text: str) -> Piece:
    value: Cell
    if text.startswith('"'):
        value = text[1:-1].replace('""', '"')
    elif text.upper() in ("TRUE", "FALSE"):
        value = text.upper() == "TRUE"
    elif (
        re.fullmatch(r"[0-9.]+(?:[eE][+-]?[0-9]+)?", text)
        and text.count(".") < 2
        and text.strip(".")
    ):
        value = float(text)
    else:
        return Piece(text, array=text.startswith("{"))
    return Piece(text, source=Argument.of([[value]]), number=type(value) is float)


class Recorder:
    """Writes the uses into the translation of the formula numbered `site`."""

    def __init__(self, result: Translation, site: int) -> None:
        self.result, self.site = result, site

    def unproved(self, what: str) -> None:
        self.result.unproved = self.result.unproved or f"{what} {UNPROVED}"

    def sourced(self, piece: Piece) -> Piece:
        """Have the engine report a value that is not known without it."""
        if piece.source is not None:
            return piece
        self.result.slots += 1
        source = Watched(self.result.slots, piece.reference)
        return piece._replace(
            text=f"{translation.WATCH}({self.site},{source.slot},{piece.text})", source=source
        )

    def watched(self, name: str, pieces: list[Piece], single: bool, address: bool) -> list[str]:
        """Note a use of one of the engine's functions, and give the texts of its arguments.

        `single` is as in `Use`. `address` says that the result may be needed as a reference.
        """
        proof = PROVED[name]
        parameters = proof.parameters_for(len(pieces)) or ()
        several = any(piece.array for piece in pieces[:1])
        texts, sources = [], []
        for piece, parameter in zip(pieces, parameters, strict=True):
            unseen = parameter.takes is Takes.PLACE or (
                parameter.takes is Takes.BRANCH and not several
            )
            if name == "INDEX" and piece is pieces[0] and not isinstance(piece.source, Range):
                unseen = address  # Watching it would turn the reference into an array.
                if unseen:
                    self.unproved("INDEX of a range that is worked out")
            if unseen:
                known = piece.source if parameter.takes is Takes.PLACE else None
                piece = piece._replace(source=known or _SOME_NUMBER)
            elif piece.number and piece.source is None and not (proof.when or proof.cancels):
                piece = piece._replace(source=_SOME_NUMBER)
            piece = self.sourced(piece)
            assert piece.source is not None
            texts.append(piece.text)
            sources.append(piece.source)
        self.result.uses.append(Use(name, sources, single))
        return texts

    def own(self, name: str, pieces: list[Piece], single: bool) -> str:
        """Call a function that we supply. The engine hands a lookup only the size of a range."""
        texts, sources = [], []
        for i, piece in enumerate(pieces):
            by_address = i and name in lookups.FUNCTIONS and isinstance(piece.source, Range)
            if by_address or piece.source is SKIPPED:
                source = piece.source
            else:
                self.result.slots += 1
                source = Watched(
                    self.result.slots, piece.reference or isinstance(piece.source, Range)
                )
            assert source is not None
            texts.append(f"ROWS({piece.text})" if by_address else piece.text or "0")
            sources.append(source)
        self.result.uses.append(Use(name, sources, single))
        return f"{translation.OWN}({self.site},{len(self.result.uses) - 1},{','.join(texts)})"
