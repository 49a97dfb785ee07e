"""The tables of webhooks. No booking reads or writes them."""

from sqlalchemy import (
    BigInteger,
    Column,
    ColumnElement,
    ForeignKeyConstraint,
    Integer,
    Table,
    Text,
    and_,
)
from sqlalchemy.schema import SchemaItem

from polyra.storage.tables import Key, metadata

WebhookKey = tuple[str, str]  # the tenant's id, and the webhook's
# In place of a worker's token: a receiver that asks for a wait holds the lease until it is over.
RECEIVERS_LEASE = "receiver"


def _owned_by_a_webhook() -> tuple[SchemaItem, ...]:
    return (
        Column("tenant_id", Key, primary_key=True),
        Column("webhook_id", Key, primary_key=True),
        ForeignKeyConstraint(
            ["tenant_id", "webhook_id"],
            ["webhooks.tenant_id", "webhooks.webhook_id"],
            ondelete="CASCADE",
        ),
    )


webhooks = Table(
    "webhooks",
    metadata,
    Column("tenant_id", Key, primary_key=True),
    Column("webhook_id", Key, primary_key=True),
    Column("url", Text, nullable=False),
    Column("pool", Key),
    Column("types", Text),  # with spaces between
    Column("created_at", BigInteger, nullable=False),
    # Not hashed, as keys are: signing needs the secret itself.
    Column("secret", Text, nullable=False),
    Column("old_secret", Text),
    Column("old_secret_expires_at", BigInteger),
    Column("paused_reason", Text),
    Column("lease", Text),
    Column("leased_until", BigInteger, nullable=False, server_default="0"),
    Column("tries", BigInteger, nullable=False, server_default="0"),
)

# A pool with no row is newer than the webhook, which gets its events from the first.
webhook_cursors = Table(
    "webhook_cursors",
    metadata,
    *_owned_by_a_webhook(),
    Column("pool", Key, primary_key=True),
    Column("seq", BigInteger, nullable=False),
    Column("next_try_at", BigInteger, nullable=False, server_default="0"),
    Column("failures", Integer, nullable=False, server_default="0"),
    Column("failing_since", BigInteger),
    Column("error", Text),
)

webhook_deliveries = Table(
    "webhook_deliveries",
    metadata,
    *_owned_by_a_webhook(),
    Column("number", BigInteger, primary_key=True),
    Column("message_id", Text, nullable=False),
    Column("pool", Text),
    Column("seq", BigInteger),
    Column("type", Text, nullable=False),
    Column("at", BigInteger, nullable=False),
    Column("status", Integer),
    Column("error", Text),
    Column("duration_ms", Integer, nullable=False),
)


def of_webhook(table: Table, key: WebhookKey) -> ColumnElement[bool]:
    return and_(table.c.tenant_id == key[0], table.c.webhook_id == key[1])
