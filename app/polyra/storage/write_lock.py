"""One SQLite writer at a time, until its commit has returned.

SQLite frees its own write lock before the checkpoint that can follow a commit. Up to 3.51.2,
a write that meets such a checkpoint can lose a commit (the "WAL-reset bug").
"""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from threading import Lock

from sqlalchemy.exc import OperationalError

_POLL_SECONDS = 0.001


@contextmanager
def write_lock(database_file: Path, timeout: float) -> Iterator[None]:
    """Excludes other threads as well as other processes, and dies with its process."""
    deadline, own_turn = time.monotonic() + timeout, _threads_lock(database_file)
    if not own_turn.acquire(timeout=timeout):
        raise _timed_out()
    try:
        with _file_lock(database_file, deadline):
            yield
    finally:
        own_turn.release()


@cache
def _threads_lock(database_file: Path) -> Lock:
    """So that this process's threads need not poll."""
    return Lock()


def _timed_out() -> OperationalError:
    return OperationalError(None, None, TimeoutError("database is locked"))


@contextmanager
def _file_lock(database_file: Path, deadline: float) -> Iterator[None]:
    try:
        descriptor = os.open(f"{database_file}-lock", os.O_RDONLY | os.O_CREAT, 0o644)
    except OSError as error:
        raise OperationalError(None, None, error) from None
    try:
        while not _locked(descriptor):
            if time.monotonic() > deadline:
                raise _timed_out()
            time.sleep(_POLL_SECONDS)
        yield
    finally:
        os.close(descriptor)


def _locked(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
