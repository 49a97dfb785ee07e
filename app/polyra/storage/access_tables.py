"""The tables that say who may call: a tenant's keys, its people, and their sessions."""

from sqlalchemy import (
    JSON,
    BigInteger,
    Column,
    ForeignKey,
    ForeignKeyConstraint,
    Index,
    Integer,
    Table,
    Text,
)

from polyra.storage.tables import Key, metadata

_PoolNames = JSON(none_as_null=True)  # null for every pool

api_keys = Table(
    "api_keys",
    metadata,
    Column("tenant_id", Key, ForeignKey("tenants.id"), primary_key=True),
    Column("id", Key, primary_key=True),
    Column("key_hash", Key, nullable=False),
    Column("role", Text, nullable=False),
    Column("label", Text),
    Column("created_at", BigInteger, nullable=False),
    Column("revoked_at", BigInteger),
    Column("pools", _PoolNames),
    Index("api_keys_by_hash", "key_hash", unique=True),
)

people = Table(
    "people",
    metadata,
    Column("tenant_id", Key, ForeignKey("tenants.id"), primary_key=True),
    Column("id", Key, primary_key=True),
    Column("email", Key, nullable=False),
    Column("name", Text),
    Column("role", Text, nullable=False),
    Column("pools", _PoolNames),
    Column("created_at", BigInteger, nullable=False),
    Column("signed_in_at", BigInteger),
    Column("password_hash", Text),
    # Left in each browser that has signed in. It opens nothing, but earns tries of its own.
    Column("browser_mark", Text),
    Column("invite_hash", Key),
    Column("invite_expires_at", BigInteger),
    Index("people_by_email", "email", "tenant_id", unique=True),
    Index("people_by_invite", "invite_hash", unique=True),
)

sessions = Table(
    "sessions",
    metadata,
    Column("token_hash", Key, primary_key=True),
    Column("tenant_id", Key, nullable=False),
    Column("person_id", Key, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    Column("seen_at", BigInteger, nullable=False),
    ForeignKeyConstraint(
        ["tenant_id", "person_id"], ["people.tenant_id", "people.id"], ondelete="CASCADE"
    ),
    Index("sessions_by_person", "tenant_id", "person_id"),
)

password_tries = Table(
    "password_tries",
    metadata,
    Column("counter", Key, primary_key=True),
    Column("tries", Integer, nullable=False),
    Column("expires_at", BigInteger, nullable=False),
    Index("password_tries_by_expiry", "expires_at"),
)
