"""Which worker sends to a webhook. One at a time holds its lease, so events go out in order."""

import secrets
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sqlalchemy import BigInteger, Connection, Update, bindparam, case, func, select, update

from polyra.calendar.instants import DAY, SECOND, Instant
from polyra.schemas.events import Event
from polyra.storage.database import Database
from polyra.storage.event_reads import read_events
from polyra.storage.reader import Reader
from polyra.storage.tables import pools
from polyra.storage.webhooks.cursors import (
    FOLLOWED_POOLS,
    NEXT_TRY_AT,
    WAITING,
    Cursor,
    cursors_of,
    save_cursors,
)
from polyra.storage.webhooks.deliveries import Try, save_tries
from polyra.storage.webhooks.endpoints import Endpoint, endpoint_of
from polyra.storage.webhooks.tables import RECEIVERS_LEASE, WebhookKey, of_webhook, webhooks

LEASE_SECONDS = 6
EVENTS_IN_A_READ = 400

# A time further ahead than any that is ever set came from a clock that was wrong, and is ignored.
_NOW = bindparam("now", type_=BigInteger)
_LONGEST_LEASE = case((webhooks.c.lease == RECEIVERS_LEASE, DAY), else_=10 * LEASE_SECONDS * SECOND)
_IS_FREE = ~webhooks.c.leased_until.between(_NOW, _NOW + _LONGEST_LEASE)
_IS_DUE = ~NEXT_TRY_AT.between(_NOW + 1, _NOW + DAY)

# Built once, since every worker asks them several times a second.
_COUNTS = select(func.count(), func.count(webhooks.c.paused_reason))
_BEHIND = (
    select(
        webhooks.c.tenant_id,
        webhooks.c.webhook_id,
        func.sum(WAITING).label("waiting"),
        func.sum(pools.c.last_seq).label("events_ever"),
        func.count(case((_IS_DUE, 1))).label("due"),
        func.count(case((_IS_FREE, 1))).label("free"),
    )
    .select_from(FOLLOWED_POOLS)
    .where(webhooks.c.paused_reason.is_(None), WAITING > 0)
    .group_by(webhooks.c.tenant_id, webhooks.c.webhook_id)
)


class Due(NamedTuple):
    """It changes when a webhook has something new to send."""

    is_free: bool
    pools: int
    events_ever: int


@dataclass
class Survey:
    active: int = 0
    paused: int = 0
    waiting: int = 0  # events of any type, for webhooks that are not paused
    due: dict[WebhookKey, Due] = field(default_factory=dict)


class Lease(NamedTuple):
    key: WebhookKey
    token: str
    endpoint: Endpoint
    taken_at: Instant


class Backlog(NamedTuple):
    """The start of what one pool has for a webhook."""

    cursor: Cursor
    events: list[Event]
    last_seq: int


def survey(database: Database) -> Survey:
    with database.peek() as connection:
        total, paused = connection.execute(_COUNTS).one()
        found = Survey(active=total - paused, paused=paused)
        if found.active:
            for row in connection.execute(_BEHIND, {"now": database.now(connection)}):
                found.waiting += int(row.waiting)
                if row.due:
                    due = Due(bool(row.free), row.due, int(row.events_ever))
                    found.due[row.tenant_id, row.webhook_id] = due
    return found


def take(database: Database, key: WebhookKey) -> Lease | None:
    token = secrets.token_hex(8)
    with database.write() as connection:
        now = database.now(connection)
        claim = update(webhooks).values(lease=token, leased_until=now + LEASE_SECONDS * SECOND)
        claim = claim.where(of_webhook(webhooks, key), webhooks.c.paused_reason.is_(None))
        row = connection.execute(claim.where(_IS_FREE).returning(webhooks), {"now": now}).first()
    return Lease(key, token, endpoint_of(row, now), now) if row else None


def read_backlogs(
    database: Database, lease: Lease, busy: Collection[str], limit: int
) -> list[Backlog]:
    """Those that have waited longest come first. None, if the lease is already lost."""
    with database.read() as connection:
        now = database.now(connection)
        query = cursors_of(lease.key).where(webhooks.c.lease == lease.token, WAITING > 0)
        query = query.where(_IS_DUE, pools.c.pool.not_in(busy)).order_by(NEXT_TRY_AT)
        rows = connection.execute(query.limit(limit), {"now": now}).all()
        # What time has yet to do to a pool will be later events, so there is no need to wait.
        reader = Reader(connection, lease.key[0], now, caught_up=True)
        backlogs = []
        for row in rows:
            events = read_events(reader, row.pool, row.seq, EVENTS_IN_A_READ // len(rows)).events
            backlogs.append(Backlog(Cursor._make(row[:-1]), events, row.seq + row.waiting))
        return backlogs


def renew(
    database: Database, lease: Lease, cursors: Sequence[Cursor] = (), tries: Sequence[Try] = ()
) -> Lease | None:
    """Stores nothing if the lease was lost: whoever has it now sends those events again."""
    with database.write() as connection:
        now = database.now(connection)
        renewal = _if_held(lease).values(leased_until=now + LEASE_SECONDS * SECOND)
        if not (row := connection.execute(renewal.returning(webhooks)).first()):
            return None
        _save(connection, lease.key, cursors, tries)
    return lease._replace(endpoint=endpoint_of(row, now), taken_at=now)


def give_back(
    database: Database,
    lease: Lease,
    cursors: Sequence[Cursor],
    tries: Sequence[Try],
    paused_reason: str | None,
    quiet_until: Instant = 0,
) -> None:
    """Like `renew`, it stores nothing if the lease was lost."""
    release = _if_held(lease).values(
        lease=RECEIVERS_LEASE if quiet_until else None,
        leased_until=quiet_until,
        paused_reason=paused_reason,
    )
    with database.write() as connection:
        if connection.execute(release).rowcount:
            _save(connection, lease.key, cursors, tries)


def _save(
    connection: Connection, key: WebhookKey, cursors: Sequence[Cursor], tries: Sequence[Try]
) -> None:
    save_cursors(connection, key, cursors)
    if tries:
        save_tries(connection, key, tries)


def _if_held(lease: Lease) -> Update:
    return update(webhooks).where(of_webhook(webhooks, lease.key), webhooks.c.lease == lease.token)
