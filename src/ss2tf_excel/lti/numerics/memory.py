"""Working each fact out once, in this call or an earlier one.

Whether a call is answered must not depend on earlier calls. So a fact is stored with its bill: what
it cost, and what each fact that it rests on cost. A later call pays the part of the bill that it
has not paid yet, just as if it did the work. A fact that met the limit on work is never stored.
"""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, NamedTuple, Protocol, TypeVar

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.numerics.budget import CURRENT, RESERVE

T = TypeVar("T")
Bill = dict[str, int]  # ticks by fact


class Store(Protocol):
    """Where facts outlast a call. It may forget any of them."""

    def get(self, key: bytes) -> Any: ...

    def put(self, key: bytes, value: Any) -> None: ...


STORE: ContextVar[Store | None] = ContextVar("store", default=None)


class _Record(NamedTuple):
    value: Any  # or the NumericError that says why there is none
    bill: Bill
    met_limit: bool = False


class Memory:
    """The facts about one subject, during one call."""

    def __init__(self, subject: Callable[[], bytes]) -> None:
        self._budget, self._store, self._subject = CURRENT.get(), STORE.get(), subject
        self._known: dict[str, _Record] = {}
        self._paid: Bill = {}
        self._paid_ticks = 0
        self._open: list[Bill] = []  # of the facts being worked out, the innermost last

    def recall(self, name: str, work: Callable[[], T], *, lasting: bool = True) -> T:
        """Give a fact, or raise the NumericError that working it out raises.

        One that is quicker to work out than to store need not be `lasting` beyond this call.
        """
        if name not in self._known:
            self._known[name] = (lasting and self._stored(name)) or self._worked_out(
                name, work, lasting
            )
        record = self._known[name]
        self._budget.refusals += record.met_limit
        if self._open:
            self._open[-1] |= record.bill
        if isinstance(record.value, NumericError):
            raise record.value
        value: T = record.value
        return value

    def _stored(self, name: str) -> _Record | None:
        if self._store is None:
            return None
        record: _Record | None = self._store.get(self._subject() + name.encode())
        if record is None:
            return None
        due = sum(ticks for fact, ticks in record.bill.items() if fact not in self._paid)
        if due + RESERVE > self._budget.ticks:  # Only doing the work shows where it would stop.
            return None
        self._budget.ticks -= due
        self._paid_ticks += due
        self._paid |= record.bill
        return record

    def _worked_out(self, name: str, work: Callable[[], Any], lasting: bool) -> _Record:
        budget = self._budget
        # A fact may have been paid for on another's bill, and then forgotten by the store.
        refund = self._paid.get(name, 0)
        budget.ticks += refund
        self._paid_ticks -= refund
        before, refusals = budget.ticks + self._paid_ticks, budget.refusals
        self._open.append(bill := {})
        try:
            value = work()
        except NumericError as error:
            value = error.with_traceback(None)
        finally:
            self._open.pop()
        self._paid[name] = bill[name] = before - budget.ticks - self._paid_ticks
        self._paid_ticks += bill[name]
        record = _Record(value, bill, budget.refusals > refusals)
        if lasting and self._store and not record.met_limit:
            self._store.put(self._subject() + name.encode(), record)
        return record
