"""A pool's events in order: those that are stored, and the arrivals that its bookings stand for."""

from typing import Any

import orjson
from sqlalchemy import ColumnElement, Select, Table, false, select

from polyra.errors import invalid
from polyra.schemas.events import Event, EventPage, EventQuery
from polyra.storage.reader import Reader
from polyra.storage.report_reads import read_lists
from polyra.storage.tables import bookings, events

_MAX_SERVED_LINES = 10_000  # past this a page ends early, with the event that took it there
_MOST_SIFTED = 100_000  # for one page, by a filter that no index serves


def read_events(reader: Reader, name: str, after: int, limit: int) -> EventPage:
    return search_events(reader, EventQuery.model_construct(pool=name, after=after, limit=limit))


def search_events(reader: Reader, query: EventQuery) -> EventPage:
    """Numbers are given out under the pool's lock, so they commit in order: none is missed."""
    name, after, limit, backwards = query.pool, query.after, query.limit, query.newest_first
    pool, rows = reader.settled_pool(name), reader.rows(name)
    if after > pool.last_seq:
        fix = f"pool {name!r} has {pool.last_seq} events; pass a `next` that it gave, or 0"
        raise invalid("after", fix, code="cursor_ahead", last=pool.last_seq)
    start = after or (pool.last_seq + 1 if backwards else 0)
    span = range(start - 1, 0, -1) if backwards else range(start + 1, pool.last_seq + 1)
    if not (span := span[:_MOST_SIFTED] if query.only else span):
        return EventPage(events=[], next=after)

    def first(table: Table, found: Select[Any], booking_id: ColumnElement[str]) -> Select[Any]:
        seq = table.c.seq
        found = found.where(rows.owns(table), seq < start if backwards else seq > start)
        if query.only:
            found = found.where(seq >= span[-1] if backwards else seq <= span[-1])
        if query.booking_id:
            found = found.where(booking_id == query.booking_id)
        if query.only == "people":
            found = found.where(table.c.actor.startswith('{"kind":"person"'))
        elif query.only:
            found = found.where(events.c.type.startswith("pool.") if table is events else false())
        return found.order_by(seq.desc() if backwards else seq).limit(limit)

    arrivals = rows.read(first(bookings, rows.all_bookings(), bookings.c.id))
    others = reader.connection.execute(first(events, select(events), events.c.booking_id))
    by_seq, stored = {each.seq: each for each in arrivals}, {row.seq: row for row in others}

    listed: list[Event] = []
    lines = 0
    for seq in sorted({*by_seq, *stored}, reverse=backwards)[:limit]:
        if row := stored.get(seq):
            kind, at, data, actor = row.type, row.at, orjson.loads(row.data), row.actor
        else:
            _, kind, at, _, actor, *_ = by_seq[seq].arrival_event()
            data = by_seq[seq].as_it_arrived().shown()
        if kind == "period.closed":
            data["served"] = read_lists(reader, name, data["period"])["served"]
            lines += len(data["served"])
        who = actor and orjson.loads(actor)
        listed.append(Event(seq=seq, type=kind, at=at, pool=name, actor=who, data=data))
        if lines > _MAX_SERVED_LINES:
            break
    if backwards or query.only or query.booking_id:
        is_full = len(listed) == limit or lines > _MAX_SERVED_LINES
        return EventPage(events=listed, next=listed[-1].seq if is_full else span[-1])
    last = listed[-1].seq if listed else after
    return EventPage(events=listed, next=last, pruned=last - after - len(listed))
