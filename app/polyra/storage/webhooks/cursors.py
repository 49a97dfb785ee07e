"""How far each webhook has come through the events of each pool that it follows."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, Select, and_, case, delete, func, insert, or_, select

from polyra.calendar.instants import Instant
from polyra.storage.tables import bookings, events, of_pool, pools
from polyra.storage.webhooks.tables import WebhookKey, of_webhook, webhook_cursors, webhooks


class Cursor(NamedTuple):
    """The failures are those of the event after `seq`."""

    pool: str
    seq: int
    next_try_at: Instant = 0
    failures: int = 0
    failing_since: Instant | None = None
    error: str | None = None


SEQ = func.coalesce(webhook_cursors.c.seq, 0)
NEXT_TRY_AT = func.coalesce(webhook_cursors.c.next_try_at, 0)
WAITING = pools.c.last_seq - SEQ
FOLLOWED_POOLS = webhooks.join(
    pools,
    and_(
        pools.c.tenant_id == webhooks.c.tenant_id,
        or_(webhooks.c.pool.is_(None), webhooks.c.pool == pools.c.pool),
    ),
).outerjoin(
    webhook_cursors,
    and_(
        webhook_cursors.c.tenant_id == webhooks.c.tenant_id,
        webhook_cursors.c.webhook_id == webhooks.c.webhook_id,
        webhook_cursors.c.pool == pools.c.pool,
    ),
)
# A booking that was never amended stands for the event of its own arrival.
_ARRIVAL_TYPE = case(
    (bookings.c.offer_seconds.is_not(None), "booking.waitlisted"),
    (bookings.c.reason.is_not(None), "booking.rejected"),
    (bookings.c.hold_expires_at.is_not(None), "booking.held"),
    else_="booking.booked",
)


def cursors_of(key: WebhookKey) -> Select[Any]:
    """Rows with the fields of `Cursor`, and then `waiting`."""
    columns = (
        pools.c.pool,
        SEQ.label("seq"),
        NEXT_TRY_AT.label("next_try_at"),
        func.coalesce(webhook_cursors.c.failures, 0).label("failures"),
        webhook_cursors.c.failing_since,
        webhook_cursors.c.error,
        WAITING.label("waiting"),
    )
    return select(*columns).select_from(FOLLOWED_POOLS).where(of_webhook(webhooks, key))


def count_events(
    connection: Connection, tenant_id: str, pool: str, types: list[str], after: int, through: int
) -> int:
    stored = select(func.count()).where(
        of_pool(events, tenant_id, pool),
        events.c.seq.between(after + 1, through),
        events.c.type.in_(types),
    )
    arrivals = select(func.count()).where(
        of_pool(bookings, tenant_id, pool),
        bookings.c.seq.between(after + 1, through),
        ~bookings.c.amended,
        _ARRIVAL_TYPE.in_(types),
    )
    both = select(stored.scalar_subquery() + arrivals.scalar_subquery())
    return int(connection.execute(both).scalar_one())


def save_cursors(connection: Connection, key: WebhookKey, cursors: Sequence[Cursor]) -> None:
    """The caller has the webhook's row locked."""
    if not cursors:
        return
    named = webhook_cursors.c.pool.in_([cursor.pool for cursor in cursors])
    connection.execute(delete(webhook_cursors).where(of_webhook(webhook_cursors, key), named))
    rows = [{"tenant_id": key[0], "webhook_id": key[1], **each._asdict()} for each in cursors]
    connection.execute(insert(webhook_cursors), rows)


def prunable_through(connection: Connection, tenant_id: str, pool: str) -> int | None:
    """The last `seq` that every webhook has dealt with, paused ones too. None with no webhook."""
    slowest = select(func.min(SEQ)).select_from(FOLLOWED_POOLS)
    seq: int | None = connection.scalar(
        slowest.where(pools.c.tenant_id == tenant_id, pools.c.pool == pool)
    )
    return seq
