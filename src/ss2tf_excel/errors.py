"""Failures that we foresee. Each message is a sentence for the user."""

import pyxll


def _newer_error(name: str) -> type[Exception]:
    """Give one of PyXLL's own classes, or a stand-in where its version is too old to have it."""
    return getattr(pyxll, name, None) or type(name, (RuntimeError,), {"__module__": __name__})


SpillError, CalcError = _newer_error("SpillError"), _newer_error("CalcError")

# The types that PyXLL exchanges for Excel's errors. A subclass comes before its base.
EXCEL_ERRORS: dict[type[Exception], str] = {
    SpillError: "#SPILL!",
    CalcError: "#CALC!",
    ZeroDivisionError: "#DIV/0!",
    ArithmeticError: "#NUM!",
    NameError: "#NAME?",
    ValueError: "#VALUE!",
    ReferenceError: "#REF!",
    LookupError: "#NULL!",
    RuntimeError: "#N/A",
}


SENTENCE = "Error: "  # starts the reason that stands under an error of ours


def counted(count: int, noun: str) -> str:
    """Write "1 output" or "2 outputs"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def excel_kind(error: BaseException) -> type[Exception]:
    """Find the built-in type of the Excel error that an exception stands for."""
    return next((kind for kind in EXCEL_ERRORS if isinstance(error, kind)), ValueError)


class Refusal(Exception):
    """A worksheet function cannot answer. `kind` picks the Excel error."""

    kind: type[Exception]


class InputError(Refusal):
    """The cells do not describe what the function needs."""

    def __init__(self, message: str, kind: type[Exception] = ValueError) -> None:
        super().__init__(message)
        self.kind = kind


class WrongKind(InputError):
    """This kind of system does not have what is asked for, as a delayed loop has no order."""


class NumericError(Refusal):
    """The answer does not fit a double, or cannot be trusted."""

    kind = ArithmeticError


class TooLarge(Refusal):
    """The work passes a limit on size. This says nothing of whether a check would pass."""

    kind = ArithmeticError


class OutOfTime(Refusal):
    """The call has passed its deadline, or the user has stopped it. No mathematics catches this."""

    kind = ArithmeticError


class WorkbookError(Exception):
    """A file or a formula cannot be read, calculated or written."""


class Unsupported(Exception):
    """The engine cannot calculate a formula. The message says why."""
