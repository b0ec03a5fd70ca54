"""Letting Esc stop a long call."""

import math
import time

import pyxll

from ss2tf_excel.errors import OutOfTime

GRACE_SECONDS = 2.0  # A shorter call always finishes, so that Esc leaves no errors in its wake.
POLL_SECONDS = 0.25


class _EscapeKey:
    """Excel's word on whether Esc has been pressed. All threads share one recent answer."""

    def __init__(self) -> None:
        self._asked, self._is_pressed = -math.inf, False

    def is_pressed(self, now: float) -> bool:
        if not 0 <= now - self._asked < POLL_SECONDS:
            self._asked = now
            try:  # True leaves the break pending, so that Excel stops its own calculation too.
                self._is_pressed = bool(pyxll.xlAbort(True))  # type: ignore[no-untyped-call]
            except Exception:  # PyXLL raises a plain Exception outside Excel.
                self._is_pressed = False
        return self._is_pressed


_KEY = _EscapeKey()


class Watch:
    """Watches one call for Esc, from when it starts to wait for its turn."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self.has_stopped = False

    def check(self) -> None:
        """Stop the call if it has lasted a while and Esc has been pressed."""
        now = time.monotonic()
        if self.has_stopped or (now - self._started >= GRACE_SECONDS and _KEY.is_pressed(now)):
            self.has_stopped = True
            raise OutOfTime("this was stopped by Esc. Press Ctrl+Alt+F9 to calculate it again")
