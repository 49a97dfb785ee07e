"""Each webhook's latest tries, for its owner to read."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, delete, insert, select, update

from polyra.calendar.instants import Instant
from polyra.schemas.webhooks import Delivery, DeliveryPage
from polyra.storage.database import Database
from polyra.storage.paging import page
from polyra.storage.webhooks.endpoints import delivery_of, stored_webhook
from polyra.storage.webhooks.tables import WebhookKey, of_webhook, webhook_deliveries, webhooks

KEPT = 200


class Try(NamedTuple):
    message_id: str
    pool: str | None
    seq: int | None
    type: str
    at: Instant
    status: int | None
    error: str | None
    duration_ms: int


def list_deliveries(database: Database, key: WebhookKey, after: int, limit: int) -> DeliveryPage:
    number = webhook_deliveries.c.number
    query = select(number, *webhook_deliveries.c[Try._fields])
    query = query.where(of_webhook(webhook_deliveries, key)).order_by(number.desc())
    with database.read() as connection:
        last = stored_webhook(connection, key).tries
        before = after or last + 1
        rows = connection.execute(query.where(number < before).limit(limit + 1)).mappings().all()
    listed, oldest = page(rows, limit, lambda row: row["number"])
    return DeliveryPage(deliveries=[delivery_of(row) for row in listed], next=oldest)


def save_test(database: Database, key: WebhookKey, test: Try) -> Delivery:
    with database.write() as connection:
        stored_webhook(connection, key, lock=True)
        return delivery_of(test._asdict() | {"number": save_tries(connection, key, [test])})


def save_tries(connection: Connection, key: WebhookKey, tries: Sequence[Try]) -> int:
    """Returns the number of the last."""
    count = update(webhooks).where(of_webhook(webhooks, key)).returning(webhooks.c.tries)
    last: int = connection.execute(count.values(tries=webhooks.c.tries + len(tries))).scalar_one()
    kept = tries[-KEPT:]
    rows = [
        {"tenant_id": key[0], "webhook_id": key[1], "number": number, **each._asdict()}
        for number, each in enumerate(kept, last - len(kept) + 1)
    ]
    connection.execute(insert(webhook_deliveries), rows)
    old = webhook_deliveries.c.number <= last - KEPT
    connection.execute(delete(webhook_deliveries).where(of_webhook(webhook_deliveries, key), old))
    return last
