"""Python runs one thread at a time, and a thread that never waits starves those that often do.

So long work pauses between its decisions, for as long as there is quick work about.
"""

import time

_HEAD_START = 0.01  # seconds; most work is over by then
_RUN, _PAUSE = 0.003, 0.003
_STILL_BUSY = 0.05

_quick_work_at = 0.0


def note_quick_work() -> None:
    global _quick_work_at
    _quick_work_at = time.monotonic()


class LongWork:
    def __init__(self) -> None:
        self._pause_at = time.monotonic() + _HEAD_START

    def give_way(self) -> None:
        if (now := time.monotonic()) >= self._pause_at:
            if now - _quick_work_at < _STILL_BUSY:
                time.sleep(_PAUSE)
            self._pause_at = time.monotonic() + _RUN
