"""What an admin does with a tenant's webhooks."""

import secrets
from base64 import b64encode
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, delete, func, insert, literal, select, update

from polyra.calendar.instants import SECOND, Instant
from polyra.errors import Problem, invalid
from polyra.schemas.webhooks import (
    MAX_SORTED,
    Delivery,
    NewWebhook,
    ResumeRequest,
    Webhook,
    WebhookPage,
    WebhookRequest,
)
from polyra.storage.database import Database
from polyra.storage.event_reads import read_events
from polyra.storage.paging import page
from polyra.storage.reader import Reader
from polyra.storage.tables import pools, tenants
from polyra.storage.webhooks.cursors import Cursor, count_events, cursors_of, save_cursors
from polyra.storage.webhooks.tables import (
    RECEIVERS_LEASE,
    WebhookKey,
    of_webhook,
    webhook_cursors,
    webhook_deliveries,
    webhooks,
)

MAX_WEBHOOKS = 20
SECRET_PREFIX = "whsec_"


class Endpoint(NamedTuple):
    """What it takes to send to a webhook."""

    url: str
    pool: str | None
    types: list[str] | None
    secrets: list[str]


def create_webhook(database: Database, tenant_id: str, request: WebhookRequest) -> NewWebhook:
    with database.write() as connection:
        now = database.now(connection)
        _require_room(connection, tenant_id)
        key = tenant_id, f"wh_{now:011x}{secrets.token_hex(5)}"  # sorts by age
        followed = [pools.c.tenant_id == tenant_id]
        if request.pool is not None:
            Reader(connection, tenant_id, now).stored_pool(request.pool)
            followed.append(pools.c.pool == request.pool)
        connection.execute(
            insert(webhooks).values(
                tenant_id=tenant_id,
                webhook_id=key[1],
                url=request.url,
                pool=request.pool,
                types=request.types and " ".join(dict.fromkeys(request.types)),
                created_at=now,
                secret=_new_secret(),
            )
        )
        from_now = select(pools.c.tenant_id, literal(key[1]), pools.c.pool, pools.c.last_seq)
        columns = "tenant_id", "webhook_id", "pool", "seq"
        connection.execute(insert(webhook_cursors).from_select(columns, from_now.where(*followed)))
        return _with_secret(connection, key, now)


def list_webhooks(database: Database, tenant_id: str, after: str, limit: int) -> WebhookPage:
    query = select(webhooks).where(webhooks.c.tenant_id == tenant_id, webhooks.c.webhook_id > after)
    with database.read() as connection:
        now = database.now(connection)
        rows = connection.execute(query.order_by(webhooks.c.webhook_id).limit(limit + 1)).all()
        listed, last = page(rows, limit, lambda row: row.webhook_id)
        return WebhookPage(webhooks=[_describe(connection, row, now) for row in listed], next=last)


def get_webhook(database: Database, key: WebhookKey) -> Webhook:
    with database.read() as connection:
        return _describe(connection, stored_webhook(connection, key), database.now(connection))


def get_endpoint(database: Database, key: WebhookKey) -> tuple[Endpoint, Instant]:
    with database.read() as connection:
        now = database.now(connection)
        return endpoint_of(stored_webhook(connection, key), now), now


def delete_webhook(database: Database, key: WebhookKey) -> None:
    with database.write() as connection:
        stored_webhook(connection, key, lock=True)
        connection.execute(delete(webhooks).where(of_webhook(webhooks, key)))


def rotate_secret(database: Database, key: WebhookKey, overlap_seconds: int) -> NewWebhook:
    with database.write() as connection:
        old, now = stored_webhook(connection, key, lock=True).secret, database.now(connection)
        rotation = update(webhooks).values(
            secret=_new_secret(),
            old_secret=old if overlap_seconds else None,
            old_secret_expires_at=now + overlap_seconds * SECOND,
        )
        connection.execute(rotation.where(of_webhook(webhooks, key)))
        return _with_secret(connection, key, now)


