"""Results already worked out, so that an unchanged model costs almost nothing."""

import pickle
import threading
from collections import OrderedDict
from typing import Any

_ENTRY_BYTES = 200  # what Python needs to hold an entry, beside its contents
_MAX_ROWS = 20_000  # Whole columns take longer to look up than to read.


def key_of(name: str, arguments: tuple[object, ...]) -> bytes | None:
    """Identify a call, or give None for one that is not worth keeping or cannot be kept.

    Pickling tells TRUE from 1 and "1", as == does not. Keys are never unpickled.
    """
    for argument in arguments:
        if type(argument) is list and len(argument) > _MAX_ROWS:
            return None
    try:
        return pickle.dumps((name, arguments))
    except Exception:  # Pickling an unknown object can raise anything.
        return None


class Cache:
    """The most recently used results, within a number of bytes.

    Results are held pickled, so each caller gets a copy of its own and their size is known.
    """

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.size = 0
        self._entries: OrderedDict[bytes, bytes] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: bytes) -> Any:
        with self._lock:
            stored = self._entries.get(key)
            if stored is None:
                return None
            self._entries.move_to_end(key)
        return pickle.loads(stored)

    def put(self, key: bytes, value: Any) -> None:
        stored = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        size = _weight(key, stored)
        with self._lock:
            if size > self.capacity or key in self._entries:
                return
            self._entries[key] = stored
            self.size += size
            while self.size > self.capacity:
                self.size -= _weight(*self._entries.popitem(last=False))

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self.size = 0


def _weight(key: bytes, stored: bytes) -> int:
    return len(key) + len(stored) + _ENTRY_BYTES


RESULTS = Cache(64 * 2**20)
