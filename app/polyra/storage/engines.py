"""Open SQLite or PostgreSQL from a URL, set up for durable commits and quick failure."""

import math
import re
import sqlite3
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Engine, QueuePool, create_engine, event
from sqlalchemy.engine import ExceptionContext

from polyra.errors import Problem, invalid

MAX_CONNECTIONS = 12
NOT_REPLICATED = "PL001"  # an SQLSTATE of our own, where PostgreSQL gives only a warning
_READ_ONLY_SERVER = "25006"
_OLDEST_SQLITE = (3, 35, 5)  # RETURNING came in 3.35.0, with a DROP COLUMN that could corrupt
_URL_FORMS = "use sqlite:///path/to/file.db or postgresql://user:password@host/database"

# sqlite3 searches for an adapter for each null and boolean that it binds, which takes twice as long
# if there is none. A booking's row has over twenty.
sqlite3.register_adapter(type(None), lambda null: null)
sqlite3.register_adapter(bool, int)


def open_engine(url: str, timeout: float, serving: bool = False) -> Engine:
    """Drivers run in autocommit mode: `Database` begins each transaction in the mode it needs."""
    options: dict[str, Any] = {
        "poolclass": QueuePool,
        "pool_size": MAX_CONNECTIONS,
        "max_overflow": 0,
        "pool_timeout": timeout,
        "pool_use_lifo": True,
        "hide_parameters": True,
    }
    if path := sqlite_path(url):
        _create_for_its_owner_alone(path)
        return create_engine("sqlite://", creator=lambda: _connect_sqlite(path, timeout), **options)
    if found := re.fullmatch(r"postgres(?:ql)?(?:\+\w+)?://(.*)", url.strip()):
        # Here, so that a service on SQLite never loads psycopg.
        from polyra.storage.postgres_connection import WatchedConnection
        from polyra.storage.postgres_url import connection_parameters

        parameters = connection_parameters(f"postgresql://{found[1]}", timeout, serving)
        # The grace lets a lock timeout be reported as such. A migration may take its time.
        patience = timeout + 0.5 if serving else math.inf
        engine = create_engine(
            "postgresql+psycopg://",
            creator=lambda: WatchedConnection.open(parameters, patience),
            use_native_hstore=False,
            **options,
        )
        event.listen(engine, "handle_error", _leave_a_read_only_server)
        return engine
    raise _bad_url(_URL_FORMS)


def _leave_a_read_only_server(context: ExceptionContext) -> None:
    """After a failover, new connections may find the primary.

    `Engine.dispose` would leave those that are in use open, on top of a whole new pool.
    """
    if getattr(context.original_exception, "sqlstate", None) == _READ_ONLY_SERVER:
        context.is_disconnect = True


def sqlite_path(url: str) -> Path | None:
    """The file that a SQLite URL names, once its folder exists."""
    if not (found := re.fullmatch(r"sqlite(?:\+\w+)?:///(.+)", url)):
        return None
    written = found[1]
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise _bad_url(f"SQLite {sqlite3.sqlite_version} is too old; use 3.35.5+ or PostgreSQL")
    if written.startswith((":memory:", "file:")) or "?" in written:
        raise _bad_url("give the plain path of a file, so that bookings outlast the process")
    path = Path(written).expanduser().resolve()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _bad_url(f"cannot make the folder {path.parent} ({error.strerror})") from None
    return path


def _create_for_its_owner_alone(path: Path) -> None:
    """It will hold webhooks' secrets. SQLite gives its log the same mode."""
    with suppress(OSError):  # it exists, or else connecting will say what is wrong
        path.touch(0o600, exist_ok=False)


def _connect_sqlite(path: Path, timeout: float) -> sqlite3.Connection:
    connection = sqlite3.connect(
        path, timeout=timeout, isolation_level=None, check_same_thread=False, cached_statements=256
    )
    try:
        _use_write_ahead_log(connection, timeout)
        # FULL syncs the log at every commit; NORMAL could lose the last ones in a power cut.
        # fullfsync is for macOS, where a plain fsync stops at the drive's cache.
        for pragma in ("synchronous = FULL", "fullfsync = ON", "foreign_keys = ON"):
            connection.execute(f"PRAGMA {pragma}")
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def _use_write_ahead_log(connection: sqlite3.Connection, timeout: float) -> None:
    """Two processes that switch a new file at once get "busy" without the usual wait."""
    deadline = time.monotonic() + timeout
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.01)


def _bad_url(fix: str) -> Problem:
    return invalid("POLYRA_DATABASE_URL", fix)