def resume_webhook(database: Database, key: WebhookKey, request: ResumeRequest) -> Webhook:
    with database.write() as connection:
        row, now = stored_webhook(connection, key, lock=True), database.now(connection)
        if request.after is not None:
            pool = request.pool or row.pool or "default"
            if row.pool not in (None, pool):
                raise invalid("pool", f"this webhook follows only {row.pool!r}; leave it out")
            # Refuses an unknown pool, and a cursor that it never gave.
            read_events(Reader(connection, key[0], now, caught_up=True), pool, request.after, 1)
            save_cursors(connection, key, [Cursor(pool, request.after)])
        afresh = update(webhook_cursors).where(of_webhook(webhook_cursors, key))
        connection.execute(afresh.values(next_try_at=0, failures=0, failing_since=None, error=None))
        # Whoever is sending loses the lease, so that it cannot put the old cursor back.
        unpause = update(webhooks).values(paused_reason=None, lease=None)
        if row.lease == RECEIVERS_LEASE:
            unpause = unpause.values(leased_until=0)
        connection.execute(unpause.where(of_webhook(webhooks, key)))
        return _describe(connection, stored_webhook(connection, key), now)


def stored_webhook(connection: Connection, key: WebhookKey, lock: bool = False) -> Row[Any]:
    query = select(webhooks).where(of_webhook(webhooks, key))
    if row := connection.execute(query.with_for_update() if lock else query).first():
        return row
    raise Problem("webhook_not_found", "There is no such webhook. GET /admin/webhooks lists them.")


def endpoint_of(row: Row[Any], now: Instant) -> Endpoint:
    in_force = [row.secret, row.old_secret] if _overlaps(row, now) else [row.secret]
    return Endpoint(row.url, row.pool, row.types and row.types.split(), in_force)


def _overlaps(row: Row[Any], now: Instant) -> bool:
    return row.old_secret is not None and now < row.old_secret_expires_at


def _require_room(connection: Connection, tenant_id: str) -> None:
    connection.execute(select(tenants.c.id).where(tenants.c.id == tenant_id).with_for_update())
    count = select(func.count()).where(webhooks.c.tenant_id == tenant_id)
    if connection.execute(count).scalar_one() >= MAX_WEBHOOKS:
        fix = f"A tenant may have {MAX_WEBHOOKS} webhooks. Delete one, or let one follow all pools."
        raise Problem("too_many_webhooks", fix)


def _new_secret() -> str:
    return SECRET_PREFIX + b64encode(secrets.token_bytes(32)).decode()


def _with_secret(connection: Connection, key: WebhookKey, now: Instant) -> NewWebhook:
    row = stored_webhook(connection, key)
    return NewWebhook(**dict(_describe(connection, row, now)), secret=row.secret, notes=[])


def _describe(connection: Connection, row: Row[Any], now: Instant) -> Webhook:
    query = cursors_of((row.tenant_id, row.webhook_id)).order_by(pools.c.pool)
    cursors = connection.execute(query).all()
    failing = (each for each in cursors if each.failures and not row.paused_reason)
    retry = min(failing, key=lambda each: each.next_try_at, default=None)
    quiet_until = row.leased_until if row.lease == RECEIVERS_LEASE else 0
    waiting, reached = _progress(connection, row, cursors)
    return Webhook(
        id=row.webhook_id,
        url=row.url,
        pool=row.pool,
        types=row.types and row.types.split(),
        created_at=row.created_at,
        status="paused" if row.paused_reason else "retrying" if retry else "active",
        reason=retry.error if retry else row.paused_reason,
        next_try_at=max(retry.next_try_at, quiet_until) if retry else None,
        old_secret_expires_at=row.old_secret_expires_at if _overlaps(row, now) else None,
        waiting=waiting,
        cursors=reached,
        last_try=_last_try(connection, row),
    )


def _progress(
    connection: Connection, row: Row[Any], cursors: Sequence[Row[Any]]
) -> tuple[int, dict[str, int]]:
    """How many events are left to send, and the `seq` that each pool has reached."""
    waiting, reached, may_sort = 0, {}, MAX_SORTED if row.types else 0
    for each in cursors:
        left = each.waiting
        if to_sort := min(left, may_sort):
            may_sort -= to_sort
            between = each.seq, each.seq + to_sort
            wanted = count_events(connection, row.tenant_id, each.pool, row.types.split(), *between)
            left += wanted - to_sort
        waiting += left
        reached[each.pool] = each.seq if left else each.seq + each.waiting
    return waiting, reached


def _last_try(connection: Connection, row: Row[Any]) -> Delivery | None:
    query = select(webhook_deliveries).where(
        of_webhook(webhook_deliveries, (row.tenant_id, row.webhook_id)),
        webhook_deliveries.c.number == row.tries,
    )
    found = connection.execute(query).mappings().first()
    return delivery_of(found) if found else None


def delivery_of(row: Mapping[Any, Any]) -> Delivery:
    stored = {name: row[name] for name in Delivery.model_fields if name != "delivered"}
    return Delivery(delivered=row["error"] is None, **stored)
