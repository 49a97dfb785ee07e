"""The servers that the benchmarks start, each on loopback."""

import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.releases.old_code import unpack
from tests.support.postgres import postgres_server, scratch_database
from tests.support.server import Server
from tests.support.tenant import ok

ENGINES = ["sqlite", "postgres"]
RELEASE = "0.2.0"
ROOT = Path(__file__).parents[1]


@contextmanager
def empty_database(engine):
    if engine == "sqlite":
        with tempfile.TemporaryDirectory(prefix="polyra-bench-") as folder:
            yield f"sqlite:///{folder}/bench.db"
    else:
        with postgres_server() as server, scratch_database(server) as url:
            yield url


def service(database_url, **options):
    """It is patient, so that a busy machine gives slow figures and not a 503."""
    return Server(database_url, database_timeout=60, webhook_allow_private=True, **options)


@contextmanager
def release(database_url):
    """The last release, from this clone's history."""
    with tempfile.TemporaryDirectory(prefix="polyra-release-") as folder:
        unpack(RELEASE, folder)
        with service(database_url, environment={"PYTHONPATH": f"{folder}/app"}) as server:
            with server.client() as http:
                assert ok(http.get("/openapi.json"))["info"]["version"] == RELEASE
            yield server


def echo():
    return Server(None, command=("-m", "benchmarks.echo"))
