"""What the database holds of one pool, read from its tables and not through a server."""

from contextlib import closing
from typing import Any, NamedTuple

import orjson
from sqlalchemy import select

from polyra.booking.records import Booking
from polyra.policies.terms import Terms
from polyra.storage import tables
from polyra.storage.database import Database
from polyra.storage.event_reads import read_events
from polyra.storage.reader import Reader
from polyra.storage.report_reads import read_lists


class Stored(NamedTuple):
    pool: str
    bookings: list[dict]  # as the API shows them
    reports: dict[int, dict]
    versions: dict[int, Any]
    terms: dict[int, Terms]
    answers: dict[str, dict]  # by idempotency key
    log: list[dict]  # as /events gives it

    def events(self, *types):
        """The data of each event of these types."""
        return [event["data"] for event in self.log if event["type"] in types]


def read_stored(url, tenant_id, pool):
    with closing(Database(url, timeout=60)) as database, database.read() as connection:

        def rows(table):
            own = tables.of_pool(table, tenant_id, pool)
            return connection.execute(select(table).where(own)).all()

        reader, keys = Reader(connection, tenant_id, now=0, caught_up=True), tables.idempotency_keys
        versions = {row.version: row for row in rows(tables.pool_versions)}
        answers = connection.execute(select(keys).where(keys.c.tenant_id == tenant_id))
        return Stored(
            pool,
            [as_json(Booking(*row[: len(Booking._fields)])) for row in rows(tables.bookings)],
            {
                row.period: orjson.loads(row.summary) | read_lists(reader, pool, row.period)
                for row in rows(tables.reports)
            },
            versions,
            {number: Terms.loads(row.terms) for number, row in versions.items()},
            {row.idempotency_key: orjson.loads(row.answer) for row in answers},
            list(_every_event(reader, pool)),
        )


def as_json(result):
    return orjson.loads(result.to_json())


def _every_event(reader, pool):
    after, last = 0, reader.stored_pool(pool).last_seq
    while after < last and (page := read_events(reader, pool, after, limit=10**9)).events:
        yield from as_json(page)["events"]
        after = page.next
