"""What surrounds every worksheet call: the cache, one call at a time, and no escaping exception."""

import logging
import threading
from collections.abc import Callable

import numpy as np

from ss2tf_excel.cells import Rectangle
from ss2tf_excel.errors import SENTENCE, OutOfTime, Refusal
from ss2tf_excel.lti.numerics import limits
from ss2tf_excel.udfs import cache, escape
from ss2tf_excel.udfs.quiet import Quiet

_LONGEST_SENTENCE = 254
_log = logging.getLogger("ss2tf_excel")

# FLINT's precision is global, and importing SciPy from two threads at once can fail. The work holds
# the interpreter lock anyway, so little is lost; results from the cache do not wait here.
_calculating = threading.RLock()
_quiet = Quiet()


def failure(kind: type[Exception], message: str) -> Rectangle:
    """Lay out a failure: a true Excel error, and under it the reason."""
    sentence = (SENTENCE + message)[:_LONGEST_SENTENCE]
    return [[kind(sentence)], [sentence]]


def answer(
    body: Callable[..., Rectangle], arguments: tuple[object, ...], *, cached: bool = True
) -> Rectangle:
    """Call a worksheet function's body."""
    try:
        key = cache.key_of(body.__name__, arguments) if cached else None
        if known := _known(key):
            return known
        watch = escape.Watch()
        while not _calculating.acquire(timeout=escape.POLL_SECONDS):
            watch.check()
        try:
            if known := _known(key):  # Another thread may have worked it out meanwhile.
                return known
            watch.check()
            limits.start_clock(watch.check)
            result = _calculated(body, arguments)
            was_stopped = watch.has_stopped or limits.is_past_deadline()
            if key and not was_stopped:  # A call that was stopped may finish next time.
                cache.RESULTS.put(key, result)
            return result
        finally:
            _calculating.release()
    except OutOfTime as refusal:  # It was stopped while it waited.
        return failure(refusal.kind, str(refusal))
    except Exception as error:
        _log.exception("%s failed unexpectedly", body.__name__)
        return failure(
            ValueError,
            f"an unexpected {type(error).__name__} stopped the calculation. "
            "The log has the details; please report them",
        )


def _known(key: bytes | None) -> Rectangle | None:
    return cache.RESULTS.get(key) if key else None


def _calculated(body: Callable[..., Rectangle], arguments: tuple[object, ...]) -> Rectangle:
    with _quiet, np.errstate(all="ignore"):
        try:
            return body(*arguments)
        except Refusal as refusal:
            return failure(refusal.kind, str(refusal))
