"""A database of every released version opens, reads the same, and carries on."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg
import pytest

from polyra import __version__
from polyra.booking.records import LIVE
from polyra.storage.database import Database
from polyra.storage.migrate import migrate
from tests.contract.grocer import Grocer
from tests.releases.freeze import dump_postgres, dump_sqlite
from tests.releases.twins import as_far_as
from tests.support.tenant import ok

HERE = Path(__file__).parent
RELEASES = sorted(path.parent.name for path in HERE.glob("*/sqlite.sql"))
UNRELEASED = "unreleased"  # frozen on the spot, so that freezing still works on the day


def frozen(request, engine):
    if request.param != UNRELEASED:
        stem = HERE / request.param / engine
        facts, sql = (stem.with_suffix(each).read_text("utf-8") for each in (".json", ".sql"))
        return json.loads(facts), sql
    solver = request.getfixturevalue("solver")
    if engine == "sqlite":
        return dump_sqlite(solver)
    return dump_postgres(request.getfixturevalue("postgres_url"), solver)


@pytest.fixture(params=[*RELEASES, UNRELEASED])
def facts(request, database_url):
    engine = "sqlite" if database_url.startswith("sqlite") else "postgres"
    facts, sql = frozen(request, engine)
    if engine == "sqlite":
        with closing(sqlite3.connect(database_url.removeprefix("sqlite:///"))) as connection:
            connection.executescript(sql)
    else:
        with psycopg.connect(database_url) as connection:
            connection.execute(sql)
    return facts


@pytest.fixture
def database(facts, database_url, clock):
    clock.now = facts["now"]
    with closing(Database(database_url, clock=clock)) as opened:
        migrate(opened)
        yield opened


def serve_everyone(acme, pool):
    """Each is served once, whole and inside the promise, and the pending change takes effect."""
    waiting = acme.every("/arrivals", "arrivals", pool=pool)
    waiting = {each["id"]: each for each in waiting if each["status"] in LIVE}
    for each in waiting.values():
        ok(acme.amend(each, "confirm"))
    assert waiting
    assert acme.pool(pool)["pending"]
    while waiting:
        report = acme.close(acme.pool(pool)["period"], pool=pool)
        for line in report["served"]:
            booking = waiting.pop(line["id"])
            assert line["size"] == booking["size"]
            assert booking["starts_at"] <= report["starts_at"]
        assert all(each["serve_by"] >= report["closes_at"] for each in waiting.values())
    assert acme.pool(pool)["config"]["capacity"] == 14


def test_this_version_is_frozen():
    assert __version__ in RELEASES, "run `make freeze`"


def test_a_released_database_reads_the_same_and_carries_on(facts, http, clock):
    acme, held = Grocer(http, facts["admin_key"]), facts["held"]
    for path, answer in facts["answers"].items():
        assert as_far_as(answer, ok(acme.get(path))) == answer, path
    before = facts["answers"]["/arrivals"]["arrivals"]
    assert {each["status"] for each in before} == {
        *LIVE,
        "served",
        "rejected",
        "cancelled",
        "expired",
    }

    repeat = acme.book("standard", hold_seconds=600, reference=held["reference"], once="order-7")
    assert as_far_as(held, repeat) == held
    ok(acme.amend(held, "confirm"))
    for request, answer in facts.get("keyed", ()):
        assert as_far_as(answer, ok(acme.post(*request))) == answer
    for pool in facts.get("grocers", ()):
        serve_everyone(acme, pool)
    promised = [each for each in before if each["status"] in ("held", "booked")]
    promised.append(acme.book("express"))
    clock.set("2026-03-03T13:00:00Z")
    served = ok(acme.get("/service-phase/2"))["served"]
    assert [each["id"] for each in served] == [each["id"] for each in promised]
    assert acme.remaining()["express"] == 6  # the change that was pending
    assert acme.close(1, pool="north")["reward"] == 3
