"""Silencing the warnings of our own calculations, and of no one else's.

Other add-ins share the interpreter, and with it the list of warning filters. `catch_warnings`
swaps that list and swaps it back, which goes wrong when two threads overlap. So we add one filter
that matches only in a thread that is calculating, and take just that one out again.
"""

import threading
import warnings
from typing import Any


class Quiet(threading.local):
    """A context in which this thread's warnings are ignored."""

    _filters: list[Any] | None = None  # the list that holds our filter, while it does

    def match(self, message: str) -> bool:
        """Stand in for a filter's pattern."""
        return self._filters is not None

    def __enter__(self) -> None:
        filters: Any = warnings.filters
        self._filters = filters
        filters.insert(0, ("ignore", self, Warning, None, 0))

    def __exit__(self, *_: object) -> None:
        own = "ignore", self, Warning, None, 0
        current: Any = warnings.filters  # Another thread may have copied the list meanwhile.
        for filters in self._filters or [], current:
            if own in filters:
                filters.remove(own)
        self._filters = None
