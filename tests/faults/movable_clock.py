"""The service, on a clock that a test can put forward: python -m tests.faults.movable_clock"""

import argparse
import mmap
import os
import tempfile
import time
from contextlib import contextmanager
from datetime import UTC, datetime

from polyra.calendar.instants import SECOND

_VARIABLE = "MOVABLE_CLOCK"


class MovableClock:
    """The host's time, plus an offset that processes share through a file."""

    def __init__(self, path):
        with open(path, "r+b") as file:
            self._offset = memoryview(mmap.mmap(file.fileno(), 8)).cast("q")
        self.server_options = {"command": ("-m", __spec__.name), "environment": {_VARIABLE: path}}

    def __call__(self):
        return round(time.time() * SECOND) + self._offset[0]

    def now(self):
        return datetime.fromtimestamp(self() / SECOND, UTC)

    def pass_time(self, text):
        """To just after this time, as the API writes it."""
        self._offset[0] += round((datetime.fromisoformat(text).timestamp() + 1) * SECOND) - self()


@contextmanager
def movable_clock():
    with tempfile.NamedTemporaryFile(prefix="polyra-clock-") as file:
        file.truncate(8)
        yield MovableClock(file.name)


def create_worker():
    from polyra.api import app

    worker = app.create_app(clock=MovableClock(os.environ[_VARIABLE]))
    app.calm_the_collector()
    app.stop_with_parent()
    return worker


if __name__ == "__main__":
    from polyra.cli.serve import prepare_database, run_server

    parser = argparse.ArgumentParser()
    parser.add_argument("--port", type=int)
    parser.add_argument("--workers", type=int, default=1)
    options = parser.parse_args()
    prepare_database()
    run_server(f"{__spec__.name}:create_worker", "127.0.0.1", options.port, options.workers)
