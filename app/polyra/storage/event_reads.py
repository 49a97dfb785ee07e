"""A pool's events in order: those that are stored, and the arrivals that its bookings stand for."""

from typing import Any

import orjson
from sqlalchemy import select

from polyra.errors import invalid
from polyra.schemas.events import Event, EventPage
from polyra.storage.reader import Reader
from polyra.storage.report_reads import read_lists
from polyra.storage.tables import bookings, events

_MAX_SERVED_LINES = 10_000  # past this a page ends early, with the event that took it there


def read_events(reader: Reader, name: str, after: int, limit: int) -> EventPage:
    """Numbers are given out under the pool's lock, so they commit in order: none is missed."""
    pool, rows = reader.settled_pool(name), reader.rows(name)
    if after > pool.last_seq:
        fix = f"pool {name!r} has {pool.last_seq} events; pass a `next` that it gave, or 0"
        raise invalid("after", fix, code="cursor_ahead", last=pool.last_seq)
    arrivals = rows.all_bookings().where(bookings.c.seq > after).order_by(bookings.c.seq)
    others = select(events).where(rows.owns(events), events.c.seq > after).order_by(events.c.seq)
    by_seq: dict[int, Any] = {each.seq: each for each in rows.read(arrivals.limit(limit))}
    stored = {row.seq: row for row in reader.connection.execute(others.limit(limit))}

    listed: list[Event] = []
    lines = 0
    for seq in sorted({*by_seq, *stored})[:limit]:
        if row := stored.get(seq):
            kind, at, data, actor = row.type, row.at, orjson.loads(row.data), row.actor
        else:
            _, kind, at, booking, actor, _ = by_seq[seq].arrival_event()
            data = booking.shown()
        if kind == "period.closed":
            data["served"] = read_lists(reader, name, data["period"])["served"]
            lines += len(data["served"])
        who = actor and orjson.loads(actor)
        listed.append(Event(seq=seq, type=kind, at=at, pool=name, actor=who, data=data))
        if lines > _MAX_SERVED_LINES:
            break
    last = listed[-1].seq if listed else after
    return EventPage(events=listed, next=last, pruned=last - after - len(listed))
